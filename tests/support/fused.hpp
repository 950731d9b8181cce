#pragma once

#include <type_traits>

namespace stripwise::testing {

/// a·b + c, rounded once. Only for a CPU that fuses, as MinGW's std::fma rounds twice.
template <class T>
#if defined(_WIN32)
[[gnu::target("fma"), gnu::noinline, gnu::optimize("O2")]]
#endif
T fused_product_sum(T a, T b, T c) {
    if constexpr (std::is_same_v<T, float>) {
        return __builtin_fmaf(a, b, c);
    } else {
        return __builtin_fma(a, b, c);
    }
}

}  // namespace stripwise::testing
