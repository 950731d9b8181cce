#pragma once

#include "kernels/line_solve/panel.hpp"

// Substitution on a panel without pivoting: inwards from both ends with stored factors, and back
// out from the middle row. A Reader is a PanelReader, or SharedRows if all lines share the factors.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// Forward substitution through a half, from the boundary value before it. It writes the y, and
/// after the lower half the unknown of the middle row. For real values it returns the sum of their
/// squares.
template <class Reader, class T, class Value>
STRIPWISE_NOINLINE Pack<RealOf<T>> substitute_inwards(const PanelWork<T, Value>& work, Half half,
                                                      const Strided2D<const T>& stored,
                                                      const Strided2D<const Value>& sides,
                                                      PanelPrefetcher& prefetcher) {
    using Size = Pack<RealOf<T>>;
    auto behinds = work.template reader<Reader>(0, half.behind(work.matrices)),
         inverses = work.template reader<Reader>(1, half.of(work.all_rows(stored)));
    auto rhs_rows = work.rhs_reader(half.of(work.all_rows(sides)));
    Size squares = 0;
    const auto take_rows = [&](std::ptrdiff_t first, std::ptrdiff_t rows, auto behind, auto inverse,
                               PanelRows<Value> rhs) STRIPWISE_INLINE_LAMBDA {
        const RegisterOrder<T> order(work.count, rhs.pitch);
        const PanelRows<Value> values = half.of(work.values).from_row(first);
        Size sums[2] = {squares, 0};
        in_groups_of<rows_at_once<Reader>>(
            rows, [&](std::ptrdiff_t i, auto count) STRIPWISE_INLINE_LAMBDA {
                const decltype(behind[0]) couplings[2] = {behind[i], behind[i + (count > 1)]},
                                          scales[2] = {inverse[i], inverse[i + (count > 1)]};
                unroll<count>([&](auto) STRIPWISE_INLINE_LAMBDA { prefetcher.advance(); });
                order.for_each_register([&](std::ptrdiff_t s,
                                            const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                    Lanes<Value> y = values[i - 1][s];
                    unroll<count>([&](std::ptrdiff_t k) STRIPWISE_INLINE_LAMBDA {
                        const Lanes<T> scale = scales[k](s, lanes);
                        const Step<Lanes<T>> step{scale, couplings[k](s, lanes) * scale, {}, {}};
                        values[i + k].store(s, y = step.y(rhs[i + k](s, lanes), y));
                        if constexpr (!is_complex<Value>) sums[k] = fma(y, y, sums[k]);
                    });
                });
            });
        squares = sums[0] + sums[1];
        return true;
    };
    for_each_stretch(0, half.rows, half.rows_read(), take_rows, behinds, inverses, rhs_rows);
    if (!half.upwards) return squares;

    auto lowers = work.template reader<Reader>(2, half.ahead(work.matrices));
    const PanelRows<Value> values = work.values.from_row(work.middle);
    const auto take_middle = [&](std::ptrdiff_t, std::ptrdiff_t, auto upper, auto inverse,
                                 auto lower, PanelRows<Value> rhs) STRIPWISE_INLINE_LAMBDA {
        const auto take = [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
            const Lanes<T> scale = inverse[0](s, lanes);
            const Step<Lanes<T>> step{
                scale, lower[0](s, lanes) * scale, upper[0](s, lanes) * scale, {}};
            const Lanes<Value> x =
                step.middle_unknown(rhs[0](s, lanes), values[-1][s], values[1][s]);
            values[0].store(s, x);
            if constexpr (!is_complex<Value>) squares = fma(x, x, squares);
        };
        RegisterOrder<T>(work.count, 0).for_each_register(take);
        return true;
    };
    for_each_stretch(half.rows, half.rows + 1, half.rows + 1, take_middle, behinds, inverses,
                     lowers, rhs_rows);
    return squares;
}

/// Whether back substitution cannot overflow, for y with these sums of squares. Each |y| is then
/// below √max.
template <class Real>
STRIPWISE_INLINE bool cannot_overflow(Pack<Real> squares, Real gain) {
    constexpr Real most = std::numeric_limits<Real>::max();
    return 4 * gain * gain < most && all(squares < most);
}

/// Back substitution from the middle row to the start of a half. `stored` has the ratios. The
/// unknowns replace the y, or if it `writes` go straight to x, whose lines must lie side by side.
/// Even then, those of a last register that the lines do not fill replace the y.
template <class Reader, class T, class Value>
STRIPWISE_NOINLINE void substitute_outwards(const PanelWork<T, Value>& work, Half half,
                                            const Strided2D<const T>& stored,
                                            const LineSides<Value>& sides, bool writes) {
    if (half.rows == 0) return;
    const std::ptrdiff_t start = work.middle + (half.upwards ? 1 : -1);
    auto ratios = work.template reader<Reader>(
        0, {half.upwards ? stored.from_row(start) : stored.upwards_from(start), 0, half.rows});
    const PanelRows<Value> ys = work.values.from_row(start, !half.upwards);
    const PanelRows<Value> xs =
        writes ? PanelRows<Value>{sides.x.data, sides.x.row_stride}.from_row(start, !half.upwards)
               : ys;
    // Memory would be idle now, so the next panel's rhs is prefetched.
    const bool prefetches = sides.next_panel != 0 && sides.rhs.lane_stride == 1;
    const std::uintptr_t next = address_of(sides.rhs.at(start)) + sides.next_panel * sizeof(Value),
                         step = (half.upwards ? 1 : -1) * sides.rhs.row_stride * sizeof(Value);
    const RegisterOrder<T> order(work.count, xs.pitch);
    const auto take_rows = [&](std::ptrdiff_t first, std::ptrdiff_t rows,
                               auto ratio) STRIPWISE_INLINE_LAMBDA {
        const PanelRows<Value> y = ys.from_row(first), x = xs.from_row(first);
        in_groups_of<rows_at_once<Reader>>(rows, [&](std::ptrdiff_t i,
                                                     auto count) STRIPWISE_INLINE_LAMBDA {
            const decltype(ratio[0]) own[2] = {ratio[i], ratio[i + (count > 1)]};
            order.for_each_register(
                [&]<class Which>(std::ptrdiff_t s, const Which& lanes) STRIPWISE_INLINE_LAMBDA {
                    const PanelRows<Value> to = std::is_same_v<Which, AllLanes> ? x : y;
                    Lanes<Value> value = to[i - 1][s];
                    unroll<count>([&](std::ptrdiff_t k) STRIPWISE_INLINE_LAMBDA {
                        to[i + k].store(s, value = fnma(own[k](s, lanes), value, y[i + k][s]));
                        if (prefetches)
                            prefetch_for_later(next + (first + i + k) * step + s * sizeof(Value));
                    });
                });
        });
        return true;
    };
    for_each_stretch(0, half.rows, half.rows, take_rows, ratios);
}

template <class Reader, class T, class Value>
STRIPWISE_INLINE void substitute_back(const PanelWork<T, Value>& work,
                                      const Strided2D<const T>& ratios,
                                      const LineSides<Value>& sides, bool writes = false) {
    substitute_outwards<Reader>(work, work.half(true), ratios, sides, writes);
    substitute_outwards<Reader>(work, work.half(false), ratios, sides, writes);
}

/// Writes the solutions in the workspace that are finite. Returns whether it has refused any.
template <class T, class Value>
STRIPWISE_NOINLINE bool write_if_finite(const PanelWork<T, Value>& work,
                                        const LineSides<Value>& sides, LineMask& refused) {
    const bool refuses = work.mark(
        [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return work.is_not_finite(s); }, refused);
    work.write(sides, refuses ? &refused : nullptr);
    return refuses;
}

/// The way back of open lines, which writes x. If every solution is known to `stay_finite`, and the
/// lines lie side by side, it needs no further pass. Returns whether it has refused a line.
template <class Reader, class T, class Value>
STRIPWISE_INLINE bool finish_open(const PanelWork<T, Value>& work, const Strided2D<const T>& ratios,
                                  const LineSides<Value>& sides, bool stay_finite,
                                  LineMask& refused) {
    const Strided2D<Value>& x = sides.x;
    if (stay_finite && x.data == nullptr) return false;
    if (stay_finite && is_in_lane_order<Value>(x)) {
        const std::size_t ragged = work.count % lane_count<T>, whole = work.count - ragged;
        const PanelRow<Value> middle{x.at(work.middle)};
        for (std::ptrdiff_t s = 0; s < static_cast<std::ptrdiff_t>(whole); s += work.width)
            middle.store(s, work.values[work.middle][s]);
        substitute_back<Reader>(work, ratios, sides, true);
        if (ragged > 0)
            from_lane_order<Value>(x.from_lane(whole), work.n, {ragged, work.pitch},
                                   work.values.registers() + whole / lane_count<T>);
        return false;
    }
    substitute_back<Reader>(work, ratios, sides);
    return write_if_finite(work, sides, refused);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
