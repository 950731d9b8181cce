#include "solve/mending.hpp"

namespace stripwise::detail {
namespace {

/// The rows between two joints. Joints -1 and joints() stand for the two ends of an open system.
template <class T>
struct Window {
    std::ptrdiff_t above, below;
    Patch<T> patch;
    bool finite;
};

template <class T>
class Mender {
public:
    explicit Mender(const JointValues<T>& joints)
        : joints_(joints), count_(static_cast<std::ptrdiff_t>(joints.cut.joints())) {}

    STRIPWISE_COLD bool mend(std::ptrdiff_t joint) {
        if (!windows_.empty() && joint <= windows_.back().below) return true;
        const std::ptrdiff_t reach = joints_.system.is_open_and_whole() ? 1 : 0;
        std::ptrdiff_t above = joint - 1, below = joint + 1;
        while (above >= -reach && below < count_ + reach && rows_solved_ < budget()) {
            for (; !windows_.empty() && above < windows_.back().below; windows_.pop_back())
                above = std::min(above, windows_.back().above);
            Window<T> window = solve(above, below);
            const std::span<const T> x = window.patch.values.span();
            const bool above_holds =
                window.finite && (above < 0 || joints_.holds(above, before(above), x.front()));
            const bool below_holds =
                window.finite && (below == count_ || joints_.holds(below, x.back(), after(below)));
            if (above_holds && below_holds) {
                windows_.push_back(std::move(window));
                return true;
            }
            if (above < 0 && below == count_) return false;
            const std::ptrdiff_t more = (below - above) / 2;
            if (!above_holds) above = above == 0 ? -1 : std::max(above - more, -reach);
            if (!below_holds)
                below = below + 1 == count_ ? count_ : std::min(below + more, count_ - 1 + reach);
        }
        return false;
    }

    /// The largest |x| at the joints that are left, and in the windows.
    RealOf<T> norm() const {
        RealOf<T> largest = 0;
        std::ptrdiff_t joint = 0;
        for (const Window<T>& window : windows_) {
            for (; joint <= window.above; ++joint)
                largest = std::max(largest, magnitude(at(joint)));
            for (const T x : window.patch.values.span()) largest = std::max(largest, magnitude(x));
            joint = window.below;
        }
        for (; joint < count_; ++joint) largest = std::max(largest, magnitude(at(joint)));
        return largest;
    }

    std::vector<Patch<T>> take_patches() {
        std::vector<Patch<T>> patches;
        patches.reserve(windows_.size());
        for (Window<T>& window : windows_) patches.push_back(std::move(window.patch));
        return patches;
    }

private:
    std::size_t budget() const { return joints_.system.size() + 4096; }

    T at(std::ptrdiff_t joint) const {
        if (joint < 0) return joints_.side.before;
        return joint == count_ ? joints_.side.after : joints_.values[joint];
    }

    Window<T> solve(std::ptrdiff_t above, std::ptrdiff_t below) {
        const std::size_t first = above < 0 ? 0 : joints_.cut.row_of(above) + 1;
        const std::size_t rows =
            (below == count_ ? joints_.system.size() : joints_.cut.row_of(below)) - first;
        Window<T> window{above, below, {first, Buffer<T>(rows)}, true};
        if (rows == 0) return window;
        rows_solved_ += rows;
        Buffer<T> ratios(SolveKernels<T>::serial_workspace(rows));
        const Column<T> column{{joints_.side.rhs + first, at(above), at(below)},
                               window.patch.values.data()};
        window.finite =
            solve_kernels<T>()
                .solve_from_top(joints_.system.rows(first, rows), ratios.data(), &column)
                .fault == 0;
        return window;
    }

    /// The unknowns next to a joint. A strip solved serially has the bits that its lane gave it.
    T before(std::ptrdiff_t joint) {
        if (!windows_.empty() && windows_.back().below == joint)
            return windows_.back().patch.values.span().back();
        const Buffer<T> x = solve(joint - 1, joint).patch.values;
        return x.size() == 0 ? at(joint - 1) : x.span().back();
    }
    T after(std::ptrdiff_t joint) {
        const Buffer<T> x = solve(joint, joint + 1).patch.values;
        return x.size() == 0 ? at(joint + 1) : x[0];
    }

    const JointValues<T>& joints_;
    std::ptrdiff_t count_;
    std::vector<Window<T>> windows_;
    std::size_t rows_solved_ = 0;
};

}  // namespace

template <class T>
bool JointValues<T>::holds(std::size_t joint, T before, T after) const {
    const std::size_t row = cut.row_of(joint);
    const Standing standing = standing_of<T>(
        solve_kernels<T>().measure(system.rows(row, 1), {side.rhs + row, before, after},
                                   values + joint, nullptr),
        norm);
    return standing.tolerable;
}

template <class T>
std::optional<std::vector<Patch<T>>> mend(const JointValues<T>& joints,
                                          std::span<const std::size_t> misses) {
    // Each costs at least four strips.
    if (misses.size() > 4 + joints.cut.joints() / 8) return std::nullopt;
    Mender<T> mender(joints);
    for (const std::size_t joint : misses) {
        if (!mender.mend(static_cast<std::ptrdiff_t>(joint))) return std::nullopt;
    }
    if (!misses.empty() && joints.norm > 0 && mender.norm() < joints.norm) return std::nullopt;
    return mender.take_patches();
}

#define STRIPWISE_INSTANTIATE(T)                                              \
    template struct JointValues<T>;                                           \
    template std::optional<std::vector<Patch<T>>> mend(const JointValues<T>&, \
                                                       std::span<const std::size_t>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
