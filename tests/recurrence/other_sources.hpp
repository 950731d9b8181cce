#pragma once

#include "formula_probes.hpp"
#include "simd/kernel_table.hpp"
#include "stripwise/family.hpp"
#include "support/recurrences.hpp"

// A sequence of order 2 as a formula, and as a member of a family.
namespace stripwise::testing {

/// The types whose formulas on arrays are compiled. Complex doubles have OwnFormulaProbes::chain.
template <class T>
inline constexpr bool has_formula_probes = !std::is_same_v<T, std::complex<double>>;

template <class T>
LastValues<T> run_as_formula(const Sequence<T>& s, FormulaCall<T> call = {}) {
    call.start = {s.start[0], s.start[1]};
    return detail::kernels<FormulaProbes<T>>().on_arrays(s.terms[0], s.terms[1], s.c, call);
}

template <class T>
std::vector<T> values_as_formula(const Sequence<T>& s, FormulaCall<T> call = {}) {
    std::vector<T> x(s.size() + 2);
    call.x = x;
    run_as_formula(s, call);
    return x;
}

/// The sequence is the last of `count` members, at z = 1. Its a is the slope.
template <class T>
class AsFamily {
public:
    AsFamily(const Sequence<T>& s, std::size_t count)
        : start_(s.start),
          family_(s.c.empty() ? Recurrence(constant(T{0}, s.size()), s.terms[1])
                              : Recurrence(constant(T{0}, s.size()), s.terms[1], s.c),
                  s.terms[0]),
          z_(count, T{1}) {
        for (std::size_t j = 0; j + 1 < count; ++j)
            z_[j] -= static_cast<detail::RealOf<T>>(j + 1) / 1024;
    }

    LastValues<T> end() const {
        std::vector<LastValues<T>> ends(z_.size());
        last_values(family_, z_, start_[0], start_[1], ends);
        return ends.back();
    }

    std::vector<T> values() const {
        std::vector<T> all((family_.size() + 2) * z_.size()), own(family_.size() + 2);
        all_values(family_, z_, start_[0], start_[1], all);
        for (std::size_t i = 0; i < own.size(); ++i) own[i] = all[(i + 1) * z_.size() - 1];
        return own;
    }

private:
    std::vector<T> start_;
    RecurrenceFamily<T> family_;
    std::vector<T> z_;
};

}  // namespace stripwise::testing
