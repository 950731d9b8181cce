// Views: what converts to one, what is refused, and the test for overlap.
#include <algorithm>
#include <set>

#include "lines/overlap.hpp"
#include "stripwise/stripwise.hpp"
#include "support/errors.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

using detail::Overlap;

/// As much of std::mdspan as a view needs, in Fortran's order.
template <class T, class Reference = T&>
struct ColumnMajor {
    using reference = Reference;

    static constexpr std::size_t rank() { return 2; }
    int extent(std::size_t axis) const { return axis == 0 ? rows : columns; }
    int stride(std::size_t axis) const { return axis == 0 ? 1 : rows; }
    T* const& data_handle() const { return data; }

    T* data;
    int rows, columns;
};

static_assert(std::is_convertible_v<ArrayView<float>, ArrayView<const float>>);
static_assert(!std::is_convertible_v<ArrayView<const float>, ArrayView<float>>);
static_assert(!std::is_convertible_v<ArrayView<float>, ArrayView<const double>>);
static_assert(std::is_convertible_v<std::vector<float>&, ArrayView<float>>);
static_assert(std::is_convertible_v<std::span<float>, ArrayView<const float>>);
static_assert(!std::is_convertible_v<const std::vector<float>&, ArrayView<float>>);
static_assert(!std::is_convertible_v<std::vector<float>, ArrayView<const float>>);
static_assert(!std::is_convertible_v<ColumnMajor<const float>, ArrayView<float>>);
static_assert(!std::is_convertible_v<ColumnMajor<float, float>, ArrayView<float>>);

TEST_CASE("a view has the extents and strides that it is given") {
    std::vector<double> data(24);
    const ArrayView dense(data.data(), {2, 3, 4});
    CHECK((dense.rank() == 3 && dense.extent(1) == 3 && dense.data() == data.data()));
    CHECK((dense.stride(0) == 12 && dense.stride(1) == 4 && dense.stride(2) == 1));
    const ArrayView<const double> reversed =
        ArrayView(&data[23], std::array{2, 12}, std::vector<std::ptrdiff_t>{-12, -1});
    CHECK((reversed.rank() == 2 && reversed.extent(1) == 12 && reversed.stride(0) == -12));
    const ArrayView from_span(ColumnMajor<double>{data.data(), 4, 6});
    CHECK((from_span.extent(1) == 6 && from_span.stride(1) == 4));
    CHECK((ArrayView(data).rank() == 1 && ArrayView(data).extent(0) == 24));
    check_error("axis", [&] { static_cast<void>(dense.extent(3)); });
}

TEST_CASE("the calls take anything that converts to a view") {
    std::vector<double> off(6, -1), diagonal(6, 3), x{2, 2, 2, 2, 2, 2};
    using Span = ColumnMajor<double>;
    const Span u{x.data(), 2, 3};
    solve(TridiagonalLines(Span{off.data(), 2, 3}, Span{diagonal.data(), 2, 3},
                           std::span(off).first(2), 0),
          u, u);
    for (const double value : x) CHECK(value == doctest::Approx(1));
    // Braces after y still mean options.
    const Filter twice(std::array{2.0, 0.0, 0.0, 1.0, 0.0, 0.0});
    filter(twice, diagonal, x, {});
    filter(twice, u, u, 1);
    CHECK(x == std::vector<double>(6, 12));
}

TEST_CASE("a view that no array can have is refused") {
    double entry = 0;
    constexpr std::size_t root = std::size_t{1} << 4 * sizeof(std::size_t);
    check_error("0 extents; expected 1 to 4", [&] { ArrayView(&entry, {}); });
    check_error("5 extents; expected 1 to 4", [&] { ArrayView(&entry, {1, 1, 1, 1, 1}); });
    check_error("1 strides; expected 2", [&] { ArrayView(&entry, {1, 1}, {1}); });
    check_error("extents[1] is -3", [&] { ArrayView(&entry, {1, -3}); });
    check_error("no array can have", [&] { ArrayView(&entry, {root, root}); });
    check_error("no array can have", [&] { ArrayView(&entry, {root, root, 0}, {0, 0, 0}); });
    check_error("no array can have", [&] { ArrayView(&entry, {2}, {PTRDIFF_MIN}); });
    check_error("pointer is null", [&] { ArrayView<double>(nullptr, {3}); });
    CHECK(ArrayView<double>(nullptr, {3, 0}).extent(0) == 3);
}

/// A view within 4,096 floats, and the floats of each of its entries.
template <class T>
std::pair<ArrayView<T>, std::multiset<std::ptrdiff_t>> random_view(float* memory, Random& random) {
    constexpr auto parts = static_cast<std::ptrdiff_t>(detail::parts_of<T>);
    std::vector<std::size_t> extents(1 + random.below(4));
    std::vector<std::ptrdiff_t> strides,
        places{2000 + static_cast<std::ptrdiff_t>(random.below(40))};
    T* const first = reinterpret_cast<T*>(memory + places[0]);
    for (std::size_t& extent : extents) {
        extent = 1 + random.below(4);
        strides.push_back(static_cast<std::ptrdiff_t>(random.below(61)) - 30);
        for (std::size_t k = 0, known = places.size(); k < known * (extent - 1); ++k)
            places.push_back(places[k] + parts * strides.back());
    }
    std::multiset<std::ptrdiff_t> floats(places.begin(), places.end());
    for (std::size_t k = 0; k < places.size() && parts == 2; ++k) floats.insert(places[k] + 1);
    return {ArrayView(first, extents, strides), floats};
}

TEST_CASE("the test for overlap agrees with a list of the entries") {
    std::vector<float> memory(4096);
    Random random(1);
    std::size_t apart = 0, wrong = 0;
    for (int round = 0; round < 20'000; ++round) {
        const auto [a, of_a] = random_view<float>(memory.data(), random);
        const auto [b, of_b] = random_view<std::complex<float>>(memory.data(), random);
        const bool meet = std::ranges::any_of(
            of_a, [&all = of_b](std::ptrdiff_t place) { return all.contains(place); });
        const bool repeats = std::ranges::adjacent_find(of_a) != of_a.end();
        wrong += detail::find_overlap({"a", a}, {"b", b}) != (meet ? Overlap::some : Overlap::none);
        wrong += detail::find_overlap({"b", b}, {"a", a}) != (meet ? Overlap::some : Overlap::none);
        wrong += detail::find_self_overlap({"a", a}) != (repeats ? Overlap::some : Overlap::none);
        apart += !meet;
    }
    CHECK(wrong == 0);
    CHECK(apart > 5000);
}

TEST_CASE("it decides the slices of a huge array") {
    if constexpr (sizeof(std::size_t) == 8) {
        // Nothing is read, so the array need not exist.
        static double first[4];
        constexpr std::ptrdiff_t n = 5000;
        const auto field = [&](std::size_t k, std::ptrdiff_t step) {
            return ArrayView(&first[k], {n, n / step, n, 3}, {12 * n * n, 12 * n * step, 12, 4});
        };
        const auto transposed = ArrayView(&first[2], {3, n, n, n}, {4, 12, 12 * n, 12 * n * n});
        CHECK(detail::find_overlap({"", field(0, 1)}, {"", field(1, 2)}) == Overlap::none);
        CHECK(detail::find_overlap({"", field(2, 5)}, {"", transposed}) == Overlap::some);
        CHECK(detail::find_self_overlap({"", transposed}) == Overlap::none);
    }
}

}  // namespace
}  // namespace stripwise::testing
