#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "support/recurrences.hpp"
#include "support/scaled.hpp"

namespace stripwise::testing {

/// A well-conditioned recurrence whose value i has been multiplied by 2^heights[i]. The heights
/// fall or rise at random places, slowly or at once, and often far beyond the range of T. Scaling
/// by powers of two is exact, so the truth is that of the level recurrence, in 128 bits.
template <class T>
class Dips {
public:
    Dips(std::size_t order, std::size_t n, std::uint64_t seed) : random_(seed) {
        // Either the solutions mix, or every order-th value forms a chain with heights of its own.
        const bool has_chains = order > 1 && chance(0.2);
        level_ = random_sequence<T>(order, n, has_chains ? 0 : 1e-4, seed);
        for (T& oldest : level_.terms.back()) oldest += 1;
        if (order == 2 && !has_chains) {
            const std::size_t kind = random_.below(3);
            level_ = kind == 0   ? fixed<T>("", n, 1, 0, 1, 1)
                     : kind == 1 ? fixed<T>("", n, 0.75, 0.25, 1, 1)
                                 : chebyshev<T>(n, 0.3);
        }
        level_.start = random_.vector<T>(order, 1, 1.5);

        heights_.assign(n + order, chance(0.3) ? 0 : within(widest - 10));
        for (std::size_t dips = 1 + random_.below(3); dips > 0; --dips) add_dip(has_chains);
        sequence = level_;
        sequence.name = "dips, seed " + std::to_string(seed);
        if (chance(0.4)) add_driving();
        for (std::size_t j = 0; j < order; ++j) {
            sequence.start[j] = raised(level_.start[j], heights_[j]);
            for (std::size_t i = 0; i < n; ++i)
                sequence.terms[j][i] =
                    raised(level_.terms[j][i], heights_[i + order] - heights_[i + order - 1 - j]);
        }
        truth_ = level_.exactly();
        for (const Exact& value : truth_) largest_ = std::max(largest_, value.modulus());
    }

    Sequence<T> sequence;

    /// Whether every coefficient and start is a normal number, and the last values can share an
    /// exponent. Otherwise `sequence` is not what it should be.
    bool is_exact() const {
        const auto last = std::span(heights_).last(sequence.order());
        return is_exact_ && std::ranges::max(last) - std::ranges::min(last) < widest - 30;
    }

    bool loop_survives() const {
        return std::ranges::all_of(heights_,
                                   [](auto height) { return std::abs(height) < widest - 30; });
    }

    /// The error of x[i] on its own scale, as a share of (n + 8)·eps·max|x| for the level sequence.
    double share(std::size_t i, T mantissa, std::int64_t exponent) const {
        const std::int64_t power = std::clamp<std::int64_t>(exponent - heights_[i], -9000, 9000);
        const long double miss = (Exact(mantissa).times_power_of_two(power) - truth_[i]).modulus();
        const auto share =
            static_cast<double>(miss / (largest_ * (sequence.size() + 8) * detail::epsilon<T>));
        return std::isnan(share) ? HUGE_VAL : share;
    }
    double share(const LastValues<T>& end) const {
        return std::max(share(sequence.size(), end.previous, end.exponent),
                        share(sequence.size() + 1, end.last, end.exponent));
    }

    /// Whether the last values are as high as each other, and no lower than the start.
    bool ends_level() const {
        return heights_.back() == heights_[heights_.size() - 2] && heights_.back() >= heights_[0];
    }

private:
    static constexpr std::int64_t widest = std::numeric_limits<detail::RealOf<T>>::max_exponent;

    bool chance(double share) { return random_.uniform(0, 1) < share; }
    std::int64_t within(std::int64_t bound) {
        return static_cast<std::int64_t>(random_.uniform() * static_cast<double>(bound));
    }

    T raised(T value, std::int64_t power) {
        const T result = detail::times_power_of_two(value, power);
        is_exact_ = is_exact_ && detail::times_power_of_two(result, -power) == value;
        return result;
    }

    /// A slope away, a flat stretch, and a slope back, unless the sequence ends first.
    void add_dip(bool has_chains) {
        const std::size_t order = level_.order(), n = level_.size();
        const std::size_t stride = has_chains && chance(0.5) ? order : 1;
        const std::size_t slope = 1 + random_.below(chance(0.7) ? 8 : n / 8 / stride + 1),
                          flat = random_.below(chance(0.7) ? 4 : n / 3 / stride + 1),
                          length = (2 * slope + flat) * stride;
        const std::int64_t depth = stride > 1 || chance(0.6) ? 3 * widest / 2 : 8 * widest;
        const auto steepest = static_cast<std::int64_t>(stride) * (widest - 2) /
                              static_cast<std::int64_t>(level_.terms.back()[0] == T{0} ? 1 : order);
        const std::int64_t fall =
            within(std::min(steepest, depth / static_cast<std::int64_t>(slope) + 2));
        const std::size_t first =
            length < n && chance(0.8)
                ? order + (chance(0.2) ? n - length : random_.below(n - length))
                : order + random_.below(n);
        for (std::size_t k = 0; k < 2 * slope + flat && first + k * stride < n + order; ++k) {
            const std::size_t steps = std::min({k + 1, slope, 2 * slope + flat - k - 1});
            heights_[first + k * stride] += fall * static_cast<std::int64_t>(steps);
        }
    }

    /// It is zero wherever T could not hold it, or everywhere.
    void add_driving() {
        const std::size_t order = level_.order(), n = level_.size();
        const bool is_zero = chance(0.3);
        level_.c.resize(n);
        sequence.c.resize(n);
        for (std::size_t i = 0; i < n && !is_zero; ++i) {
            if (std::abs(heights_[i + order]) > widest - 50) continue;
            level_.c[i] = random_.uniform<T>(0x1p-10, 0x1p-9);
            sequence.c[i] = raised(level_.c[i], heights_[i + order]);
        }
    }

    Random random_;
    Sequence<T> level_;
    std::vector<std::int64_t> heights_;
    std::vector<Exact> truth_;
    long double largest_ = 0;
    bool is_exact_ = true;
};

}  // namespace stripwise::testing
