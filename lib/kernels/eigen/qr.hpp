#pragma once

#include "kernels/eigen/serial_counts.hpp"
#include "kernels/lines/lane_order.hpp"
#include "support/numbers.hpp"

// The spectra of a batch of tiny matrices, one matrix to a lane. The QR algorithm finds the values,
// and two Sturm counts prove each. The steps are free of square roots, after Pal, Walker and Kahan,
// as in LAPACK's xSTERF. All lanes deflate together, at the last row only.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

/// Two registers run side by side, so that one hides the other's division.
inline constexpr std::size_t qr_registers = 2, qr_lanes = qr_registers * V::width;

/// A scaled matrix in each lane: its diagonal, and the square of the coupling above each row.
struct QrRows {
    V d[most_rows_for_qr_in_lanes], squares[most_rows_for_qr_in_lanes];
};

/// Wilkinson's shift less d[last]. That shift is the eigenvalue of the 2×2 block of rows last - 1
/// and `last` that is nearer to d[last].
STRIPWISE_INLINE V wilkinson_offset(const QrRows& m, std::size_t last) {
    const V half_gap = (m.d[last] - m.d[last - 1]) * 0.5;
    const V radius = sqrt(fma(half_gap, half_gap, m.squares[last]));
    return m.squares[last] / (half_gap + select(half_gap < 0.0, -radius, radius));
}

/// One QR step on rows 0 to `last` with Wilkinson's shift. `cosine` and `sine` hold the squares of
/// each rotation's entries, so that a row takes one division and no square root.
STRIPWISE_INLINE void qr_step(QrRows* matrices, std::size_t last) {
    // These floors, on `pivot` and on each e², keep the divisor below from underflow. They lie far
    // below coupling_floor² = 2^-112, the smallest e² of a graded matrix that is accepted here, so
    // they do not move its small eigenvalues.
    constexpr double tiny = 0x1p-400, tiny_square = 0x1p-250;
    // `pivot` is the square of the entry that the next rotation starts from, and `gamma` is that
    // entry times the previous rotation's cosine.
    V shift[qr_registers], gamma[qr_registers], pivot[qr_registers], cosine[qr_registers],
        sine[qr_registers];
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < qr_registers; ++r) {
        shift[r] = matrices[r].d[last] + wilkinson_offset(matrices[r], last);
        gamma[r] = matrices[r].d[0] - shift[r];
        pivot[r] = gamma[r] * gamma[r];
        cosine[r] = 1.0;
        sine[r] = 0.0;
    }
    for (std::size_t i = 0; i < last; ++i) {
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < qr_registers; ++r) {
            QrRows& m = matrices[r];
            const V square = m.squares[i + 1], length = pivot[r] + square;
            const V floored = max(pivot[r], V(tiny)), inverse = V(1) / (length * floored);
            const V over_length = floored * inverse;
            const V sum = fms(pivot[r], m.d[i + 1] - shift[r], square * gamma[r]);
            const V next_gamma = sum * over_length;
            m.squares[i] = max(sine[r] * length, V(tiny_square));
            m.d[i] = gamma[r] + (m.d[i + 1] - next_gamma);
            const V next_pivot = select(pivot[r] < tiny, cosine[r] * square, sum * sum * inverse);
            cosine[r] = pivot[r] * over_length;
            sine[r] = square * over_length;
            gamma[r] = next_gamma;
            pivot[r] = next_pivot;
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < qr_registers; ++r) {
        matrices[r].squares[last] = max(sine[r] * pivot[r], V(tiny_square));
        matrices[r].d[last] = gamma[r] + shift[r];
    }
}

/// Leaves the eigenvalues in d, ascending, for n >= 2. A coupling up to `negligible` is deflated,
/// and so is any after most_steps steps: a lane that has not converged by then will fail its proof.
STRIPWISE_NOINLINE inline void diagonalise(QrRows* matrices, std::size_t n, const V* negligible) {
    constexpr int most_steps = 8;
    for (std::size_t last = n - 1; last > 1; --last) {
        for (int step = 0; step < most_steps; ++step) {
            auto coupled = matrices[0].squares[last] > negligible[0] * negligible[0];
            STRIPWISE_UNROLL
            for (std::size_t r = 1; r < qr_registers; ++r)
                coupled = coupled | (matrices[r].squares[last] > negligible[r] * negligible[r]);
            if (!any(coupled)) break;
            qr_step(matrices, last);
        }
    }
    for (std::size_t r = 0; r < qr_registers; ++r) {
        V* d = matrices[r].d;
        const V offset = wilkinson_offset(matrices[r], 1);
        d[0] = d[0] - offset;
        d[1] = d[1] + offset;
        // An insertion sort without branches.
        for (std::size_t k = 1; k < n; ++k) {
            V sinking = d[k];
            for (std::size_t j = k; j > 0; --j) {
                d[j] = max(d[j - 1], sinking);
                sinking = min(d[j - 1], sinking);
            }
            d[0] = sinking;
        }
    }
}

/// The lanes in which counts show every value to be within its window of the eigenvalue with its
/// index. The window is tolerance·norm, or in `graded` lanes tolerance·|value|/small_share if that
/// is less. A lane whose norm is 0 fails.
STRIPWISE_INLINE Mask<double> is_proved(const QrRows& m, std::size_t n, const V* values, V norm,
                                        Mask<double> graded, double tolerance) {
    auto proved = norm > 0.0;
    for (std::size_t k = 0; k < n; k += 2) {
        const std::size_t indices[2] = {k, lesser(k + 1, n - 1)};
        V shifts[4];
        Probe seen[4];
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < 2; ++j) {
            const V value = values[indices[j]];
            const V window =
                select(graded, min(norm, abs(value) * (1 / small_share)), norm) * tolerance;
            shifts[2 * j] = value - window;
            shifts[2 * j + 1] = value + window;
        }
        probe<4, 1>(SquaredRows<V>{m.d, m.squares, n}, shifts, seen);
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < 2; ++j) {
            const V index = static_cast<int>(indices[j]);
            proved = proved & (seen[2 * j].count <= index) & (seen[2 * j + 1].count > index) &
                     (abs(values[indices[j]]) < 4.0);
        }
    }
    return proved;
}

/// Rows of qr_lanes matrices in lane order, as doubles. Lanes beyond the last matrix repeat it.
template <class T>
class QrLines {
public:
    STRIPWISE_INLINE explicit QrLines(std::size_t count) : count_(count) {}

    STRIPWISE_INLINE void gather(const Strided2D<const T>& from, std::size_t rows) {
        to_lane_order<T>(from, rows, {count_, registers}, rows_[0]);
        for (std::size_t g = divide_up(count_, lane_count<T>); g < registers; ++g)
            to_lane_order<T>(from.from_lane(count_ - 1), rows, {1, registers}, rows_[0] + g);
    }
    STRIPWISE_INLINE void scatter(const Strided2D<T>& to, std::size_t rows) const {
        // The spare lanes of a register must repeat the last matrix, as its values then do.
        from_lane_order<T>(to, rows, {count_, registers}, rows_[0]);
    }

    /// Register r of doubles, in row i.
    STRIPWISE_INLINE V load(std::size_t i, std::size_t r) const {
        return load_as_double(reinterpret_cast<const T*>(rows_[i]) + r * V::width);
    }
    STRIPWISE_INLINE void store(std::size_t i, std::size_t r, V values) {
        store_narrowed(reinterpret_cast<T*>(rows_[i]) + r * V::width, values);
    }

private:
    static constexpr std::size_t registers = qr_lanes / lane_count<T>;

    std::size_t count_;
    Pack<T> rows_[most_rows_for_qr_in_lanes][registers];
};

template <class T>
std::uint32_t qr_spectra(Strided2D<const T> d, Strided2D<const T> e, std::size_t n,
                         std::size_t count, Strided2D<T> values) {
    // If the norm is outside 1/widest to widest, the values might overflow or lose bits in T. Such
    // a lane is set to zero, fails the proof, and is left to the driver.
    constexpr double widest = sizeof(T) == sizeof(float) ? 0x1p100 : 0x1p900;
    QrLines<T> diagonals(count), couplings(count);
    diagonals.gather(d, n);
    if (n > 1) couplings.gather(e, n - 1);
    QrRows originals[qr_registers], matrices[qr_registers];
    V norms[qr_registers], negligible[qr_registers];
    Mask<double> graded[qr_registers];
    for (std::size_t r = 0; r < qr_registers; ++r) {
        QrRows& m = originals[r];
        V before = 0.0, norm = 0.0, fault = 0.0, least_row = builtin::infinity, least_e = least_row;
        for (std::size_t i = 0; i < n; ++i) {
            const V after = i + 1 < n ? abs(couplings.load(i, r)) : V(0);
            m.d[i] = diagonals.load(i, r);
            m.squares[i] = before;
            const V sum = abs(m.d[i]) + before + after;
            norm = max(norm, sum);
            least_row = min(least_row, sum);
            if (i > 0) least_e = min(least_e, before);
            fault = fma(sum, V(0), fault);
            before = after;
        }
        const V scale = inverse_power_of_two(norm + norm);
        graded[r] = least_row < norm * small_share;
        // Raising a coupling to coupling_floor would move a graded matrix's small eigenvalues.
        const auto in_range = (norm + fault < widest) & (norm > 1 / widest) &
                              !(graded[r] & (least_e * scale < coupling_floor));
        norms[r] = select(in_range, norm, V(0));
        negligible[r] = select(in_range & graded[r], least_row * scale, V(1)) * (epsilon<T> / 16);
        for (std::size_t i = 0; i < n; ++i) {
            const V coupling = select(in_range, m.squares[i] * scale, V(0));
            matrices[r].d[i] = m.d[i] = select(in_range, m.d[i] * scale, V(0));
            matrices[r].squares[i] = m.squares[i] = max(coupling * coupling, V(square_floor));
        }
    }
    diagonalise(matrices, n, negligible);

    std::uint32_t unproved = 0;
    for (std::size_t r = 0; r < qr_registers; ++r) {
        // Of the promised 8 eps·‖T‖, the counts take 2, and rounding their shifts or the results at
        // most 1. That leaves 5 for the window.
        const V scale = inverse_power_of_two(norms[r] + norms[r]);
        const auto proved = is_proved(originals[r], n, matrices[r].d, norms[r] * scale, graded[r],
                                      5.0 * epsilon<T>);
        unproved |= lane_bits(!proved) << r * V::width;
        const V back = inverse_power_of_two(scale);
        for (std::size_t k = 0; k < n; ++k) diagonals.store(k, r, matrices[r].d[k] * back);
    }
    diagonals.scatter(values, n);
    return unproved & ((std::uint32_t{1} << count) - 1);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
