#pragma once

#include <tuple>

#include "stripwise/lanes/formula_calls.hpp"

// GCC 12 takes the deliberately undefined operands in its own AVX-512 intrinsics for mistakes.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include "stripwise/lanes/formula_reader.hpp"
#pragma GCC diagnostic pop

// Recurrences whose coefficients are a formula of the caller's own:
//
//     auto legendre = sw::formula<double>(n, [x](auto i) {
//         const auto r = 1.0 / (i + 2.0);
//         return sw::Step{(2.0 - r) * x, r - 1.0};
//     });
//     auto end = sw::last_values(legendre, 1.0, x);
//
// The formula is inlined in the lockstep loop, so no coefficient is stored. That loop is compiled
// with the caller's flags, which decide how wide the lanes are: use -O2 and -march=native, say.
// This header needs xsimd, and stripwise.hpp does not include it.
//
// The calls keep the promises of recurrence.hpp, for the coefficients that the formula gives.
namespace stripwise {

namespace detail {
struct NoDrivingTerm {};
}  // namespace detail

/// What a formula returns: Step{a, b}, or Step{a, b, c}, for x[i+2] = a·x[i+1] + b·x[i] + c. Each
/// is a batch or a number.
template <class A, class B, class C = detail::NoDrivingTerm>
struct Step {
    A a;
    B b;
    C c{};
};

template <class A, class B>
Step(A, B) -> Step<A, B>;
template <class A, class B, class C>
Step(A, B, C) -> Step<A, B, C>;

namespace detail {

/// All that the passes read of a formula. `Entries` are the element types of its arrays.
template <class T, bool is_driven, class Function, class... Entries>
struct FormulaSource {
    using Number = T;
    template <std::size_t index>
    using Entry = std::tuple_element_t<index, std::tuple<Entries...>>;
    static constexpr bool driven = is_driven;
    static constexpr std::size_t arrays = sizeof...(Entries);

    Function function;
    std::size_t size;
    bool backward;
    affine::Memory memory[arrays + 1];
};

}  // namespace detail

/// What formula() returns. It owns a copy of the function, and is a view of the arrays.
template <class Source>
class Formula {
public:
    using Number = typename Source::Number;

    STRIPWISE_INLINE explicit Formula(Source source) : source_(std::move(source)) {}

    STRIPWISE_INLINE std::size_t size() const { return source_.size; }

    /// x[i] = a·x[i+1] + b·x[i+2] + c for i = n - 1 … 0, as Recurrence::backward().
    STRIPWISE_INLINE Formula backward() const {
        Formula reversed = *this;
        reversed.source_.backward = true;
        return reversed;
    }

    /// For the calls below only.
    STRIPWISE_INLINE const Source& source() const { return source_; }

private:
    Source source_;
};

namespace detail::STRIPWISE_TARGET {

template <class T, class Result>
inline constexpr bool is_step = false;
template <class T, class A, class B, class C>
inline constexpr bool is_step<T, Step<A, B, C>> = is_coefficient<T, A>&& is_coefficient<T, B> &&
                                                  (is_coefficient<T, C> ||
                                                   std::is_same_v<C, NoDrivingTerm>);

/// Says in one line what is wrong with a formula, if anything is.
template <class T, class Function, class... Arrays>
consteval bool check_formula() {
    constexpr bool has_arrays =
        ((LastingArrayOf<Arrays, T> || LastingArrayOf<Arrays, RealOf<T>>)&&...);
    static_assert(has_arrays,
                  "stripwise::formula: each array must be contiguous, hold the formula's type or "
                  "its real type, and not be a temporary");
    if constexpr (has_arrays) {
        constexpr bool is_callable =
            std::is_invocable_v<const Function&, Batch<RealOf<T>>, Batch<ElementOf<Arrays>>...>;
        static_assert(is_callable,
                      "stripwise::formula: the function must take `auto` for the step's number and "
                      "for each array, and not be mutable");
        if constexpr (is_callable) {
            constexpr bool returns_step =
                is_step<T, std::invoke_result_t<const Function&, Batch<RealOf<T>>,
                                                Batch<ElementOf<Arrays>>...>>;
            static_assert(returns_step,
                          "stripwise::formula: the function must return Step{a, b} or "
                          "Step{a, b, c}, of numbers or batches of the formula's type");
            return returns_step;
        }
    }
    return false;
}

}  // namespace detail::STRIPWISE_TARGET

// These are `static`, so that each of the caller's files has copies made with its own flags.

/// The recurrence of n steps whose step i has the coefficients function(i, arrays[i]...). The
/// arguments come as xsimd batches, of the real type of T for i, or as plain numbers on a CPU with
/// no lanes. Each array has n entries, of T or of its real type, and is not copied.
///
/// The function may be asked for a step more than once and in any order, by several threads at once
/// if the options allow them. It must give the same values each time, so a random generator in it
/// must be counter-based. Its exceptions pass through.
///
/// If T cannot hold every i exactly, this throws InvalidArgument: float allows n up to 2^24.
template <detail::Number T, class Function, class... Arrays>
static auto formula(std::size_t n, Function function, Arrays&&... arrays) {
    using namespace detail;
    using STRIPWISE_TARGET::Batch;
    if constexpr (STRIPWISE_TARGET::check_formula<T, Function, Arrays...>()) {
        constexpr int digits = std::numeric_limits<RealOf<T>>::digits;
        constexpr std::uint64_t numbered = std::uint64_t{1} << digits;
        if (n > (numbered < most_steps ? numbered : most_steps)) reject_formula_steps(n, digits);
        (check_length("an array of the formula", std::ranges::size(arrays), n), ...);
        using Result =
            std::invoke_result_t<const Function&, Batch<RealOf<T>>, Batch<ElementOf<Arrays>>...>;
        constexpr bool driven = !std::is_same_v<decltype(Result::c), NoDrivingTerm>;
        return Formula(FormulaSource<T, driven, Function, ElementOf<Arrays>...>{
            std::move(function),
            n,
            false,
            {{std::ranges::data(arrays), n * sizeof(ElementOf<Arrays>)}...}});
    } else {
        // So that the calls on it add no further errors.
        return Recurrence<T>(constant(T{}, n), constant(T{}, n));
    }
}

/// The short form, from two values or from where an earlier one ended.
template <class Source, class T = typename Source::Number>
static LastValues<T> last_values(const Formula<Source>& r,
                                 const LastValues<typename Source::Number>& start,
                                 const Options& options = {}) {
    using namespace detail::STRIPWISE_TARGET::recurrence;
    return detail::run_formula(computed_steps<false>(r.source()), start, options);
}

template <class Source, class T = typename Source::Number>
static LastValues<T> last_values(const Formula<Source>& r, typename Source::Number x0,
                                 typename Source::Number x1, const Options& options = {}) {
    return last_values(r, LastValues<T>{x0, x1}, options);
}

/// The long form: all n + 2 values. x must not overlap the formula's arrays.
template <class Source>
static void all_values(const Formula<Source>& r, typename Source::Number x0,
                       typename Source::Number x1, std::span<typename Source::Number> x,
                       const Options& options = {}) {
    using namespace detail::STRIPWISE_TARGET::recurrence;
    detail::run_formula(computed_steps<true>(r.source()), x0, x1, x, options);
}

/// The long form that cannot overflow: x[i] = mantissas[i]·2^exponents[i].
template <class Source>
static void all_values(const Formula<Source>& r, typename Source::Number x0,
                       typename Source::Number x1, std::span<typename Source::Number> mantissas,
                       detail::State<std::int64_t> exponents, const Options& options = {}) {
    using namespace detail::STRIPWISE_TARGET::recurrence;
    detail::run_formula(computed_steps<true>(r.source()), x0, x1, mantissas, exponents, options);
}

}  // namespace stripwise
