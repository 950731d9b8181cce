#pragma once

#include <cstddef>
#include <cstdint>

#include "stripwise/lanes/numbers.hpp"
#include "support/compiler.hpp"

// Arithmetic on sizes, and what else the library adds to the element types of the header above.
namespace stripwise::detail {

/// The next number in [-1, 1] from a linear congruential generator. It fills the starting vectors
/// of inverse iteration, which need only avoid being orthogonal to the wanted eigenvectors.
constexpr double next_random(std::uint64_t& seed) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return static_cast<double>(static_cast<std::int64_t>(seed)) * 0x1p-63;
}

constexpr std::size_t divide_up(std::size_t n, std::size_t divisor) {
    return n / divisor + (n % divisor != 0 ? 1 : 0);
}

/// Where share k starts, if n things are dealt into even shares. The first ones get the remainder.
constexpr std::size_t start_of_share(std::size_t n, std::size_t k, std::size_t shares) {
    return n / shares * k + (k < n % shares ? k : n % shares);
}

/// a·b, or SIZE_MAX where that would wrap round. No allocation of so many elements succeeds.
STRIPWISE_INLINE constexpr std::size_t saturating_product(std::size_t a, std::size_t b) {
    const builtin::DoubleWord product = builtin::full_product(a, b);
    return product.high != 0 || product.low >= SIZE_MAX ? SIZE_MAX
                                                        : static_cast<std::size_t>(product.low);
}

}  // namespace stripwise::detail

/// Applies a macro to each element type, for explicit instantiations.
#define STRIPWISE_FOR_EACH_NUMBER(apply) \
    apply(float) apply(double) apply(std::complex<float>) apply(std::complex<double>)

/// Applies a macro to each type of matrix with each type of its right-hand sides. Templates call
/// these T and Value: Value is T, or the complex type of a real T.
#define STRIPWISE_FOR_EACH_SYSTEM(apply)                                                      \
    apply(float, float) apply(double, double) apply(std::complex<float>, std::complex<float>) \
        apply(std::complex<double>, std::complex<double>) apply(float, std::complex<float>)   \
            apply(double, std::complex<double>)
