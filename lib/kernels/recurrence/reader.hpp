#pragma once

#include "kernels/lines/lane_order.hpp"
#include "kernels/recurrence/table.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// Brings the coefficients of a bundle into the lanes, a tile at a time, from the caller's arrays.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// How a bundle's coefficients lie in memory. A pass that is compiled for one arrangement has no
/// branches in its loop. One that is compiled for `any` serves all, and branches at each tile.
enum class Arrangement {
    any,
    forward,         ///< Arrays that run forward, and no constants.
    backward,        ///< Arrays that run backward, and no constants.
    constant_terms,  ///< Constants, but for a driving term in an array that runs forward.
    packed,          ///< Arrays in lane order, and no constants, for two registers of strips.
};

template <std::size_t order, class T>
STRIPWISE_INLINE Arrangement arrangement_of(const ArraySource<T>& source, std::size_t strips) {
    const Steps<T>& steps = *source.steps;
    const std::ptrdiff_t stride = steps.arrays[0].stride,
                         driving_stride = steps.driven ? steps.arrays[order].stride : stride;
    const bool fills_registers = strips == lockstep_registers<T> * lane_count<T>;
    for (std::size_t j = 1; j < order; ++j) {
        if (steps.arrays[j].stride != stride) return Arrangement::any;
    }
    if (stride == 0)
        return driving_stride == 1 && fills_registers ? Arrangement::constant_terms
                                                      : Arrangement::any;
    if (driving_stride != stride) return Arrangement::any;
    if (source.packed) return fills_registers ? Arrangement::packed : Arrangement::any;
    return stride == 1 ? Arrangement::forward : Arrangement::backward;
}

/// The Reader (see stripwise/lanes/strip_lanes.hpp) of an ArraySource. If the steps have no driving
/// term, a `driven` reader must have the arrangement `any`.
template <class T, std::size_t own_order, bool is_driven,
          Arrangement arrangement = Arrangement::any>
struct ArrayReader {
    using Number = T;
    using enum Arrangement;
    static constexpr std::size_t order = own_order, arrays = order + is_driven, rows = tile_rows<T>;
    static constexpr bool driven = is_driven;
    /// With 8 lanes or more, the transposes of whole arrays hide the latency of a step. Above order
    /// 2 the bases of one register do.
    static constexpr std::size_t registers =
        order <= 2 && (lane_count<T> < 8 || arrangement == constant_terms || arrangement == packed)
            ? lockstep_registers<T>
            : 1;

    TileCursor<const T> cursors[arrays];
    std::size_t length, strips;
    bool runs_backward, has_lane_order, constants[arrays];

    STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip, std::size_t row) {
        const auto& source = *static_cast<const ArraySource<T>*>(bundle.source);
        length = bundle.strip_length;
        strips = arrangement == packed ? registers * lane_count<T> : bundle.strips;
        runs_backward = source.backward;
        has_lane_order = source.packed;
        const std::size_t first =
            bundle.first_step + (is_packed() ? row * strips + strip : strip * length + row);
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < arrays; ++j) {
            const Strided<const T> array = source.steps->arrays[j];
            constants[j] = array.stride == 0;
            cursors[j].start(array.data, is_constant(j) ? 0 : first,
                             !is_constant(j) && !is_packed() && is_backward());
        }
    }

    STRIPWISE_INLINE bool is_backward() const {
        return arrangement == any || arrangement == packed ? runs_backward
                                                           : arrangement == backward;
    }

    template <class Visit>
    STRIPWISE_INLINE void read_tile(const Visit& visit) {
        Lanes<T> tiles[arrays][rows];
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < arrays; ++j) {
            if (is_constant(j)) {
                STRIPWISE_UNROLL
                for (Lanes<T>& term : tiles[j])
                    term = in_all_lanes<T>(load_scalar(cursors[j].advance(0)));
            } else if (is_packed()) {
                STRIPWISE_UNROLL
                for (Lanes<T>& term : tiles[j]) term = load_lanes(cursors[j].advance(strips));
            } else {
                cursors[j].load(length, is_backward(), tiles[j]);
            }
        }
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < rows; ++i) {
            Lanes<T> terms[arrays];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < arrays; ++j) terms[j] = tiles[j][i];
            visit(i, terms);
        }
    }

private:
    STRIPWISE_INLINE bool is_packed() const {
        return arrangement == any ? order == 2 && has_lane_order : arrangement == packed;
    }
    STRIPWISE_INLINE bool is_constant(std::size_t j) const {
        return arrangement == any ? constants[j] : arrangement == constant_terms && j < order;
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
