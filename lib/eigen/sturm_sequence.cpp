// The public calls for Sturm counts and determinants.
#include <algorithm>
#include <optional>
#include <vector>

#include "eigen/plan.hpp"
#include "eigen/values/determinant.hpp"
#include "eigen/values/determinant_by_strips.hpp"
#include "eigen/values/lane_search.hpp"
#include "eigen/values/quotient_counts.hpp"
#include "support/buffer.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"
#include "support/scaled.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// Whether a row is coupled to no other, so that its diagonal entry is an eigenvalue.
template <class T>
bool is_lone(const SymmetricTridiagonal<T>& t, std::size_t row) {
    const auto e = t.off_diagonal();
    return (row == 0 || e[row - 1] == 0) && (row == e.size() || e[row] == 0);
}

template <class T>
std::vector<T> sorted_lone_values(const SymmetricTridiagonal<T>& t, const MatrixScale& scale) {
    std::vector<T> values;
    if (t.size() > 1 && scale.extent.least_coupling > 0) return values;
    for (std::size_t row = 0; row < t.size(); ++row) {
        if (is_lone(t, row)) values.push_back(t.diagonal()[row]);
    }
    values.shrink_to_fit();
    std::sort(values.begin(), values.end());
    return values;
}

/// Whether scaling the entries and squaring e would lose no digits to underflow.
template <class T>
bool can_pack(const SymmetricTridiagonal<T>& t, double factor) {
    const auto stays_above = [&](double least) {
        return [=](double entry) { return entry == 0 || std::abs(entry * factor) >= least; };
    };
    constexpr double least = std::numeric_limits<T>::min();
    return std::ranges::all_of(t.diagonal(), stays_above(least)) &&
           std::ranges::all_of(t.off_diagonal(), stays_above(std::sqrt(least)));
}

void check_finite_shift(double shift) {
    if (!std::isfinite(shift)) reject("shift is ", shift, "; expected a finite number");
}

template <class T>
Scaled<T> with_mantissa_rounded(Scaled<double> number) {
    return scaled(static_cast<T>(number.mantissa), number.exponent);
}

}  // namespace

/// The uncoupled rows are kept apart, sorted, and compared exactly with a shift. The coupled rows
/// are copied for counts by strips: in lane order with e squared if can_pack, and else as they are.
template <Real T>
struct SturmSequence<T>::Data {
    explicit Data(const SymmetricTridiagonal<T>& t)
        : scale(t.size() == 0 ? MatrixScale{1, {}} : scale_of(t)),
          lone_values(sorted_lone_values(t, scale)),
          coupled_rows(t.size() - lone_values.size()),
          d_storage(coupled_rows + cache_line),
          e_storage(coupled_rows + cache_line),
          rows{nullptr, nullptr, scale.factor, 0, can_pack(t, scale.factor)},
          counter({rows, coupled_rows, rows.packed}, scale.check_rule()),
          graded_d(scale.is_graded() ? coupled_rows : 0),
          graded_e(graded_d.size()) {
        // With these offsets the first bundle, which follows the head, starts on a cache line.
        T* d = d_storage.data() + -counter.walk().head_rows() % cache_line;
        T* e = e_storage.data() + (1 - counter.walk().head_rows()) % cache_line;
        rows = {d, e, rows.packed ? 1 : scale.factor, 0, rows.packed};
        const double factor = rows.packed ? scale.factor : 1;
        std::size_t row = 0;
        counter.walk().for_each_strip([&](SerialRows strip) {
            for (std::size_t i = 0; i < strip.rows; ++i, ++row) {
                while (!lone_values.empty() && is_lone(t, row)) ++row;
                const std::size_t at = strip.first + i * strip.stride;
                d[at] = static_cast<T>(t.diagonal()[row] * factor);
                if (at == 0) continue;
                const double coupling = t.off_diagonal()[row - 1] * factor;
                e[at - 1] = static_cast<T>(rows.packed ? coupling * coupling : coupling);
            }
        });
        for (std::size_t i = 0, kept = 0; kept < graded_d.size(); ++i) {
            if (is_lone(t, i)) continue;
            graded_d[kept] = t.diagonal()[i];
            graded_e[kept++] = i + 1 < t.size() ? t.off_diagonal()[i] : 0;
        }
        if (lone_values.empty() &&
            plan_count(t.size(), false, tuning().eigen) == CountMethod::serial)
            serial_copy.emplace(
                MatrixRows<T>{t.diagonal().data(), t.off_diagonal().data(), scale.factor},
                t.size());
    }

    std::size_t lone_values_below(double shift) const {
        return std::lower_bound(lone_values.begin(), lone_values.end(), shift) -
               lone_values.begin();
    }

    QuotientRows<T> graded_rows() const {
        return {{graded_d.data(), graded_e.data(), scale.factor}, coupled_rows};
    }
    bool is_small(double scaled_shift) const {
        return std::abs(scaled_shift) < scale.small_bound();
    }

    /// The count of the coupled rows. It is the true count at some shift within 8 eps·‖T‖.
    std::size_t division_free_count(double scaled_shift, int threads) const {
        return scale.count_below(coupled_rows, scaled_shift, [&](double shift) {
            return serial_copy ? serial_copy->count_below(shift)
                               : counter.count_below(shift, threads);
        });
    }

    std::size_t count_below(double shift, int threads) const {
        const std::size_t lone = lone_values_below(shift);
        if (coupled_rows == 0) return lone;
        const double scaled_shift = shift * scale.factor;
        if (!is_small(scaled_shift)) return lone + division_free_count(scaled_shift, threads);
        // A count in quotient form is slow. It is not needed if two division-free counts show that
        // no eigenvalue lies within their error of the shift.
        const double error = 8 * scale.unit();
        const std::size_t least = division_free_count(scaled_shift - error, threads);
        if (least == division_free_count(scaled_shift + error, threads)) return lone + least;
        return lone + count_by_quotients(graded_rows(), scaled_shift);
    }

    /// Sorts the shifts by the kind of sweep that they need, and runs each kind together.
    void count_below(std::span<const T> shifts, std::size_t* counts, int threads) const {
        std::vector<Sample> samples;
        std::vector<double> small_shifts;
        const auto needs_sweep = [&](double shift) {
            return coupled_rows > 0 && !scale.is_below_all(shift) && !scale.is_above_all(shift);
        };
        for (const double shift : shifts) {
            const double scaled_shift = shift * scale.factor;
            if (is_small(scaled_shift)) {
                small_shifts.push_back(scaled_shift);
            } else if (needs_sweep(scaled_shift)) {
                samples.push_back({.shift = scaled_shift});
            }
        }
        if (!samples.empty()) counter.sample(samples, Check::required, threads);
        std::vector<QuotientState> states(small_shifts.size());
        advance_quotients(graded_rows(), small_shifts, states, threads);
        auto sample = samples.begin();
        auto state = states.begin();
        const auto next_count = [&](double shift) {
            if (is_small(shift)) return static_cast<std::size_t>((state++)->negatives);
            if (needs_sweep(shift)) return (sample++)->count;
            return scale.is_above_all(shift) ? coupled_rows : 0;
        };
        for (const double shift : shifts)
            *counts++ = lone_values_below(shift) + next_count(shift * scale.factor);
    }

    static constexpr std::size_t cache_line = 64 / sizeof(T);

    MatrixScale scale;
    std::vector<T> lone_values;
    std::size_t coupled_rows;
    Buffer<T> d_storage, e_storage;
    MatrixRows<T> rows;
    SturmCounter counter;
    /// A graded matrix also keeps its coupled rows as they came, for counts in quotient form.
    Buffer<T> graded_d, graded_e;
    /// Present if single counts are planned as serial, and no row is uncoupled.
    std::optional<SquaredCopy> serial_copy;
};

template <Real T>
SturmSequence<T>::SturmSequence(const SymmetricTridiagonal<T>& t) try {
    const QuietArithmetic quiet;
    data_ = std::make_shared<const Data>(t);
}
STRIPWISE_NAME_SHORTAGE("a Sturm sequence")

template <Real T>
std::size_t SturmSequence<T>::size() const {
    return data_->coupled_rows + data_->lone_values.size();
}

template <Real T>
std::size_t SturmSequence<T>::count_below(double shift, const Options& options) const try {
    const QuietArithmetic quiet;
    if (std::isnan(shift)) reject("shift is NaN; expected a number");
    check_options(options);
    return data_->count_below(shift, options.threads);
}
STRIPWISE_NAME_SHORTAGE("a Sturm sequence")

template <Real T>
std::vector<std::size_t> SturmSequence<T>::count_below(std::span<const T> shifts,
                                                       const Options& options) const try {
    const QuietArithmetic quiet;
    for (std::size_t k = 0; k < shifts.size(); ++k) {
        if (std::isnan(shifts[k])) reject("shifts[", k, "] is NaN; expected a number");
    }
    std::vector<std::size_t> counts(shifts.size());
    check_options(options);
    data_->count_below(shifts, counts.data(), options.threads);
    return counts;
}
STRIPWISE_NAME_SHORTAGE("a Sturm sequence")

template <Real T>
Scaled<T> SturmSequence<T>::determinant(double shift) const try {
    const QuietArithmetic quiet;
    check_finite_shift(shift);
    Scaled<double> product =
        determinant_of(data_->rows, data_->counter.walk(), data_->scale, shift);
    for (const double value : data_->lone_values) {
        product = product * (scaled(value) - scaled(shift));
    }
    return with_mantissa_rounded<T>(product);
}
STRIPWISE_NAME_SHORTAGE("a Sturm sequence")

template <class T>
Scaled<T> determinant(const SymmetricTridiagonal<T>& t, double shift) try {
    const QuietArithmetic quiet;
    check_finite_shift(shift);
    if (t.size() == 0) return {1};
    const T *d = t.diagonal().data(), *e = t.off_diagonal().data();
    if (const auto by_strips = determinant_by_strips(d, e, t.size(), shift))
        return with_mantissa_rounded<T>(*by_strips);
    const Scaled<double> plain = kernels<MatrixKernels<T>>().determinant(d, e, t.size(), shift);
    if (!std::isnan(plain.mantissa))
        return with_mantissa_rounded<T>(scaled(plain.mantissa, plain.exponent));
    // An entry is extreme, or it is not finite and scale_of reports it.
    const MatrixScale scale = scale_of(t);
    const MatrixRows<T> rows{d, e, scale.factor};
    return with_mantissa_rounded<T>(determinant_of(rows, {rows, t.size()}, scale, shift));
}
STRIPWISE_NAME_SHORTAGE("a determinant")

template Scaled<float> determinant(const SymmetricTridiagonal<float>&, double);
template Scaled<double> determinant(const SymmetricTridiagonal<double>&, double);
template class SturmSequence<float>;
template class SturmSequence<double>;

}  // namespace stripwise
