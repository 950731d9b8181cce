#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "guard_pages.hpp"
#include "random.hpp"
#include "stripwise/array_view.hpp"

// Arrays with random ranks and strides, for the calls that work along an axis.
namespace stripwise::testing {

/// The extents of some arrays, and the axis along which their lines run.
struct GridShape {
    std::vector<std::size_t> extents;
    std::size_t axis;

    std::size_t rows() const { return extents[axis]; }
    std::size_t lines() const {
        std::size_t count = 1;
        for (std::size_t k = 0; k < extents.size(); ++k) count *= k == axis ? 1 : extents[k];
        return count;
    }
    GridShape with_rows(std::size_t rows) const {
        GridShape other = *this;
        other.extents[axis] = rows;
        return other;
    }
    std::string name() const {
        std::string words = "axis " + std::to_string(axis) + " of";
        for (const std::size_t extent : extents) words += " " + std::to_string(extent);
        return words;
    }
};

/// Lengths lie around every lane, tile, window and panel boundary.
inline GridShape random_shape(Random& random) {
    constexpr std::size_t rows[] = {1,  2,  3,  4,  5,  7,  8,  9,  15,
                                    16, 17, 18, 31, 32, 33, 34, 50, 129};
    constexpr std::size_t wide[] = {1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 31, 33, 64, 70, 130, 300};
    GridShape shape{std::vector<std::size_t>(1 + random.below(4)), 0};
    for (std::size_t& extent : shape.extents) extent = 1 + random.below(3);
    shape.extents[random.below(shape.extents.size())] = wide[random.below(std::size(wide))];
    shape.axis = random.below(shape.extents.size());
    shape.extents[shape.axis] = rows[random.below(std::size(rows))];
    return shape;
}

/// How an array's axes lie in memory.
struct Arrangement {
    std::vector<std::size_t> order;  ///< From the fastest axis to the slowest.
    std::vector<std::size_t> halos;  ///< Entries to skip after each axis.
    std::vector<bool> is_reversed;
    std::vector<bool> is_repeated;  ///< A stride of 0, for an input.
    std::size_t step = 1;           ///< Between the entries of the fastest axis.

    /// One of three is dense, and one of three has only halos.
    Arrangement(std::size_t rank, Random& random)
        : order(rank), halos(rank), is_reversed(rank), is_repeated(rank) {
        std::iota(order.begin(), order.end(), 0);
        for (std::size_t k = 1; k < rank; ++k) std::swap(order[k], order[random.below(k + 1)]);
        const std::size_t kind = random.below(3);
        for (std::size_t k = 0; k < rank; ++k) {
            halos[k] = kind > 0 ? random.below(4) : 0;
            is_reversed[k] = kind > 1 && random.below(3) == 0;
        }
        if (kind > 1 && random.below(4) == 0) step = 2 + random.below(2);
    }

    /// Mostly this one, since arrays that lie alike take the fast paths.
    Arrangement or_another(Random& random) const {
        return random.below(5) == 0 ? Arrangement(order.size(), random) : *this;
    }
};

/// An array whose gaps hold NaNs, and whose lowest or highest entry borders on a guard page.
template <class T>
class StridedArray {
public:
    StridedArray(GridShape shape, const Arrangement& arrangement, Random& random)
        : shape_(std::move(shape)), strides_(shape_.extents.size()) {
        std::size_t stride = arrangement.step, size = 1;
        for (const std::size_t axis : arrangement.order) {
            if (arrangement.is_repeated[axis]) continue;
            const std::size_t reach = (shape_.extents[axis] - 1) * stride;
            strides_[axis] =
                static_cast<std::ptrdiff_t>(stride) * (arrangement.is_reversed[axis] ? -1 : 1);
            origin_ += arrangement.is_reversed[axis] ? reach : 0;
            size += reach;
            stride *= shape_.extents[axis] + arrangement.halos[axis];
        }
        memory_ = std::make_unique<GuardedArray<T>>(
            size, gap(), random.below(2) == 0 ? GuardedEnd::front : GuardedEnd::back);
    }

    ArrayView<T> view() const { return {memory_->data() + origin_, shape_.extents, strides_}; }

    /// Lines are numbered with the last index the fastest.
    std::vector<T> line(std::size_t number) const {
        std::vector<T> values(shape_.rows());
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = (*memory_)[place_of(number, i)];
        return values;
    }
    void set_line(std::size_t number, const std::vector<T>& values) {
        for (std::size_t i = 0; i < values.size(); ++i) (*memory_)[place_of(number, i)] = values[i];
    }
    void fill(Random& random, double lower = -1, double upper = 1) {
        for (std::size_t s = 0; s < shape_.lines(); ++s)
            set_line(s, random.vector<T>(shape_.rows(), lower, upper));
    }

    std::vector<std::byte> bytes() const {
        const auto all = std::as_bytes(std::span<const T>(memory_->data(), memory_->size()));
        return {all.begin(), all.end()};
    }

    bool are_gaps_intact() const {
        std::vector<T> all(memory_->begin(), memory_->end());
        const std::vector<T> gaps(all.size(), gap());
        for (std::size_t s = 0; s < shape_.lines(); ++s) {
            for (std::size_t i = 0; i < shape_.rows(); ++i) all[place_of(s, i)] = gap();
        }
        return std::ranges::equal(std::as_bytes(std::span(all)), std::as_bytes(std::span(gaps)));
    }

private:
    static T gap() { return std::numeric_limits<detail::RealOf<T>>::quiet_NaN(); }

    std::size_t place_of(std::size_t number, std::size_t row) const {
        auto place = static_cast<std::ptrdiff_t>(origin_);
        for (std::size_t k = strides_.size(); k-- > 0;) {
            place += strides_[k] * static_cast<std::ptrdiff_t>(
                                       k == shape_.axis ? row : number % shape_.extents[k]);
            if (k != shape_.axis) number /= shape_.extents[k];
        }
        return static_cast<std::size_t>(place);
    }

    GridShape shape_;
    std::vector<std::ptrdiff_t> strides_;
    std::size_t origin_ = 0;
    std::unique_ptr<GuardedArray<T>> memory_;
};

/// An input that lies as `usual` does, but may repeat along some axes, or be one line of rank 1.
/// line(number) gives the same either way.
template <class T>
StridedArray<T> random_input(const GridShape& shape, const Arrangement& usual, Random& random) {
    const std::size_t kind = random.below(8);
    if (kind == 0) return {{{shape.rows()}, 0}, Arrangement(1, random), random};
    Arrangement own = usual.or_another(random);
    for (std::size_t k = 0; k < shape.extents.size() && kind == 1; ++k)
        own.is_repeated[k] = random.below(2) == 0;
    return {shape, own, random};
}

}  // namespace stripwise::testing
