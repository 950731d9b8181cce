#pragma once

#include "matching/affine.hpp"
#include "recurrence/source.hpp"
#include "support/function_view.hpp"

// The plain loop over a source: for heads, short jobs, and wherever strips cannot be trusted.
namespace stripwise::detail {

/// The last values, oldest first, times 2^exponent.
template <class T>
struct LoopState {
    T values[highest_order];
    std::int64_t exponent;
};

/// Calls visit(steps, first, count) for consecutive stretches of the first `total` steps, which are
/// all of them or those of the head.
template <class T>
STRIPWISE_NOINLINE void for_each_stretch(
    const Source<T>& source, std::size_t total,
    std::type_identity_t<FunctionView<void(Steps<T>&, std::size_t, std::size_t)>> visit) {
    Scratch<T> scratch;
    Steps<T> steps;
    std::size_t done = 0;
    const auto run = [&](Stretch stretch) {
        source.read(stretch, false, scratch, steps);
        visit(steps, done, stretch.rows);
        done += stretch.rows;
    };
    if (source.packed) {
        const RecurrenceCut cut(source);
        if (cut.head() > 0) run({0, cut.head()});
        const std::size_t strips = total > cut.head() ? cut.blocks() * cut.strips() : 0;
        for (std::size_t strip = 0; strip < strips; ++strip) {
            run(strip_of(cut.block(strip / cut.strips()), cut.strips(), strip % cut.strips(),
                         true));
        }
        return;
    }
    const std::size_t longest = source.has_computed() ? 4096 : total;
    for (std::size_t first = 0; first < total; first += longest)
        run({first, std::min(longest, total - first)});
}

template <class T>
void skip(Steps<T>& steps, std::size_t count) {
    const auto move = [&](Strided<const T>& c) {
        c.data += static_cast<std::ptrdiff_t>(count) * c.step;
    };
    std::for_each(steps.terms, steps.terms + steps.order, move);
    if (steps.driving.data != nullptr) move(steps.driving);
}

/// The short form over the first `steps` steps. It rescales as it must, and otherwise has the bits
/// of the plain loop.
template <class T>
void run_serially(const Source<T>& source, std::size_t steps, LoopState<T>& state);

/// The long form over the first `steps` steps. `x` points at the first new value.
template <class T>
void write_serially(const Source<T>& source, std::size_t steps, T* state, Strided<T> x);

template <class T>
using PairState = AffineState<Wide<T>, 2>;

/// The first `steps` steps at order 2 with their errors tracked: in double, and in difference form
/// near a double root. It writes every new value unless x is null, and notes each in `budget`.
template <class T>
void run_tracked(const Source<T>& source, std::size_t steps, PairState<T>& state, Strided<T> x,
                 ErrorBudget* budget = nullptr);

/// ±1 if a step is near a double root there, else 0.
template <class T>
RealOf<T> slope_near(T a, T b) {
    using Real = RealOf<T>;
    if (!(std::abs(std::real(a)) > Real{1.5})) return 0;
    const Real slope = std::copysign(Real{1}, std::real(a));
    const bool near =
        magnitude(slope * (a - slope) + b) < Real{0.125} && magnitude(b + Real{1}) < Real{0.25};
    return near ? slope : 0;
}

/// That of one of the first steps, which are not packed, at order 2.
template <class T>
double slope_at(const Source<T>& source, std::size_t step) {
    Scratch<T> scratch;
    Steps<T> steps;
    source.read({step, 1}, false, scratch, steps);
    return slope_near(*steps.terms[0].data, *steps.terms[1].data);
}

template <class T, std::size_t capacity = 2>
AffineState<Wide<T>, capacity> widened(const LoopState<T>& state, std::size_t order = 2) {
    AffineState<Wide<T>, capacity> wide;
    wide.exponent = state.exponent;
    std::copy_n(state.values, order, wide.values.begin());
    wide.keep_in_range(order);
    return wide;
}

/// The exponent of the result is 0 if its values are of ordinary size.
template <class T, std::size_t capacity>
STRIPWISE_NOINLINE LoopState<T> narrowed(AffineState<Wide<T>, capacity> wide) {
    wide.set_slope(0);
    std::int64_t exponent = wide.exponent + binary_exponent(wide.size());
    if (wide.size() == 0 || std::abs(exponent) <= binary_exponent(safe_size<T>)) exponent = 0;
    LoopState<T> state{{}, exponent};
    for (std::size_t j = 0; j < capacity; ++j)
        state.values[j] =
            static_cast<T>(times_power_of_two(wide.values[j], wide.exponent - exponent));
    return state;
}

}  // namespace stripwise::detail
