// xSTEMR: the library's values or pairs, or else those of xSTEBZ and xSTEIN.
#include "bindings/lapack/blocks.hpp"
#include "bindings/lapack/columns.hpp"
#include "bindings/lapack/routines.hpp"
#include "eigen/pairs.hpp"

namespace stripwise::detail::lapack {
namespace {

/// Whether Gershgorin's discs keep so far from zero that any error is small beside its value.
template <class T>
bool is_far_from_singular(std::span<const T> d, std::span<const T> e, T largest) {
    for (std::size_t row = 0; row < d.size(); ++row)
        if (!(2 * std::abs(d[row]) - row_sum(d, e, row) >= largest / 8)) return false;
    return true;
}

template <class T, class Int>
void solve_by_library(const StemrCall<T, Int>& call, T largest) {
    const SymmetricTridiagonal<T> t(call.d, call.e);
    const Indices indices{call.first, call.last};
    const std::size_t count = call.last - call.first;
    Options options;
    // Two rows take one rotation, which is accurate enough.
    if (call.is_relative && t.size() > 2 && !is_far_from_singular(call.d, call.e, largest))
        options.accuracy = Accuracy::relative;
    if (call.z.data == nullptr) {
        eigenvalues(t, indices, {call.w, count}, options);
    } else if (call.z.leading_dimension == t.size()) {
        eigenpairs(t, indices, {call.w, count}, {call.z.data, count * t.size()}, options);
    } else {
        const Spectrum spectrum = spectrum_for_vectors(t, indices, options);
        round_values<T>(spectrum.values, spectrum.magnification, indices, {call.w, count});
        find_vectors(t, spectrum, call.z, options);
    }
}

template <class T, class Int>
bool solve_in_workspace(const StemrCall<T, Int>& call) {
    const std::size_t n = call.d.size(), count = call.last - call.first;
    Int *iblock = call.iwork, *isplit = iblock + n, *ifail = isplit + n, *iwork = ifail + n;
    const bool has_vectors = call.z.data != nullptr;
    const StebzCall<T, Int> bisection{{Range::indices, 0, 0, call.first, call.last},
                                      has_vectors ? Order::by_block : Order::ascending,
                                      call.is_relative ? 2 * std::numeric_limits<T>::min() : 0,
                                      call.d,
                                      call.e,
                                      call.w,
                                      iblock,
                                      isplit,
                                      call.work,
                                      iwork};
    if (!stebz(bisection).succeeded) return false;
    if (!has_vectors) return true;
    if (stein<T, Int>(
            {call.d, call.e, {call.w, count}, iblock, isplit, call.z, call.work, iwork, ifail}) > 0)
        return false;
    sort_pairs<T>({call.w, count}, call.z, n);
    return true;
}

template <class T, class Int>
void write_support(std::span<const T> x, Int* ends) {
    const auto is_used = [](T entry) { return entry != 0; };
    ends[0] = static_cast<Int>(std::find_if(x.begin(), x.end(), is_used) - x.begin() + 1);
    ends[1] = static_cast<Int>(x.rend() - std::find_if(x.rbegin(), x.rend(), is_used));
}

}  // namespace

template <class T>
Indices indices_between(std::span<const T> d, std::span<const T> e, T lower, T upper) {
    const T largest = largest_entry(d, e);
    if (std::isnan(largest)) return {0, 0};
    const Bisection<T> counts = whole_bisection<T>({d, e}, largest);
    const Slice<T> slice = counts.between(lower * counts.factor(), upper * counts.factor());
    return {slice.first, slice.last};
}

template <class T>
bool is_dominant_when_scaled(std::span<const T> d, std::span<const T> e) {
    const T least_root = std::sqrt(std::numeric_limits<T>::min() / epsilon<T>);
    T root_before = 0, coupling_before = 0;
    for (std::size_t row = 0; row < d.size(); ++row) {
        const T root = std::sqrt(std::abs(d[row]));
        const T coupling = row == 0 ? 0 : std::abs(e[row - 1]) / (root_before * root);
        if (!(root >= least_root && coupling_before + coupling < static_cast<T>(0.999)))
            return false;
        root_before = root;
        coupling_before = coupling;
    }
    return true;
}

template <class T, class Int>
bool stemr(const StemrCall<T, Int>& call) {
    const std::size_t n = call.d.size(), count = call.last - call.first;
    const T largest = largest_entry(call.d, call.e);
    if (std::isnan(largest) ||
        !(count == 0 || library_can([&] { solve_by_library(call, largest); }) ||
          solve_in_workspace(call))) {
        // xSYEVR drops the status, and would pass on whatever these held.
        constexpr T not_a_number = std::numeric_limits<T>::quiet_NaN();
        std::fill_n(call.w, count, not_a_number);
        if (call.z.data != nullptr) fill_columns(call.z, n, count, not_a_number);
        return false;
    }
    for (std::size_t k = 0; k < count; ++k) {
        call.w[k] = call.inside(call.w[k]);
        if (call.z.data != nullptr) write_support<T>({call.z.column(k), n}, call.isuppz + 2 * k);
    }
    return true;
}

template Indices indices_between(std::span<const float>, std::span<const float>, float, float);
template Indices indices_between(std::span<const double>, std::span<const double>, double, double);
template bool is_dominant_when_scaled(std::span<const float>, std::span<const float>);
template bool is_dominant_when_scaled(std::span<const double>, std::span<const double>);
#define STRIPWISE_INSTANTIATE(T, Int) template bool stemr(const StemrCall<T, Int>&);
STRIPWISE_FOR_EACH_LAPACK_TYPE(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail::lapack
