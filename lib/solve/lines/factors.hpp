#pragma once

#include <optional>

#include "solve/lines/systems.hpp"
#include "solve/serial/overflow.hpp"

// The owners of the factors of some lines. Their grids must have a row and a line.
namespace stripwise::detail {

/// The factors of the one matrix that all lines share. For an open matrix of up to most_rows_inline
/// rows it allocates nothing.
template <class T>
class SharedFactors {
public:
    explicit SharedFactors(const LineSystems<T>& systems);
    SharedFactors(const SharedFactors&) = delete;

    const KnownFactors<T>& known() const { return known_; }

    /// Whether no line of these right-hand sides can fail in the lanes.
    template <class Value>
    bool cannot_fail(std::span<const Value> rhs) const {
        return amplification_ && cannot_overflow<T>(*amplification_, rhs.data(), rhs.size());
    }

private:
    void factor_ring(const LineSystems<T>& systems);

    InlineVector<T, 2 * most_rows_inline> storage_;
    KnownFactors<T> known_;
    std::optional<Amplification> amplification_;  ///< For open factors without growth.
};

/// A copy of some matrices, with their factors. On an axis where all three diagonals have a stride
/// of 0, it holds one line.
template <class T>
class StoredLines {
public:
    StoredLines(const LineSystems<T>& given, int threads);
    StoredLines(const StoredLines&) = delete;

    /// The copy, for a grid on which the given lines could have been solved.
    LineSystems<T> systems(const LineGrid& grid) const {
        return {grid, systems_.lower, systems_.diagonal, systems_.upper, systems_.is_ring};
    }
    const KnownFactors<T>& factors() const { return shared_ ? shared_->known() : factors_; }

    /// Whether some line's factors are not fit for the lanes. Only such a line can be singular.
    bool has_doubts() const { return has_doubts_; }

private:
    Buffer<T> storage_;
    LineSystems<T> systems_;
    KnownFactors<T> factors_;
    std::optional<SharedFactors<T>> shared_;
    bool has_doubts_ = false;
};

}  // namespace stripwise::detail
