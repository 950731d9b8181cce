#include "eigen/guesses.hpp"

#include <numeric>

#include "strips/threads.hpp"

namespace stripwise::detail {
namespace {

std::vector<std::size_t> counts_at(const SturmEngine& engine, std::span<const double> shifts,
                                   int threads) {
    std::vector<SturmState> ends(shifts.size(), sturm_start);
    engine.advance_in_lanes(shifts, ends, threads);
    std::vector<std::size_t> counts(shifts.size());
    for (std::size_t k = 0; k < shifts.size(); ++k) counts[k] = roots_below(engine, ends[k]);
    return counts;
}

/// A guess that failed its proof. One end of its bracket is known, and the other gallops outwards.
struct Stray {
    std::size_t position;
    Enclosure bracket;
    double stride;

    double next_shift() const {
        return std::isinf(bracket.lower)   ? bracket.upper - stride
               : std::isinf(bracket.upper) ? bracket.lower + stride
                                           : std::midpoint(bracket.lower, bracket.upper);
    }
};

class Proof {
public:
    Proof(const SturmEngine& engine, std::size_t first, double window, std::span<double> values,
          std::span<Enclosure> enclosures)
        : engine_(engine),
          first_(first),
          window_(window),
          values_(values),
          enclosures_(enclosures) {}

    void run() {
        count_around_guesses();
        while (!strays_.empty()) narrow_strays();
    }

private:
    /// Guesses that all but coincide share their counts.
    void count_around_guesses() {
        std::vector<double> shifts;
        std::vector<std::size_t> starts{0};
        for (std::size_t k = 1; k <= values_.size(); ++k) {
            if (k < values_.size() && values_[k] - values_[starts.back()] <= window_ / 4) continue;
            shifts.insert(shifts.end(),
                          {values_[k - 1] - window_, values_[starts.back()] + window_});
            starts.push_back(k);
        }
        const std::vector<std::size_t> counts = counts_at(engine_, shifts, 1);
        for (std::size_t group = 0; group + 1 < starts.size(); ++group) {
            const double lower = shifts[2 * group], upper = shifts[2 * group + 1];
            for (std::size_t k = starts[group]; k < starts[group + 1]; ++k) {
                if (counts[2 * group] > first_ + k) {
                    strays_.push_back({k, {-HUGE_VAL, lower}, window_});
                } else if (counts[2 * group + 1] <= first_ + k) {
                    strays_.push_back({k, {upper, HUGE_VAL}, window_});
                } else if (!enclosures_.empty()) {
                    enclosures_[k] = {lower, upper};
                }
            }
        }
    }

    void narrow_strays() {
        std::vector<double> shifts;
        shifts.reserve(strays_.size());
        for (const Stray& stray : strays_) shifts.push_back(stray.next_shift());
        const std::vector<std::size_t> counts = counts_at(engine_, shifts, 1);
        std::size_t open = 0;
        for (std::size_t k = 0; k < shifts.size(); ++k) {
            Stray stray = strays_[k];
            (counts[k] > first_ + stray.position ? stray.bracket.upper : stray.bracket.lower) =
                shifts[k];
            stray.stride *= 4;
            if (stray.bracket.upper - stray.bracket.lower > 1.5 * window_) {
                strays_[open++] = stray;
                continue;
            }
            values_[stray.position] = stray.next_shift();
            if (!enclosures_.empty()) enclosures_[stray.position] = stray.bracket;
        }
        strays_.resize(open);
    }

    const SturmEngine& engine_;
    std::size_t first_;
    double window_;
    std::span<double> values_;
    std::span<Enclosure> enclosures_;
    std::vector<Stray> strays_;
};

/// Neumaier's sum.
struct CarefulSum {
    double sum = 0, lost = 0;

    void add(double term) {
        const double next = sum + term;
        lost += std::abs(sum) >= std::abs(term) ? (sum - next) + term : (term - next) + sum;
        sum = next;
    }
    double size() const { return std::abs(sum + lost); }
};

}  // namespace

void prove_guesses(const SturmEngine& engine, std::size_t first, double window,
                   std::span<double> values, std::span<Enclosure> enclosures, int threads) {
    // Counts mend any guesses that are in order and in range.
    double least = -2;
    for (double& value : values) value = least = value > least ? std::min(value, 2.0) : least;
    constexpr std::size_t values_per_task = 1024;
    for_each_task(divide_up(values.size(), values_per_task), threads, [&](std::size_t task) {
        const std::size_t done = task * values_per_task,
                          count = std::min(values_per_task, values.size() - done);
        Proof(engine, first + done, window, values.subspan(done, count),
              enclosures.empty() ? enclosures : enclosures.subspan(done, count))
            .run();
    });
    make_ascending(values, enclosures);
}

bool passes_spot_checks(PaddedMatrix t, const SturmEngine& engine, double window,
                        std::span<const double> values, int threads) {
    CarefulSum trace, squares;
    for (std::size_t i = 0; i < t.n; ++i) {
        trace.add(t.d[i]);
        trace.add(-values[i]);
        squares.add(t.d[i] * t.d[i] + 2 * t.e[i] * t.e[i]);
        squares.add(-values[i] * values[i]);
    }
    const double allowed = window / 8 * static_cast<double>(t.n);
    if (!(trace.size() <= allowed && squares.size() <= 2 * allowed) ||
        !std::ranges::is_sorted(values))
        return false;

    constexpr std::size_t samples = 64;
    const auto index = [&](std::size_t k) { return k * (t.n - 1) / (samples - 1); };
    std::vector<double> shifts;
    for (std::size_t k = 0; k < samples; ++k)
        shifts.insert(shifts.end(), {values[index(k)] - window, values[index(k)] + window});
    const std::vector<std::size_t> counts = counts_at(engine, shifts, threads);
    for (std::size_t k = 0; k < samples; ++k) {
        if (counts[2 * k] > index(k) || counts[2 * k + 1] <= index(k)) return false;
    }
    return true;
}

}  // namespace stripwise::detail
