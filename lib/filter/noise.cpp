#include "filter/noise.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include "filter/poles.hpp"

// Gains are those of the power, so the thresholds are squares. They were found by measuring errors
// on random designs.
namespace stripwise::detail {
namespace {

using Complex = std::complex<double>;

constexpr double squared(double x) { return x * x; }

/// The gain of 1/A(z), kept finite for a pole on the circle.
template <class T>
double feedback_gain(const Section<T>& s, Complex z) {
    return 1 / std::max(std::norm((z + double{s.a1}) * z + double{s.a2}), 1e-60);
}

/// The gain of some sections at the resonance of each section of the cascade, then at 1, -1 and i.
class Response {
public:
    template <class T>
    explicit Response(std::span<const Section<T>> sections) {
        for (const Section<T>& section : sections) {
            const Complex pole = poles_of(section)[0];
            points.push_back(std::norm(pole) > 0 ? pole / std::sqrt(std::norm(pole)) : 1);
        }
        points.insert(points.end(), {1.0, -1.0, {0, 1}});
        shares.assign(points.size(), 1);
    }

    template <class T>
    void include(const Section<T>& s) {
        const double unit = std::max({std::abs(s.b0), std::abs(s.b1), std::abs(s.b2)});
        if (unit == 0) return;
        for (std::size_t at = 0; at < points.size(); ++at) {
            const Complex z = points[at];
            shares[at] *=
                std::norm((s.b0 / unit * z + s.b1 / unit) * z + s.b2 / unit) * feedback_gain(s, z);
        }
        const double largest = std::ranges::max(shares);
        for (double& share : shares) share /= largest;
        log_peak += std::log(largest);
    }

    std::vector<Complex> points;
    std::vector<double> shares;  ///< Of the peak.
    double log_peak = 0;         ///< With each numerator scaled to a largest entry of 1.
};

/// How far a rounding at z builds up before a joint cuts it off, after half a strip on average.
template <class T>
double growth_in_strip(const Section<T>& s, Complex z) {
    constexpr double nearest = squared(2.0 / longest_filter_strip);
    const auto [one, other] = poles_of(s);
    return 1 / (std::max(std::norm(z - one), nearest) * std::max(std::norm(z - other), nearest));
}

/// After how many rows, up to a strip's, a solution with no input has fallen by 2⁻¹². Where that is
/// within a strip, a jump is at most some hundred roundings, so what is left of it is less than
/// one. To follow it further would lead into the subnormal numbers.
template <class T>
std::size_t rows_to_fade(const Section<T>& s) {
    const double radius = std::sqrt(std::norm(poles_of(s)[0]));
    std::size_t rows = 1;
    for (double power = 1;
         rows < longest_filter_strip && 2 * static_cast<double>(rows) * power > 0x1p-12; ++rows)
        power *= radius;
    return rows;
}

}  // namespace

template <class T>
bool sections_cancel(std::span<const Section<T>> sections) {
    if (sections.size() == 1) return false;
    Response earlier(sections), later = earlier;
    std::vector<double> log_peaks;
    for (const Section<T>& section : sections) {
        log_peaks.push_back(earlier.log_peak);
        earlier.include(section);
    }
    for (std::size_t k = sections.size(); k-- > 1;) {
        later.include(sections[k]);
        if (!(log_peaks[k] + later.log_peak - earlier.log_peak < std::log(squared(500))))
            return true;
    }
    return false;
}

template <class T>
bool mark_harmful_jumps(std::span<const Section<T>> sections, SectionBases<T>* bases) {
    const std::size_t size = sections.size();
    Response later(sections);
    for (std::size_t k = size; k-- > 0; later.include(sections[k])) {
        double of_loop = 0;
        for (std::size_t at = 0; at < later.points.size(); ++at)
            of_loop =
                std::max(of_loop, later.shares[at] * feedback_gain(sections[k], later.points[at]));
        const auto is_harmful = [&](std::size_t at) {
            // A steady signal repeats its roundings, and the loop's are harmless if it is stopped.
            const bool is_stopped = at >= size && later.shares[at] < squared(0.25);
            return growth_in_strip(sections[k], later.points[at]) >
                   std::max(squared(8), is_stopped ? of_loop : squared(2) * of_loop);
        };
        const bool mends = is_harmful(k) || is_harmful(size) || is_harmful(size + 1);
        bases[k].mended_rows = mends ? rows_to_fade(sections[k]) : 0;
    }
    return std::any_of(bases, bases + size, [](const auto& own) { return own.mended_rows > 0; });
}

// Among subnormal numbers, a step with no input rounds s1 and s2 by half a unit each. Let g be the
// impulse response of 1/A(z), and p and q its poles. Those errors reach s1 through g. They reach
// the sheared s2 through g·((p - q)/2)² and (pⁿ + qⁿ)/2.
template <class T>
void find_deadband(Section<T>& section) {
    const auto [p, q] = poles_of(section);
    const double decay = 1 - std::sqrt(std::norm(p)), spread = std::norm(p - q) / 4;
    // With a subnormal numerator, the whole response to a signal of size 1 may be in the deadband.
    const T numerator =
        std::max({std::abs(section.b0), std::abs(section.b1), std::abs(section.b2)});
    if (!(decay > 0) || std::fpclassify(numerator) == FP_SUBNORMAL) return;
    // Σ|g| is at most this, since |gₙ| ≤ 2·|p|ⁿ⁺¹ / |p - q| too.
    const double gain = 1 / (decay * std::max(1 - std::sqrt(std::norm(q)), std::sqrt(spread)));
    const double units[] = {gain, gain * spread / 2 + 1 / decay};
    // A subnormal number's bits are its count of units, and to make it so is quick on any CPU.
    using Word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    for (std::size_t i = 0; i < 2; ++i)
        section.deadband[i] = std::bit_cast<T>(
            static_cast<Word>(std::min(units[i] + 2, 1.0 / std::numeric_limits<T>::epsilon())));
}

template void find_deadband(Section<float>&);
template void find_deadband(Section<double>&);
template bool sections_cancel(std::span<const Section<float>>);
template bool sections_cancel(std::span<const Section<double>>);
template bool mark_harmful_jumps(std::span<const Section<float>>, SectionBases<float>*);
template bool mark_harmful_jumps(std::span<const Section<double>>, SectionBases<double>*);

}  // namespace stripwise::detail
