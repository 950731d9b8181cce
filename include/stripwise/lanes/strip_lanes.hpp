#pragma once

#include "stripwise/lanes/adapter/tiles.hpp"
#include "stripwise/lanes/lockstep.hpp"
#include "stripwise/lanes/passes.hpp"
#include "stripwise/lanes/rescale.hpp"

// What the passes over a bundle share: their readers, and moving strips in and out of the lanes.
//
// A Reader brings the coefficients of one register of strips into the lanes. It has
//
//     Number, order, driven   the element type, and the kind of step
//     rows                    the steps in a tile: a multiple of tile_rows<Number>, and 8 at most
//     registers               how many registers the first pass should run together
//     start(bundle, strip, row)   to begin at this step of the strips from `strip` on
//     is_backward()           whether the steps run down through the caller's arrays
//     read_tile(visit)        to call visit(i, terms) for i < rows, and move on to the next tile
//
// The structs of a pass have start() in place of a constructor, since GCC keeps an array of objects
// in memory if a loop constructs them. Functions that are not inlined are `static` here. A caller's
// files may differ in flags that the name of the namespace does not show, and must not share them.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

using namespace affine;

/// The longest strip. Long strips have less matching to pay for, but the later passes should still
/// find the bundle's coefficients in the cache. It is a little under a power of two, at which the
/// strips would compete for cache sets.
inline constexpr std::size_t longest_strip = 2016;

/// Whether strips can gain on the plain loop with this instruction set.
template <class T>
inline constexpr bool has_strips = lane_count<T> > 1 && (fused_multiply_add || !is_complex<T>);

/// The registers that run together when strips are run again from their starts. With 8 lanes or
/// more the transposes hide the latency of a step. The registers then run one at a time, which
/// halves the number of streams through the cache.
template <class T>
inline constexpr std::size_t rerun_registers = lane_count<T> >= 8 ? 1 : lockstep_registers<T>;

/// The terms of step `row` in the strips from `strip` on. It is step `in_tile` of a tile.
template <class Reader, std::size_t in_tile>
STRIPWISE_INLINE void read_step(const BundleSteps& bundle, std::size_t strip, std::size_t row,
                                Lanes<typename Reader::Number>* to) {
    Reader reader;
    reader.start(bundle, strip, row - in_tile);
    reader.read_tile([&](std::size_t i, auto* terms) STRIPWISE_INLINE_LAMBDA {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < Reader::order; ++j) to[j] = i == in_tile ? terms[j] : to[j];
    });
}

/// One value of a StripStates, for the register of strips that starts with strip `at`.
template <class T>
STRIPWISE_INLINE Lanes<T> load_parts(const PerStrip<T>* parts, std::size_t at) {
    using V = Pack<RealOf<T>>;
    if constexpr (is_complex<T>) {
        return {V::load(parts[0] + at), V::load(parts[1] + at)};
    } else {
        return V::load(parts[0] + at);
    }
}

template <class T>
STRIPWISE_INLINE void store_parts(PerStrip<T>* parts, std::size_t at, Lanes<T> value) {
    if constexpr (is_complex<T>) {
        value.re.store(parts[0] + at);
        value.im.store(parts[1] + at);
    } else {
        value.store(parts[0] + at);
    }
}

/// Follows the tiles of one register of strips through an array that has an entry for each step.
/// Entry is T, or const T.
template <class Entry>
struct TileCursor {
    using T = std::remove_const_t<Entry>;
    static constexpr std::size_t rows = tile_rows<T>;

    /// As an integer, since it may end up outside the array: the address of the lowest entry of the
    /// first strip's tile.
    std::uintptr_t address;

    /// The first strip is at step `first` of the array, which has a stride of -1 if `backward`.
    STRIPWISE_INLINE void start(Entry* array, std::size_t first, bool backward) {
        address = reinterpret_cast<std::uintptr_t>(array) +
                  (backward ? 1 - rows - first : first) * sizeof(T);
    }

    /// These move a tile of strips of `length` steps, and go on to the next. A store overwrites it.
    STRIPWISE_INLINE void load(std::size_t length, bool backward, Lanes<T>* tile) {
        load_tile(advance(backward ? 0 - rows : rows), stride(length, backward), tile);
        if (backward) reverse(tile);
    }
    STRIPWISE_INLINE void store(std::size_t length, bool backward, Lanes<T>* tile) {
        if (backward) reverse(tile);
        store_tile(advance(backward ? 0 - rows : rows), stride(length, backward), tile);
    }

    /// Returns where it is, and moves on by `entries`, which wraps round to go back.
    STRIPWISE_INLINE Entry* advance(std::size_t entries) {
        const std::uintptr_t own = address;
        address += entries * sizeof(T);
        return reinterpret_cast<Entry*>(own);  // NOLINT(performance-no-int-to-ptr)
    }

private:
    static STRIPWISE_INLINE std::ptrdiff_t stride(std::size_t length, bool backward) {
        return static_cast<std::ptrdiff_t>(backward ? 0 - length : length);
    }

    static STRIPWISE_INLINE void reverse(Lanes<T>* tile) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < rows / 2; ++i) {
            const Lanes<T> early = tile[i];
            tile[i] = tile[rows - 1 - i];
            tile[rows - 1 - i] = early;
        }
    }
};

/// Collects the new values of one register of strips, and writes them to x a tile at a time.
template <class T>
struct TileWriter {
    TileCursor<T> cursor;
    std::size_t length;
    bool backward;
    Lanes<T> tile[tile_rows<T>];

    STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip, T* x,
                                bool runs_backward) {
        length = bundle.strip_length;
        backward = runs_backward;
        cursor.start(x, strip * length, backward);
    }

    /// `row` counts the steps of a reader's tile.
    STRIPWISE_INLINE void put(std::size_t row, Lanes<T> value, bool writes = true) {
        tile[row % tile_rows<T>] = value;
        if ((row + 1) % tile_rows<T> == 0 && writes) cursor.store(length, backward, tile);
    }
};

template <class Real>
STRIPWISE_INLINE bool needs_rescaling(Pack<Real> size) {
    return any((size < 1 / safe_size<Real>) | (size > safe_size<Real>));
}

/// The power of two that has been taken out of the solutions in each lane.
template <class Real>
struct LaneScale {
    using V = Pack<Real>;

    Bits<Real> exponents;
    /// 2^exponent, for bringing sizes back to their true scale. It saturates short of overflow, and
    /// drops to 0 before its products with such sizes would be subnormal. It then stays 0.
    V unit;

    STRIPWISE_INLINE void start() {
        exponents = Bits<Real>::all(0);
        unit = Real{1};
    }

    /// Returns the factor that brings `size` near 1, which the caller must apply.
    STRIPWISE_INLINE V take(V size) {
        constexpr Real largest = 1 / std::numeric_limits<Real>::min();
        constexpr Real least_unit = 1 / (safe_size<Real> * safe_size<Real>);
        Exponents<Real> taken{exponents};
        const V factor = taken.take(min(max(size, V(least_exact<Real>)), V(largest)));
        exponents = taken.sum;
        unit = select(unit < factor * least_unit, V(0), unit);
        unit = min(unit, min(factor, V(1)) * largest) * inverse_power_of_two(factor);
        return factor;
    }

    /// The exponents as floating-point numbers. The last bit of 1.5/eps is worth 1, so adding an
    /// integer to its bits adds that integer to its value.
    STRIPWISE_INLINE V exponent_values() const {
        const V offset = Real{1.5} / epsilon<Real>;
        return rounded((Bits<Real>::of(offset) + exponents).as_pack() - offset);
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
