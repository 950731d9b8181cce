#pragma once

#include "baselines/lapack.hpp"
#include "survey.hpp"

// The symmetric matrices that users bring.
namespace stripwise::bench {

using testing::Symmetric;

struct SymmetricFamily {
    std::string name;
    std::function<Symmetric<>(std::size_t n, std::uint64_t seed)> matrix;
    bool is_random = false;

    template <class T>
    Symmetric<T> make(const Case& input) const {
        return matrix(input.n, input.seed).as<T>();
    }
};

inline std::vector<SymmetricFamily> symmetric_families() {
    using testing::constant, testing::generate;
    const auto jacobi = [](auto diagonal, auto coupling) {
        return [=](std::size_t n, std::uint64_t) { return generate("", n, diagonal, coupling); };
    };
    const auto wilkinson = [](std::size_t n, std::uint64_t) {
        const double middle = static_cast<double>(n - 1) / 2;
        return generate(
            "", n, [=](double i) { return std::abs(i - middle); }, constant(1));
    };
    return {
        {"Laplacian", jacobi(constant(2), constant(-1))},
        {"Clement", [](std::size_t n, std::uint64_t) { return testing::clement(n); }},
        {"Legendre",
         jacobi(constant(0),
                [](double i) { return (i + 1) / std::sqrt((2 * i + 1) * (2 * i + 3)); })},
        {"Hermite", jacobi(constant(0), [](double i) { return std::sqrt((i + 1) / 2); })},
        {"Laguerre", jacobi([](double i) { return 2 * i + 1; }, [](double i) { return i + 1; })},
        {"graded", [](std::size_t n, std::uint64_t) { return testing::graded(n, 12); }},
        {"Wilkinson", wilkinson},
        {"glued", [](std::size_t n, std::uint64_t) { return testing::glued_wilkinson(n, 1e-8); }},
        // Making it takes n times the order of the matrix that it comes from.
        {"Lanczos",
         [](std::size_t n, std::uint64_t) {
             return testing::lanczos(n > 20'000 ? 100 : n / 5 + 2, n);
         }},
        {"random", testing::random_symmetric, true}};
}

template <class T>
Trial sterf_on(const Symmetric<T>& m) {
    return timed_on_copies(m, 2 * m.size(), [](Symmetric<T>& own) {
        return sterf(own.size(), own.d.data(), own.e.data());
    });
}

}  // namespace stripwise::bench
