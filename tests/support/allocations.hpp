#pragma once

#include <cstddef>

namespace stripwise::testing {

/// Measures what operator new hands out during its lifetime. One at a time.
class AllocationMeter {
public:
    AllocationMeter();
    /// The most bytes held at once, beyond those held at the start.
    std::size_t peak_bytes() const;

private:
    std::size_t held_at_start_;
};

/// Makes operator new throw during its lifetime, after `granted` more allocations. One at a time.
class MemoryShortage {
public:
    enum class Lasting { one_allocation, from_then_on };

    MemoryShortage(std::size_t granted, Lasting lasting);
    ~MemoryShortage();
    MemoryShortage(const MemoryShortage&) = delete;
    MemoryShortage& operator=(const MemoryShortage&) = delete;

    bool has_struck() const;
};

/// During its lifetime every block from operator new ends at a guard page, as nearly as its
/// alignment allows. That shows a kernel that overruns the library's own workspace.
class GuardedHeap {
public:
    GuardedHeap();
    ~GuardedHeap();
    GuardedHeap(const GuardedHeap&) = delete;
    GuardedHeap& operator=(const GuardedHeap&) = delete;
};

}  // namespace stripwise::testing
