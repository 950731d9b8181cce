// The public calls for eigenvalues and eigenpairs.
#include "stripwise/eigen.hpp"

#include "eigen/eigenvectors.hpp"
#include "eigen/spectrum.hpp"
#include "eigen/tiny_pairs.hpp"
#include "eigen/two_rows.hpp"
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

/// Eigenvalues in full double precision, whatever T is, as their vectors need.
template <class T>
Spectrum spectrum_for_vectors(const SymmetricTridiagonal<T>& t, const Selection& selection,
                              Options options, const std::function<void(std::size_t)>& on_count) {
    options.tolerance = 0;
    if (options.accuracy == Accuracy::estimated) options.accuracy = Accuracy::absolute;
    const SpectrumRequest request{options, epsilon<double>, false, true};
    return find_spectrum(t, selection, request, [&](std::size_t count) {
        // Vectors in float are rounded from a copy in double.
        constexpr double entry_bytes =
            sizeof(double) + (sizeof(T) < sizeof(double) ? sizeof(T) : 0);
        check_fits_in_memory("the eigenvectors", entry_bytes * static_cast<double>(count) *
                                                     static_cast<double>(t.size()));
        if (on_count) on_count(count);
    });
}

/// The vectors of the eigenvalues at `members`, which all belong to one unreduced part.
template <class T>
void find_vectors_of_part(const SymmetricTridiagonal<T>& t, const Spectrum& spectrum,
                          std::span<const std::size_t> members, double* vectors,
                          const Options& options) {
    const auto [rows, first_index] = spectrum.parts[members[0]];
    InlineVector<double*, 64> targets;
    for (const std::size_t k : members) {
        double* column = vectors + k * t.size();
        if (rows.size() < t.size()) std::fill_n(column, t.size(), 0.0);
        targets.push_back(column + rows.first);
    }
    if (rows.size() == 1) {
        *targets[0] = 1;
        return;
    }
    if (rows.size() == 2) {
        const ScaledTwoRows pairs(t.diagonal()[rows.first], t.diagonal()[rows.first + 1],
                                  t.off_diagonal()[rows.first]);
        for (std::size_t k = 0; k < targets.size(); ++k)
            pairs.write_vector(first_index + k, targets[k]);
        return;
    }
    const SymmetricTridiagonal<T> part = rows_of(t, rows);
    const MatrixScale scale = scale_of(part, options.threads);
    InlineVector<double, 64> values;
    for (const std::size_t k : members)
        values.push_back(spectrum.values[k] * (scale.factor / spectrum.magnification));
    // In float, rounding the results takes one more eps.
    const double allowed_residual =
        std::max(25 * static_cast<double>(t.size()) * scale.unit(), 2.0 * epsilon<T>);
    find_eigenvectors(ScaledCopy(part, scale.factor).view(),
                      {values, first_index, targets, allowed_residual, epsilon<T>,
                       options.accuracy == Accuracy::relative, options.threads});
}

template <class T>
void find_vectors(const SymmetricTridiagonal<T>& t, const Spectrum& spectrum, T* vectors,
                  const Options& options) {
    InlineVector<double, 256> wide(std::is_same_v<T, double> ? 0
                                                             : spectrum.values.size() * t.size());
    double* target = wide.data();
    if constexpr (std::is_same_v<T, double>) target = vectors;

    const auto order = spectrum.order_by_part();
    for (const std::size_t* first = order.begin(); first != order.end();) {
        const std::size_t* last = std::find_if(first, order.end(), [&](std::size_t k) {
            return spectrum.parts[k].rows != spectrum.parts[*first].rows;
        });
        find_vectors_of_part(t, spectrum, {first, last}, target, options);
        first = last;
    }
    for (std::size_t i = 0; i < wide.size(); ++i) vectors[i] = static_cast<T>(wide[i]);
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
    const Spectrum spectrum = spectrum_for_vectors(t, selection, options, {});
    Eigenpairs<T> pairs{rounded_values<T>(spectrum.values, spectrum.magnification, selection),
                        large_vector<T>(spectrum.values.size() * t.size())};
    find_vectors(t, spectrum, pairs.vectors.data(), options);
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
    find_vectors(t, spectrum, vectors.data(), options);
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
