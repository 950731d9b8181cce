#pragma once

#include <functional>

#include "mpi/ranks.hpp"
#include "roots/counter.hpp"

namespace stripwise::detail {

/// Counts over all ranks, each of which is one long strip.
///
/// Only rank 0 runs the root finder, and the others follow its orders. Were each to run its own,
/// one last bit of a logarithm on another CPU could set them waiting for different messages.
class RankCounter final : public Counter {
public:
    /// smooth_slope(shift) is SturmTransfer::slope for this rank's first row.
    RankCounter(const Ranks& ranks, const SturmEngine& engine, CheckRule rule,
                std::function<double(double)> smooth_slope, int threads)
        : ranks_(ranks),
          engine_(engine),
          rule_(rule),
          smooth_slope_(std::move(smooth_slope)),
          threads_(threads) {}

    /// Collective. Rank 0 runs `search`, which may use this counter from one thread, and all ranks
    /// get its result.
    std::vector<double> lead(const std::function<std::vector<double>()>& search) const;

    void sample(std::span<Sample> samples, Check check, int threads) const override;
    std::size_t batch_for(std::size_t wanted, Check /*check*/) const override {
        return std::max<std::size_t>(wanted, 2);
    }
    double clearance(double shift) const override { return rule_.at(shift).shift; }

private:
    enum class Task { stop, sweep, checked_sweep };
    struct Order {
        Task task = Task::stop;
        std::vector<double> shifts;
    };

    /// Gives rank 0's order to all.
    void announce(Order& order) const;
    /// The ends of the sequences, on rank 0.
    std::vector<SturmRange> obey(const Order& order) const;
    std::vector<SturmTransfer> own_transfers(std::span<const double> shifts) const;
    std::vector<SturmRange> checked_ends(std::span<const double> shifts) const;

    const Ranks& ranks_;
    SturmEngine engine_;
    CheckRule rule_;
    std::function<double(double)> smooth_slope_;
    int threads_;
};

}  // namespace stripwise::detail
