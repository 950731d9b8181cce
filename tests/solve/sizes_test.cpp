// No count of systems or columns takes a call outside its arrays, and no size wraps round.
#if defined(__linux__)
#include <sys/mman.h>
#endif

#include <cstdint>

#include "solve/matrix.hpp"
#include "stripwise/stripwise.h"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/guard_pages.hpp"
#include "support/linear_systems.hpp"
#include "support/system.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

TEST_CASE_TEMPLATE("a few long complex systems", T, ComplexFloat, ComplexDouble) {
    constexpr std::size_t n = 200;
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (const std::size_t count : {2, 3, 4, 9, 17, 25}) {
            const std::vector<T> off((n - 1) * count, 1), diagonal(n * count, 4), rhs(n * count, 6);
            std::vector<T> x(n * count);
            const GuardedHeap heap;
            solve(TridiagonalBatch(off, diagonal, off, {n, count, storage}), rhs, x);
            const T middle = x[storage == Storage::contiguous ? n / 2 : n / 2 * count];
            CHECK(std::abs(middle - T{1}) <= 4 * detail::epsilon<T>);
        }
    }
}

/// Solves `count` systems as a batch, as one that shares a matrix, and as columns, with every array
/// against a guard page. The solutions are known, and every system is well conditioned.
template <class T, class Value>
void check_count(BatchShape shape, Random& random) {
    const auto [n, count, storage] = shape;
    INFO(shape.count, " systems of size ", shape.size);
    const Banded<T> kinds[] = {dominant<T>(n), toeplitz<T>("needs pivots", n, -3, 1, 3)};
    const GuardedEnd end = random.below(4) == 0 ? GuardedEnd::front : GuardedEnd::back;
    const std::size_t mix = random.below(3);
    const std::vector<T> solution = random.vector<T>(n),
                         sides[] = {kinds[0].times(solution), kinds[1].times(solution)};
    Value unit = 1;
    if constexpr (detail::is_complex<Value>) unit = {1, -2};
    const auto values = [&](const auto& get) {
        return joined<Value>(shape.count, shape.storage, [&](std::size_t s) {
            std::vector<Value> own(get(s).begin(), get(s).end());
            for (Value& value : own) value *= unit * static_cast<detail::RealOf<T>>(1 << s % 3);
            return own;
        });
    };
    const std::vector<Value> expected = values([&](std::size_t) -> auto& { return solution; });
    for (const bool is_shared : {false, true}) {
        const auto kind = [&](std::size_t s) { return (mix == 2 && !is_shared ? s : mix) % 2; };
        const auto array = [&](std::vector<T> Banded<T>::*which) {
            return joined<T>(is_shared ? 1 : shape.count, shape.storage,
                             [&](std::size_t s) { return kinds[kind(s)].*which; });
        };
        const GuardedArray<T> lower(array(&Banded<T>::lower), end),
            diagonal(array(&Banded<T>::diagonal), end), upper(array(&Banded<T>::upper), end);
        const GuardedArray<Value> rhs(
            values([&](std::size_t s) -> auto& { return sides[kind(s)]; }), end);
        GuardedArray<Value> x(rhs.size(), Value{}, end);
        const auto check = [&](const auto& call) {
            const bool in_place = random.below(2) == 0;
            std::ranges::copy(rhs, x.begin());
            {
                const GuardedHeap heap;
                call(std::span<const Value>(in_place ? x : rhs),
                     Options{.threads = random.below(8) == 0 ? 2 : 1});
            }
            CHECK(std::ranges::equal(x, expected, [](Value a, Value b) {
                return detail::magnitude(a - b) <= 1000 * detail::epsilon<T>;
            }));
        };
        check([&](auto from, const Options& options) {
            solve(TridiagonalBatch(lower, diagonal, upper, shape), from, x, options);
        });
        if (!is_shared || storage == Storage::interleaved) continue;
        const Factorization factors(Tridiagonal(lower, diagonal, upper));
        check([&](auto from, const Options& options) {
            factors.solve(from, x, Columns{shape.count, shape.size}, options);
        });
    }
}

template <class T, class Value>
void check_counts() {
    Random random(sizeof(T) + sizeof(Value));
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (std::size_t count = 1; count <= 70; ++count) {
            // The workspace of the longer systems is on the heap, and so against a guard page too.
            check_count<T, Value>({1 + random.below(20), count, storage}, random);
            check_count<T, Value>({(count < 20 ? 620 : 200) + random.below(20), count, storage},
                                  random);
        }
    }
}

TEST_CASE_TEMPLATE("every count of systems and of columns stays within its arrays", T, float,
                   double, ComplexFloat, ComplexDouble) {
    check_counts<T, T>();
    if constexpr (!detail::is_complex<T>) check_counts<T, std::complex<T>>();
}

TEST_CASE_TEMPLATE("so do strips", T, float, double, ComplexFloat, ComplexDouble) {
    Random random(1);
    for (std::size_t n = 1024; n < 9000; n += 1 + random.below(n / 4)) {
        for (const Banded<T>& m : {dominant<T>(n), random_banded<T>(n)}) {
            const std::vector<T> rhs = random.vector<T>(n);
            const GuardedArray<T> lower(m.lower), diagonal(m.diagonal), upper(m.upper);
            GuardedArray<T> x(n), factored(rhs);
            const GuardedHeap heap;
            solve(Tridiagonal(lower, diagonal, upper), rhs, x);
            Factorization(m.view()).solve(factored, factored);
            CHECK(std::max(m.backward_error(x, rhs), m.backward_error(factored, rhs)) <= 30);
        }
    }
}

TEST_CASE("sizes that would wrap round are refused") {
    constexpr std::size_t root = std::size_t{1} << 4 * sizeof(std::size_t), most = PTRDIFF_MAX;
    CHECK(detail::divide_up(SIZE_MAX, 2) == most + 1);
    const std::vector<double> none, one{1};
    std::vector<double> x{1};
    for (const BatchShape shape :
         {BatchShape{root, root}, {2, most + 1}, {0, SIZE_MAX}, {SIZE_MAX, 0}})
        check_error("no array can hold", [&] { TridiagonalBatch(none, none, none, shape); });

    const Tridiagonal m(none, one, none);
    for (const Columns columns : {Columns{root + 1, root}, {5, most / 2 + 1}, {most, most}}) {
        check_error("no array can hold", [&] { Factorization(m).solve(x, x, columns); });
        check_error("no array can hold", [&] { WeightedSum(m, one).of(x, columns); });
    }
    check_error("expected at least " + std::to_string(most - 1), [&] {
        Factorization(m).solve(x, x, Columns{2, most - 2});
    });
    check_error<OutOfMemory>("the weighted sums would take", [&] {
        WeightedSum(Tridiagonal(none, none, none), none).of(none, Columns{most, 0});
    });

    int outcome = 0;
    for (const std::size_t count : {most / 2, SIZE_MAX}) {
        CHECK(stripwise_solve_batch({0, count, 0}, 1, nullptr, nullptr, nullptr, nullptr, nullptr,
                                    &outcome, nullptr) == STRIPWISE_INVALID_ARGUMENT);
    }
}

#if defined(__linux__)
/// The matrix is pages of zeros that take no memory.
TEST_CASE("a factorization asks for all its memory before it takes any" *
          doctest::skip(sizeof(void*) < 8)) {
    const auto n = static_cast<std::size_t>(detail::memory_room().bytes / sizeof(double) / 2);
    void* pages = mmap(nullptr, n * sizeof(double), PROT_READ,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    REQUIRE(pages != MAP_FAILED);
    const std::span zeros(static_cast<const double*>(pages), n);
    check_error<OutOfMemory>("the factorization would take", [&] {
        Factorization(Tridiagonal(zeros.first(n - 1), zeros, zeros.first(n - 1)));
    });
    munmap(pages, n * sizeof(double));
}
#endif

}  // namespace
}  // namespace stripwise::testing
