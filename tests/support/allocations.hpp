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

}  // namespace stripwise::testing
