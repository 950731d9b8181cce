#pragma once

#include <cstddef>
#include <cstdint>

// All that the library asks of the operating system.
namespace stripwise::detail {

/// Bytes that the process could still use, and what sets that limit.
struct MemoryRoom {
    double bytes;
    const char* limit;
};

/// The least of the machine's memory, what its container has left, and what the process's own
/// limits leave. The OS might grant more, and kill the process once it is used. `root` is put
/// before the paths of Linux's own files.
MemoryRoom memory_room(const char* root = "");

/// Asks for large pages for a large array that is still untouched: page faults would otherwise
/// cost more than a sweep over it.
void prefer_large_pages(void* data, std::size_t bytes);

/// Whether this process was forked, before or after it loaded the library, and has run no new
/// program since.
bool is_forked_child();

#if !defined(__ELF__)
/// A function that the program exports, or null.
void* find_function(const char* name);
#endif

}  // namespace stripwise::detail
