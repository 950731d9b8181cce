#pragma once

#include "kernels/recurrence/table.hpp"

// The contract of the kernels for a family of recurrences, with one value of the parameter z in
// each lane. The coefficients are of type C, and z and the solutions of type T: that is C, or its
// complex type.
namespace stripwise::detail::affine {

/// The most parameters that any instruction set runs together: four registers of 64 bytes.
template <class T>
inline constexpr std::size_t most_parameters = 256 / sizeof(RealOf<T>);

/// Step i is x[i+2] = (a[i] + slope[i]·z)·x[i+1] + b[i]·x[i] + c[i], in the order of iteration.
template <class C>
struct FamilySteps {
    std::size_t size;
    Steps<C> steps;
    Strided<const C> slope;
};

/// The parameters that run together, and their states. All arrays have `width` entries.
template <class T>
struct ParameterGroup {
    std::size_t width;  ///< FamilyKernels::widths[0], or [1].
    const T* z;
    /// The older and the newer value at the start. With a stride of 0, all parameters share one.
    Strided<const T> starts[2];
    T* ends[2];  ///< Out: the same after the last step.
    /// Out: whether each pair of ends can be a result as it is. Its larger value is within
    /// safe_size^±1, and is in [1, 2) if it has an exponent. The smaller is within safe_size of
    /// that.
    bool are_results;
};

/// What a rescaled run knows of its own underflows.
enum class LaneUnderflow {
    negligible,
    as_flagged,  ///< There was none unless the floating-point flag is raised.
    harmful,     ///< A driving term may have been lost, with no flag to show it.
};

template <class C, class T>
struct FamilyKernels {
    /// A group fills one register, or enough to hide the latency of a step.
    std::size_t widths[2];

    /// The plain loop for steps `first` to `last` - 1. Unless x is null, step i writes the new
    /// values of the first `count` parameters to &x[i], one after another.
    void (*plain)(const FamilySteps<C>& family, std::size_t first, std::size_t last,
                  ParameterGroup<T>& group, Strided<T> x, std::size_t count);
    /// All steps, with each state brought to a size near 1 every 32 steps (16 in float) and at the
    /// end, unless it is then of ordinary size. Sets the exponents that were taken out. There are
    /// at most most_rescaled_steps steps. An overflow shows in the states.
    LaneUnderflow (*rescaled)(const FamilySteps<C>& family, ParameterGroup<T>& group,
                              std::int64_t* exponents);
    /// to[i] = a[i] + slope[i]·z for i < count, rounded as above. The strides are 0 or 1.
    void (*first_terms)(Strided<const C> a, Strided<const C> slope, const T& z, std::size_t count,
                        T* to);
};

}  // namespace stripwise::detail::affine

/// Applies a macro to each pair of a coefficients' type and a parameter's.
#define STRIPWISE_FOR_EACH_FAMILY(apply)                                                    \
    apply(float, float) apply(double, double) apply(float, std::complex<float>)             \
        apply(double, std::complex<double>) apply(std::complex<float>, std::complex<float>) \
            apply(std::complex<double>, std::complex<double>)
