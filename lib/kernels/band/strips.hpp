#pragma once

#include "kernels/band/lines.hpp"
#include "kernels/band/spikes.hpp"

// The two passes of the partition method over one bundle, with a strip in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// After the rows come a count, the spikes and the window.
template <class T>
std::size_t strips_workspace(std::size_t width, std::size_t strip_length) {
    return lines_workspace<T>(width, strip_length) + 1 + strip_length * width;
}

/// What the first pass leaves in the workspace for the second.
template <class Number>
struct StripWorkspace {
    STRIPWISE_INLINE StripWorkspace(void* workspace, std::size_t width, std::size_t strip_length)
        : rows(rows_in(static_cast<Number*>(workspace), width, strip_length)),
          spikes(static_cast<Number*>(workspace) + room_for_rows(width, strip_length) + 1) {}

    /// How many rows have spikes, in any lane.
    STRIPWISE_INLINE std::size_t spiked_rows() const {
        std::size_t count;
        builtin::copy_bytes(&count, spikes - 1, sizeof count);
        return count;
    }
    STRIPWISE_INLINE void set_spiked_rows(std::size_t count) const {
        builtin::copy_bytes(spikes - 1, &count, sizeof count);
    }

    EliminatedRows<Number> rows;
    Number* spikes;
};

/// Writes the lanes of a register to the same field of each strip's ends.
template <class Stored>
STRIPWISE_INLINE void spread(Stored& first, const Lanes<Stored>& value) {
    Stored* const target = &first;
    const auto* parts = reinterpret_cast<const Pack<double>*>(&value);
    for (std::size_t s = 0; s < lane_count<Stored>; ++s) {
        for (std::size_t part = 0; part < parts_of<Stored>; ++part)
            reinterpret_cast<double*>(reinterpret_cast<char*>(target) +
                                      s * sizeof(StripEnds<Stored>))[part] =
                lane_of(parts[part], s);
    }
}

/// Eliminates the inner rows' unknowns from the strip's own joint, whose rows start `joint`, and
/// writes both ends. `at` follows the last inner row.
template <std::size_t width, class Stored>
STRIPWISE_NOINLINE void write_ends(const Diagonals<Lanes<Stored>>& joint,
                                   const EliminatedRows<Lanes<Stored>>& at,
                                   const Spikes<width, Lanes<Stored>>& spikes, Pack<double> noise,
                                   StripEnds<Stored>* ends) {
    using Number = Lanes<Stored>;
    // With zeros for the joint's own rows, a row loses only multiples of the inner ones.
    at.from_row(width, width).clear_before(width);
    JointRows<Stored>& top = ends->top;
    JointRows<Stored>& bottom = ends->bottom;
    for (std::size_t t = 0; t < width; ++t) {
        noise = next_noise(noise);
        const EliminatedRows<Number> own = at.from_row(t, width);
        const ReducedRow<width, Number> row(joint, t, noise, own, *(own.ratios - width));
        for (std::size_t c = 0; c < width; ++c) {
            Number across{};
            for (std::size_t k = 0; k + t < width; ++k)
                across = fma(row.entries[k], spikes.columns[c].values[width - 1 - t - k], across);
            spread(bottom.across[t][c], across);
            spread(bottom.own[t][c], row.entries[width - t + c]);
            spread(top.across[t][c], spikes.rows[t].couplings[c]);
            spread(top.own[t][c], spikes.rows[t].own[c]);
        }
        spread(bottom.rhs[t], row.rhs);
        spread(bottom.probe[t], row.probe);
        spread(top.rhs[t], spikes.rows[t].rhs);
        spread(top.probe[t], spikes.rows[t].probe);
    }
    for (std::size_t s = 0; s < lane_count<Stored>; ++s)
        ends[s].is_cut_off = (spikes.cut_lanes >> s & 1) != 0;
}

template <class T>
EliminationReport reduce_strips(const StripTask<T>& task, Bundle bundle, void* workspace,
                                StripEnds<Wide<T>>* ends) {
    using Number = Lanes<Wide<T>>;
    constexpr std::size_t lanes = lane_count<Wide<T>>, most_rows = BandWindow<T>::most_rows;
    const BandRows<T>& band = task.band;
    const std::size_t width = band.width(), length = bundle.strip_length, inner = length - width;
    const auto stride = static_cast<std::ptrdiff_t>(length);
    const BandPanel<T> panel{band,
                             stride * band.column_stride,
                             {task.rhs.data, task.rhs.row_stride, stride * task.rhs.row_stride},
                             lanes};
    const StripWorkspace<Number> kept(workspace, width, length);
    kept.rows.clear_before(width);
    BandWindow<T> window(panel, kept.spikes + length * width, task.diagonal_factor);
    Pack<double> least_inverse = builtin::infinity;
    Elimination<Number> elimination(lanes_from<double>([&](std::size_t s) STRIPWISE_INLINE_LAMBDA {
        return first_noise(bundle.first_row + s * length);
    }));
    with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        Spikes<fixed, Number> spikes(window.fill(bundle.first_row - width, most_fixed_width));
        Number multipliers[most_rows * (fixed + 1)];
        bool has_spikes = true;
        for (std::size_t first = 0; first < inner && !elimination.has_grown() && !spikes.has_grown;
             first += most_rows) {
            const std::size_t rows = lesser(most_rows, inner - first);
            EliminatedRows<Number> to = kept.rows.from_row(first, width);
            if (has_spikes || task.needs_positive_pivots) to.multipliers = multipliers;
            const PanelPrefetch ahead = window.prefetch_from(
                bundle.first_row + first, bundle.first_row, bundle.first_row + inner, lanes);
            elimination.template take<fixed>(window.fill(bundle.first_row + first, rows), rows, to,
                                             task.prefetches ? &ahead : nullptr);
            for (std::size_t i = 0; i < rows && task.needs_positive_pivots; ++i)
                least_inverse = min(least_inverse, real_part(multipliers[i * (fixed + 1) + fixed]));
            if (!has_spikes) continue;
            spikes.extend_columns(multipliers, rows, kept.spikes + first * width);
            spikes.extend_rows(to, kept.spikes + first * width, rows);
            kept.set_spiked_rows(first + rows);
            has_spikes = spikes.cut_off();
        }
        elimination.growth =
            spikes.has_grown ? builtin::infinity : elimination.growth * (spikes.largest + 1.0);
        if (ends != nullptr && !elimination.has_grown())
            write_ends<fixed>(window.fill(bundle.first_row + inner, width),
                              kept.rows.from_row(inner, width), spikes, elimination.noise, ends);
    });
    EliminationReport report;
    for (std::size_t s = 0; s < lanes; ++s) report.add(elimination.report(s));
    if (!(lane_min(least_inverse) > 0)) report.growth = builtin::infinity;
    return report;
}

/// Adds the spikes times the unknowns of the joint before to y.
template <std::size_t width, class Number>
STRIPWISE_NOINLINE void add_spikes(const Number* spikes, std::size_t rows, Solutions<Number> y) {
    Number x[width], probe[width];
    unroll<width>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
        x[c] = (y.x - width)[c];
        probe[c] = (y.probe - width)[c];
    });
    for (std::size_t i = 0; i < rows; ++i, spikes += width) {
        Number own_x = y.x[i], own_probe = y.probe[i];
        unroll<width>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            own_x = fma(spikes[c], x[c], own_x);
            own_probe = fma(spikes[c], probe[c], own_probe);
        });
        y.x[i] = own_x;
        y.probe[i] = own_probe;
    }
}

/// Whether a strip's solution falls so far below the joint before it that a spike which was cut off
/// would have mattered. A spike is cut off at the start of a window, so each of those is looked at.
template <class Number>
STRIPWISE_INLINE bool loses_tail(const Number* x, std::size_t width, std::size_t rows,
                                 std::size_t window) {
    constexpr std::size_t span = 8;  // so that a zero crossing does not pass for decay
    const auto size_from = [](const Number* first, std::size_t count) STRIPWISE_INLINE_LAMBDA {
        Pack<double> size = 0.0;
        for (std::size_t i = 0; i < count; ++i) size = max_magnitude(size, first[i]);
        return size;
    };
    const Pack<double> least = size_from(x - width, width) * (negligible_spike * 0x1p40);
    for (std::size_t first = window; first <= rows; first += window) {
        if (any(size_from(x + first - span, span) < least)) return true;
    }
    return false;
}

template <class T>
SolutionReport finish_strips(std::size_t width, std::size_t strip_length, void* workspace,
                             Solutions<const Wide<T>> joints, T* x) {
    using Stored = Wide<T>;
    using Number = Lanes<Stored>;
    constexpr std::size_t lanes = lane_count<Stored>;
    const StripWorkspace<Number> kept(workspace, width, strip_length);
    const Solutions<Number> y = kept.rows.y;
    const std::size_t inner = strip_length - width;
    // The joints go before and after the inner rows.
    const auto place = [&](const Stored* unknowns, Number* column) STRIPWISE_INLINE_LAMBDA {
        const auto stride = static_cast<std::ptrdiff_t>(width);
        to_lane_order<Stored>({unknowns, 1, stride}, width, {lanes, 1}, column - width);
        to_lane_order<Stored>({unknowns + width, 1, stride}, width, {lanes, 1}, column + inner);
    };
    place(joints.x, y.x);
    place(joints.probe, y.probe);
    const auto sizes = with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        add_spikes<fixed>(kept.spikes, kept.spiked_rows(), y);
        return substitute_back<fixed, Number>(kept.rows.ratios, inner, y, true);
    });
    from_lane_order<Stored, T>({x, 1, static_cast<std::ptrdiff_t>(strip_length)}, strip_length,
                               {lanes, 1}, y.x);
    SolutionReport report;
    for (std::size_t s = 0; s < lanes; ++s) report.add(sizes.report(s));
    if (loses_tail(y.x, width, kept.spiked_rows(), BandWindow<T>::most_rows))
        report.peak = builtin::not_a_number;
    return report;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
