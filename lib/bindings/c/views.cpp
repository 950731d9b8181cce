#include "bindings/c/views.hpp"

#include "lines/batch.hpp"

namespace stripwise::detail::c {

ViewLayout checked_view(const char* name, const void* data, std::size_t entry_bytes,
                        const stripwise_layout* layout) {
    if (layout == nullptr) reject(name, "_layout is NULL");
    const std::size_t rank = layout->rank;
    if (rank == 0 || rank > most_axes)
        reject(name, "_layout.rank is ", static_cast<std::ptrdiff_t>(rank), "; expected 1 to ",
               most_axes);
    if (layout->extents == nullptr) reject(name, "_layout.extents is NULL");
    if (std::ranges::any_of(layout->reserved, [](std::uint64_t word) { return word != 0; }))
        reject(name, "_layout.reserved is not all zeros");
    const std::span extents(layout->extents, rank);
    try {
        if (layout->strides == nullptr) return checked_layout(data, entry_bytes, extents, nullptr);
        const PerAxis<std::ptrdiff_t> strides(std::span(layout->strides, rank));
        return checked_layout(data, entry_bytes, extents, &strides);
    } catch (const InvalidArgument&) {
        rethrow_in(name);
    }
}

}  // namespace stripwise::detail::c
