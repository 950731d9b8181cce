#pragma once

#include "recurrence/blocks.hpp"

// One sequence on its way through the strips, and what each strip adds to its errors.
// docs/accuracy.md gives the argument.
namespace stripwise::detail {

enum class WalkGoal {
    last_values,
    /// The errors within the strips count too.
    all_values,
    /// The same for a part of a longer sequence, whose end is judged elsewhere.
    piece,
};

/// Orders 1 and 2 have capacities of their own, so that their loops have a constant length.
template <class T, std::size_t capacity>
class Walker {
public:
    using State = AffineState<Wide<T>, capacity>;

    Walker(const Source<T>& source, const State& start, const ErrorBudget& budget, WalkGoal goal)
        : order_(source.order()),
          driven_(source.driving != nullptr),
          goal_(goal),
          budget_(budget),
          state_(start) {
        note_first_state();
    }

    /// Starts a whole job, and runs its head. The plain loop will do there, as its errors are then
    /// the loop's own; but near a double root they would outweigh those of all the strips.
    /// The head's values go to x unless it is null, which asks for the last values alone.
    Walker(const Source<T>& source, std::size_t head, LoopState<T> start, T* x)
        : Walker(source, widened<T, capacity>(start, source.order()),
                 ErrorBudget::of_loop<T>(source.size()),
                 x != nullptr ? WalkGoal::all_values : WalkGoal::last_values) {
        note_spread_of(start);
        if (head == 0) return;
        if constexpr (capacity == 2) {
            if (slope_at(source, head - 1) != 0 || slope_at(source, 0) != 0) {
                track_head(source, head, x);
                return;
            }
        }
        if (x != nullptr) {
            write_serially(source, head, start.values, {x, 1});
        } else {
            run_serially(source, head, start);
        }
        note_spread_of(start);
        state_ = widened<T, capacity>(start, order());
        add_errors(state_.size(), state_.size(), rounding_over(head), state_.exponent);
        note_first_state();
    }

    void track_head(const Source<T>& source, std::size_t head, T* x = nullptr) {
        run_tracked<T>(source, head, state_, {x, 1}, writes() ? &budget_ : nullptr);
        note_first_state();
    }

    /// Takes the state through the blocks, and returns whether it still passes. For the long form
    /// it also tells them where their strips start.
    STRIPWISE_NOINLINE bool cross(std::span<BlockWork<T>> works) {
        return std::ranges::all_of(works, [&](BlockWork<T>& work) { return cross(work); });
    }

    const State& state() const { return state_; }

    /// Strips need some room below overflow that the loop does not.
    STRIPWISE_NOINLINE bool passes() const {
        constexpr double highest = std::numeric_limits<RealOf<T>>::max() / 256;
        return is_in_range_ && budget_.admits(state_) && (!writes() || budget_.peak() < highest);
    }
    STRIPWISE_NOINLINE bool ends_well() const {
        return goal_ == WalkGoal::piece ||
               (budget_.admits_last(state_, driven_) && is_loss_negligible());
    }

private:
    using Values = AffineValues<Wide<T>, capacity>;

    /// Where a strip's errors come from. `none` leaves out all but the least, to find the starts.
    enum class Evidence { sizes, none, rerun };

    /// The most that calm bases rise. Bases that forget their start may rise more, as the errors of
    /// such strips do not add up.
    static constexpr double calm_rise = 6, forgetful_rise = 64;
    /// The decay of the bases beyond which they have forgotten their start.
    static constexpr double forgotten = 0x1p-7;

    /// The values of a matched state share an exponent, and one this far below the others may
    /// underflow. The loop then runs, which can keep them apart.
    static constexpr double least_matched = 0x1p-700;

    STRIPWISE_INLINE void note_spread_of(const LoopState<T>& state) {
        const auto [least, most] = size_range(state.values, order());
        is_in_range_ = is_in_range_ && !(least < least_matched * most);
    }

    /// Value i may be an exact zero, as long as none of its terms was small either.
    STRIPWISE_NOINLINE void note_small_value(const AffineTransfer<Values, capacity>& transfer,
                                             const Values& entering, std::size_t i) {
        // A solution that has faded below what underflow took from it is judged by that loss.
        if (has_loss_ && state_.error() > state_.size()) return;
        is_in_range_ = is_in_range_ && state_.values[i] == 0.0;
        for (std::size_t j = 0; j < order(); ++j) {
            const double basis = magnitude(transfer.bases[j].values[i]),
                         weight = magnitude(entering.values[j]);
            if (basis > 0 && weight > 0 && basis * weight < least_matched) is_in_range_ = false;
        }
    }

    std::size_t order() const { return capacity <= 2 ? capacity : order_; }
    bool writes() const { return goal_ == WalkGoal::all_values || goal_ == WalkGoal::piece; }

    /// The root of the sum of the squares of so many roundings of numbers of size 1.
    static double rounding_over(std::size_t steps) {
        return epsilon<T> / 2 * std::sqrt(static_cast<double>(steps));
    }

    Loss worst_loss(const BlockWork<T>& work) const {
        return std::max(work.ends().basis_loss, driven_ ? work.ends().driven_loss : Loss::none);
    }

    bool cross(BlockWork<T>& work) {
        if (worst_loss(work) == Loss::unknown) return false;
        if (is_calm(work)) return walk(work, Evidence::sizes);
        if constexpr (capacity <= highest_rerun_order) {
            if (!Walker(*this).walk(work, Evidence::none)) return false;
            work.rerun(driven_);
            const auto strays = std::span(work.measured().stray).first(work.strips());
            if (std::ranges::max(strays) > 0) return false;
            return walk(work, Evidence::rerun);
        }
        return false;
    }

    /// Bases that do not rise cannot amplify a rounding. But if they fall far, the solution may
    /// have slipped into a direction that falls faster than its errors do. That is harmless only
    /// where the driving term brings it back.
    bool is_calm(const BlockWork<T>& work) const {
        const BlockEnds<T>& ends = work.ends();
        bool calm = !ends.forms.any_jump;
        for (std::size_t strip = 0; strip < work.strips(); ++strip) {
            const bool forgets = ends.size[strip] < forgotten;
            calm = calm && ends.rise[strip] <= (forgets ? forgetful_rise : calm_rise) &&
                   (!forgets || (driven_ && work.read(ends.driven[order() - 1], strip) != 0.0));
        }
        return calm;
    }

    STRIPWISE_NOINLINE bool walk(BlockWork<T>& work, Evidence evidence) {
        const double rounding = rounding_over(work.strip_length());
        const bool follows_loss = has_loss_ = has_loss_ || worst_loss(work) != Loss::none;
        AffineTransfer<Values, capacity> transfer;
        for (std::size_t strip = 0; strip < work.strips(); ++strip) {
            work.read_transfer(strip, order(), driven_, transfer);
            state_.set_slope(transfer.entry_slope);
            if (evidence == Evidence::none) {
                work.set_rerun_start(strip, order(), driven_, state_);
            } else if (writes()) {
                enter(work, strip, evidence == Evidence::rerun ? unseen(work, strip) : 0.25);
            }
            const Values entering = state_;
            match(transfer, order(), driven_, state_);
            for (std::size_t i = 0; i < order() && capacity > 1; ++i) {
                if (STRIPWISE_RARELY(magnitude(state_.values[i]) < least_matched))
                    note_small_value(transfer, entering, i);
            }
            if (evidence == Evidence::sizes) {
                add_errors_by_sizes(work, strip, entering, rounding);
            } else {
                add_least_errors(work.ends(), strip, entering, rounding);
                if (evidence == Evidence::rerun) add_measured_errors(work, strip);
            }
            if (follows_loss) follow_loss(work, strip, transfer, entering);
            state_.keep_in_range(order());
            note_state();
        }
        return passes();
    }

    /// The errors that enter a strip grow within it as its bases do, times `factor`. In calm strips
    /// the bases' reach and the errors' spread show the same skew, so a quarter will do.
    void enter(BlockWork<T>& work, std::size_t strip, double factor) {
        work.set_start(strip, order(), state_);
        double squares = 0;
        for (std::size_t j = 0; j < order(); ++j) {
            const double reach = work.ends().reach[j][strip];
            squares += state_.variance(j) * reach * reach;
        }
        budget_.note(0, factor * std::sqrt(squares), state_.exponent);
    }

    /// How far the solution, and its errors with it, rose above what the samples show.
    static double unseen(const BlockWork<T>& work, std::size_t strip) {
        const double all = work.measured().reach[strip],
                     sampled = work.measured().sampled_reach[strip];
        return all > sampled && sampled > 0 ? all / sampled : 1;
    }

    /// Whether the bases end parallel. The solution then does not swing, and its roundings agree.
    bool is_steady(const BlockWork<T>& work, std::size_t strip) const {
        const auto end = [&](std::size_t j, std::size_t i) {
            return work.read(work.ends().bases[j][i], strip);
        };
        if (order() != 2 || work.ends().size[strip] < forgotten) return false;
        const Wide<T> area = product(end(0, 0), end(1, 1)) - product(end(0, 1), end(1, 0));
        return magnitude(area) < forgotten;
    }

    /// In a calm strip each step rounds numbers of the size of the bases times the start, and of
    /// the driven solution.
    STRIPWISE_INLINE void add_errors_by_sizes(const BlockWork<T>& work, std::size_t strip,
                                              const Values& entering, double rounding) {
        const BlockEnds<T>& ends = work.ends();
        // Matching the next strip shows how skew a pair of solutions is, but not what a longer sum
        // of terms amplifies.
        const double rise = ends.rise[strip];
        rounding *= capacity <= 2 ? std::max(1.0, is_steady(work, strip) ? 2 * rise : rise / 4)
                                  : static_cast<double>(order()) * std::max(1.0, rise / 2);
        const double bases = std::max<double>(ends.size[strip], forgotten), pace = work.pace(strip);
        double size = bases * entering.size(), last_size = size;
        if (pace != 1) {
            const double value = magnitude(entering.values[0]),
                         difference = magnitude(entering.values[order() - 1]);
            size = bases * std::max(value, difference / pace);
            // In a strip too short for a swing, the differences are no larger than at its ends.
            const bool swings = pace * static_cast<double>(work.strip_length()) > 1.5;
            last_size =
                swings ? size * pace
                       : bases * difference + value * magnitude(work.read(ends.bases[0][1], strip));
        }
        add_errors(size, last_size, rounding, entering.exponent);
        if (!driven_) return;
        const double first = ends.driven_reach[0][strip], last = ends.driven_reach[1][strip];
        add_errors(std::max(first, last / pace), pace != 1 ? last : std::max(first, last), rounding,
                   0);
        // The driven solution is the whole less the bases' part, so the whole cannot stay small.
        double bases_part = 0;
        for (std::size_t j = 0; j < order(); ++j) bases_part += ends.reach[j][strip];
        budget_.note(first / (1 + bases_part), 0, 0);
    }

    /// Any strip rounds its own last values, and loses what is left of bases that have faded.
    void add_least_errors(const BlockEnds<T>& ends, std::size_t strip, const Values& entering,
                          double rounding) {
        std::array<double, capacity> sizes{};
        for (std::size_t i = 0; i < order(); ++i) sizes[i] = rounding * magnitude(state_.values[i]);
        state_.add_errors(order(), sizes, state_.exponent);
        if (ends.faded[strip] == 0) return;
        for (std::size_t i = 0; i < order(); ++i) {
            sizes[i] = 0;
            for (std::size_t j = 0; j < order(); ++j)
                sizes[i] +=
                    entering.size() * magnitude(BlockWork<T>::read(ends.bases[j][i], strip));
        }
        state_.add_errors(order(), sizes,
                          entering.exponent + static_cast<std::int64_t>(ends.exponents[strip]));
    }

    /// A step that underflows loses up to the least normal number, on the scale of its sequence. In
    /// a damped strip of L steps that adds up to at most L³ times as much: L for the steps, L for
    /// their growth, and L for rescaling. Later strips may still bring such errors to light.
    STRIPWISE_NOINLINE void follow_loss(const BlockWork<T>& work, std::size_t strip,
                                        const AffineTransfer<Values, capacity>& transfer,
                                        const Values& entering) {
        const BlockEnds<T>& ends = work.ends();
        const auto length = static_cast<double>(work.strip_length());
        match(transfer, order(), false, loss_);
        const auto add = [&](double size, std::int64_t exponent) {
            exponent += std::numeric_limits<RealOf<T>>::min_exponent;
            add_errors(size, size, length * length * length, exponent);
            loss_.normalise(order());
            if (exponent > loss_.exponent) loss_.shift_exponent(exponent - loss_.exponent, order());
            std::array<double, capacity> sizes{};
            std::fill_n(sizes.begin(), order(), size);
            loss_.add_errors(order(), sizes, exponent);
        };
        if (ends.basis_loss != Loss::none) add(entering.size(), entering.exponent);
        if (driven_ && ends.driven_loss != Loss::none) {
            // Bases with a loss are damped. The samples of others do not measure a rise beyond the
            // safe sizes.
            const double rise = ends.basis_loss != Loss::none ? 1 : ends.rise[strip];
            add(rise <= safe_size<T> ? rise : HUGE_VAL, 0);
        }
        loss_.keep_in_range(order());
    }

    /// A driven solution is judged against its peak, which would let one that has fallen far below
    /// that be lost. So underflow must not show in the last values, unless it is near the loop's
    /// own.
    bool is_loss_negligible() const {
        constexpr double unit = epsilon<T>;
        return !has_loss_ ||
               times_power_of_two(loss_.error(), loss_.exponent - state_.exponent) <=
                   unit * state_.size() ||
               times_power_of_two(loss_.error(), loss_.exponent) <= least_exact<T>;
    }

    /// The matched end is wrong by the gap to the rerun's end, plus the rerun's own error, which
    /// its twin shows. A measurement can be small by luck, so each counts several times over.
    void add_measured_errors(const BlockWork<T>& work, std::size_t strip) {
        constexpr double margin = 3;
        const Rerun<T>& run = work.measured();
        const std::int64_t start = work.rerun_exponent(strip),
                           end = start + static_cast<std::int64_t>(run.exponents[strip]);
        std::array<double, capacity> sizes{};
        for (std::size_t i = 0; i < std::min(capacity, highest_rerun_order); ++i) {
            const Wide<T> gap = work.read(run.values[i], strip) -
                                times_power_of_two(state_.values[i], state_.exponent - end);
            sizes[i] = margin * (magnitude(gap) + run.parting[i][strip]);
        }
        state_.add_errors(order(), sizes, end);
        budget_.note(std::min<double>(run.reach[strip], std::numeric_limits<RealOf<T>>::max()),
                     writes() ? margin * run.widest_parting[strip] : 0, start);
    }

    /// The last value has a size of its own, as it may be a difference.
    STRIPWISE_INLINE void add_errors(double size, double last_size, double rounding,
                                     std::int64_t exponent) {
        std::array<double, capacity> sizes{};
        for (std::size_t i = 0; i < order(); ++i)
            sizes[i] = rounding * (i + 1 < order() ? size : last_size);
        state_.add_errors(order(), sizes, exponent);
    }

    STRIPWISE_INLINE void note_state() {
        budget_.note(state_.size(), writes() ? state_.error() : 0, state_.exponent);
    }

    /// Out of line, as it runs once a job and has several callers.
    STRIPWISE_NOINLINE void note_first_state() { note_state(); }

    std::size_t order_;
    bool driven_;
    WalkGoal goal_;
    ErrorBudget budget_;
    State state_;
    /// No values, and as its errors those that underflow has caused.
    State loss_;
    bool has_loss_ = false, is_in_range_ = true;
};

}  // namespace stripwise::detail
