#include "eigen/tiny_pairs.hpp"

#include "eigen/qr_vectors.hpp"
#include "eigen/spectrum.hpp"
#include "eigen/two_rows.hpp"

namespace stripwise::detail {
namespace {

constexpr std::size_t most_rows = most_rows_for_tiny_pairs;

/// Gives the small entries at one end of a vector their relative accuracy, by eliminating from that
/// end. Returns false if that would move one by more than `allowed`.
bool mend_tail(PaddedMatrix t, double value, bool from_top, double allowed, double* x) {
    const auto row = [&](std::size_t k) { return from_top ? k : t.n - 1 - k; };
    double ratios[most_rows], ratio = 0;
    std::size_t length = 0;
    for (; std::abs(x[row(length)]) < 1.0 / 64; ++length) {
        const std::size_t i = row(length);
        ratio = ratios[length] =
            -t.e[from_top ? i + 1 : i] / (t.d[i] - value + t.e[from_top ? i : i + 1] * ratio);
    }
    for (; length > 0; --length) {
        const double entry = ratios[length - 1] * x[row(length)];
        if (!(std::abs(entry - x[row(length - 1)]) <= allowed)) return false;
        x[row(length - 1)] = entry;
    }
    return true;
}

template <class T>
void write_with_sign(const double* x, std::size_t n, T* target) {
    double largest = 0;
    for (std::size_t i = 0; i < n; ++i) largest = std::max(largest, std::abs(x[i]));
    const double sign = std::copysign(
        1.0, *std::find_if(x, x + n, [&](double v) { return std::abs(v) >= largest / 10; }));
    for (std::size_t i = 0; i < n; ++i) target[i] = static_cast<T>(sign * x[i]);
}

template <class T>
bool find_two_pairs(const SymmetricTridiagonal<T>& t, std::span<T> values, std::span<T> vectors) {
    const double top = t.diagonal()[0], bottom = t.diagonal()[1], coupling = t.off_diagonal()[0];
    if (!(std::abs(top) + std::abs(bottom) + std::abs(coupling) <
          std::numeric_limits<T>::max() / 2))
        return false;
    const ScaledTwoRows pairs(top, bottom, coupling);
    for (std::size_t k = 0; k < 2; ++k) {
        values[k] = static_cast<T>(pairs.value(k));
        pairs.write_vector(k, &vectors[2 * k]);
    }
    return true;
}

}  // namespace

template <class T>
bool find_tiny_pairs(const SymmetricTridiagonal<T>& t, std::span<T> values, std::span<T> vectors) {
    const std::size_t n = t.size();
    if (n == 2) return find_two_pairs(t, values, vectors);
    const MatrixScale scale = scale_of(t);
    if (scale.is_graded()) return false;
    const ScaledCopy copy(t, scale.factor);
    double found[most_rows], entries[most_rows][most_rows];
    double* targets[most_rows];
    std::size_t indices[most_rows];
    for (std::size_t k = 0; k < n; ++k) {
        targets[k] = entries[k];
        indices[k] = k;
    }
    if (!find_pairs_by_qr(copy.view(), epsilon<T>, {indices, n}, {targets, n}, found)) return false;

    const ShortMatrix counter(t.diagonal().data(), t.off_diagonal().data(), n, scale.factor);
    const double window = 5 * epsilon<T> * scale.extent.norm;
    for (std::size_t k = 0; k < n; ++k) {
        if (counter.count_below(found[k] - window) > k ||
            counter.count_below(found[k] + window) <= k)
            return false;
        const double gap =
            std::min(k > 0 ? found[k] - found[k - 1] : 1, k + 1 < n ? found[k + 1] - found[k] : 1);
        for (const bool from_top : {true, false}) {
            if (gap > 1024 * epsilon<T> &&
                !mend_tail(copy.view(), found[k], from_top,
                           3.0 * epsilon<T> * static_cast<double>(n), entries[k]))
                return false;
        }
    }
    round_values<T>({found, n}, scale.factor, All{}, values);
    for (std::size_t k = 0; k < n; ++k) write_with_sign(entries[k], n, &vectors[k * n]);
    return true;
}

template bool find_tiny_pairs(const SymmetricTridiagonal<float>&, std::span<float>,
                              std::span<float>);
template bool find_tiny_pairs(const SymmetricTridiagonal<double>&, std::span<double>,
                              std::span<double>);

}  // namespace stripwise::detail
