#pragma once

#include "kernels/band/substitution.hpp"
#include "kernels/lines/lane_order.hpp"

// Gaussian elimination with partial pivoting, for any widths. The lanes run along a row.
//
// Step i has below + 1 *active* rows, whose first entries lie in column i. The pivot row is the one
// whose first entry is largest, once every row has been scaled to a size near 1. The others lose a
// multiple of it, and move one place to the left. Then one more row of the matrix becomes active.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// The shuffle that drops the first lane of one register, and appends the first of the next.
struct MoveLeft {
    static constexpr std::size_t source(std::size_t lane, std::size_t /*width*/) {
        return lane + 1;
    }
};
STRIPWISE_INLINE Pack<double> moved_left(Pack<double> a, Pack<double> b) {
    return shuffle<MoveLeft>(a, b);
}
STRIPWISE_INLINE Complex<Pack<double>> moved_left(Complex<Pack<double>> a,
                                                  Complex<Pack<double>> b) {
    return {moved_left(a.re, b.re), moved_left(a.im, b.im)};
}

STRIPWISE_INLINE RealScalar<double> first_of(Pack<double> pack) { return first_lane(pack); }
STRIPWISE_INLINE Complex<RealScalar<double>> first_of(Complex<Pack<double>> z) {
    return {first_lane(z.re), first_lane(z.im)};
}

/// The rows that are waiting to become active. They are written entry by entry, and must be so far
/// ahead that those stores are done when the lanes load them.
inline constexpr std::size_t waiting_rows = 8;

/// The workspace of the elimination. `fixed` is both half-widths, or 0 if they are not known at
/// compile time.
template <class T, std::size_t fixed>
class PivotedElimination {
public:
    using Stored = Wide<T>;
    using Number = Scalar<Stored>;
    using Register = Lanes<Stored>;
    using Size = RealScalar<double>;

    static STRIPWISE_INLINE std::size_t workspace(std::size_t below, std::size_t above) {
        return (2 * (below + 1) + waiting_rows) * (head_registers + registers_for(below + above));
    }

    STRIPWISE_INLINE PivotedElimination(const BandRows<T>& band, Strided2D<const T> rhs,
                                        const Stored* probe, void* room)
        : band_(band), rhs_(rhs), probe_(probe), waiting_(static_cast<Register*>(room)) {}

    STRIPWISE_INLINE EliminationReport run(const PivotedFactors<Stored>& to, Solutions<Stored> y) {
        const std::size_t n = band_.count;
        Register* active = waiting_ + waiting_rows * pitch();
        Register* next = active + (below() + 1) * pitch();
        builtin::clear_bytes(waiting_, waiting_rows * pitch() * sizeof(Register));
        for (std::size_t i = 0; i < waiting_rows; ++i) prepare(i, to.scales);
        std::uint64_t best = 0;
        for (std::size_t r = 0; r <= below(); ++r) {
            best = better(best, activate(r, active + r * pitch()), r);
            prepare(r + waiting_rows, to.scales);
        }
        for (std::size_t i = 0; i < n; ++i) {
            const std::size_t chosen = ~best & index_mask();
            Register* const pivot_row = active + chosen * pitch();
            const Head pivot = head_of(pivot_row);
            const Number inverse = reciprocal(pivot.first);
            const Number own_y = pivot.rhs * inverse, own_probe = pivot.probe * inverse;
            fault_ = flag_non_finite(fault_, inverse);
            write(y.x + i, own_y);
            write(y.probe + i, own_probe);
            Register fixed_ratios[fixed == 0 ? 1 : registers_for(2 * fixed)];
            Register* const ratios = fixed == 0 ? pivot_row + head_registers : fixed_ratios;
            for_each_register([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                ratios[g] = pivot_row[head_registers + g] * in_all_lanes<Stored>(inverse);
                store_lanes(to.ratios + i * reach() + g * lanes, ratios[g]);
            });
            if (to.swaps != nullptr) {
                to.swaps[i] = static_cast<std::uint32_t>(chosen);
                write(to.multipliers + i * (below() + 1), inverse);
            }
            best = better(0, activate(i + below() + 1, next + below() * pitch()), below());
            for_each_row_below([&](std::size_t r) STRIPWISE_INLINE_LAMBDA {
                const Register* row = active + (r == chosen ? 0 : r) * pitch();
                Register* const result = next + (r - 1) * pitch();
                const Head head = head_of(row);
                const Register lost = in_all_lanes<Stored>(head.first);
                Register left = fnma(lost, ratios[0], row[head_registers]);
                const Number first = first_of(left);
                for_each_register<1>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                    const Register right = fnma(lost, ratios[g], row[head_registers + g]);
                    result[head_registers + g - 1] = moved_left(left, right);
                    left = right;
                });
                result[pitch() - 1] = moved_left(left, Register{});
                set_head(result, {first, fnma(head.first, own_y, head.rhs),
                                  fnma(head.first, own_probe, head.probe)});
                best = better(best, first, r - 1);
                if (to.swaps != nullptr)
                    write(to.multipliers + i * (below() + 1) + r, head.first * inverse);
            });
            prepare(i + below() + 1 + waiting_rows, to.scales);
            Register* const used = active;
            active = next;
            next = used;
        }
        return {0, least_row_.raw, (total_ + fault_).raw};
    }

private:
    /// A row is its head, and then its other entries in whole registers, padded with zeros.
    struct Head {
        Number first, rhs, probe;
    };

    static constexpr std::size_t lanes = lane_count<Stored>;
    /// A waiting row has its scale after its head.
    static constexpr std::size_t head_registers = divide_up(4, lanes);

    static STRIPWISE_INLINE constexpr std::size_t registers_for(std::size_t entries) {
        return entries == 0 ? 1 : (entries + lanes - 1) / lanes;
    }
    STRIPWISE_INLINE std::size_t below() const { return fixed > 0 ? fixed : band_.below; }
    STRIPWISE_INLINE std::size_t above() const { return fixed > 0 ? fixed : band_.above; }
    STRIPWISE_INLINE std::size_t reach() const { return below() + above(); }
    STRIPWISE_INLINE std::size_t registers() const { return registers_for(reach()); }
    STRIPWISE_INLINE std::size_t pitch() const { return head_registers + registers(); }

    template <std::size_t first = 0, class Body>
    STRIPWISE_INLINE void for_each_register(const Body& body) const {
        if constexpr (fixed > 0)
            return unroll<registers_for(2 * fixed) - first>(
                [&](std::size_t k) STRIPWISE_INLINE_LAMBDA { body(first + k); });
        for (std::size_t g = first; g < registers(); ++g) body(g);
    }
    template <class Body>
    STRIPWISE_INLINE void for_each_row_below(const Body& body) const {
        if constexpr (fixed > 0)
            return unroll<fixed>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA { body(k + 1); });
        for (std::size_t r = 1; r <= below(); ++r) body(r);
    }

    static STRIPWISE_INLINE Head head_of(const Register* row) {
        const auto* numbers = reinterpret_cast<const Stored*>(row);
        return {read<Number>(numbers), read<Number>(numbers + 1), read<Number>(numbers + 2)};
    }
    static STRIPWISE_INLINE void set_head(Register* row, const Head& head) {
        auto* numbers = reinterpret_cast<Stored*>(row);
        write(numbers, head.first);
        write(numbers + 1, head.rhs);
        write(numbers + 2, head.probe);
    }

    /// The choice of the pivot has no branch, which would often be mispredicted. Each row has a
    /// key: the bits of its first entry's size, with the complement of its index in place of the
    /// lowest.
    static constexpr std::uint64_t index_mask() { return 0xff'ffff; }
    static STRIPWISE_INLINE std::uint64_t better(std::uint64_t best, Number first,
                                                 std::uint64_t index) {
        const std::uint64_t key =
            (builtin::bit_cast<std::uint64_t>(size_of(first).raw) | index_mask()) ^ index;
        return key > best ? key : best;
    }

    STRIPWISE_INLINE Register* waiting_row(std::size_t i) const {
        return waiting_ + i % waiting_rows * pitch();
    }

    /// Copies row i of the matrix, from its first entry on. Rows after the last are zeros.
    STRIPWISE_INLINE void prepare(std::size_t i, double* scales) {
        Register* const row = waiting_row(i);
        auto* const rest = reinterpret_cast<Stored*>(row + head_registers);
        const bool is_whole = i >= below() && i + above() < band_.count;
        if (STRIPWISE_RARELY(!is_whole)) builtin::clear_bytes(row, pitch() * sizeof(Register));
        if (STRIPWISE_RARELY(i >= band_.count)) return;
        const auto entry = [&](std::ptrdiff_t d) STRIPWISE_INLINE_LAMBDA {
            return unmirrored(band_, d,
                              read<Number>(band_.main_diagonal + offset_of(i, band_.column_stride) +
                                           d * (d < 0 ? lower_step_ : upper_step_)));
        };
        const std::ptrdiff_t low =
            is_whole ? -static_cast<std::ptrdiff_t>(below()) : band_.first_diagonal(i);
        const Number first = entry(low);
        Size size = size_of(first);
        const auto copy = [&](std::ptrdiff_t k) STRIPWISE_INLINE_LAMBDA {
            const Number value = entry(low + 1 + k);
            write(rest + k, value);
            size = size + size_of(value);
        };
        if (fixed > 0 && is_whole) {
            unroll<2 * fixed>(copy);
        } else {
            for (std::ptrdiff_t k = 0, count = band_.last_diagonal(i) - low; k < count; ++k)
                copy(k);
        }
        const Size scale = inverse_power_of_two(size);
        noise_ = next_noise(noise_);
        const Number probe =
            probe_ == nullptr ? from_size<Number>(size * noise_) : read<Number>(probe_ + i);
        set_head(row, {first * scale, read<Number>(rhs_.at(i)) * scale, probe * scale});
        write(reinterpret_cast<Stored*>(row) + 3, from_size<Number>(scale));
        if (scales != nullptr) scales[i] = scale.raw;
        least_row_ = min(least_row_, size);
        total_ = total_ + size;
    }

    /// Scales waiting row i into an active one, and returns its first entry.
    STRIPWISE_INLINE Number activate(std::size_t i, Register* to) const {
        const Register* row = waiting_row(i);
        const Pack<double> scale = reinterpret_cast<const double*>(row)[3 * parts_of<T>];
        for_each_register([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            to[head_registers + g] =
                load_lanes(reinterpret_cast<const Stored*>(row + head_registers + g)) * scale;
        });
        const Head head = head_of(row);
        set_head(to, head);
        return head.first;
    }

    const BandRows<T> band_;
    const Strided2D<const T> rhs_;
    const Stored* const probe_;
    Register* const waiting_;
    const std::ptrdiff_t lower_step_ = band_.lower_step(), upper_step_ = band_.upper_step();
    Size noise_ = first_noise(0), least_row_ = builtin::infinity, total_ = 0.0, fault_ = 0.0;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
