// The public calls for eigenpairs.
#include "eigen/pairs.hpp"
#include "eigen/tiny_pairs.hpp"
#include "support/buffer.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// Whether a call asks for all pairs of a tiny matrix.
bool is_tiny_job(std::size_t n, const Selection& selection, const Options& options) {
    check_options(options);
    const auto* indices = std::get_if<Indices>(&selection);
    const bool is_all = std::holds_alternative<All>(selection) ||
                        (indices != nullptr && indices->first == 0 && indices->last == n);
    return n >= 2 && n <= most_rows_for_tiny_pairs && is_all &&
           options.accuracy != Accuracy::relative;
}

/// Vectors in float are rounded from a copy in double.
template <class T>
void check_vectors_fit(std::size_t count, std::size_t rows, bool has_array) {
    const double entry_bytes =
        (has_array ? 0.0 : sizeof(T)) + (sizeof(T) < sizeof(double) ? sizeof(double) : 0.0);
    check_fits_in_memory("the eigenvectors",
                         entry_bytes * static_cast<double>(count) * static_cast<double>(rows));
}

}  // namespace

template <class T>
Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                         const Options& options) try {
    const QuietArithmetic quiet;
    if (const std::size_t n = t.size(); is_tiny_job(n, selection, options)) {
        Eigenpairs<T> pairs{std::vector<T>(n), std::vector<T>(n * n)};
        if (find_tiny_pairs<T>(t, pairs.values, pairs.vectors)) return pairs;
    }
    const Spectrum spectrum = spectrum_for_vectors(t, selection, options, [&](std::size_t count) {
        check_vectors_fit<T>(count, t.size(), false);
    });
    Eigenpairs<T> pairs{rounded_values<T>(spectrum.values, spectrum.magnification, selection),
                        large_vector<T>("the eigenvectors", spectrum.values.size() * t.size())};
    find_vectors(t, spectrum, {pairs.vectors.data(), t.size()}, options);
    return pairs;
}
STRIPWISE_NAME_SHORTAGE("the eigenpairs")

template <class T>
std::size_t eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                       Output<T> values, Output<T> vectors, const Options& options) try {
    const QuietArithmetic quiet;
    check_output("values", values, t);
    check_output("vectors", vectors, t);
    check_apart("values", values, "vectors", vectors);
    if (const std::size_t n = t.size(); is_tiny_job(n, selection, options) && values.size() >= n &&
                                        vectors.size() >= n * n &&
                                        find_tiny_pairs<T>(t, values, vectors))
        return t.size();
    const Spectrum spectrum = spectrum_for_vectors(t, selection, options, [&](std::size_t count) {
        check_vectors_fit<T>(count, t.size(), true);
        check_room("values", values.size(), count);
        check_room("vectors", vectors.size(), count * t.size());
    });
    InlineVector<T, 64> found(spectrum.values.size());
    round_values<T>(spectrum.values, spectrum.magnification, selection, found);
    find_vectors(t, spectrum, {vectors.data(), t.size()}, options);
    std::copy(found.begin(), found.end(), values.begin());
    return found.size();
}
STRIPWISE_NAME_SHORTAGE("the eigenpairs")

#define STRIPWISE_INSTANTIATE(T)                                                                 \
    template Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>&, const Selection&,          \
                                      const Options&);                                           \
    template std::size_t eigenpairs(const SymmetricTridiagonal<T>&, const Selection&, Output<T>, \
                                    Output<T>, const Options&);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
