#pragma once

#include "kernels/recurrence/basis.hpp"
#include "kernels/recurrence/step.hpp"

// Orders 3 and up. Their bases do not fit in registers together, so some rows are staged in the
// first-level cache, and the sequences take turns over them.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

template <class T>
class HighOrder {
    static constexpr std::size_t period = 16;
    using State = Lanes<T>[groups<T>][highest_order];

public:
    static void find_ends(const BlockSteps<T>& block, Wanted wanted, BlockEnds<T>& ends) {
        const std::size_t order = block.steps.order;
        const std::size_t sequences = order + (wanted == Wanted::both ? 1 : 0);
        State states[highest_order + 1];
        BasisScale<T> scales[highest_order][groups<T>];
        for_each_value(sequences, order, [&](std::size_t j, std::size_t g, std::size_t i) {
            states[j][g][i] = from_real<T>(RealOf<T>(i == j));
        });
        HighOrder staged(block);
        for (std::size_t row = 0; row < block.strip_length; row += period) {
            staged.stage(row);
            for (std::size_t j = 0; j < sequences; ++j) staged.advance(states[j], j == order);
            for (std::size_t k = 0; k < order * groups<T>; ++k) {
                Lanes<T>* state = states[k / groups<T>][k % groups<T>];
                const auto size = size_of<T>(state, order);
                if (leaves_safe_sizes(size, size))
                    scales[k / groups<T>][k % groups<T>].rescale(state, order);
            }
        }
        for_each_value(sequences, order, [&](std::size_t j, std::size_t g, std::size_t i) {
            store_end(ends, j, i, g, states[j][g][i]);
            if (j == order || i > 0) return;
            scales[j][g].exponent_values().store(ends.exponents[j] + g * lane_count<T>);
            scales[j][g].faded.store(ends.faded[j] + g * lane_count<T>);
        });
    }

    static void fill(const BlockSteps<T>& block, const T* starts, T* x) {
        State state;
        for_each_value(1, block.steps.order, [&](std::size_t, std::size_t g, std::size_t i) {
            state[g][i] = load_lanes(starts + i * shape<T>.strips + g * lane_count<T>);
        });
        HighOrder staged(block);
        for (std::size_t row = 0; row < block.strip_length; row += period) {
            staged.stage(row);
            staged.advance(state, true);
            staged.for_each_tile(row, [&](std::size_t g, std::size_t i, std::size_t at) {
                store_tile(x + at, staged.stride(), staged.tiles_[g][block.steps.order] + i);
            });
        }
    }

private:
    explicit HighOrder(const BlockSteps<T>& block) : block_(block) {}

    std::ptrdiff_t stride() const { return static_cast<std::ptrdiff_t>(block_.strip_length); }

    template <class Visit>
    static void for_each_value(std::size_t sequences, std::size_t order, const Visit& visit) {
        for (std::size_t j = 0; j < sequences; ++j) {
            for (std::size_t k = 0; k < groups<T> * order; ++k)
                visit(j, k % groups<T>, k / groups<T>);
        }
    }

    template <class Visit>
    STRIPWISE_INLINE void for_each_tile(std::size_t row, const Visit& visit) const {
        for (std::size_t g = 0; g < groups<T>; ++g) {
            for (std::size_t i = 0; i < rows_; i += tile_rows<T>) {
                visit(g, i, g * lane_count<T> * block_.strip_length + row + i);
            }
        }
    }

    [[gnu::noinline]] void stage(std::size_t row) {
        const Steps<T>& steps = block_.steps;
        rows_ = lesser(period, block_.strip_length - row);
        for (std::size_t j = 0; j <= steps.order; ++j) {
            const T* data = j < steps.order ? steps.terms[j].data : steps.driving.data;
            for_each_tile(row, [&, length = stride()](std::size_t g, std::size_t i, std::size_t at)
                                   STRIPWISE_INLINE_LAMBDA {
                                       Lanes<T> tile[tile_rows<T>] = {};
                                       if (data != nullptr) load_tile(data + at, length, tile);
                                       STRIPWISE_UNROLL
                                       for (std::size_t k = 0; k < tile_rows<T>; ++k)
                                           tiles_[g][j][i + k] = tile[k];
                                   });
        }
    }

    /// A driven sequence leaves its values in place of the staged driving term.
    template <std::size_t order, bool driven>
    [[gnu::noinline]] void advance(State& state) {
        Lanes<T> values[groups<T>][order];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < groups<T> * order; ++k)
            values[k / order][k % order] = state[k / order][k % order];
        for (std::size_t i = 0, rows = rows_; i < rows; ++i) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                Lanes<T> terms[order + 1];
                STRIPWISE_UNROLL
                for (std::size_t j = 0; j <= order; ++j) terms[j] = tiles_[g][j][i];
                step<order, driven>(terms, values[g]);
                if (driven) tiles_[g][order][i] = values[g][order - 1];
            }
        }
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < groups<T> * order; ++k)
            state[k / order][k % order] = values[k / order][k % order];
    }

    [[gnu::noinline]] void advance(State& state, bool driven) {
        with_order<3, highest_lockstep_order<T>>(block_.steps.order, [&](auto order) {
            driven ? advance<order, true>(state) : advance<order, false>(state);
        });
    }

    Lanes<T> tiles_[groups<T>][highest_order + 1][period];
    const BlockSteps<T>& block_;
    std::size_t rows_ = 0;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
