#pragma once

#include "kernels/line_solve/pivot_tests.hpp"

// Forward elimination of a panel, from both ends to the middle row. It reads the caller's arrays,
// tests the pivots, and writes only to the workspace. So a line that fails is untouched.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// What an elimination writes to PanelWork::values, beside the ratios.
enum class Keeps {
    /// The y of each row, and the unknown of the middle one.
    solution,
    /// rhs / pivot. It also writes the multipliers, lower / pivot, as seen from each half.
    scaled_rhs,
    /// 1 / pivot, and for a ring the multipliers. It reads no rhs.
    inverses,
};

template <Keeps keeps, class T, class Value, class Test>
class Elimination {
public:
    STRIPWISE_INLINE Elimination(const PanelWork<T, Value>& work, const LineSides<Value>& sides,
                                 const Test& test)
        : work_(work),
          rhs_(sides.rhs),
          test_(test),
          prefetcher_(work.n, work.count, sides.next_panel) {
        prefetcher_.add(work.matrices.lower);
        prefetcher_.add(work.matrices.diagonal);
        prefetcher_.add(work.matrices.upper);
        prefetcher_.add(rhs_);
        work.clear_boundaries(work.ratios);
        work.clear_boundaries(work.values);
    }

    /// Returns false, and may stop early, if the test leaves no line to solve. In a line that fails
    /// an ExactTest, the value of the middle row is NaN.
    STRIPWISE_INLINE bool from_both_ends() {
        return take(work_.half(false)) && take(work_.half(true));
    }

    /// Eliminates a half, and after the lower one the middle row.
    STRIPWISE_NOINLINE bool take(Half half) {
        const LineMatrices<T>& m = work_.matrices;
        auto behind = work_.reader(0, half.behind(m)),
             diagonal = work_.reader(1, half.of(work_.all_rows(m.diagonal))),
             ahead = work_.reader(2, half.ahead(m));
        auto rhs = work_.rhs_reader(half.of(work_.all_rows(rhs_)));
        test_.start(work_, half);
        const auto take_stretch = [&](std::ptrdiff_t first, std::ptrdiff_t rows,
                                      auto... arrays) STRIPWISE_INLINE_LAMBDA {
            const std::ptrdiff_t own = static_cast<std::ptrdiff_t>(lesser(rows, half.rows - first));
            if (own > 0 && !take_rows(half, first, own, arrays...)) return false;
            return own == rows || take_middle(arrays[own]...);
        };
        return for_each_stretch(0, half.rows_read(), half.rows_read(), take_stretch, behind,
                                diagonal, ahead, rhs);
    }

private:
    using Number = Lanes<T>;

    /// The test is asked this often whether to go on.
    static constexpr std::ptrdiff_t rows_per_look = 8;

    STRIPWISE_INLINE bool take_rows(Half half, std::ptrdiff_t first, std::ptrdiff_t rows,
                                    PanelRows<T> behind, PanelRows<T> diagonal, PanelRows<T> ahead,
                                    PanelRows<Value> rhs) {
        const RegisterOrder<T> order(work_.count, rhs.pitch);
        const PanelRows<T> ratios = half.of(work_.ratios).from_row(first),
                           multipliers = half.of(work_.multipliers).from_row(first);
        const PanelRows<Value> values = half.of(work_.values).from_row(first);
        const bool keeps_multipliers = keeps != Keeps::solution && work_.matrices.is_ring;
        Test test = test_;
        for (std::ptrdiff_t i = 0; i < rows; ++i) {
            prefetcher_.advance();
            order.for_each_register(
                [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                    const Row<Number> row{
                        behind[i](s, lanes), diagonal[i](s, lanes), ahead[i](s, lanes), {}};
                    const Number before = ratios[i - 1][s],
                                 pivot = fnma(row.lower, before, row.diagonal);
                    const Step<Number> step = step_with(pivot, row, before);
                    Lanes<Value> value;
                    if constexpr (keeps == Keeps::solution)
                        value = step.y(rhs[i](s, lanes), values[i - 1][s]);
                    if constexpr (keeps == Keeps::scaled_rhs)
                        value = rhs[i](s, lanes) * step.inverse;
                    if constexpr (keeps == Keeps::inverses) value = step.inverse;
                    ratios[i].store(s, step.ratio);
                    values[i].store(s, value);
                    if (keeps == Keeps::scaled_rhs || keeps_multipliers)
                        multipliers[i].store(s, step.multiplier);
                    test.take(s, row, pivot, step.update, value);
                });
            if (i % rows_per_look == rows_per_look - 1 && !test.go_on()) return false;
        }
        test_ = test;
        return true;
    }

    /// The middle row's ratio is upper / pivot.
    STRIPWISE_INLINE bool take_middle(PanelRow<T> upper, PanelRow<T> diagonal, PanelRow<T> lower,
                                      PanelRow<Value> rhs) {
        const PanelRows<T> ratios = work_.ratios.from_row(work_.middle);
        const PanelRows<Value> values = work_.values.from_row(work_.middle);
        const auto take = [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
            const Row<Number> row{lower(s, lanes), diagonal(s, lanes), upper(s, lanes), {}};
            const Number above = ratios[-1][s], below = ratios[1][s];
            const Step<Number> step = step_with(middle_pivot(row, above, below), row, above);
            Lanes<Value> value;
            if constexpr (keeps == Keeps::solution)
                value = step.middle_unknown(rhs(s, lanes), values[-1][s], values[1][s]);
            if constexpr (keeps == Keeps::scaled_rhs) value = rhs(s, lanes) * step.inverse;
            if constexpr (keeps == Keeps::inverses) value = step.inverse;
            ratios[0].store(s, step.ratio);
            values[0].store(s, value - test_.take_middle(work_, s, row, above, below, value));
            if (work_.matrices.is_ring) work_.multipliers[work_.middle].store(s, step.multiplier);
        };
        RegisterOrder<T>(work_.count, 0).for_each_register(take);
        return test_.go_on();
    }

    const PanelWork<T, Value>& work_;
    Strided2D<const Value> rhs_;
    Test test_;
    PanelPrefetcher prefetcher_;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
