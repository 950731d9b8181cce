#pragma once

#include <cmath>
#include <numbers>

#include "kernels/eigen/table.hpp"
#include "roots/counter.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail {

/// Counts in quotient form, which are exact for a matrix within a few roundings of each entry.
template <class T>
class QuotientCounter final : public Counter {
public:
    QuotientCounter(const MatrixRows<T>& rows, std::size_t n) : rows_(rows), n_(n) {}

    void sample(std::span<Sample> samples, Check /*check*/, int threads) const override {
        PerProbe<double> shifts(samples.size());
        PerProbe<QuotientEnd> ends(samples.size());
        for (std::size_t k = 0; k < samples.size(); ++k) shifts[k] = samples[k].shift;
        const std::size_t batch = kernels_.shifts_in_lanes * divide_up(10'000, n_);
        for_each_task(divide_up(samples.size(), batch), threads, [&](std::size_t task) {
            const std::size_t first = task * batch;
            kernels_.quotients(rows_, n_, &shifts[first], std::min(batch, samples.size() - first),
                               &ends[first]);
        });
        for (std::size_t k = 0; k < samples.size(); ++k) {
            samples[k].count = samples[k].most = static_cast<std::size_t>(ends[k].negatives);
            if (!std::isnormal(ends[k].mantissa)) continue;
            samples[k].log_size = std::log(std::abs(ends[k].mantissa)) +
                                  std::numbers::ln2 * static_cast<double>(ends[k].exponent);
        }
    }

    std::size_t batch_for(std::size_t wanted, Check /*check*/) const override {
        return divide_up(wanted, kernels_.shifts_in_lanes) * kernels_.shifts_in_lanes;
    }

    double clearance(double /*shift*/) const override { return 0; }

private:
    const MatrixKernels<T>& kernels_ = kernels<MatrixKernels<T>>();
    MatrixRows<T> rows_;
    std::size_t n_;
};

}  // namespace stripwise::detail
