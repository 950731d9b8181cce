#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "support/numbers.hpp"

namespace stripwise::testing {

/// Seeded numbers that are the same with every standard library.
class Random {
public:
    explicit Random(std::uint64_t seed) : engine_(seed) {}

    /// Each part of a complex T is drawn on its own.
    template <class T = double>
    T uniform(double lower = -1, double upper = 1) {
        if constexpr (detail::is_complex<T>) {
            using Real = detail::RealOf<T>;
            return T{uniform<Real>(lower, upper), uniform<Real>(lower, upper)};
        } else {
            const double unit = static_cast<double>(engine_() >> 11) * 0x1p-53;
            return static_cast<T>(lower + (upper - lower) * unit);
        }
    }

    template <class T = double>
    std::vector<T> vector(std::size_t size, double lower = -1, double upper = 1) {
        std::vector<T> values(size);
        for (T& value : values) value = uniform<T>(lower, upper);
        return values;
    }

    std::size_t below(std::size_t bound) { return static_cast<std::size_t>(engine_() % bound); }

private:
    std::mt19937_64 engine_;
};

}  // namespace stripwise::testing
