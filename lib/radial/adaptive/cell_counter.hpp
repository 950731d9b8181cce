#pragma once

#include "radial/adaptive/window.hpp"
#include "roots/counter.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {

/// Counts the levels below energies in a window, by the zeros of a shot across its cells.
class CellCounter final : public Counter {
public:
    explicit CellCounter(const Window& window);

    void sample(std::span<Sample> samples, Check check, int threads) const override;
    std::size_t batch_for(std::size_t wanted, Check check) const override;
    double clearance(double /*shift*/) const override { return 0; }

    /// The true count is at most that of the lower side, and at least that of the upper.
    void sample_side(std::span<Sample> samples, ShotSide side) const;
    Sample sample_at(double energy, ShotSide side) const;

private:
    const CellKernels& table_ = kernels<CellKernels>();
    const Window& window_;
    Buffer<CellTransfer> transfers_;
};

}  // namespace stripwise::detail
