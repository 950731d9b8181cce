#include "support/buffer.hpp"

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#endif

#include <cstdint>
#include <new>

#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

constexpr std::size_t cache_line = 64;
constexpr double mebibyte = 1 << 20, gibibyte = 1 << 30;

std::string in_words(double bytes) {
    const bool is_large = bytes >= gibibyte;
    return MessagePart(std::round(bytes / (is_large ? gibibyte : mebibyte) * 10) / 10).text() +
           (is_large ? " GiB" : " MiB");
}

}  // namespace

void check_fits_in_memory(const char* what, double bytes) {
    if (bytes < 32 * mebibyte) return;  // not worth the system calls
    const MemoryRoom room = memory_room();
    if (bytes > room.bytes)
        raise(Fault::out_of_memory, {what, " would take ", in_words(bytes), " of memory; ",
                                     room.limit, " has ", in_words(room.bytes)});
    if (bytes > static_cast<double>(PTRDIFF_MAX)) report_refusal(what, bytes);
}

void report_refusal(const char* what, double bytes) {
    raise(Fault::out_of_memory, {what, " would take ", in_words(bytes),
                                 " of memory, which the system refuses to this process"});
}

void* allocate_aligned(std::size_t count, std::size_t element_bytes) try {
    if (count == 0) return nullptr;
    check_fits_in_memory("the workspace",
                         static_cast<double>(count) * static_cast<double>(element_bytes));
    // Aligned by hand, as the aligned operator new takes ten times as long. The byte before the
    // array says how far back the allocation starts.
    auto* start = static_cast<unsigned char*>(::operator new(count* element_bytes + cache_line));
    const std::size_t lead = cache_line - reinterpret_cast<std::uintptr_t>(start) % cache_line;
    start[lead - 1] = static_cast<unsigned char>(lead);
#if defined(ASAN_POISON_MEMORY_REGION)  // does nothing without AddressSanitizer
    ASAN_POISON_MEMORY_REGION(start + lead + count * element_bytes, cache_line - lead);
#endif
    prefer_large_pages(start + lead, count * element_bytes);
    return start + lead;
} catch (const OutOfMemory&) {
    throw;
} catch (const std::bad_alloc&) {
    report_refusal("the workspace",
                   static_cast<double>(count) * static_cast<double>(element_bytes));
}

void free_aligned(void* data) {
    auto* array = static_cast<unsigned char*>(data);
    ::operator delete(array - array[-1]);
}

}  // namespace stripwise::detail
