#pragma once

#include "kernels/recurrence/basis.hpp"
#include "kernels/recurrence/step.hpp"

// The two passes over a block, for any order, straight from the arrays.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Whether a block is packed. Most loops ask at run time, which halves their number.
enum class Packing { either, packed };

/// Reads tiles of the terms and, if `driven`, of the driving term.
template <class T, std::size_t order, bool driven, Packing packing = Packing::either>
struct TileReader {
    static constexpr std::size_t arrays = order + driven;
    static constexpr std::size_t rows = packing == Packing::packed ? 4 : tile_rows<T>;

    const T* data[arrays];
    std::size_t length;
    bool packed;

    STRIPWISE_INLINE explicit TileReader(const BlockSteps<T>& block)
        : length(block.strip_length),
          packed(packing == Packing::packed || (order == 2 && block.packed)) {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < arrays; ++j)
            data[j] = j < order ? block.steps.terms[j].data : block.steps.driving.data;
    }

    /// Calls visit(i, terms) for each row of the tile that starts at `row`.
    template <class Visit>
    STRIPWISE_INLINE void for_each_row(std::size_t row, std::size_t group,
                                       const Visit& visit) const {
        Lanes<T> tiles[arrays][rows];
        if (packed) {
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < arrays * rows; ++k) {
                const std::size_t at = (row + k / arrays) * shape<T>.strips + group * lane_count<T>;
                tiles[k % arrays][k / arrays] = load_lanes(data[k % arrays] + at);
            }
        } else {
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < arrays; ++j) {
                // Above order 2 the driven loops also serve recurrences with no driving term.
                if (order > 2 && j == order && data[j] == nullptr) {
                    for (Lanes<T>& term : tiles[j]) term = Lanes<T>{};
                } else {
                    load_tile(data[j] + group * lane_count<T> * length + row,
                              static_cast<std::ptrdiff_t>(length), tiles[j]);
                }
            }
        }
        const auto visit_row = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> terms[arrays];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < arrays; ++j) terms[j] = tiles[j][i];
            visit(i, terms);
        };
        // At a high order the tiles do not fit in registers anyway.
        if constexpr (order <= (is_complex<T> ? 2 : 4)) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < rows; ++i) visit_row(i);
        } else {
            _Pragma("GCC unroll 1") for (std::size_t i = 0; i < rows; ++i) visit_row(i);
        }
    }
};

/// Lanes 2k and 2k + 1 take lane 2k + parity of the first pack and of the second.
template <std::size_t parity>
struct Pairs {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return lane % 2 * width + lane / 2 * 2 + parity;
    }
};

/// Register j of two, after swapping between one register per basis and the paper's layout, in
/// which register j holds both bases of every other strip. The swap is its own inverse.
template <class Real>
STRIPWISE_INLINE Pack<Real> swap_layout(std::size_t j, Pack<Real> first, Pack<Real> second) {
    return j == 0 ? shuffle<Pairs<0>>(first, second) : shuffle<Pairs<1>>(first, second);
}
template <class Part>
STRIPWISE_INLINE Complex<Part> swap_layout(std::size_t j, Complex<Part> first,
                                           Complex<Part> second) {
    return {swap_layout(j, first.re, second.re), swap_layout(j, first.im, second.im)};
}

/// The sequences of one register of strips.
template <class T, std::size_t order, Wanted wanted, bool sloped>
struct Group {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    static constexpr bool paired = wanted == Wanted::paired_bases;
    static_assert(!paired || (order == 2 && !sloped));
    static constexpr bool driven = wanted == Wanted::driven || wanted == Wanted::both;
    static constexpr std::size_t last = homogeneous_sequences(order);  ///< The driven sequence.
    static constexpr bool has_witness = last > order;
    static constexpr std::size_t bases = wanted == Wanted::driven ? 0 : last;

    Lanes<T> state[last + 1][order];
    V slope, stray;
    Lanes<T> latest[2];
    V near_rows, sensitivity;

    STRIPWISE_INLINE void start(const BlockEnds<T>& ends, std::size_t group) {
        stray = near_rows = sensitivity = Real{0};
        latest[0] = latest[1] = from_real<T>(stray);
        slope = sloped ? V::load(ends.slopes + group * V::width) : stray;
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j <= last; ++j) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i) {
                V value =
                    has_witness && j == order ? static_cast<Real>(witness_start(i)) : Real(i == j);
                if constexpr (paired) value = swap_layout(j, V(Real(i == 0)), V(Real(i == 1)));
                state[j][i] = from_real<T>(value);
            }
        }
    }

    template <bool with_driving>
    static STRIPWISE_INLINE void step_one(V own_slope, const Lanes<T>* terms, Lanes<T>* values) {
        const Lanes<T> previous = values[0];
        step<order, with_driving>(terms, values);
        if constexpr (sloped) values[0] = fma(own_slope, previous, values[0]);
    }

    /// Samples the latest row for BlockEnds::sensitivity. Roots an angle θ apart amplify rounding
    /// by 1/θ, or by the number of rows for which they stay close if that is less.
    STRIPWISE_INLINE void watch_roots() {
        const V discriminant = magnitude(fma(latest[0] * V(Real{0.25}), latest[0], latest[1]));
        const auto near = discriminant * Real{16} < magnitude(latest[1]);
        if (any(near)) {
            const V inverse_square = select(near, magnitude(latest[1]) / discriminant, V(0));
            sensitivity = max(sensitivity, min(near_rows * near_rows, inverse_square));
        }
        near_rows = select(near, near_rows + Real{rescale_period<T>}, V(0));
    }

    STRIPWISE_INLINE void advance(Lanes<T>* terms) {
        latest[0] = terms[0];
        latest[1] = terms[order - 1];
        if constexpr (sloped) {
            // Both are exact near the double root, where they are small.
            terms[0] = terms[0] - slope;
            terms[1] = fma(slope, terms[0], terms[1]);
            stray = max_magnitude(stray, terms[1]);
        }
        unroll<bases>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            if constexpr (paired) {
                const Lanes<T> own[2] = {swap_layout(j, terms[0], terms[0]),
                                         swap_layout(j, terms[1], terms[1])};
                step_one<false>(slope, own, state[j]);
            } else {
                step_one<false>(slope, terms, state[j]);
            }
        });
        if constexpr (driven) step_one<true>(slope, terms, state[last]);
    }

    STRIPWISE_INLINE void finish(const BasisScale<T>* scales, BlockEnds<T>& ends,
                                 std::size_t group) const {
        const std::size_t at = group * V::width;
        unroll<bases>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            const auto of_basis = [&](auto get) STRIPWISE_INLINE_LAMBDA {
                if constexpr (paired) return swap_layout(j, get(0), get(1));
                return get(j);
            };
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i) {
                store_end(ends, j, i, group, of_basis([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                              return state[k][i];
                          }));
            }
            of_basis([&](std::size_t k) {
                return scales[k].exponent_values();
            }).store(ends.exponents[j] + at);
            of_basis([&](std::size_t k) { return scales[k].faded; }).store(ends.faded[j] + at);
        });
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < (driven ? order : 0); ++i)
            store_end(ends, last, i, group, state[last][i]);
        stray.store(ends.stray + at);
        sqrt(sensitivity).store(ends.sensitivity + at);
    }
};

/// The first pass. Above order 2 the bases of one register of strips hide each other's latency, so
/// the registers take turns.
template <class T, std::size_t order, Wanted wanted, bool sloped = false,
          Packing packing = Packing::either>
[[gnu::noinline]] void find_ends_of(const BlockSteps<T>& block, BlockEnds<T>& ends) {
    using Own = Group<T, order, wanted, sloped>;
    constexpr std::size_t together = order <= 2 ? groups<T> : 1;
    const TileReader<T, order, Own::driven, packing> reader(block);
    _Pragma("GCC unroll 1") for (std::size_t first = 0; first < groups<T>; first += together) {
        Own own[together];
        BasisScale<T> scales[together][Own::last];
        const auto for_each_basis = [&](auto visit) STRIPWISE_INLINE_LAMBDA {
            unroll<together * Own::bases>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                visit(own[k / Own::last].state[k % Own::last],
                      scales[k / Own::last][k % Own::last]);
            });
        };
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < together; ++g) own[g].start(ends, first + g);
        for (std::size_t row = 0; row < reader.length;) {
            for (const std::size_t last = lesser(row + rescale_period<T>, reader.length);
                 row < last; row += reader.rows) {
                unroll<together>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                    reader.for_each_row(row, first + g,
                                        [&](std::size_t, Lanes<T>* terms)
                                            STRIPWISE_INLINE_LAMBDA { own[g].advance(terms); });
                });
            }
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < (order == 2 ? together : 0); ++g) own[g].watch_roots();
            typename Own::V least = 1, largest = 1;
            for_each_basis([&](Lanes<T>* state, BasisScale<T>&) STRIPWISE_INLINE_LAMBDA {
                least = min(least, size_of<T>(state, order));
                largest = max(largest, size_of<T>(state, order));
            });
            if (!leaves_safe_sizes(least, largest)) continue;
            for_each_basis([](Lanes<T>* state, BasisScale<T>& scale)
                               STRIPWISE_INLINE_LAMBDA { scale.rescale(state, order); });
        }
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < together; ++g) own[g].finish(scales[g], ends, first + g);
    }
}

/// The second pass.
template <class T, std::size_t order, bool driven>
[[gnu::noinline]] void fill_of(const BlockSteps<T>& block, const T* starts, T* x) {
    using Reader = TileReader<T, order, driven>;
    const Reader reader(block);
    // On wide lanes the transposes hide the latency, and fewer streams suit the cache better.
    constexpr std::size_t together = lane_count<T> >= 8 ? 1 : groups<T>;
    _Pragma("GCC unroll 1") for (std::size_t first = 0; first < groups<T>; first += together) {
        Lanes<T> state[together][order];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < together * order; ++k) {
            state[k / order][k % order] = load_lanes(starts + k % order * shape<T>.strips +
                                                     (first + k / order) * lane_count<T>);
        }
        for (std::size_t row = 0; row < reader.length; row += Reader::rows) {
            unroll<together>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                Lanes<T> values[Reader::rows];
                reader.for_each_row(row, first + g,
                                    [&](std::size_t i, Lanes<T>* terms) STRIPWISE_INLINE_LAMBDA {
                                        step<order, driven>(terms, state[g]);
                                        values[i] = state[g][order - 1];
                                    });
                store_tile(x + (first + g) * lane_count<T> * reader.length + row,
                           static_cast<std::ptrdiff_t>(reader.length), values);
            });
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
