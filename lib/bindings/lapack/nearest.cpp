#include "bindings/lapack/nearest.hpp"

#include "support/checks.hpp"

namespace stripwise::detail::lapack {
namespace {

/// The eigenvalues on both sides of each number, and enough further ones for all to differ.
template <class T>
Spectrum find_candidates(const SymmetricTridiagonal<T>& t, std::span<const T> given,
                         const Options& options) {
    const std::size_t n = t.size(), m = given.size();
    // With the numbers before it taken off, the indices of a choice never fall.
    std::vector<std::size_t> lowest = SturmSequence<T>(t).count_below(given), highest = lowest;
    for (std::size_t j = 0; j < m; ++j) {
        highest[j] = std::min(n - m, std::max(highest[j], j + (j > 0 ? highest[j - 1] : 0)) - j);
    }
    for (std::size_t j = m; j-- > 0;)
        lowest[j] = std::min(j + 1 < m ? lowest[j + 1] : n - m, std::max(lowest[j], j + 1) - j - 1);

    Spectrum all;
    for (std::size_t first = 0, j = 0; j < m; ++j) {
        // A search for many costs less for each, so small gaps are bridged.
        constexpr std::size_t bridged = 4;
        if (j + 1 < m && lowest[j + 1] <= highest[j] + bridged) continue;
        const Spectrum run =
            spectrum_for_vectors(t, Indices{lowest[first] + first, highest[j] + j + 1}, options);
        all.magnification = run.magnification;
        for (const double value : run.values) all.values.push_back(value);
        for (const PartIndex& part : run.parts) all.parts.push_back(part);
        first = j + 1;
    }
    return all;
}

/// Ascending positions in `candidates`, whose largest distance is within twice the least possible.
std::vector<std::size_t> match(std::span<const double> given, std::span<const double> candidates,
                               double least_distance) {
    std::vector<std::size_t> chosen(given.size());
    const auto match_within = [&](double distance) {
        for (std::size_t j = 0, k = 0; j < given.size(); chosen[j++] = k++) {
            while (k < candidates.size() && given[j] - candidates[k] > distance) ++k;
            if (k == candidates.size() || candidates[k] - given[j] > distance) return false;
        }
        return true;
    };
    for (double distance = least_distance; !match_within(distance);) distance *= 2;
    // Each is as low as it may be, and some can get nearer.
    for (std::size_t j = given.size(), end = candidates.size(); j-- > 0; end = chosen[j]) {
        const auto distance = [&](std::size_t k) { return std::abs(candidates[k] - given[j]); };
        while (chosen[j] + 1 < end && distance(chosen[j] + 1) <= distance(chosen[j])) ++chosen[j];
    }
    return chosen;
}

}  // namespace

template <class T>
Spectrum nearest_spectrum(const SymmetricTridiagonal<T>& t, std::span<const T> given,
                          const Options& options) {
    if (given.size() == t.size()) return spectrum_for_vectors(t, All{}, options);
    if (given.size() > t.size()) fail("there are more values than rows");
    const Spectrum candidates = find_candidates(t, given, options);
    std::vector<double> magnified(given.begin(), given.end());
    for (double& value : magnified) value *= candidates.magnification;
    check_finite<double>("w", magnified);
    const double largest = std::max({-magnified.front(), magnified.back(), 0x1p-900});

    Spectrum nearest;
    nearest.magnification = candidates.magnification;
    for (const std::size_t k : match(magnified, candidates.values, epsilon<T> * largest)) {
        nearest.values.push_back(candidates.values[k]);
        nearest.parts.push_back(candidates.parts[k]);
    }
    // Two searches may rank the equal eigenvalues of different parts differently.
    const auto order = nearest.order_by_part();
    const auto is_same = [&](std::size_t a, std::size_t b) {
        return nearest.parts[a].rows == nearest.parts[b].rows &&
               nearest.parts[a].index == nearest.parts[b].index;
    };
    if (std::adjacent_find(order.begin(), order.end(), is_same) != order.end())
        fail("an eigenvalue was found twice");
    return nearest;
}

template Spectrum nearest_spectrum(const SymmetricTridiagonal<float>&, std::span<const float>,
                                   const Options&);
template Spectrum nearest_spectrum(const SymmetricTridiagonal<double>&, std::span<const double>,
                                   const Options&);

}  // namespace stripwise::detail::lapack
