#include "eigen/spectrum.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "eigen/two_rows.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

/// Keeps the entries at order[0], order[1], ... of a list, unless it is empty.
template <class List>
void reorder(List& list, std::span<const std::size_t> order) {
    if (list.empty()) return;
    List kept(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) kept[k] = list[order[k]];
    list = std::move(kept);
}

/// Sorts the spectrum and keeps `count` entries from position `skip` on.
void sort_and_trim(Spectrum& spectrum, std::size_t skip, std::size_t count) {
    auto& values = spectrum.values;
    if (spectrum.enclosures.empty() && spectrum.parts.empty()) {
        std::sort(values.begin(), values.end());
        if (skip > 0) std::copy_n(values.begin() + skip, count, values.begin());
        values.resize(count);
        return;
    }
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return values[a] != values[b] ? values[a] < values[b] : a < b;
    });
    // Brackets from different parts may overlap. The k-th eigenvalue lies between the k-th of
    // their lower ends and the k-th of their upper ends.
    std::vector<double> ends(spectrum.enclosures.size());
    for (const auto end : {&Enclosure::lower, &Enclosure::upper}) {
        for (std::size_t k = 0; k < ends.size(); ++k) ends[k] = spectrum.enclosures[k].*end;
        std::sort(ends.begin(), ends.end());
        for (std::size_t k = 0; k < ends.size(); ++k) spectrum.enclosures[order[k]].*end = ends[k];
    }
    const auto kept = std::span(order).subspan(skip, count);
    reorder(values, kept);
    reorder(spectrum.enclosures, kept);
    reorder(spectrum.parts, kept);
}

template <class T>
class SplitSearch {
public:
    SplitSearch(const SymmetricTridiagonal<T>& t, const SpectrumRequest& request, bool wants_all,
                Spectrum& spectrum)
        : t_(t),
          request_(request),
          scale_(scale_of(t, request.options.threads)),
          spectrum_(spectrum),
          faint_(wants_all && !is_relative() && request.precision > epsilon<double>
                     ? request.precision / 2
                     : 0) {
        spectrum_.magnification = std::max(scale_.factor, 1.0);
        const bool may_split = scale_.extent.least_coupling <= largest_dropped();
        for (std::size_t i = 0; may_split && !is_split_ && i + 1 < t.size(); ++i)
            is_split_ = is_negligible(i);
    }

    std::size_t count_within(Interval interval) const {
        const Indices indices = indices_within(magnified(interval));
        return indices.last - indices.first;
    }

    void find(Interval interval) {
        gather(magnified(interval));
        if (is_split_) sort_and_trim(spectrum_, 0, spectrum_.values.size());
    }

    void find(Indices indices) {
        const std::size_t n = t_.size(), count = indices.last - indices.first;
        // For a few values of a long matrix one search is quicker, and needs no room for ties. But
        // it has one scale for all parts.
        const bool whole_is_quicker = n > 4096 && count < n / 8 && !request_.with_rows &&
                                      !is_relative() && scale_.extent.least_row > 0x1p-900;
        if (whole_is_quicker || !is_split_) {
            append({0, n}, indices);
        } else {
            const Interval window = count == n ? everywhere : window_around(indices);
            const std::size_t below = gather(window);
            // A value that is only rounding noise may lie far from where the counts put it. Both
            // are right, but it must not push the others from their indices.
            for (double& value : spectrum_.values)
                value = std::clamp(value, window.lower, window.upper);
            sort_and_trim(spectrum_, indices.first - below, count);
        }
    }

private:
    static constexpr Interval everywhere{-HUGE_VAL, HUGE_VAL};

    bool is_relative() const { return request_.options.accuracy == Accuracy::relative; }

    Interval magnified(Interval interval) const {
        return {interval.lower * spectrum_.magnification, interval.upper * spectrum_.magnification};
    }

    double largest_dropped() const {
        return std::max(scale_.negligible(), faint_ * scale_.extent.norm);
    }

    bool is_negligible(std::size_t i) const {
        const double coupling = std::abs(t_.off_diagonal()[i]);
        if (coupling * scale_.factor > largest_dropped()) return false;
        if (request_.splits_only_at_zeros) return coupling == 0;
        if (coupling * scale_.factor > scale_.negligible()) {
            const double above = t_.diagonal()[i], below = t_.diagonal()[i + 1];
            return coupling * coupling <= faint_ * faint_ * std::abs(above * below);
        }
        const auto root = [&](std::size_t row) { return std::sqrt(std::abs(t_.diagonal()[row])); };
        return !(is_relative() || scale_.is_graded()) ||
               coupling <= epsilon<double> / 8 * root(i) * root(i + 1);
    }

    /// Calls visit(rows) for each unreduced part.
    template <class Visit>
    void for_each_part(const Visit& visit) const {
        std::size_t first = 0;
        for (std::size_t i = 0; is_split_ && i + 1 < t_.size(); ++i) {
            if (is_negligible(i)) visit(RowRange{std::exchange(first, i + 1), i + 1});
        }
        visit(RowRange{first, t_.size()});
    }

    Submatrix<T> submatrix(RowRange rows) const {
        const SymmetricTridiagonal<T> part = rows_of(t_, rows);
        return {part, rows.size() == t_.size() ? scale_ : scale_of(part), spectrum_.magnification,
                request_};
    }

    double lone_value(RowRange rows) const {
        return t_.diagonal()[rows.first] * spectrum_.magnification;
    }

    Indices indices_within(RowRange rows, Interval window) const {
        if (std::isinf(window.lower) && window.lower == -window.upper) return {0, rows.size()};
        if (rows.size() == 1) {
            return {lone_value(rows) < window.lower, lone_value(rows) < window.upper};
        }
        const Submatrix<T> part = submatrix(rows);
        const std::size_t first = part.count_below(window.lower);
        return {first, std::max(first, part.count_below(window.upper))};
    }

    /// Of all parts together.
    Indices indices_within(Interval window) const {
        Indices sum{0, 0};
        for_each_part([&](RowRange rows) {
            const Indices indices = indices_within(rows, window);
            sum = {sum.first + indices.first, sum.last + indices.last};
        });
        return sum;
    }

    /// An interval that holds these eigenvalues for certain, and few others.
    Interval window_around(Indices indices) const {
        SpectrumRequest rough = request_;
        rough.options = {.threads = request_.options.threads};
        const Submatrix<T> whole(t_, scale_, spectrum_.magnification, rough);
        const auto enclose = [&](std::size_t index) {
            double value = 0;
            Enclosure enclosure{};
            whole.find({index, index + 1}, {&value, 1}, {&enclosure, 1});
            return Bracketed<double>{value, enclosure.lower, enclosure.upper};
        };
        const auto first = enclose(indices.first);
        const auto last = indices.last - indices.first == 1 ? first : enclose(indices.last - 1);
        if (scale_.is_graded()) {
            // All the small eigenvalues may lie within eps·‖T‖, so try a relative margin first.
            const auto margin = [](double value) {
                return std::abs(value) * 0x1p-16 + std::numeric_limits<double>::min();
            };
            const Interval narrow{first.value - margin(first.value),
                                  last.value + margin(last.value)};
            const Indices held = indices_within(narrow);
            if (held.first <= indices.first && indices.last <= held.last) return narrow;
        }
        const double margin = 8 * scale_.unit() * (spectrum_.magnification / scale_.factor);
        return {first.lower - margin, last.upper + margin};
    }

    /// Appends every part's eigenvalues within a window. Returns how many lie below it.
    std::size_t gather(Interval window) {
        std::size_t below = 0;
        for_each_part([&](RowRange rows) {
            const Indices indices = indices_within(rows, window);
            below += indices.first;
            if (indices.last > indices.first) append(rows, indices);
        });
        return below;
    }

    /// Split matrices are full of these.
    void solve_two_rows(RowRange rows, std::size_t first, std::span<double> values,
                        std::span<Enclosure> enclosures) const {
        const double upper = lone_value(rows), lower = lone_value({rows.first + 1, rows.last});
        const double coupling = t_.off_diagonal()[rows.first] * spectrum_.magnification;
        const ScaledTwoRows pairs(upper, lower, coupling);
        for (std::size_t k = 0; k < values.size(); ++k) values[k] = pairs.value(first + k);
        const double margin = 6 * scale_.unit() * (spectrum_.magnification / scale_.factor);
        for (std::size_t k = 0; k < enclosures.size(); ++k)
            enclosures[k] = {values[k] - margin, values[k] + margin};
    }

    void append(RowRange rows, Indices indices) {
        const std::size_t count = indices.last - indices.first;
        const std::size_t total = spectrum_.values.size() + count;
        spectrum_.values.resize(total);
        if (request_.with_enclosures) spectrum_.enclosures.resize(total);
        for (std::size_t k = indices.first; k < indices.last && request_.with_rows; ++k)
            spectrum_.parts.push_back({rows, k});
        const auto values = std::span(spectrum_.values).last(count);
        const auto enclosures =
            std::span(spectrum_.enclosures).last(request_.with_enclosures ? count : 0);
        if (rows.size() == 1) {
            values[0] = lone_value(rows);
            for (Enclosure& enclosure : enclosures) enclosure = {values[0], values[0]};
        } else if (rows.size() == 2 && !is_relative()) {
            solve_two_rows(rows, indices.first, values, enclosures);
        } else {
            submatrix(rows).find(indices, values, enclosures);
        }
        if (rows.size() == t_.size()) return;
        // The off-diagonals that were dropped move each eigenvalue by at most this.
        const double dropped = 2 * largest_dropped() * (spectrum_.magnification / scale_.factor);
        for (Enclosure& enclosure : enclosures) {
            enclosure = {std::nextafter(enclosure.lower - dropped, -HUGE_VAL),
                         std::nextafter(enclosure.upper + dropped, HUGE_VAL)};
        }
    }

    const SymmetricTridiagonal<T>& t_;
    const SpectrumRequest& request_;
    MatrixScale scale_;
    Spectrum& spectrum_;
    /// A whole spectrum in float also splits where a coupling is below this share of its two
    /// diagonal entries, which is one rounding of them.
    double faint_;
    bool is_split_ = false;
};

}  // namespace

InlineVector<std::size_t, 64> Spectrum::order_by_part() const {
    InlineVector<std::size_t, 64> order(parts.size());
    std::iota(order.begin(), order.end(), 0);
    const auto key = [&](std::size_t k) { return parts[k].rows.first + parts[k].index; };
    if (!std::ranges::is_sorted(order, {}, key)) std::ranges::sort(order, {}, key);
    return order;
}

template <class T>
Spectrum find_spectrum(const SymmetricTridiagonal<T>& t, const Selection& selection,
                       const SpectrumRequest& request,
                       const std::function<void(std::size_t)>& on_count) {
    check_options(request.options);
    check_selection(selection, t.size());
    Spectrum spectrum;
    if (t.size() == 0) return spectrum;
    const auto* interval = std::get_if<Interval>(&selection);
    const auto* some = std::get_if<Indices>(&selection);
    const Indices indices = some != nullptr ? *some : Indices{0, t.size()};
    SplitSearch<T> search(
        t, request, interval == nullptr && indices.last - indices.first == t.size(), spectrum);
    if (interval != nullptr) {
        if (on_count) on_count(search.count_within(*interval));
        search.find(*interval);
        return spectrum;
    }
    if (on_count) on_count(indices.last - indices.first);
    if (indices.first < indices.last) search.find(indices);
    return spectrum;
}

template <class T>
void round_values(std::span<const double> values, double magnification, const Selection& selection,
                  std::span<T> rounded) {
    constexpr T largest = std::numeric_limits<T>::max();
    const auto* interval = std::get_if<Interval>(&selection);
    const double factor = 1 / magnification;
    const auto round = [&](std::size_t k) {
        double value = values[k] * factor;
        if (interval != nullptr) value = std::clamp(value, interval->lower, interval->upper);
        auto nearest = static_cast<T>(value);
        if (interval != nullptr && nearest < interval->lower)
            nearest = std::nextafter(nearest, largest);
        if (std::isinf(nearest)) fail("selected eigenvalue ", k, " is too large for its type");
        if (interval != nullptr && nearest >= interval->upper)
            nearest = std::nextafter(nearest, -largest);
        return nearest;
    };
    if (!values.empty()) round(values.size() - 1);
    for (std::size_t k = 0; k < values.size(); ++k) rounded[k] = round(k);
}

template Spectrum find_spectrum(const SymmetricTridiagonal<float>&, const Selection&,
                                const SpectrumRequest&, const std::function<void(std::size_t)>&);
template Spectrum find_spectrum(const SymmetricTridiagonal<double>&, const Selection&,
                                const SpectrumRequest&, const std::function<void(std::size_t)>&);
template void round_values(std::span<const double>, double, const Selection&, std::span<float>);
template void round_values(std::span<const double>, double, const Selection&, std::span<double>);

}  // namespace stripwise::detail
