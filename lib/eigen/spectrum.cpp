#include "eigen/spectrum.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

/// Keeps the entries at order[0], order[1], ... of a list, unless it is empty.
template <class Entry>
void reorder(std::vector<Entry>& list, std::span<const std::size_t> order) {
    if (list.empty()) return;
    std::vector<Entry> kept(order.size());
    for (std::size_t k = 0; k < order.size(); ++k) kept[k] = list[order[k]];
    list = std::move(kept);
}

/// Sorts the spectrum and keeps `count` entries from position `skip` on.
void sort_and_trim(Spectrum& spectrum, std::size_t skip, std::size_t count) {
    auto& values = spectrum.values;
    if (spectrum.enclosures.empty() && spectrum.rows.empty()) {
        std::sort(values.begin(), values.end());
        values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(skip));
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
    reorder(spectrum.rows, kept);
}

template <class T>
class SplitSearch {
public:
    SplitSearch(const SymmetricTridiagonal<T>& t, const SpectrumRequest& request)
        : t_(t), request_(request), scale_(scale_of(t, request.options.threads)) {
        spectrum_.magnification = std::max(scale_.factor, 1.0);
        const bool may_split = scale_.extent.least_coupling <= scale_.negligible();
        for (std::size_t i = 0; may_split && !is_split_ && i + 1 < t.size(); ++i)
            is_split_ = is_negligible(i);
    }

    std::size_t count_within(Interval interval) const {
        std::size_t count = 0;
        for_each_part([&](RowRange rows) {
            const Indices indices = indices_within(rows, magnified(interval));
            count += indices.last - indices.first;
        });
        return count;
    }

    Spectrum find(Interval interval) && {
        gather(magnified(interval));
        if (is_split_) sort_and_trim(spectrum_, 0, spectrum_.values.size());
        return std::move(spectrum_);
    }

    Spectrum find(Indices indices) && {
        const std::size_t n = t_.size(), count = indices.last - indices.first;
        // For a few values of a long matrix one search is quicker, and needs no room for ties.
        const bool whole_is_quicker =
            n > 4096 && count < n / 8 && !request_.with_rows && !is_relative();
        if (whole_is_quicker || !is_split_) {
            append({0, n}, indices);
        } else {
            const std::size_t below = gather(count == n ? everywhere : window_around(indices));
            sort_and_trim(spectrum_, indices.first - below, count);
        }
        return std::move(spectrum_);
    }

private:
    static constexpr Interval everywhere{-HUGE_VAL, HUGE_VAL};

    bool is_relative() const { return request_.options.accuracy == Accuracy::relative; }

    Interval magnified(Interval interval) const {
        return {interval.lower * spectrum_.magnification, interval.upper * spectrum_.magnification};
    }

    bool is_negligible(std::size_t i) const {
        const double coupling = std::abs(t_.off_diagonal()[i]);
        if (coupling * scale_.factor > scale_.negligible()) return false;
        if (request_.splits_only_at_zeros) return coupling == 0;
        const auto root = [&](std::size_t row) { return std::sqrt(std::abs(t_.diagonal()[row])); };
        return !is_relative() || coupling <= epsilon<double> / 8 * root(i) * root(i + 1);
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

    /// An interval that holds these eigenvalues for certain, and few others.
    Interval window_around(Indices indices) const {
        SpectrumRequest rough = request_;
        rough.options = {.threads = request_.options.threads};
        const Submatrix<T> whole(t_, scale_, spectrum_.magnification, rough);
        const auto enclose = [&](std::size_t index) {
            double value = 0;
            Enclosure enclosure{};
            whole.find({index, index + 1}, {&value, 1}, {&enclosure, 1});
            return enclosure;
        };
        const Enclosure first = enclose(indices.first);
        const Enclosure last =
            indices.last - indices.first == 1 ? first : enclose(indices.last - 1);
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

    void append(RowRange rows, Indices indices) {
        const std::size_t count = indices.last - indices.first;
        const std::size_t total = spectrum_.values.size() + count;
        spectrum_.values.resize(total);
        if (request_.with_enclosures) spectrum_.enclosures.resize(total);
        if (request_.with_rows) spectrum_.rows.resize(total, rows);
        const auto values = std::span(spectrum_.values).last(count);
        const auto enclosures =
            std::span(spectrum_.enclosures).last(request_.with_enclosures ? count : 0);
        if (rows.size() == 1) {
            values[0] = lone_value(rows);
            for (Enclosure& enclosure : enclosures) enclosure = {values[0], values[0]};
        } else {
            submatrix(rows).find(indices, values, enclosures);
        }
        if (rows.size() == t_.size()) return;
        // The off-diagonals that were dropped move each eigenvalue by at most this.
        const double dropped = 2 * scale_.negligible() * (spectrum_.magnification / scale_.factor);
        for (Enclosure& enclosure : enclosures) {
            enclosure = {std::nextafter(enclosure.lower - dropped, -HUGE_VAL),
                         std::nextafter(enclosure.upper + dropped, HUGE_VAL)};
        }
    }

    const SymmetricTridiagonal<T>& t_;
    const SpectrumRequest& request_;
    MatrixScale scale_;
    bool is_split_ = false;
    Spectrum spectrum_;
};

}  // namespace

std::vector<std::size_t> Spectrum::order_by_part() const {
    std::vector<std::size_t> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(rows[a].first, a) < std::pair(rows[b].first, b);
    });
    return order;
}

template <class T>
Spectrum find_spectrum(const SymmetricTridiagonal<T>& t, const Selection& selection,
                       const SpectrumRequest& request,
                       const std::function<void(std::size_t)>& on_count) {
    check_options(request.options);
    check_selection(selection, t.size());
    if (t.size() == 0) return {};
    SplitSearch<T> search(t, request);
    if (const auto* interval = std::get_if<Interval>(&selection)) {
        if (on_count) on_count(search.count_within(*interval));
        return std::move(search).find(*interval);
    }
    const auto* some = std::get_if<Indices>(&selection);
    const Indices indices = some != nullptr ? *some : Indices{0, t.size()};
    if (on_count) on_count(indices.last - indices.first);
    return indices.first == indices.last ? Spectrum{} : std::move(search).find(indices);
}

template <class T>
std::vector<T> rounded_values(std::vector<double> values, double magnification,
                              const Selection& selection) {
    constexpr T largest = std::numeric_limits<T>::max();
    const auto* interval = std::get_if<Interval>(&selection);
    for (std::size_t k = 0; k < values.size(); ++k) {
        double value = values[k] / magnification;
        if (interval != nullptr) value = std::clamp(value, interval->lower, interval->upper);
        auto rounded = static_cast<T>(value);
        if (interval != nullptr && rounded < interval->lower) {
            rounded = std::nextafter(rounded, largest);
        }
        if (std::isinf(rounded)) fail("selected eigenvalue ", k, " is too large for its type");
        if (interval != nullptr && rounded >= interval->upper) {
            rounded = std::nextafter(rounded, -largest);
        }
        values[k] = rounded;
    }
    if constexpr (std::is_same_v<T, double>) {
        return values;
    } else {
        return {values.begin(), values.end()};
    }
}

template Spectrum find_spectrum(const SymmetricTridiagonal<float>&, const Selection&,
                                const SpectrumRequest&, const std::function<void(std::size_t)>&);
template Spectrum find_spectrum(const SymmetricTridiagonal<double>&, const Selection&,
                                const SpectrumRequest&, const std::function<void(std::size_t)>&);
template std::vector<float> rounded_values(std::vector<double>, double, const Selection&);
template std::vector<double> rounded_values(std::vector<double>, double, const Selection&);

}  // namespace stripwise::detail
