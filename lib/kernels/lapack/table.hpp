#pragma once

#include <cstddef>
#include <cstdint>

#include "support/column_block.hpp"

// Solves with LAPACK's own factors, in place, for at least one row. Only the drop-in has these.
// They overflow and divide by zero only where LAPACK does, so they may run with the host's traps.
namespace stripwise::detail {

/// What xGTTRF leaves.
template <class T, class Int>
struct PivotedFactors {
    std::size_t n;
    const T *multipliers, *diagonal, *upper, *second_upper;
    const Int* pivots;
};

/// What xPTTRF leaves.
template <class T>
struct DefiniteFactors {
    std::size_t n;
    const T *multipliers, *diagonal;
};

template <class T, class Int>
struct SubstitutionKernels {
    void (*pivoted)(const PivotedFactors<T, Int>& factors, bool transposed, ColumnBlock<T> b,
                    std::size_t columns);
    void (*definite)(const DefiniteFactors<T>& factors, ColumnBlock<T> b, std::size_t columns);
};

}  // namespace stripwise::detail

#define STRIPWISE_FOR_EACH_LAPACK_TYPE(apply)                                         \
    apply(float, std::int32_t) apply(float, std::int64_t) apply(double, std::int32_t) \
        apply(double, std::int64_t)
