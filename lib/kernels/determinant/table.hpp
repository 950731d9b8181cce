#pragma once

#include "stripwise/lanes/passes.hpp"

// The determinant of a symmetric tridiagonal matrix as a formula for the recurrence engine. The
// leading minors of f·(T - shift·I), for a power of two f, satisfy
//
//     x[i+2] = f·(d[i+1] - shift)·x[i+1] - (f·e[i])²·x[i],
//
// from x[0] = 1 and x[1] = f·(d[0] - shift). They are in double, whatever the matrix's type.
namespace stripwise::detail {

/// The ComputedSteps::source of that formula.
template <class T>
struct MinorSource {
    const T *d, *e;
    double shift, factor;
};

template <class T>
struct DeterminantKernels {
    /// The formula, but for its size and its source. It has no extraction. Where the square of an
    /// entry would underflow, its `fill` gives NaN.
    affine::ComputedSteps<double> minors;
};

}  // namespace stripwise::detail
