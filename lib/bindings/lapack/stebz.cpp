// xSTEBZ: the library's search where its values suit the caller, and plain bisection elsewhere.
#include <functional>

#include "bindings/lapack/blocks.hpp"
#include "bindings/lapack/findings.hpp"
#include "bindings/lapack/routines.hpp"
#include "eigen/graded.hpp"
#include "eigen/spectrum.hpp"

namespace stripwise::detail::lapack {
namespace {

/// No value would look like an empty selection to a driver that drops the status.
template <class T, class Int>
StebzResult failure(const StebzCall<T, Int>& call) {
    const std::size_t count = call.range == Range::values ? 1 : call.last - call.first;
    std::fill_n(call.w, count, std::numeric_limits<T>::quiet_NaN());
    std::fill_n(call.iblock, count, 1);
    call.isplit[0] = static_cast<Int>(call.d.size());
    return {count, 1, false};
}

template <class T, class Int>
class Stebz {
public:
    Stebz(const StebzCall<T, Int>& call, T largest)
        : call_(call),
          n_(call.d.size()),
          largest_(largest),
          blocks_(call.d, call.e, largest, call.work, call.isplit),
          found_(call.w, call.iblock),
          scratch_(call.work + n_) {}

    StebzResult run() {
        const bool is_relative = wants_relative_accuracy();
        const bool by_block = call_.order == Order::by_block;
        by_block || !is_relative ? blocks_.split_as_lapack() : blocks_.split_where_negligible();
        // xSTEIN is meant to get values by block, but takes the other order of an unsplit matrix.
        // Up to this size it costs little to serve such callers too.
        constexpr std::size_t small_size = 512;
        const bool for_vectors = by_block || (!is_relative && n_ <= small_size);
        const bool searched = library_can([&] { search(is_relative, for_vectors); });
        if (searched && for_vectors && has_graded_values()) {
            if (has_ties()) bisect(2 * std::numeric_limits<T>::min());
        } else if (!searched || (for_vectors && is_crowded(is_relative))) {
            if (by_block && !is_relative) split_at_noise();
            bisect(call_.abstol);
        } else if (for_vectors && !is_relative) {
            keep_clear_of_zero();
        }
        for (T& value : found_.values()) {
            if (!std::isfinite(value)) return failure(call_);
            value = call_.inside(value);
        }
        if (!by_block) found_.sort(scratch_, call_.iwork);
        return {found_.values().size(), blocks_.count(), true};
    }

private:
    static constexpr T infinity = std::numeric_limits<T>::infinity();

    bool wants_relative_accuracy() const {
        for (std::size_t row = 0; call_.abstol > 0 && row < n_; ++row)
            if (call_.abstol / epsilon<T> < row_sum(call_.d, call_.e, row)) return true;
        return false;
    }

    /// Whether the search has found small eigenvalues of a graded matrix, which errors of eps·‖T‖
    /// would spoil. Not so if the diagonal vanishes: pairs of eigenvalues may then be far smaller
    /// than any row, and given those to their last digits LAPACK's xSTEIN mixes up their vectors.
    bool has_graded_values() const {
        return has_value_below<T>(found_.values(), small_bound_of(blocks_.matrix())) &&
               !has_vanishing_diagonal();
    }

    /// Whether two neighbouring diagonal entries are negligible beside their coupling, and beside
    /// the smallest row too.
    bool has_vanishing_diagonal() const {
        T least_row = infinity;
        for (std::size_t row = 0; row < n_; ++row)
            least_row = std::min(least_row, row_sum(call_.d, call_.e, row));
        for (std::size_t row = 0; row + 1 < n_; ++row) {
            const T pair = std::abs(call_.d[row]) + std::abs(call_.d[row + 1]);
            if (pair < std::sqrt(epsilon<T>) * std::min(std::abs(call_.e[row]), least_row))
                return true;
        }
        return false;
    }

    /// Both routes ask this which eigenvalues an interval holds, so that adjacent intervals agree.
    Slice<T> selected_values(std::size_t block) const {
        return blocks_.bisection(blocks_.rows(block))
            .between(call_.lower * blocks_.factor(), call_.upper * blocks_.factor());
    }

    T lone_value(std::size_t block) const { return call_.d[blocks_.rows(block).first]; }

    void search(bool is_relative, bool for_vectors) {
        // xSTEIN needs each eigenvalue to be accurate within its own block.
        SpectrumRequest request{.options = {},
                                .precision = epsilon<T>,
                                .with_rows = true,
                                .splits_only_at_zeros = true};
        if (is_relative) request.options.accuracy = Accuracy::relative;
        if (call_.abstol > 0 && !for_vectors)
            request.options.tolerance = std::min(call_.abstol, std::numeric_limits<T>::max());
        const auto find = [&](RowRange rows, Indices indices) {
            const Spectrum spectrum =
                find_spectrum(rows_of(blocks_.matrix(), rows), indices, request);
            for (const std::size_t k : spectrum.order_by_part()) {
                found_.append(blocks_.block_of(rows.first + spectrum.parts[k].rows.first), 1)[0] =
                    static_cast<T>(spectrum.values[k] / spectrum.magnification);
            }
        };
        if (call_.range != Range::values) {
            find({0, n_}, {call_.first, call_.last});
            return;
        }
        for (std::size_t block = 0; block < blocks_.count(); ++block) {
            const Slice<T> slice = selected_values(block);
            if (slice.first == slice.last) continue;
            if (blocks_.rows(block).size() == 1) {
                found_.append(block, 1)[0] = lone_value(block);
            } else {
                find(blocks_.rows(block), {slice.first, slice.last});
            }
        }
    }

    /// xSTEIN takes each value as a shift, and orthogonalises once. In a cluster, a shift that is
    /// too good magnifies the earlier vectors beyond what that can remove. It moves close shifts
    /// apart in proportion to their size, so not at all near zero.
    /// Bisection's midpoints, which it was made for, stay about eps·‖T‖ away from the eigenvalues.
    bool is_crowded(bool is_relative) const {
        const T near = clearance * epsilon<T> * largest_;
        const std::span<const T> values = found_.values();
        for (std::size_t k = 0; k < values.size(); ++k) {
            if (blocks_.rows(found_.block(k)).size() == 1) continue;
            const bool has_neighbour = k > 0 && found_.block(k - 1) == found_.block(k);
            if (is_relative && std::abs(values[k]) <= near) return true;
            if (has_neighbour && values[k] - values[k - 1] <= near) return true;
        }
        // Beside a weak coupling, a rounded value can be right to far more digits than it has.
        return std::ranges::any_of(blocks_.matrix().off_diagonal(), [&](T coupling) {
            return coupling != 0 && std::abs(coupling) <= near;
        });
    }

    /// As is_crowded, for a graded matrix: its values are measured against their own size.
    bool has_ties() const {
        const std::span<const T> values = found_.values();
        const double least = least_diagonal(call_.d.data(), n_);
        for (std::size_t k = 1; k < values.size(); ++k) {
            const double near = clearance * epsilon<T> * (std::abs(values[k]) + least);
            if (found_.block(k - 1) == found_.block(k) && values[k] - values[k - 1] <= near)
                return true;
        }
        return false;
    }

    /// Near zero a value can be so exact that xSTEIN overflows. So it is kept as far away as a
    /// midpoint would be. Values are not crowded here, so the order stands.
    void keep_clear_of_zero() {
        const std::span<T> values = found_.values();
        for (std::size_t k = 0; k < values.size(); ++k) {
            const RowRange rows = blocks_.rows(found_.block(k));
            if (rows.size() == 1 || std::abs(values[k]) > epsilon<T> * largest_) continue;
            const SymmetricTridiagonal<T> part = rows_of(blocks_.matrix(), rows);
            const T least = epsilon<T> / 4 * largest_entry(part.diagonal(), part.off_diagonal());
            if (std::abs(values[k]) >= least) continue;
            const bool has_room_above = call_.range != Range::values || call_.upper >= least;
            const bool has_room_below = call_.range != Range::values || call_.lower < -least;
            values[k] = has_room_above && (values[k] >= 0 || !has_room_below) ? least : -least;
        }
    }

    /// A dense matrix of low rank reduces to a few rows and a tail of rounding noise. In one block,
    /// even midpoints cost xSTEIN its orthogonality now and then. Vectors of different blocks are
    /// orthogonal for certain. But an interval must keep the eigenvalues that it had.
    void split_at_noise() {
        const auto counts_at_ends = [&] {
            std::pair<std::size_t, std::size_t> counts;
            for (std::size_t block = 0; call_.range == Range::values && block < blocks_.count();
                 ++block) {
                const Slice<T> slice = selected_values(block);
                counts = {counts.first + slice.first, counts.second + slice.last};
            }
            return counts;
        };
        const auto before = counts_at_ends();
        blocks_.split_at_noise();
        if (counts_at_ends() != before) blocks_.split_as_lapack();
    }

    void bisect(T abstol) {
        abstol_ = abstol;
        found_.clear();
        if (call_.range == Range::all) {
            bisect_between(-infinity, infinity);
        } else if (call_.range == Range::values) {
            bisect_between(call_.lower * blocks_.factor(), call_.upper * blocks_.factor());
        } else {
            bisect_indices();
        }
    }

    /// Never coarser than the default, or xSTEIN might not converge on a small block.
    T tolerance(const Slice<T>& bounds) const {
        const T usual = epsilon<T> * Bisection<T>::magnitude(bounds);
        return abstol_ > 0 ? std::min(usual, abstol_ * blocks_.factor()) : usual;
    }

    /// Appends the eigenvalues between two scaled shifts. Returns how many lie below them.
    std::size_t bisect_between(T lower, T upper) {
        std::size_t below = 0;
        for (std::size_t block = 0; block < blocks_.count(); ++block) {
            const Bisection<T> bisection = blocks_.bisection(blocks_.rows(block));
            Slice<T> whole = bisection.between(lower, upper);
            below += whole.first;
            const std::span<T> values = found_.append(block, whole.last - whole.first);
            if (values.empty()) continue;
            if (blocks_.rows(block).size() == 1) {
                values[0] = lone_value(block);
                continue;
            }
            const Slice<T> bounds = bisection.widened(bisection.bounds());
            whole.lower = std::max(lower, bounds.lower);
            whole.upper = std::min(upper, bounds.upper);
            const auto record = [&](const Slice<T>& slice, bool is_narrow) {
                if (is_narrow) {
                    std::fill_n(values.begin() + (slice.first - whole.first),
                                slice.last - slice.first,
                                Bisection<T>::middle(slice) / blocks_.factor());
                }
                return slice.first < slice.last;
            };
            bisection.halve(whole, tolerance(bounds), SliceStack(scratch_, call_.iwork), record);
        }
        return below;
    }

    /// A shift with exactly `count` eigenvalues at or below it, as a slice of no width. Failing
    /// that, a narrow slice with the eigenvalues on both sides of that count.
    Slice<T> boundary(std::size_t count) const {
        const Bisection<T> bisection = blocks_.bisection({0, n_});
        const Slice<T> bounds = bisection.bounds(), all = bisection.widened(bounds);
        if (count == 0) return {all.lower, all.lower, count, count};
        if (count == n_) return {all.upper, all.upper, count, count};
        Slice<T> result = all;
        const auto follow = [&](const Slice<T>& slice, bool /*is_narrow*/) {
            const bool straddles = slice.first < count && count < slice.last;
            if (straddles) result = slice;
            if (slice.first < count && count == slice.last)
                result = {slice.upper, slice.upper, count, count};
            return straddles;
        };
        bisection.halve(all, tolerance(bounds), SliceStack(scratch_, call_.iwork), follow);
        return result;
    }

    void bisect_indices() {
        const Slice<T> low = boundary(call_.first), high = boundary(call_.last);
        // The counts of the whole matrix take in lone rows up to a least pivot above the shift.
        const std::size_t below = bisect_between(low.lower, high.upper + 2 * blocks_.least_pivot());
        const std::size_t too_low = call_.first - below;
        const std::size_t too_high = below + found_.values().size() - call_.last;
        // The values within a boundary are ties, so any of them may go.
        const T factor = blocks_.factor();
        const std::size_t low_left =
            found_.drop(too_low, [&](T w) { return w <= low.upper / factor; });
        const std::size_t high_left =
            found_.drop(too_high, [&](T w) { return w >= high.lower / factor; });
        found_.drop_extremes(low_left, std::less{}, scratch_);
        found_.drop_extremes(high_left, std::greater{}, scratch_);
    }

    const StebzCall<T, Int>& call_;
    std::size_t n_;
    T largest_;
    T abstol_ = 0;  ///< Of the bisection that is under way.
    Blocks<T, Int> blocks_;
    Findings<T, Int> found_;
    T* scratch_;  ///< 3n entries.
};

}  // namespace

template <class T, class Int>
StebzResult stebz(const StebzCall<T, Int>& call) {
    const T largest = largest_entry(call.d, call.e);
    // xBDSVDX makes the ends of an interval from the values of an earlier call, which may be NaN.
    return std::isnan(largest) || std::isunordered(call.lower, call.upper)
               ? failure(call)
               : Stebz<T, Int>(call, largest).run();
}

#define STRIPWISE_INSTANTIATE(T, Int) template StebzResult stebz(const StebzCall<T, Int>&);
STRIPWISE_FOR_EACH_LAPACK_TYPE(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail::lapack
