#pragma once

#include "strips/affine/description.hpp"
#include "support/scaled.hpp"

// Where a single step of order 2 takes the difference form of stripwise/lanes/forms.hpp.
namespace stripwise::detail::affine {

/// ±1 if both roots of a step's polynomial are near that number, else 0. The limits are those of
/// the function of this name in the lanes.
template <class T>
RealOf<T> double_root_near(T a, T b) {
    using Real = RealOf<T>;
    if (!(std::abs(std::real(a)) > Real{1.5})) return 0;
    const Real s = std::copysign(Real{1}, std::real(a));
    const bool is_near =
        magnitude(s * (a - s) + b) < Real{0.125} && magnitude(b + Real{1}) < Real{0.25};
    return is_near ? s : 0;
}

/// double_root_near for one step of a recurrence, which must not lie in a packed bundle.
template <class T>
double double_root_at(const Description<T>& r, std::size_t step) {
    Buffer<T> scratch;
    const Steps<T> steps = r.read({step, 1}, scratch);
    return double_root_near(steps.arrays[0][0], steps.arrays[1][0]);
}

}  // namespace stripwise::detail::affine
