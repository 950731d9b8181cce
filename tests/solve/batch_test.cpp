#include "support/errors.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

/// One array of a batch from each system's own.
template <class T, class Get>
std::vector<T> joined(std::size_t count, Storage storage, const Get& get) {
    std::vector<T> all;
    for (std::size_t s = 0; s < count; ++s) {
        const std::vector<T> own = get(s);
        all.resize(own.size() * count);
        for (std::size_t i = 0; i < own.size(); ++i)
            all[storage == Storage::contiguous ? s * own.size() + i : i * count + s] = own[i];
    }
    return all;
}

template <class T>
void check_batch(BatchShape shape, bool shared) {
    const std::size_t n = shape.size, matrices = shared ? 1 : shape.count;
    const auto matrix = [&](std::size_t s) {
        return s % 3 == 1 && !shared ? dominant<T>(n, s) : random_banded<T>(n, shared ? 0 : s);
    };
    const auto rhs_of = [&](std::size_t s) { return Random(s + 9).vector<T>(n); };
    const auto lower = joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).lower; });
    const auto diagonal =
        joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).diagonal; });
    const auto upper = joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).upper; });
    const auto one_by_one = joined<T>(shape.count, shape.storage, [&](auto s) {
        std::vector<T> x = rhs_of(s);
        solve(matrix(s).view(), x, x);
        CHECK(matrix(s).backward_error(x, rhs_of(s)) <= 30);
        return x;
    });
    std::vector<T> rhs = joined<T>(shape.count, shape.storage, rhs_of), x(rhs.size());
    const TridiagonalBatch batch(lower, diagonal, upper, shape);
    INFO(shape.count, " systems of size ", n);
    solve(batch, rhs, x);
    CHECK(x == one_by_one);
    solve(batch, rhs, rhs, {.threads = 2});
    CHECK(rhs == one_by_one);
}

TEST_CASE_TEMPLATE("a batch gives the same as one by one", T, float, double, std::complex<float>,
                   std::complex<double>) {
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (const bool shared : {false, true}) {
            check_batch<T>({2, 512, storage}, shared);
            check_batch<T>({4100, 2, storage}, shared);
            for (const std::size_t n : {0, 1, 3, 8, 9, 10, 17, 300}) {
                for (const std::size_t count : {0, 1, 15, 33})
                    check_batch<T>({n, count, storage}, shared);
            }
        }
    }
}

TEST_CASE("a batch names the system that fails, and keeps its right-hand sides") {
    constexpr std::size_t count = 40;
    std::vector<double> off(count, 1), diagonal(2 * count, 3), x(2 * count, 1);
    const TridiagonalBatch batch(off, diagonal, off, {2, count});
    diagonal[2 * 37] = diagonal[2 * 37 + 1] = 1;
    check_error<NumericalFailure>("in system 37, the matrix is singular",
                                  [&] { solve(batch, x, x); });
    diagonal[2 * 20 + 1] = HUGE_VAL;
    check_error("in system 20, diagonal[1] is inf", [&] { solve(batch, x, x); });
    CHECK(x == std::vector<double>(2 * count, 1));
    check_error("rhs has 40 entries; expected 80", [&] { solve(batch, off, x); });
    check_error("diagonal has 80 entries; expected 120, or 3", [&] {
        TridiagonalBatch(off, diagonal, off, {3, count});
    });
    check_error("lower has 80 entries; expected 40", [&] {
        TridiagonalBatch(x, diagonal, off, {2, count});
    });
}

}  // namespace
}  // namespace stripwise::testing
