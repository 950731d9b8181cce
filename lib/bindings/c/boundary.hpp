#pragma once

#include <algorithm>
#include <span>
#include <variant>
#include <vector>

#include "stripwise/stripwise.h"
#include "stripwise/stripwise.hpp"
#include "support/checks.hpp"
#include "support/function_view.hpp"
#include "support/numbers.hpp"

// What all calls of the C interface share: pointers become checked spans, and exceptions become
// statuses.
namespace stripwise::detail::c {

/// Runs call(options), and turns any exception into a status.
stripwise_status guarded(stripwise_context* context,
                         FunctionView<void(const Options&)> call) noexcept;

void check_array(const char* name, const void* data, std::size_t size, std::size_t entry_bytes);

template <class T>
std::span<T> array(const char* name, T* data, std::size_t size) {
    check_array(name, static_cast<const void*>(data), size, sizeof(T));
    return {data, size};
}

/// *data, which must not be null.
template <class T>
T& single(const char* name, T* data) {
    return array(name, data, 1)[0];
}

template <class T>
void copy_out(const std::vector<T>& values, const char* name, T* target) {
    std::copy(values.begin(), values.end(), array(name, target, values.size()).begin());
}

/// rows·columns. Throws if no array can hold that many.
std::size_t entries(std::size_t rows, std::size_t columns);

/// Calls use(the factors), which must have the element type T or its real type.
template <template <Number> class Factors, class T, class Variant, class Use>
void with_factors_for(const Variant& any, const Use& use) {
    if (const auto* same = std::get_if<Factors<T>>(&any)) return use(*same);
    if (const auto* real = std::get_if<Factors<RealOf<T>>>(&any)) return use(*real);
    reject("factors was made for another element type");
}

inline std::size_t one_fewer(std::size_t n) { return n == 0 ? 0 : n - 1; }

inline BatchShape shape_of(stripwise_batch batch) {
    return {batch.size, batch.count,
            batch.interleaved != 0 ? Storage::interleaved : Storage::contiguous};
}

}  // namespace stripwise::detail::c
