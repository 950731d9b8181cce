#include "recurrence/engine.hpp"

#include <cstring>

#include "recurrence/blocks.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

/// Takes a state over a head that stays near a double root, in difference form. The plain loop's
/// errors there would outweigh those of all the strips. Returns false for any other head.
template <class T, class State>
bool cross_head_by_differences(const Source<T>& source, std::size_t rows, State& state) {
    constexpr std::size_t longest = 256;  // so that nothing can overflow
    if (source.order() != 2 || rows == 0 || rows > longest || rows == source.size()) return false;
    Scratch<T> scratch;
    Steps<T> steps;
    source.read({0, rows}, false, scratch, steps);
    const auto at = [](Strided<const T> c, std::size_t row) {
        return c.data[static_cast<std::ptrdiff_t>(row) * c.step];
    };
    const double slope = slope_near(at(steps.terms[0], 0), at(steps.terms[1], 0));
    if (slope == 0 || std::abs(state.exponent) > 100) return false;

    State next = state;
    next.shift_exponent(-next.exponent);
    next.set_slope(slope);
    auto &previous = next.values[0], &difference = next.values[1];
    for (std::size_t row = 0; row < rows; ++row) {
        const Wide<T> a = Wide<T>(at(steps.terms[0], row)) - slope,
                      b = slope * a + Wide<T>(at(steps.terms[1], row));
        if (!(magnitude(b) < 0.125 && magnitude(a - slope) < 0.5)) return false;
        const Wide<T> c = source.driving == nullptr ? T{0} : at(steps.driving, row);
        const Wide<T> newest = slope * previous + difference;
        difference = product(a, difference) + (product(b, previous) + c);
        previous = newest;
    }
    next.normalise();
    state = next;
    return true;
}

/// Shares out, by the sizes of the bases, how far a witness ends from its mixture of them.
template <class W>
void add_relative_misses(AffineState<W, 2> witness, AffineTransfer<W, 2>& transfer) {
    auto& [first, second] = transfer.bases;
    const std::int64_t top = std::max(first.exponent, second.exponent);
    const auto weight = [&](const AffineState<W, 2>& state) {
        return times_power_of_two(1.0, state.exponent - top);
    };
    const double total =
        weight(first) * first.size() + witness_start(1) * weight(second) * second.size();
    if (!(total > 0)) return;
    for (AffineState<W, 2>* state : {&witness, &first, &second, &transfer.driven})
        state->set_slope(transfer.entry_slope);
    for (std::size_t i = 0; i < 2; ++i) {
        const W mixture =
            weight(first) * first.values[i] + witness_start(1) * weight(second) * second.values[i];
        const double share = magnitude(weight(witness) * witness.values[i] - mixture) / total;
        for (auto& basis : transfer.bases)
            basis.errors[i] = std::max(magnitude(basis.errors[i]), share * basis.size());
    }
}

/// One sequence on its way through the strips. Order 2 has a capacity of its own, so that its
/// loops have a constant length.
template <class T, std::size_t capacity>
class Walker {
public:
    using State = AffineState<Wide<T>, capacity>;

    /// Runs the head, which brings no more error than it does in the plain loop.
    Walker(const Source<T>& source, const RecurrenceCut& cut, LoopState<T> start)
        : order_(source.order()),
          driven_(source.driving != nullptr),
          budget_(source.size(), epsilon<T>) {
        state_ = widened<T, capacity>(start, order());
        budget_.admits(state_);
        if (!cross_head_by_differences(source, cut.head(), state_)) {
            run_serially(source, cut.head(), start);
            state_ = widened<T, capacity>(start, order());
        }
        trusted_ = budget_.admits(state_);
    }

    std::size_t order() const { return capacity == 2 ? 2 : order_; }
    const State& state() const { return state_; }
    bool is_trusted() const { return trusted_; }
    bool ends_trusted() const { return trusted_ && (driven_ || budget_.admits_on_its_own(state_)); }

    /// With `sets_starts`, also tells the block where each of its strips starts.
    [[gnu::noinline]] bool cross(BlockWork<T>& work, std::size_t strips, bool sets_starts) {
        AffineTransfer<Wide<T>, capacity> transfer;
        for (std::size_t strip = 0; strip < strips && trusted_; ++strip) {
            const bool starts_finite = !sets_starts || work.set_start(strip, order(), state_);
            work.read_transfer(strip, order(), transfer);
            match(transfer, order(), driven_, state_);
            trusted_ = starts_finite && budget_.admits(state_);
        }
        return trusted_;
    }

    bool cross(std::span<BlockWork<T>> works, std::size_t strips, bool sets_starts) {
        for (BlockWork<T>& work : works) cross(work, strips, sets_starts);
        return trusted_;
    }

private:
    std::size_t order_;
    bool driven_;
    ErrorBudget budget_;
    State state_;
    bool trusted_;
};

template <class T, std::size_t capacity>
bool short_form_by_strips(const Source<T>& source, LoopState<T>& state, const Options& options) {
    const RecurrenceCut cut(source);
    Walker<T, capacity> walker(source, cut, state);
    for_each_round(source, cut, options, [&](std::size_t, auto works) {
        return walker.cross(works, cut.strips(), false);
    });
    if (!walker.ends_trusted()) return false;
    state = narrowed<T>(walker.state());
    return true;
}

/// `x` points at the first new value. A job that overwrites its driving term cannot start again, so
/// it first makes sure that every block will pass.
template <class T, std::size_t capacity>
bool long_form_by_strips(const Source<T>& source, LoopState<T> start, Strided<T> x, bool in_place,
                         const Options& options) {
    const RecurrenceCut cut(source);
    const auto walk = [&](bool writes) {
        Walker<T, capacity> walker(source, cut, start);
        return for_each_round(source, cut, options, [&](std::size_t first, auto works) {
            if (!walker.cross(works, cut.strips(), true)) return false;
            if (first + works.size() == cut.blocks() && !walker.ends_trusted()) return false;
            for_each_task(writes ? works.size() : 0, options.threads, [&](std::size_t k) {
                const auto row = static_cast<std::ptrdiff_t>(cut.block(first + k).first_row);
                works[k].fill({x.data + row * x.step, x.step});
            });
            return true;
        });
    };
    if ((in_place && cut.blocks() > 1 && !walk(false)) || !walk(true)) return false;
    write_serially(source, cut.head(), start.values, x);
    return true;
}

template <class T>
void write_values(const Source<T>& source, LoopState<T>& start, std::span<T> x, bool in_place,
                  const Options& options) {
    const std::size_t order = source.order(), n = source.size();
    for (std::size_t j = 0; j < order; ++j)
        x[source.backward ? x.size() - 1 - j : j] = start.values[j];
    if (n == 0) return;
    const Strided<T> target = source.first_new_value(x);
    const auto by_strips =
        order == 2 ? long_form_by_strips<T, 2> : long_form_by_strips<T, highest_order>;
    if (RecurrenceCut::pays(source) && by_strips(source, start, target, in_place, options)) return;
    write_serially(source, n, start.values, target);
}

}  // namespace

template <class T>
const T* check_long_form(const Source<T>& source, std::span<T> x) {
    check_length("x", x.size(), source.size() + source.order());
    for (std::size_t j = 0; j < source.arrays(); ++j) {
        const T* data = Access::array(source.array(j));
        if (data == nullptr || !overlap(x, std::span(data, source.size()))) continue;
        if (j < source.order()) {
            reject("x overlaps ",
                   source.order() > 2 ? "terms[" + std::to_string(j) + "]"
                   : j == 0           ? "a"
                                      : "b",
                   "; only c may be overwritten");
        }
        if (data < x.data() || data > x.data() + source.order()) {
            reject("x overlaps part of c; expected c wholly within x, or apart from it");
        }
        return data;
    }
    return nullptr;
}

template <class T>
void run_short_form(const Source<T>& source, LoopState<T>& state, const Options& options) {
    check_options(options);
    const auto by_strips =
        source.order() == 2 ? short_form_by_strips<T, 2> : short_form_by_strips<T, highest_order>;
    if (RecurrenceCut::pays(source) && by_strips(source, state, options)) return;
    run_serially(source, source.size(), state);
    if (state.exponent != 0) state = narrowed<T>(widened<T, highest_order>(state, source.order()));
}

template <class T>
void run_long_form(const Source<T>& source, const T* start, std::span<T> x,
                   const Options& options) {
    check_options(options);
    const T* driving = check_long_form(source, x);
    LoopState<T> state;
    state.exponent = 0;
    for (std::size_t j = 0; j < source.order(); ++j) state.values[j] = start[j];
    if (driving == nullptr) return write_values(source, state, x, false, options);

    // Each c[i] moves to the place of the value that it drives.
    const std::span<T> place = x.subspan(source.backward ? 0 : source.order(), source.size());
    if (driving != place.data()) std::memmove(place.data(), driving, place.size_bytes());
    const Coefficients<T> moved(place);
    Source<T> in_place = source;
    in_place.driving = &moved;
    write_values(in_place, state, x, true, options);
}

template <class T>
FoundTransfer<T> find_transfer(const Source<T>& source, const Options& options) {
    check_options(options);
    Source<T> homogeneous = source;
    homogeneous.driving = nullptr;
    const RecurrenceCut cut(source);
    FoundTransfer<T> transfer;
    if (source.size() > 0) {
        Scratch<T> scratch;
        Steps<T> first;
        source.read({0, 1}, false, scratch, first);
        transfer.entry_slope = slope_near(*first.terms[0].data, *first.terms[1].data);
    }
    const auto slope = static_cast<RealOf<T>>(transfer.entry_slope);
    const LoopState<T> starts[3] = {{{1, slope}, 0}, {{0, 1}, 0}, {{0, 0}, 0}};
    const Source<T>* sources[3] = {&homogeneous, &homogeneous, &source};
    PairState<T>* columns[3] = {&transfer.bases[0], &transfer.bases[1], &transfer.driven};

    std::vector<Walker<T, 2>> walkers;
    for (std::size_t j = 0; j < source.arrays(); ++j)
        walkers.emplace_back(*sources[j], cut, starts[j]);
    for_each_round(source, cut, options, [&](std::size_t, auto works) {
        for (auto& walker : walkers) walker.cross(works, cut.strips(), false);
        return true;
    });
    const bool by_strips =
        cut.blocks() > 0 &&
        std::all_of(walkers.begin(), walkers.end(), [](auto& w) { return w.ends_trusted(); });
    for (std::size_t j = 0; j < walkers.size(); ++j) {
        PairState<T>& column = *columns[j] = walkers[j].state();
        if (by_strips) continue;
        if (cut.blocks() > 0) {
            transfer.errors_known = false;
            LoopState<T> end = starts[j];
            run_serially(*sources[j], source.size(), end);
            column = widened(end);
        }
        column.errors.fill(column.size() * rounding_over<T>(source.size()));
    }
    if (!by_strips) {
        LoopState<T> witness{{1, slope + static_cast<RealOf<T>>(witness_start(1))}, 0};
        run_serially(homogeneous, source.size(), witness);
        add_relative_misses(widened(witness), transfer);
    }
    return transfer;
}

template <class T>
std::vector<BlockEnds<T>> find_bases(const Source<T>& source, const Options& options) {
    check_options(options);
    std::vector<BlockEnds<T>> bases;
    for_each_round(source, RecurrenceCut(source), options, [&](std::size_t, auto works) {
        for (const BlockWork<T>& work : works) bases.push_back(work.ends());
        return true;
    });
    return bases;
}

#define STRIPWISE_INSTANTIATE(T)                                                                  \
    template void run_short_form(const Source<T>&, LoopState<T>&, const Options&);                \
    template void run_long_form(const Source<T>&, const Value<T>*, std::span<T>, const Options&); \
    template const T* check_long_form(const Source<T>&, std::span<T>);                            \
    template FoundTransfer<T> find_transfer(const Source<T>&, const Options&);                    \
    template std::vector<BlockEnds<T>> find_bases(const Source<T>&, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
