#pragma once

#include <memory>

#include "solve/pieces.hpp"

namespace stripwise::detail {

enum class Method {
    direct,
    pivoted,
    /// Every row is a strip, and they merge by rotations. Slow, but nothing can grow.
    by_rows,
};

/// How one peer's rows become the leaves of a joint tree, and its joints a solution.
template <class T>
class Reduction {
public:
    using W = Wide<T>;

    /// With `keeps_factors`, later right-hand sides are quicker.
    static std::unique_ptr<Reduction> make(const System<T>& system, Method method,
                                           bool keeps_factors);
    virtual ~Reduction() = default;

    virtual std::size_t leaves() const = 0;

    /// The first pass. Only the first call has `equations`, and only that call changes this object.
    /// If x is not empty it must be apart from rhs, and this may do most of the solve there.
    virtual BlockReport reduce(std::span<const T> rhs, std::span<T> x, int threads,
                               StripEquations<W>* equations, Pair<W>* right_sides) = 0;

    /// The second pass. `started` says that the first was given this x. x may be rhs; with pivots
    /// it may also be empty, for the report alone.
    virtual BlockReport finish(const Pair<W>* joints, std::span<const T> rhs, std::span<T> x,
                               bool started, int threads) const = 0;
};

}  // namespace stripwise::detail
