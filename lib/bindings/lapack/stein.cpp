// xSTEIN: inverse iteration for a few vectors, and otherwise the library's vectors for the
// eigenvalues that are nearest to the given numbers.
#include "bindings/lapack/columns.hpp"
#include "bindings/lapack/inverse_iteration.hpp"
#include "bindings/lapack/nearest.hpp"
#include "bindings/lapack/routines.hpp"

namespace stripwise::detail::lapack {
namespace {

/// Up to this many vectors, the search for their values costs more than the library saves.
constexpr std::size_t most_for_iteration = 4;

/// Inverse iteration tells tiny eigenvalues apart if the entries do, even where the rows are all of
/// one size, and callers count on it.
template <class T>
Accuracy accuracy_for(std::span<const T> values, T largest) {
    return has_value_below(values, clearance * epsilon<double> * largest) ? Accuracy::relative
                                                                          : Accuracy::absolute;
}

/// LAPACK's rule. Where two entries tie, as in a mirror-symmetric matrix, rounding decides.
template <class T>
void make_largest_entry_positive(std::span<T> x) {
    T lowest = 0, highest = 0;
    for (const T entry : x) {
        lowest = std::min(lowest, entry);
        highest = std::max(highest, entry);
    }
    if (-lowest > highest)
        for (T& entry : x) entry = -entry;
}

/// Calls report(k) for each vector that fails.
template <class T, class Int, class Report>
void solve_block(const SymmetricTridiagonal<T>& t, std::span<const T> values, ColumnBlock<T> z,
                 const SteinCall<T, Int>& call, const Report& report) {
    const T largest = largest_entry(t.diagonal(), t.off_diagonal());
    if (std::isnan(largest) || !std::all_of(values.begin(), values.end(), is_finite<T>)) {
        fill_columns(z, t.size(), values.size(), std::numeric_limits<T>::quiet_NaN());
        for (std::size_t k = 0; k < values.size(); ++k) report(k);
        return;
    }
    if (t.size() == 1) return fill_columns<T>(z, 1, values.size(), 1);
    const auto search = [&] {
        const Options options{.accuracy = accuracy_for(values, largest)};
        find_vectors(t, nearest_spectrum(t, values, options), z, options);
    };
    InverseIteration<T, Int> iteration(t, call.work, call.iwork);
    // Its test of convergence is against the norm, which proves little for a small eigenvalue.
    const bool iterates =
        values.size() <= most_for_iteration && !has_value_below(values, small_bound_of(t));
    std::size_t found = 0;
    while (iterates && found < values.size() && iteration.find(values, found, z)) ++found;
    if (found < values.size() && !library_can(search)) {
        for (std::size_t k = 0; k < values.size(); ++k)
            if (!iteration.find(values, k, z)) report(k);
    }
    for (std::size_t k = 0; k < values.size(); ++k)
        make_largest_entry_positive<T>({z.column(k), t.size()});
}

}  // namespace

template <class T, class Int>
std::size_t stein(const SteinCall<T, Int>& call) {
    const SymmetricTridiagonal<T> t(call.d, call.e);
    std::size_t failures = 0;
    for (std::size_t first = 0, last = 0; first < call.w.size(); first = last) {
        const Int block = call.iblock[first];
        const RowRange rows =
            t.size() == 1
                ? RowRange{0, 1}
                : RowRange{static_cast<std::size_t>(block > 1 ? call.isplit[block - 2] : 0),
                           static_cast<std::size_t>(call.isplit[block - 1])};
        for (; last < call.w.size() && call.iblock[last] == block; ++last) {
            std::fill_n(call.z.column(last), rows.first, T{0});
            std::fill_n(call.z.column(last) + rows.last, t.size() - rows.last, T{0});
        }
        solve_block<T>(
            rows_of(t, rows), call.w.subspan(first, last - first),
            {call.z.column(first) + rows.first, call.z.leading_dimension}, call,
            [&](std::size_t k) { call.ifail[failures++] = static_cast<Int>(first + k + 1); });
    }
    return failures;
}

#define STRIPWISE_INSTANTIATE(T, Int) template std::size_t stein(const SteinCall<T, Int>&);
STRIPWISE_FOR_EACH_LAPACK_TYPE(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail::lapack
