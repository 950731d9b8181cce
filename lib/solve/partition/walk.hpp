#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "strips/threads.hpp"
#include "support/numbers.hpp"

// The order in which the partition method visits its bundles, and which thread takes which. It
// holds none of the arithmetic, and does not depend on the width of the band.
namespace stripwise::detail {

/// Each worker takes a run of consecutive bundles. The callbacks get the worker's index first.
class PartitionWalk {
public:
    /// A thread gets at least `least_bundles`. Those should take some tens of microseconds, which
    /// repays its start.
    PartitionWalk(std::size_t bundles, std::size_t least_bundles, int threads)
        : bundles_(bundles),
          workers_(std::clamp<std::size_t>(bundles / least_bundles, 1, threads)) {}

    std::size_t workers() const { return workers_; }
    /// The bundle after a worker's last.
    std::size_t end(std::size_t worker) const { return begin(worker + 1); }

    /// The first pass, which forms the reduced system. Returns false if it was stopped.
    ///
    /// - reduce(worker, k, top) eliminates bundle k and writes its joints' rows. In `top` it puts
    ///   what the row of the joint before the bundle still needs. Returning false stops the walk.
    /// - link(k, top) completes that row, once bundle k - 1 has written it.
    /// - linked(worker, k) is called if all the rows of bundle k's joints, and of the joint before,
    ///   are complete while that bundle is still one of the worker's latest two.
    template <class Top, class Reduce, class Link, class Linked>
    bool reduce(const Reduce& reduce, const Link& link, const Linked& linked) const {
        std::atomic<bool> stopped = false;
        std::vector<Top> first_tops(workers_);
        for_each_worker([&](std::size_t worker, std::size_t first, std::size_t last) {
            for (std::size_t k = first; k < last && !stopped.load(std::memory_order_relaxed); ++k) {
                Top top;
                if (!reduce(worker, k, top)) stopped = true;
                // The joint before a later worker's run belongs to another thread, so it waits.
                if (k == first) first_tops[worker] = top;
                if (k > first || k == 0) link(k, top);
                if (k > first + 1 || (first == 0 && k == 1)) linked(worker, k - 1);
            }
        });
        for (std::size_t worker = 1; worker < workers_ && !stopped; ++worker)
            link(begin(worker), first_tops[worker]);
        return !stopped;
    }

    /// The second pass, the back substitution: calls finish(worker, k) for each bundle. A worker
    /// starts with its last `kept`, whose factors may still be in its workspace from the first
    /// pass.
    template <class Finish>
    void substitute_back(std::size_t kept, const Finish& finish) const {
        for_each_worker([&](std::size_t worker, std::size_t first, std::size_t last) {
            const std::size_t at_hand = last - std::min(kept, last - first);
            for (std::size_t k = at_hand; k < last; ++k) finish(worker, k);
            for (std::size_t k = first; k < at_hand; ++k) finish(worker, k);
        });
    }

private:
    std::size_t begin(std::size_t worker) const {
        return start_of_share(bundles_, worker, workers_);
    }

    template <class Work>
    void for_each_worker(const Work& work) const {
        for_each_task(workers_, static_cast<int>(workers_),
                      [&](std::size_t worker) { work(worker, begin(worker), begin(worker + 1)); });
    }

    std::size_t bundles_, workers_;
};

}  // namespace stripwise::detail
