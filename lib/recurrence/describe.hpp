#pragma once

#include "recurrence/plan.hpp"
#include "stripwise/recurrence.hpp"
#include "support/access.hpp"
#include "support/checks.hpp"

// From a public class to the Description that the walk and the loops take, and from that to the
// Problem that the plan takes.
namespace stripwise::detail::recurrence {

/// A view of these coefficients. `driving` is null for a homogeneous recurrence.
template <class T>
STRIPWISE_INLINE Description<T> describe(std::span<const Coefficients<T>> terms,
                                         const Coefficients<T>* driving, bool backward) {
    Description<T> r;
    r.size = terms[0].size();
    // A program that was built on an older header has not checked this in constant() or computed().
    check_steps("the recurrence", r.size);
    r.backward = backward;
    r.steps.order = terms.size();
    r.steps.driven = driving != nullptr;
    r.callbacks[terms.size()] = nullptr;
    const auto set = [&](std::size_t j, const Coefficients<T>& c) STRIPWISE_INLINE_LAMBDA {
        const T* array = Access::array(c);
        r.steps.arrays[j] = array != nullptr ? directed(array, r.size, backward)
                                             : Strided<const T>{Access::value(c), 0};
        r.callbacks[j] = Access::fill(c);
        r.any_computed = r.any_computed || r.callbacks[j] != nullptr;
    };
    for (std::size_t j = 0; j < terms.size(); ++j) set(j, terms[j]);
    driving != nullptr ? set(terms.size(), *driving) : remove_driving(r.steps);
    return r;
}

/// A view of a Recurrence, a FirstOrderRecurrence or an OrderKRecurrence.
template <class T, template <Number> class Public>
STRIPWISE_INLINE Description<T> describe(const Public<T>& r) {
    return describe<T>(Access::terms(r), Access::driving(r), Access::backward(r));
}

template <class T>
STRIPWISE_INLINE Description<T> describe(const BackwardFirstOrderRecurrence<T>& r) {
    const FirstOrderRecurrence<T>& forward = Access::recurrence(r);
    return describe<T>(Access::terms(forward), Access::driving(forward), true);
}

/// A view of a formula: a caller's, or one of the library's own.
template <class T>
STRIPWISE_INLINE Description<T> describe(const ComputedSteps<T>& formula) {
    Description<T> r;
    r.size = formula.size;
    r.backward = formula.backward;
    r.formula = &formula;
    r.any_computed = true;
    r.steps.order = 2;
    remove_driving(r.steps);
    r.steps.driven = formula.driven;
    r.steps.arrays[0] = r.steps.arrays[1] = r.steps.arrays[2];
    r.callbacks[0] = r.callbacks[1] = r.callbacks[2] = nullptr;
    return r;
}

template <class T>
STRIPWISE_INLINE Problem problem_of(const Description<T>& r, Form form, Layout layout) {
    Problem problem{form, r.size, r.order(), sizeof(T),
                    r.size < fewest_cut_steps ? 0 : r.shape().strips};
    problem.driven = r.driven();
    problem.layout = layout;
    problem.is_complex = is_complex<T>;
    if (r.order() > 2) problem.constant_terms = r.has_constant_terms();
    return problem;
}

/// Checks the options of a call, and returns its plan.
template <class T>
STRIPWISE_INLINE Plan plan_for(const Description<T>& r, Form form, const Options& options,
                               bool can_scan = false) {
    check_options(options);
    Problem problem = problem_of(r, form, options.layout);
    problem.can_scan = can_scan;
    const RecurrenceTuning& table = tuning().recurrence;
    if (r.order() == 2 && r.size < table.hard_steps && problem.strips != 0 && !r.any_computed) {
        // Packed arrays have these two steps in the same places as plain ones.
        const Strided<const T> a = r.steps.arrays[0];
        problem.looks_hard = std::max(magnitude(a[0]), magnitude(a[r.size - 1])) > RealOf<T>{1.875};
    }
    if (r.order() == 2 && form == Form::all_values && !r.packed && !r.any_computed) {
        const Strided<const T>* arrays = r.steps.arrays;
        problem.has_three_arrays =
            arrays[0].stride != 0 && arrays[1].stride != 0 && arrays[2].stride != 0;
    }
    return plan(problem, table);
}

}  // namespace stripwise::detail::recurrence
