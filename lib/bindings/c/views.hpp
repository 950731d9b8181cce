#pragma once

#include "bindings/c/boundary.hpp"

// A pointer and a stripwise_layout become a checked ArrayView.
namespace stripwise::detail::c {

/// Throws unless `layout` describes an array that could be at `data`. The message has its name.
ViewLayout checked_view(const char* name, const void* data, std::size_t entry_bytes,
                        const stripwise_layout* layout);

/// An array as the caller has given it, before any check.
template <class T>
struct Given {
    bool is_left_out() const { return data == nullptr && layout == nullptr; }

    ArrayView<T> view(const char* name) const {
        const ViewLayout checked = checked_view(name, data, sizeof(T), layout);
        return {data, std::span(checked.extents).first(checked.rank),
                std::span(checked.strides).first(checked.rank)};
    }

    T* data;
    const stripwise_layout* layout;
};

}  // namespace stripwise::detail::c
