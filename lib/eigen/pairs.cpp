#include "eigen/pairs.hpp"

#include "eigen/two_rows.hpp"

namespace stripwise::detail {
namespace {

/// The vectors of the eigenvalues at `members`, which all belong to one unreduced part.
template <class T>
void find_vectors_of_part(const SymmetricTridiagonal<T>& t, const Spectrum& spectrum,
                          std::span<const std::size_t> members, ColumnBlock<double> vectors,
                          const Options& options, Orthogonality orthogonality) {
    const RowRange rows = spectrum.parts[members[0]].rows;
    InlineVector<std::size_t, 64> indices;
    InlineVector<double*, 64> targets;
    for (const std::size_t k : members) {
        double* column = vectors.column(k);
        if (rows.size() < t.size()) std::fill_n(column, t.size(), 0.0);
        targets.push_back(column + rows.first);
        indices.push_back(spectrum.parts[k].index);
    }
    if (rows.size() == 1) {
        *targets[0] = 1;
        return;
    }
    if (rows.size() == 2) {
        const ScaledTwoRows pairs(t.diagonal()[rows.first], t.diagonal()[rows.first + 1],
                                  t.off_diagonal()[rows.first]);
        for (std::size_t k = 0; k < targets.size(); ++k) pairs.write_vector(indices[k], targets[k]);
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
    // A residual may be n·eps of a vector's own terms, which eps·‖T‖ is down to this share.
    const double share = std::min(small_share, 1 / static_cast<double>(rows.size()));
    const double small_bound =
        options.accuracy == Accuracy::relative ? HUGE_VAL : scale.small_bound(share);
    find_eigenvectors(ScaledCopy(part, scale.factor).view(),
                      {values, indices, targets, allowed_residual, epsilon<T>, small_bound,
                       orthogonality, options.threads});
}

}  // namespace

template <class T>
Spectrum spectrum_for_vectors(const SymmetricTridiagonal<T>& t, const Selection& selection,
                              Options options, const std::function<void(std::size_t)>& on_count) {
    options.tolerance = 0;
    if (options.accuracy == Accuracy::estimated) options.accuracy = Accuracy::absolute;
    const SpectrumRequest request{options, epsilon<double>, false, true};
    return find_spectrum(t, selection, request, on_count);
}

template <class T>
void find_vectors(const SymmetricTridiagonal<T>& t, const Spectrum& spectrum,
                  ColumnBlock<T> vectors, const Options& options, Orthogonality orthogonality) {
    InlineVector<double, 256> wide(std::is_same_v<T, double> ? 0
                                                             : spectrum.values.size() * t.size());
    ColumnBlock<double> target{wide.data(), t.size()};
    if constexpr (std::is_same_v<T, double>) target = vectors;

    const auto order = spectrum.order_by_part();
    for (const std::size_t* first = order.begin(); first != order.end();) {
        const std::size_t* last = std::find_if(first, order.end(), [&](std::size_t k) {
            return spectrum.parts[k].rows != spectrum.parts[*first].rows;
        });
        find_vectors_of_part(t, spectrum, {first, last}, target, options, orthogonality);
        first = last;
    }
    for (std::size_t k = 0; !wide.empty() && k < spectrum.values.size(); ++k) {
        std::transform(target.column(k), target.column(k + 1), vectors.column(k),
                       [](double entry) { return static_cast<T>(entry); });
    }
}

#define STRIPWISE_INSTANTIATE(T)                                                                \
    template Spectrum spectrum_for_vectors(const SymmetricTridiagonal<T>&, const Selection&,    \
                                           Options, const std::function<void(std::size_t)>&);   \
    template void find_vectors(const SymmetricTridiagonal<T>&, const Spectrum&, ColumnBlock<T>, \
                               const Options&, Orthogonality);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
