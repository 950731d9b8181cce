#pragma once

#include <vector>

#include "matching/affine.hpp"
#include "recurrence/source.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail {

/// The rounding error to expect of a sequence over some steps, relative to its size.
template <class T>
double rounding_over(std::size_t steps) {
    return epsilon<T> * (0.5 + 0.5 * std::sqrt(static_cast<double>(steps)));
}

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

/// Close roots amplify rounding within a strip by far more than the ends of its bases show.
template <class W, std::size_t capacity>
void add_witnessed_errors(const AffineState<W, capacity>& witness, std::size_t order,
                          AffineTransfer<W, capacity>& transfer) {
    std::int64_t top = witness.exponent;
    for (std::size_t j = 0; j < order; ++j) top = std::max(top, transfer.bases[j].exponent);
    double miss = 0;
    for (std::size_t i = 0; i < order; ++i) {
        W difference = times_power_of_two(witness.values[i], witness.exponent - top);
        for (std::size_t j = 0; j < order; ++j) {
            difference -= witness_start(j) * times_power_of_two(transfer.bases[j].values[i],
                                                                transfer.bases[j].exponent - top);
        }
        miss = std::max(miss, magnitude(difference));
    }
    for (std::size_t j = 0; j < order; ++j) {
        const double error =
            times_power_of_two(miss, std::min<std::int64_t>(top - transfer.bases[j].exponent, 500));
        for (std::size_t i = 0; i < order; ++i)
            transfer.bases[j].errors[i] = std::max(magnitude(transfer.bases[j].errors[i]), error);
    }
}

/// One block between its two passes.
template <class T>
class BlockWork {
public:
    BlockWork() {}  // leaves the large arrays unset

    /// The first pass.
    void find_ends(const Source<T>& source, const RecurrenceCut& cut, std::size_t index,
                   Layout layout) {
        strips_ = cut.strips();
        block_.strip_length = cut.block(index).strip_length;
        block_.packed = source.packed;
        rounding_ = rounding_over<T>(block_.strip_length);
        source.read(cut.rows_of(index), true, scratch_, block_.steps);
        if (source.bases != nullptr) {
            ends_ = source.bases[index];
            return table().find_ends(block_, Wanted::driven, ends_);
        }
        const Wanted wanted = source.driving != nullptr        ? Wanted::both
                              : layout == Layout::paired_bases ? Wanted::paired_bases
                                                               : Wanted::bases;
        choose_slopes();
        table().find_ends(block_, wanted, ends_);
        if (ends_.any_slope && drop_stray_slopes()) table().find_ends(block_, wanted, ends_);
    }

    const BlockEnds<T>& ends() const { return ends_; }

    template <std::size_t capacity>
    [[gnu::always_inline]] void read_transfer(std::size_t strip, std::size_t order,
                                              AffineTransfer<Wide<T>, capacity>& transfer) const {
        transfer.entry_slope = ends_.any_slope ? ends_.slopes[strip] : 0;
        const bool sensitive =
            order == 2 && transfer.entry_slope == 0 && ends_.sensitivity[strip] > 1;
        const double rounding = sensitive ? rounding_ * ends_.sensitivity[strip] : rounding_;
        const auto read = [&](std::size_t j, bool faded, AffineState<Wide<T>, capacity>& column)
            __attribute__((always_inline)) {
#pragma GCC unroll 2
            for (std::size_t i = 0; i < order; ++i) {
                const auto& parts = ends_.values[j][i];
                Wide<T> value = parts[0][strip];
                if constexpr (is_complex<T>) value.imag(parts[1][strip]);
                column.values[i] = faded ? value * 0.0 : value;
                column.errors[i] = faded ? value : value * rounding;
            }
            column.slope = transfer.entry_slope;
        };

#pragma GCC unroll 2
        for (std::size_t j = 0; j < order; ++j) {
            read(j, ends_.faded[j][strip] != 0, transfer.bases[j]);
            transfer.bases[j].exponent = static_cast<std::int64_t>(ends_.exponents[j][strip]);
        }
        if (capacity > 2 && order > 2) {
            AffineState<Wide<T>, capacity> witness{
                .exponent = static_cast<std::int64_t>(ends_.exponents[order][strip])};
            read(order, ends_.faded[order][strip] != 0, witness);
            add_witnessed_errors(witness, order, transfer);
        }
        if (block_.steps.driving.data == nullptr) return;
        read(homogeneous_sequences(order), false, transfer.driven);
        transfer.driven.exponent = 0;
        if (transfer.driven.size() > 0x1p20 || transfer.driven.size() < 0x1p-20)
            transfer.driven.normalise();
    }

    /// Returns whether the start is finite.
    template <std::size_t capacity>
    bool set_start(std::size_t strip, std::size_t order, AffineState<Wide<T>, capacity> state) {
        state.set_slope(0);
        bool finite = true;
        for (std::size_t i = 0; i < order; ++i) {
            const auto value = static_cast<T>(times_power_of_two(state.values[i], state.exponent));
            starts_[i * strips_ + strip] = value;
            finite = finite && is_finite(value);
        }
        return finite;
    }

    /// The second pass. `x` points at the block's first new value.
    void fill(Strided<T> x) {
        if (x.step == 1) return table().fill(block_, starts_, x.data);
        const std::size_t rows = block_.strip_length * strips_;
        T* forwards = reversed_.slot(0, 1, rows);
        table().fill(block_, starts_, forwards);
        std::reverse_copy(forwards, forwards + rows, x.data - (rows - 1));
    }

private:
    static const RecurrenceKernels<T>& table() { return kernels<RecurrenceKernels<T>>(); }

    /// A strip takes the difference form if either end is near a double root at ±1.
    void choose_slopes() {
        ends_.any_slope = false;
        if (block_.steps.order != 2) return;
        const T *a = block_.steps.terms[0].data, *b = block_.steps.terms[1].data;
        for (std::size_t strip = 0; strip < strips_; ++strip) {
            const Stretch rows = strip_of({0, block_.strip_length}, strips_, strip, block_.packed);
            const std::size_t last = rows.first + (rows.rows - 1) * rows.stride;
            auto slope = slope_near(a[rows.first], b[rows.first]);
            if (slope == 0) slope = slope_near(a[last], b[last]);
            ends_.slopes[strip] = slope;
            ends_.any_slope = ends_.any_slope || slope != 0;
        }
    }

    /// Far from its double root the difference form rounds the coefficients themselves.
    bool drop_stray_slopes() {
        bool dropped = false;
        for (std::size_t strip = 0; strip < strips_; ++strip) {
            if (ends_.slopes[strip] == 0 || ends_.stray[strip] <= RealOf<T>{0.75}) continue;
            ends_.slopes[strip] = 0;
            dropped = true;
        }
        return dropped;
    }

    BlockSteps<T> block_;
    std::size_t strips_;
    double rounding_;
    BlockEnds<T> ends_;
    T starts_[highest_order * most_strips<T>];
    Scratch<T> scratch_, reversed_;
};

/// Finds the ends of a few blocks at a time, on threads, and calls use(first, works) for each such
/// round in order. Stops and returns false if `use` does. One thread takes one block a round, so
/// that its second pass finds the rows in the cache.
template <class T, class Use>
bool for_each_round(const Source<T>& source, const RecurrenceCut& cut, const Options& options,
                    const Use& use) {
    constexpr std::size_t blocks_per_thread = 2, most_blocks = 256;
    const std::size_t round =
        options.threads == 1 || cut.blocks() < 4
            ? 1
            : std::min({blocks_per_thread * options.threads, cut.blocks(), most_blocks});
    BlockWork<T> only;
    std::vector<BlockWork<T>> several(round > 1 ? round : 0);
    for (std::size_t first = 0; first < cut.blocks(); first += round) {
        const std::span works(round > 1 ? several.data() : &only,
                              std::min(round, cut.blocks() - first));
        for_each_task(works.size(), options.threads, [&](std::size_t k) {
            works[k].find_ends(source, cut, first + k, options.layout);
        });
        if (!use(first, works)) return false;
    }
    return true;
}

}  // namespace stripwise::detail
