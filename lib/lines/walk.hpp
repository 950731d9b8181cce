#pragma once

#include <algorithm>
#include <initializer_list>

#include "lines/grid.hpp"
#include "strips/threads.hpp"
#include "support/numbers.hpp"

// The one way in which lines get into the lanes. A LineWalk puts them in an order that suits their
// strides, and Panels cuts that order into *panels*: lines that are evenly spaced in every array,
// and that a kernel takes at once. kernels/lines/ then moves a panel's rows in and out of
// registers.
namespace stripwise::detail {

/// An order of the lines of a grid. It is a sequence of equal *runs*, within which the lines of
/// each array are evenly spaced.
class LineWalk {
public:
    /// Runs follow the axis on which the first array's stride is least, unless they would not fill
    /// a register of `lanes`. They go on into further axes if every array allows that. The grid
    /// must have a line.
    LineWalk(const LineGrid& grid, std::initializer_list<LineStrides> arrays, std::size_t lanes);

    std::size_t rows() const { return rows_; }
    std::size_t count() const { return count_; }
    std::size_t run() const { return run_; }
    /// The other axes, from the fastest in this order to the slowest.
    const LineIndex& axes() const { return axes_; }

    /// Whether the lines of a run of the first array lie side by side.
    bool is_side_by_side() const { return leading_[axes_[0]] == 1; }

    /// The line at a position in this order.
    LineIndex index_of(std::size_t position) const {
        LineIndex index{};
        for (std::size_t k = 0; position > 0; ++k) {
            const std::size_t extent = extents_[axes_[k]];
            index[axes_[k]] = position < extent ? position : position % extent;
            position = position < extent ? 0 : position / extent;
        }
        return index;
    }

    /// The lines of an array from one on, to the end of its run.
    template <class Entry>
    Strided2D<Entry> from(const Lines<Entry>& lines, const LineIndex& index) const {
        return lines.from(index, axes_[0]);
    }

    /// How far the first array's next run starts after one does, in the spacing of its lines.
    std::ptrdiff_t next_run() const { return next_run_; }

private:
    std::size_t rows_, count_, run_ = 0;
    LineIndex extents_, axes_;
    LineStrides leading_;
    std::ptrdiff_t next_run_ = 0;
};

struct LinePanel {
    std::size_t position;  ///< Of its first line, in the walk.
    LineIndex index;       ///< Of that line.
    std::size_t count;
    /// Where the next panel starts, as LineWalk::next_run counts. It is 0 if the arrays are so
    /// small that prefetching would waste time.
    std::ptrdiff_t next;
};

/// A walk cut into panels, and those into tasks for threads. Neither cut depends on the threads.
class Panels {
public:
    /// A panel has at most `width` lines, which is a multiple of `lanes`. Those of a run are as
    /// even as whole registers allow. If `lead` is not 0, that many lines at the start of each run
    /// make a panel of their own. They must be fewer than `lanes`, and the run longer than `width`.
    Panels(const LineWalk& walk, std::size_t width, std::size_t lanes, std::size_t entry_bytes,
           std::size_t lead = 0)
        : walk_(walk),
          lead_(lead),
          width_(walk.run() <= width
                     ? walk.run()
                     : divide_up(walk.run(), divide_up(walk.run(), width) * lanes) * lanes),
          per_run_(divide_up(walk.run() - lead, width_) + (lead > 0 ? 1 : 0)),
          size_(walk.count() == walk.run() ? per_run_ : walk.count() / walk.run() * per_run_),
          per_task_(size_ == 1
                        ? 1
                        : divide_up(entries_per_task, saturating_product(width_, walk.rows() + 1))),
          prefetches_(walk.count() * walk.rows() > cached_bytes / entry_bytes) {}

    std::size_t size() const { return size_; }
    std::size_t widest() const { return width_; }
    bool prefetches() const { return prefetches_; }

    LinePanel operator[](std::size_t k) const {
        const std::size_t run = size_ == per_run_ ? 0 : k / per_run_, own = k - run * per_run_,
                          first = start_of(own), count = start_of(own + 1) - first,
                          position = run * walk_.run() + first;
        const std::ptrdiff_t next = own + 1 < per_run_
                                        ? static_cast<std::ptrdiff_t>(count)
                                        : walk_.next_run() - static_cast<std::ptrdiff_t>(first);
        return {position, walk_.index_of(position), count, prefetches_ && k + 1 < size_ ? next : 0};
    }

    /// How many of so many threads get work.
    std::size_t workers(int threads) const {
        return threads == 1 ? 1
                            : std::min({static_cast<std::size_t>(threads), tasks(), most_workers});
    }

    /// Calls run(worker, first, last) for the panels of each task. A worker's calls come in turn.
    template <class Run>
    void share(int threads, const Run& run) const {
        const std::size_t team = workers(threads), all = tasks();
        for_each_task(team, threads, [&](std::size_t worker) {
            const std::size_t end = team == 1 ? all : start_of_share(all, worker + 1, team);
            for (std::size_t task = team == 1 ? 0 : start_of_share(all, worker, team); task < end;
                 ++task)
                run(worker, task * per_task_, std::min(size_, (task + 1) * per_task_));
        });
    }

private:
    /// A task takes some tens of microseconds, which repays the start of a thread.
    static constexpr std::size_t entries_per_task = 1 << 16, most_workers = 256;
    /// An array of up to this size is taken to be in the cache already.
    static constexpr std::size_t cached_bytes = 1 << 18;

    /// Where panel k of a run starts in it.
    std::size_t start_of(std::size_t k) const {
        return std::min(walk_.run(), lead_ > 0 && k > 0 ? lead_ + (k - 1) * width_ : k * width_);
    }
    std::size_t tasks() const { return size_ <= per_task_ ? 1 : divide_up(size_, per_task_); }

    const LineWalk& walk_;
    std::size_t lead_, width_, per_run_, size_, per_task_;
    bool prefetches_;
};

}  // namespace stripwise::detail
