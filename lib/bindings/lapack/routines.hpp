#pragma once

#include <cstddef>
#include <exception>
#include <span>

// xSTEBZ and xSTERF, for arguments that have been checked. LAPACK's drivers may discard their
// status, so each has a second route that needs neither memory nor a kernel table.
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

enum class Range { all, values, indices };
enum class Order { by_block, ascending };

template <class T>
struct StebzCall {
    Range range;
    Order order;
    T lower, upper;           ///< For Range::values: lower < λ <= upper.
    std::size_t first, last;  ///< For Range::indices: from 0, half-open.
    T abstol;
    std::span<const T> d, e;  ///< At least one row.
    T* w;
    int *iblock, *isplit;
    T* work;     ///< 4n entries.
    int* iwork;  ///< 3n entries.
};

struct StebzResult {
    std::size_t values, blocks;
    bool succeeded;  ///< False only if an entry or a selected eigenvalue is not finite.
};

template <class T>
StebzResult stebz(const StebzCall<T>& call);

/// Replaces d by the eigenvalues, ascending, and destroys e. Returns whether it succeeded.
template <class T>
bool sterf(std::span<T> d, std::span<T> e);

}  // namespace stripwise::detail::lapack
