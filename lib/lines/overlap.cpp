#include "lines/overlap.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "kernels/bundle.hpp"

namespace stripwise::detail {
namespace {

/// The sums Σ step·k, where each term's k is an integer from 0 to its `most`. Two views share a
/// byte if such a sum equals the distance between their ends: a bounded Diophantine equation.
class BoundedSums {
public:
    void add(std::uint64_t step, std::uint64_t most) {
        if (step == 0 || most == 0) return;
        std::size_t at = 0;
        while (at < size_ && terms_[at].step > step) ++at;
        if (at == size_ || terms_[at].step != step) {
            std::copy_backward(terms_ + at, terms_ + size_, terms_ + size_ + 1);
            terms_[at] = {step, 0};
            ++size_;
        }
        terms_[at].most += most;
    }

    /// Whether some sum lies from `low` to `high`.
    Overlap reaches(std::uint64_t low, std::uint64_t high) {
        for (std::size_t k = size_; k-- > 0;) {
            reach_[k] = reach_[k + 1] + terms_[k].step * terms_[k].most;
            divisor_[k] = std::gcd(divisor_[k + 1], terms_[k].step);
        }
        const bool is_found = search(0, low, high);
        return steps_left_ == 0 ? Overlap::unknown : is_found ? Overlap::some : Overlap::none;
    }

private:
    struct Term {
        std::uint64_t step, most;
    };

    static constexpr std::size_t most_terms = 2 * most_axes;

    /// Tries each multiple of the largest step that leaves a rest within the reach of the others.
    /// For slices of one array that is a few for each term.
    bool search(std::size_t k, std::uint64_t low, std::uint64_t high) {
        if (low == 0 || steps_left_ == 0) return true;
        if (--steps_left_ == 0) return true;
        if (low > reach_[k] || high / divisor_[k] * divisor_[k] < low) return false;
        const auto [step, most] = terms_[k];
        const std::uint64_t least = low > reach_[k + 1] ? (low - reach_[k + 1] - 1) / step + 1 : 0;
        for (std::uint64_t times = least; times <= std::min(most, high / step); ++times) {
            if (search(k + 1, low - std::min(low, times * step), high - times * step)) return true;
        }
        return false;
    }

    Term terms_[most_terms] = {};
    std::size_t size_ = 0, steps_left_ = 1 << 24;
    /// The largest sum of the terms from k on, and the greatest common divisor of their steps.
    std::uint64_t reach_[most_terms + 1] = {}, divisor_[most_terms + 1] = {};
};

/// The addresses of a view's lowest and highest entries.
struct AddressRange {
    explicit AddressRange(const NamedView& view)
        : lowest(reinterpret_cast<std::uintptr_t>(view.data)), highest(lowest) {
        for (std::size_t k = 0; k < view.layout.rank; ++k) {
            const std::ptrdiff_t stride = view.layout.strides[k];
            const std::uint64_t bytes =
                (view.layout.extents[k] - 1) * distance_of(stride) * view.entry_bytes;
            stride < 0 ? lowest -= bytes : highest += bytes;
        }
    }

    std::uint64_t lowest, highest;
};

}  // namespace

Overlap find_overlap(const NamedView& a, const NamedView& b) {
    if (a.is_empty() || b.is_empty()) return Overlap::none;
    const AddressRange of_a(a), of_b(b);
    if (of_a.highest + a.entry_bytes <= of_b.lowest || of_b.highest + b.entry_bytes <= of_a.lowest)
        return Overlap::none;
    // Count a's entries up from its lowest byte, and b's down from its highest. They meet if the
    // two offsets, with a byte of each entry, add up to the distance between those.
    BoundedSums sums;
    for (const NamedView* view : {&a, &b}) {
        for (std::size_t k = 0; k < view->layout.rank; ++k)
            sums.add(distance_of(view->layout.strides[k]) * view->entry_bytes,
                     view->layout.extents[k] - 1);
    }
    const std::uint64_t distance = of_b.highest + b.entry_bytes - 1 - of_a.lowest;
    return sums.reaches(
        distance - std::min<std::uint64_t>(distance, a.entry_bytes + b.entry_bytes - 2), distance);
}

Overlap find_self_overlap(const NamedView& view) {
    const ViewLayout& layout = view.layout;
    // Of two indices that name one entry, let the second be larger on the first axis where they
    // differ. On each later axis their difference is from 1 - extent to extent - 1.
    for (std::size_t axis = 0; axis < layout.rank; ++axis) {
        if (layout.extents[axis] == 1) continue;
        const std::uint64_t step = distance_of(layout.strides[axis]);
        std::uint64_t later_reach = 0;
        for (std::size_t k = axis + 1; k < layout.rank; ++k)
            later_reach += distance_of(layout.strides[k]) * (layout.extents[k] - 1);
        if (later_reach < step) continue;
        BoundedSums sums;
        sums.add(step, layout.extents[axis] - 2);
        for (std::size_t k = axis + 1; k < layout.rank; ++k)
            sums.add(distance_of(layout.strides[k]), 2 * (layout.extents[k] - 1));
        const Overlap found = sums.reaches(later_reach - step, later_reach - step);
        if (found != Overlap::none) return found;
    }
    return Overlap::none;
}

}  // namespace stripwise::detail
