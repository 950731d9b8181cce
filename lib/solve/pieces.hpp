#pragma once

#include <atomic>
#include <numeric>

#include "kernels/solve/table.hpp"
#include "solve/system.hpp"
#include "strips/cut.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail {

inline BlockReport merged(const BlockReport& a, const BlockReport& b) {
    return {a.fault + b.fault,
            std::max(a.growth, b.growth),
            std::max(a.amplification, b.amplification),
            std::max(a.norm, b.norm),
            std::max(a.source, b.source),
            std::max(a.solution, b.solution),
            std::max(a.residual, b.residual)};
}

inline bool is_safe(const BlockReport& report) {
    constexpr double allowed_growth = 1.5;  // diagonally dominant matrices stay within 1
    return report.fault == 0 && report.growth <= allowed_growth;
}

/// What a kernel takes in one call: a block of strips, or one odd strip.
struct Piece {
    std::size_t index, first_row, strip_length, strips;
    /// Strips and padded strip lengths of the pieces before it.
    std::size_t strips_before, steps_before;
    bool is_odd = true;

    std::size_t rows() const { return strip_length * strips; }
};

/// At least two rows, cut into an odd strip, then blocks, then the rest in odd strips. So no block
/// has a corner in it.
class Pieces {
public:
    static constexpr std::size_t longest_odd = longest_pivoted;

    Pieces(std::size_t rows, StripShape shape)
        : rows_(rows),
          head_(rows < 4 ? rows : 2),
          cut_(rows < 4 ? 0 : rows - 4, shape),
          tail_parts_(divide_up(rows - head_ - cut_.tail_begin(), longest_odd)) {}

    std::size_t size() const { return 1 + cut_.blocks() + tail_parts_; }
    std::size_t lanes() const { return cut_.strips_per_block(); }
    std::size_t strips() const { return last().strips_before + 1; }
    std::size_t steps() const { return last().steps_before + padded_rows(last().strip_length); }

    Piece operator[](std::size_t index) const {
        if (index == 0) return {0, 0, head_, 1, 0, 0};
        const std::size_t blocks_before = std::min(index - 1, cut_.blocks());
        const Block block = cut_.block(blocks_before);
        Piece next{
            index,   head_ + block.first_row,     block.strip_length,
            lanes(), 1 + blocks_before * lanes(), padded_rows(head_) + block.first_row / lanes()};
        next.is_odd = index > cut_.blocks();
        if (!next.is_odd) return next;
        const std::size_t tail = rows_ - next.first_row, part = index - 1 - cut_.blocks();
        const std::size_t before = part * tail / tail_parts_;
        return {index, next.first_row + before,   (part + 1) * tail / tail_parts_ - before,
                1,     next.strips_before + part, next.steps_before + part * longest_odd};
    }

    /// Merges the reports of visit(piece). It stops early once one is not safe.
    template <class Visit>
    BlockReport for_each(int threads, const Visit& visit) const {
        constexpr std::size_t per_task = 16;
        std::vector<BlockReport> reports(divide_up(size(), per_task));
        std::atomic<bool> gave_up = false;
        for_each_task(reports.size(), threads, [&](std::size_t task) {
            const std::size_t last = std::min(size(), (task + 1) * per_task);
            for (std::size_t index = task * per_task;
                 index < last && !gave_up.load(std::memory_order_relaxed); ++index) {
                reports[task] = merged(reports[task], visit((*this)[index]));
                if (!is_safe(reports[task])) gave_up = true;
            }
        });
        return std::accumulate(reports.begin(), reports.end(), BlockReport{}, merged);
    }

private:
    Piece last() const { return (*this)[size() - 1]; }

    std::size_t rows_, head_;
    Cut cut_;
    std::size_t tail_parts_;
};

/// A piece as the kernels see it. An odd strip runs in every lane, from a padded copy.
template <class T>
class PieceView {
public:
    PieceView(const System<T>& system, const Piece& piece, const T* rhs) {
        const std::size_t first = piece.first_row, rows = piece.strip_length;
        const auto table = [&](const T* data) {
            return Table2D<const T>{data, 1, piece.is_odd ? 0 : rows};
        };
        if (!piece.is_odd) {
            block = {table(&system.m.lower()[first - 1]), table(&system.m.diagonal()[first]),
                     table(&system.m.upper()[first]), table(rhs + first), rows};
            return;
        }
        T *lower = reinterpret_cast<T*>(parts_), *diagonal = lower + capacity,
          *upper = diagonal + capacity, *side = upper + capacity;
        for (std::size_t i = 0; i < padded_rows(rows); ++i) {
            lower[i] = i < rows ? system.lower(first + i) : T{0};
            diagonal[i] = i < rows ? system.diagonal(first + i) : T{1};
            upper[i] = i < rows ? system.upper(first + i) : T{0};
            side[i] = i < rows ? rhs[first + i] : T{0};
        }
        block = {table(lower), table(diagonal), table(upper), table(side), rows};
    }

    SystemBlock<T> block;

private:
    static constexpr std::size_t capacity = Pieces::longest_odd;
    RealOf<T>
        parts_[4 * capacity * parts_of<T>];  // not as T, which would be zeroed for every piece
};

}  // namespace stripwise::detail
