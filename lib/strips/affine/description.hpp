#pragma once

#include <algorithm>
#include <span>

#include "kernels/recurrence/table.hpp"
#include "simd/kernel_table.hpp"
#include "strips/cut.hpp"
#include "stripwise/coefficients.hpp"
#include "support/buffer.hpp"
#include "support/checks.hpp"

// The one description of an affine recurrence, to which every public class is reduced, and its cut.
namespace stripwise::detail::affine {

template <class T>
STRIPWISE_INLINE const RecurrenceKernels<T>& recurrence_kernels() {
    // A reference of its own is read inline, which spares a short recurrence several calls.
    static const RecurrenceKernels<T>& table = kernels<RecurrenceKernels<T>>();
    return table;
}

/// `count` numbers that lie `stride` apart from `data` on, from the first or from the last.
template <class T>
Strided<T> directed(T* data, std::size_t count, bool backward, std::size_t stride = 1) {
    const auto forward = static_cast<std::ptrdiff_t>(stride);
    if (backward && count > 0) return {data + (count - 1) * stride, -forward};
    return {data, forward};
}

/// Makes the steps homogeneous.
template <class T>
void remove_driving(Steps<T>& steps) {
    static constexpr T minus_zero = -T{0};
    steps.driven = false;
    steps.arrays[steps.order] = {&minus_zero, 0};
}

template <class T>
struct KeptBases;

/// A view of the coefficients of a recurrence. Steps are numbered in the order in which they are
/// taken, so the walk and the loops need not know the direction.
template <class T>
struct Description {
    std::size_t size;  ///< The number of steps.
    Steps<T> steps;    ///< The arrays and constants. A computed coefficient stands as a constant.
    /// The callback for each entry of steps.arrays that is computed, and null for the others.
    const typename Coefficients<T>::Fill* callbacks[highest_order + 1];
    /// Unless this is null, it computes all coefficients, and there are no callbacks.
    const ComputedSteps<T>* formula = nullptr;
    bool any_computed = false;  ///< By a callback or by the formula.
    /// Step 0 has the caller's last coefficients, and the long form fills x from its end.
    bool backward = false;
    /// The bundles of the default cut are stored in lane order. Its head is stored plainly.
    bool packed = false;
    /// The bases of each bundle of the default cut, or null if they have not been kept.
    const KeptBases<T>* kept_bases = nullptr;

    std::size_t order() const { return steps.order; }
    bool driven() const { return steps.driven; }
    /// The number of coefficients of a step.
    std::size_t arrays() const { return order() + (driven() ? 1 : 0); }

    /// Whether all coefficients but the driving term are constants.
    bool has_constant_terms() const {
        for (std::size_t j = 0; j < order(); ++j) {
            if (steps.arrays[j].stride != 0 || callbacks[j] != nullptr) return false;
        }
        return formula == nullptr;
    }

    /// The contiguous array of coefficient j. It is empty for a constant or a computed one.
    std::span<const T> memory_of(std::size_t j) const {
        const Strided<const T> array = steps.arrays[j];
        return {array.stride < 0 ? &array[size - 1] : array.data, array.stride != 0 ? size : 0};
    }

    template <class Entry>
    bool overlaps(std::span<Entry> x) const {
        for (std::size_t j = 0; j < arrays(); ++j) {
            if (overlap(x, memory_of(j))) return true;
        }
        return false;
    }

    /// The coefficients of some steps, numbered from 0. Computed ones are put in `scratch`.
    STRIPWISE_NOINLINE Steps<T> read(SerialRows rows, Buffer<T>& scratch) const {
        if (any_computed && scratch.size() < arrays() * rows.rows)
            scratch = Buffer<T>(arrays() * rows.rows);
        const std::size_t first = backward ? size - rows.first - rows.rows : rows.first;
        if (formula != nullptr) {
            T* const to[3] = {&scratch[0], &scratch[rows.rows], scratch.data() + 2 * rows.rows};
            formula->fill(formula->source, first, rows.rows, to);
        }
        Steps<T> some{order(), driven(), {}};
        for (std::size_t j = 0; j <= order(); ++j) {
            some.arrays[j] = steps.arrays[j].from(rows.first);
            some.arrays[j].stride *= static_cast<std::ptrdiff_t>(rows.stride);
            if (formula != nullptr ? j == arrays() : callbacks[j] == nullptr) continue;
            const std::span values(&scratch[j * rows.rows], rows.rows);
            if (formula == nullptr) (*callbacks[j])(first, values);
            some.arrays[j] = directed<const T>(values.data(), rows.rows, backward);
        }
        return some;
    }

    /// The shape of its bundles. It has no strips if there are no passes for these steps.
    STRIPWISE_INLINE StripShape shape() const {
        if (formula != nullptr)
            return formula->version == passes_version ? formula->shape : StripShape{};
        const RecurrenceKernels<T>& table = recurrence_kernels<T>();
        if (order() > table.highest_lockstep_order) return {};
        return table.shape_for(size, order());
    }
};

/// A cut leaves a head of fewer steps than this, on any instruction set.
template <class T>
inline constexpr std::size_t longest_head = most_strips<T> * 8;

/// A serial head, and then bundles of strips up to the last step.
class RecurrenceCut {
public:
    /// All steps are in the head.
    explicit RecurrenceCut(std::size_t steps) : cut_(0, {1, 1, 1}), head_(steps) {}

    /// The default cut, or one with shorter strips if `longest_strip` is not 0. r must have strips.
    template <class T>
    STRIPWISE_INLINE explicit RecurrenceCut(const Description<T>& r, std::size_t longest_strip = 0)
        : cut_(r.size, with_longest(r.shape(), longest_strip)), head_(r.size - cut_.tail_begin()) {}

    std::size_t head() const { return head_; }
    std::size_t bundles() const { return cut_.bundles(); }
    std::size_t strips_per_bundle() const { return cut_.strips_per_bundle(); }
    STRIPWISE_INLINE Bundle bundle(std::size_t index) const {
        return {head_ + cut_.bundle(index).first_row, cut_.bundle(index).strip_length};
    }
    STRIPWISE_INLINE SerialRows rows_of(std::size_t index) const {
        return {bundle(index).first_row, bundle(index).strip_length * strips_per_bundle()};
    }
    /// Where strip s of bundle `index` lies in the arrays.
    SerialRows strip(std::size_t index, std::size_t s, bool packed) const {
        return strip_of(bundle(index), strips_per_bundle(), s, packed);
    }

private:
    Cut cut_;
    std::size_t head_;
};

}  // namespace stripwise::detail::affine
