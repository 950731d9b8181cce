#include "support/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#endif

#include <cstdint>
#include <new>

#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t large_page = std::size_t{2} << 20;

}  // namespace

void check_fits_in_memory(const char* what, double bytes) {
    constexpr double gibibyte = 1 << 30;
    if (bytes < gibibyte / 16) return;  // not worth a system call
    const double installed =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    if (installed > 0 && bytes > installed) {
        const auto in_gibibytes = [](double size) { return std::round(size / gibibyte * 10) / 10; };
        raise(Fault::out_of_memory, {what, " would take ", in_gibibytes(bytes),
                                     " GiB of memory; the machine has ", in_gibibytes(installed)});
    }
}

void prefer_large_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
    if (bytes < 2 * large_page) return;
    const std::size_t lead = -reinterpret_cast<std::uintptr_t>(data) % large_page;
    madvise(static_cast<char*>(data) + lead, (bytes - lead) / large_page * large_page,
            MADV_HUGEPAGE);
#endif
}

void* allocate_aligned(std::size_t count, std::size_t element_bytes) {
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
}

void free_aligned(void* data) {
    auto* array = static_cast<unsigned char*>(data);
    ::operator delete(array - array[-1]);
}

}  // namespace stripwise::detail
