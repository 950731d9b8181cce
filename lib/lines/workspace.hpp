#pragma once

#include "support/buffer.hpp"
#include "support/compiler.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {

/// A kernel's workspace for each worker, which starts on a cache line. A large one is allocated at
/// once, so that no shortage can stop a call that has begun to write.
template <std::size_t most_on_stack>
class Workspace {
public:
    /// Up to this size a workspace is on the stack, and nothing is allocated.
    static constexpr std::size_t stack_bytes = most_on_stack;

    Workspace(std::size_t bytes_each, std::size_t workers)
        : lines_each_(bytes_each <= stack_bytes ? 0 : divide_up(bytes_each, sizeof(CacheLine))) {
        if (lines_each_ > 0) heap_ = Buffer<CacheLine>(saturating_product(workers, lines_each_));
    }

    /// Returns use(workspace). The stack is free again when it does.
    template <class Use>
    STRIPWISE_NOINLINE auto lend(std::size_t worker, const Use& use) {
        CacheLine stack[stack_bytes / sizeof(CacheLine)];
        return use(static_cast<void*>(lines_each_ == 0 ? stack : &heap_[worker * lines_each_]));
    }

private:
    struct alignas(64) CacheLine {
        std::byte bytes[64];
    };

    std::size_t lines_each_;
    Buffer<CacheLine> heap_;
};

/// For a kernel that is the last to need much of a call's 64 KiB of stack.
using PanelWorkspace = Workspace<44 * 1024>;

}  // namespace stripwise::detail
