// Up to 128 rows, a call with the caller's buffers allocates nothing.
#include "support/allocations.hpp"

#include <doctest/doctest.h>

#include "stripwise/stripwise.hpp"
#include "support/linear_systems.hpp"
#include "support/recurrences.hpp"
#include "support/symmetric_matrices.hpp"

namespace stripwise::testing {
namespace {

constexpr std::size_t sizes[] = {1, 2, 3, 4, 9, 16, 33, 100, 127, 128};

template <class Calls>
std::size_t bytes_for(const Calls& calls) {
    const AllocationMeter meter;
    calls();
    return meter.peak_bytes();
}

template <class T, class Value>
void check_solves(const Banded<T>& m) {
    constexpr std::size_t count = 75;
    const std::size_t n = m.size();
    INFO(m.name, ", n = ", n);
    const std::vector<Value> rhs = Random(n).vector<Value>(n * count);
    std::vector<Value> x(rhs.size());
    const auto one_rhs = std::span(rhs).first(n);
    const std::span one_x = std::span(x).first(n);
    const Factorization factors(m.view());
    CHECK(bytes_for([&] {
              solve(m.view(), one_rhs, one_x);
              solve(m.view(), one_x, one_x);
          }) == 0);
    CHECK(bytes_for([&] {
              factors.solve(one_rhs, one_x);
              factors.solve(one_x, one_x);
              factors.solve(rhs, x, Columns{count, n});
              if (m.top_right == T{0}) factors.solve(x, x, Columns{count, n});
          }) == 0);
}

template <class T, class Value>
void check_batches(std::size_t n) {
    constexpr std::size_t count = 75;
    INFO("n = ", n);
    Random random(n);
    std::vector<T> off = random.vector<T>((n - 1) * count), diagonal = random.vector<T>(n * count);
    const std::vector<Value> rhs = random.vector<Value>(n * count);
    std::vector<Value> x(rhs.size());
    std::vector<SolveStatus> statuses(count);
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (const std::size_t matrices : {count, std::size_t{1}}) {
            const std::span lower = std::span(off).first((n - 1) * matrices);
            const TridiagonalBatch batch(lower, std::span(diagonal).first(n * matrices), lower,
                                         {n, count, storage});
            CHECK(bytes_for([&] {
                      solve(batch, rhs, x);
                      solve(batch, x, x);
                      solve_each(batch, rhs, x, statuses);
                  }) == 0);
        }
    }
}

TEST_CASE_TEMPLATE("short systems allocate nothing", T, float, double, std::complex<double>) {
    using Complex = std::complex<detail::RealOf<T>>;
    for (const std::size_t n : sizes) {
        Banded<T> ring = dominant<T>(n);
        if (n > 1) ring.top_right = ring.bottom_left = 0.25;
        for (const Banded<T>& m :
             {dominant<T>(n), random_banded<T>(n), toeplitz<T>("Helmholtz", n, 1, -1.5, 1), ring}) {
            check_solves<T, T>(m);
            if constexpr (!detail::is_complex<T>) check_solves<T, Complex>(m);
        }
        check_batches<T, T>(n);
        if constexpr (!detail::is_complex<T>) check_batches<T, Complex>(n);
    }
}

TEST_CASE_TEMPLATE("nor do short eigenvalue problems", T, float, double) {
    for (const std::size_t n : sizes) {
        for (const Symmetric<>& original : symmetric_families(n)) {
            const Symmetric<T> m = original.as<T>();
            INFO(m.name);
            const SturmSequence sturm(m.view());
            std::vector<T> values(n);
            for (const Accuracy accuracy : {Accuracy::absolute, Accuracy::relative}) {
                CHECK(
                    bytes_for([&] {
                        for (const Selection selection :
                             {Selection{All{}}, {Indices{n / 2, n / 2 + 1}}, {Interval{-0.5, 1.5}}})
                            eigenvalues(m.view(), selection, values, {.accuracy = accuracy});
                    }) == 0);
            }
            CHECK(bytes_for([&] {
                      eigenvalues(SymmetricTridiagonalBatch(m.d, m.e, {n, 1}), values);
                      sturm.count_below(0.3);
                      determinant(m.view(), 0.3);
                  }) == 0);
        }
    }
}

TEST_CASE_TEMPLATE("nor do short recurrences", T, float, std::complex<double>) {
    for (const std::size_t n : sizes) {
        const Sequence<T> s = driven(legendre<T>(n, 0.999)), high = random_sequence<T>(4, n, 0.9);
        const OrderKRecurrence<T> general = high.general();
        std::vector<T> x(n + 2), longer(n + 4);
        CHECK(bytes_for([&] {
                  last_values(s.view(), 1, 0);
                  all_values(s.view().backward(), 1, 0, x);
                  all_values(general, high.start, longer);
              }) == 0);
    }
}

}  // namespace
}  // namespace stripwise::testing
