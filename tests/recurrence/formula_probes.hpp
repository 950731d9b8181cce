#pragma once

#include <complex>

#include "stripwise/recurrence.hpp"

// Calls on formulas behind pointers. formula_probes.cpp is compiled as a caller's file would be,
// once with the flags of each instruction set, and all copies are linked into one program.
namespace stripwise::testing {

/// One call on a formula. It is the short form if x is empty, and has exponents if those are not.
template <class T>
struct FormulaCall {
    LastValues<T> start{};
    bool backward = false;
    std::span<T> x{};
    std::span<std::int64_t> exponents{};
    Options options{};
};

template <class T>
struct FormulaProbes {
    using Array = std::span<const T>;

    /// The formula whose coefficients are the entries of these arrays. c may be empty.
    LastValues<T> (*on_arrays)(Array a, Array b, Array c, const FormulaCall<T>& call);
};

struct OwnFormulaProbes {
    using Complex = std::complex<double>;

    std::size_t lanes;  ///< Of the batches that a formula in double gets.
    /// Legendre's recurrence at a point. It throws std::out_of_range if asked for no step of its
    /// own.
    LastValues<double> (*legendre)(std::size_t n, double x, const FormulaCall<double>& call);
    /// x[i+2] = x[i+1] + i - shift, in float.
    LastValues<float> (*numbers)(std::size_t n, float shift, const FormulaCall<float>& call);
    /// x[i+2] = (energy - v[i] - i/2^20)·x[i+1] - x[i], with a real array in a complex formula.
    LastValues<Complex> (*chain)(std::span<const double> v, Complex energy,
                                 const FormulaCall<Complex>& call);
};

}  // namespace stripwise::testing
