#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <span>

#include "kernels/lapack/table.hpp"
#include "simd/kernel_table.hpp"
#include "stripwise/selection.hpp"

// The routines, for arguments that have been checked, and at least one row. LAPACK's drivers may
// discard their status, so each has a route that needs neither memory nor a kernel table.
namespace stripwise::detail::lapack {

/// Runs a job on the library. Returns false if that failed: without memory, say, or with a bad
/// STRIPWISE_ISA.
template <class Job>
bool library_can(const Job& job) {
    try {
        job();
        return true;
    } catch (const std::exception&) {
        return false;
    }
}

/// Up to this size xSTEDC runs the QR algorithm, and has little workspace.
inline constexpr std::size_t most_rows_for_lapack_qr = 25;

enum class Range { all, values, indices };
enum class Order { by_block, ascending };

template <class T>
struct Wanted {
    Range range;
    T lower, upper;           ///< For Range::values: lower < λ <= upper.
    std::size_t first, last;  ///< Otherwise: from 0, half-open.

    /// A value that counts have placed in the range, in spite of its rounding.
    T inside(T value) const {
        if (range != Range::values) return value;
        return std::clamp(value, std::nextafter(lower, std::numeric_limits<T>::infinity()), upper);
    }
};

template <class T, class Int>
struct StebzCall : Wanted<T> {
    Order order;
    T abstol;
    std::span<const T> d, e;
    T* w;
    Int *iblock, *isplit;
    T* work;     ///< 4n entries.
    Int* iwork;  ///< 3n entries.
};

struct StebzResult {
    std::size_t values, blocks;
    /// False only if an entry or a selected eigenvalue is not finite. The values are then NaN, and
    /// an interval has one.
    bool succeeded;
};

template <class T, class Int>
StebzResult stebz(const StebzCall<T, Int>& call);

/// Replaces d by the eigenvalues, ascending, and destroys e. Returns whether it succeeded.
template <class T>
bool sterf(std::span<T> d, std::span<T> e);

/// The same, with the vectors. They replace z, or multiply it from the right if there is
/// `work` for that. Beyond 25 rows, it has n² entries.
template <class T>
bool stedc(std::span<T> d, std::span<T> e, ColumnBlock<T> z, T* work);

template <class T, class Int>
struct SteinCall {
    std::span<const T> d, e, w;
    const Int *iblock, *isplit;
    ColumnBlock<T> z;
    T* work;     ///< 5n entries.
    Int* iwork;  ///< n entries.
    Int* ifail;
};

/// Returns how many vectors failed.
template <class T, class Int>
std::size_t stein(const SteinCall<T, Int>& call);

template <class T, class Int>
struct StemrCall : Wanted<T> {  ///< With the indices of a range of values too.
    std::span<const T> d, e;
    bool is_relative;
    T* w;
    ColumnBlock<T> z;  ///< Null for values alone.
    Int* isuppz;
    T* work;     ///< 12n entries.
    Int* iwork;  ///< 8n entries.
};

/// The indices of the eigenvalues with lower < λ <= upper.
template <class T>
Indices indices_between(std::span<const T> d, std::span<const T> e, T lower, T upper);

/// LAPACK's test of whether the entries determine every eigenvalue to high relative accuracy.
template <class T>
bool is_dominant_when_scaled(std::span<const T> d, std::span<const T> e);

/// Returns whether it succeeded.
template <class T, class Int>
bool stemr(const StemrCall<T, Int>& call);

/// xGTTRS and xPTTRS. They must still run where kernels() throws, as under a misspelt cap.
template <class T, class Int>
const SubstitutionKernels<T, Int>& substitution_kernels() {
    using Table = SubstitutionKernels<T, Int>;
    static const Table table =
        library_can(chosen_isa) ? kernels<Table>() : kernel_table<Table, Isa::scalar>();
    return table;
}

}  // namespace stripwise::detail::lapack
