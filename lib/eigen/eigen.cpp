// The public calls for eigenvalues and eigenpairs.
#include "stripwise/eigen.hpp"

#include "eigen/pairs.hpp"
#include "eigen/tiny_pairs.hpp"
#include "support/buffer.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

template <class T>
void check_output(const char* name, std::span<T> output, const SymmetricTridiagonal<T>& t) {
    check_apart(name, output, "d", t.diagonal());
    check_apart(name, output, "e", t.off_diagonal());
}

/// Whether a call asks for all pairs of a tiny matrix.
bool is_tiny_job(std::size_t n, const Selection& selection, const Options& options) {
    check_options(options);
    const auto* indices = std::get_if<Indices>(&selection);
    const bool is_all = std::holds_alternative<All>(selection) ||
                        (indices != nullptr && indices->first == 0 && indices->last == n);
    return n >= 2 && n <= most_rows_for_tiny_pairs && is_all &&
           options.accuracy != Accuracy::relative;
}

/// The nearest T on the far side of an enclosure's end.
template <class T>
T round_outwards(double end, double magnification, T outwards) {
    const auto nearest = static_cast<T>(end / magnification);
    const double back = nearest * magnification;
    const bool is_outside = outwards < 0 ? back <= end : back >= end;
    return is_outside ? nearest : std::nextafter(nearest, outwards);
}

}  // namespace

template <class T>
std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t, const Selection& selection,
                           const Options& options) {
    const QuietArithmetic quiet;
    const Spectrum spectrum = find_spectrum(t, selection, {options, epsilon<T>});
    return rounded_values<T>(spectrum.values, spectrum.magnification, selection);
}

template <class T>
std::size_t eigenvalues(const SymmetricTridiagonal<T>& t, const Selection& selection,
                        Output<T> values, const Options& options) {
    const QuietArithmetic quiet;
    check_output("values", values, t);
    const Spectrum spectrum =
        find_spectrum(t, selection, {options, epsilon<T>},
                      [&](std::size_t count) { check_room("values", values.size(), count); });
    round_values<T>(spectrum.values, spectrum.magnification, selection, values);
    return spectrum.values.size();
}

template <class T>
std::vector<Bracketed<T>> bracketed_eigenvalues(const SymmetricTridiagonal<T>& t,
                                                const Selection& selection,
                                                const Options& options) {
    const QuietArithmetic quiet;
    constexpr T infinity = std::numeric_limits<T>::infinity();
    const Spectrum spectrum = find_spectrum(t, selection, {options, epsilon<T>, true});
    const auto values = rounded_values<T>(spectrum.values, spectrum.magnification, selection);
    std::vector<Bracketed<T>> result;
    for (std::size_t k = 0; k < values.size(); ++k) {
        const auto [lower, upper] = spectrum.enclosures[k];
        result.push_back(
            {values[k],
             std::min(values[k], round_outwards(lower, spectrum.magnification, -infinity)),
             std::max(values[k], round_outwards(upper, spectrum.magnification, infinity))});
    }
    return result;
}

template <class T>
Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                         const Options& options) {
    const QuietArithmetic quiet;
    if (const std::size_t n = t.size(); is_tiny_job(n, selection, options)) {
        Eigenpairs<T> pairs{std::vector<T>(n), std::vector<T>(n * n)};
        if (find_tiny_pairs<T>(t, pairs.values, pairs.vectors)) return pairs;
    }
    const Spectrum spectrum = spectrum_for_vectors(t, selection, options);
    Eigenpairs<T> pairs{rounded_values<T>(spectrum.values, spectrum.magnification, selection),
                        large_vector<T>(spectrum.values.size() * t.size())};
    find_vectors(t, spectrum, {pairs.vectors.data(), t.size()}, options);
    return pairs;
}

template <class T>
std::size_t eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                       Output<T> values, Output<T> vectors, const Options& options) {
    const QuietArithmetic quiet;
    check_output("values", values, t);
    check_output("vectors", vectors, t);
    check_apart("values", values, "vectors", vectors);
    if (const std::size_t n = t.size(); is_tiny_job(n, selection, options) && values.size() >= n &&
                                        vectors.size() >= n * n &&
                                        find_tiny_pairs<T>(t, values, vectors))
        return t.size();
    const Spectrum spectrum = spectrum_for_vectors(t, selection, options, [&](std::size_t count) {
        check_room("values", values.size(), count);
        check_room("vectors", vectors.size(), count * t.size());
    });
    InlineVector<T, 64> found(spectrum.values.size());
    round_values<T>(spectrum.values, spectrum.magnification, selection, found);
    find_vectors(t, spectrum, {vectors.data(), t.size()}, options);
    std::copy(found.begin(), found.end(), values.begin());
    return found.size();
}

#define STRIPWISE_INSTANTIATE(T)                                                                  \
    template std::vector<T> eigenvalues(const SymmetricTridiagonal<T>&, const Selection&,         \
                                        const Options&);                                          \
    template std::size_t eigenvalues(const SymmetricTridiagonal<T>&, const Selection&, Output<T>, \
                                     const Options&);                                             \
    template std::vector<Bracketed<T>> bracketed_eigenvalues(const SymmetricTridiagonal<T>&,      \
                                                             const Selection&, const Options&);   \
    template Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>&, const Selection&,           \
                                      const Options&);                                            \
    template std::size_t eigenpairs(const SymmetricTridiagonal<T>&, const Selection&, Output<T>,  \
                                    Output<T>, const Options&);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)

}  // namespace stripwise
