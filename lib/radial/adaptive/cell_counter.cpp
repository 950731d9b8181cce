#include "radial/adaptive/cell_counter.hpp"

#include <numbers>

#include "support/numbers.hpp"

namespace stripwise::detail {

CellCounter::CellCounter(const Window& window) : window_(window), transfers_(window.cells.size()) {
    table_.find_transfers(window.cells.data(), window.cells.size(), window.unit, transfers_.data());
}

void CellCounter::sample(std::span<Sample> samples, Check /*check*/, int /*threads*/) const {
    sample_side(samples, ShotSide::middle);
}

std::size_t CellCounter::batch_for(std::size_t wanted, Check /*check*/) const {
    return divide_up(wanted, table_.lanes) * table_.lanes;
}

void CellCounter::sample_side(std::span<Sample> samples, ShotSide side) const {
    PerProbe<Shot> shots(samples.size());
    for (std::size_t k = 0; k < samples.size(); ++k)
        shots[k] = window_.start(samples[k].shift, side);
    table_.shoot(transfers_.data(), transfers_.size(), side, shots.data(), shots.size());
    const bool ends_flat = window_.last_wall == Wall::zero_slope;
    for (std::size_t k = 0; k < samples.size(); ++k) {
        const Shot& shot = shots[k];
        const bool has_turned = ends_flat && std::signbit(shot.value) != std::signbit(shot.slope);
        samples[k].count = samples[k].most =
            static_cast<std::size_t>(shot.zeros + (has_turned ? 1 : 0));
        if (side != ShotSide::middle) continue;
        samples[k].log_size = std::log(std::abs(ends_flat ? shot.slope : shot.value)) +
                              std::numbers::ln2 * static_cast<double>(shot.exponent);
    }
}

Sample CellCounter::sample_at(double energy, ShotSide side) const {
    Sample one{.shift = energy};
    if (window_.kinetic > 0) sample_side({&one, 1}, side);
    return one;
}

}  // namespace stripwise::detail
