#pragma once

#include "stripwise/lanes/adapter/target.hpp"

// The registers and primitive operations behind Pack, with one lane and no xsimd.
namespace stripwise::detail::STRIPWISE_TARGET::backend {

template <class T>
using Batch = T;
template <class T>
using Register = T;
template <class T>
using Condition = bool;

template <class T>
inline constexpr std::size_t width = 1;

template <class T>
STRIPWISE_INLINE T broadcast(T value) {
    return value;
}
template <class T>
STRIPWISE_INLINE T load(const T* source) {
    return *source;
}
template <class T>
STRIPWISE_INLINE void store(T* target, T value) {
    *target = value;
}

using builtin::abs;
using builtin::sqrt;

STRIPWISE_INLINE bool all(bool condition) { return condition; }
STRIPWISE_INLINE bool any(bool condition) { return condition; }

template <class T>
STRIPWISE_INLINE T max(T a, T b) {
    return a > b ? a : b;
}
template <class T>
STRIPWISE_INLINE T min(T a, T b) {
    return a < b ? a : b;
}
template <class T>
STRIPWISE_INLINE T select(bool condition, T a, T b) {
    return condition ? a : b;
}
template <class T>
STRIPWISE_INLINE bool negation(bool condition) {
    return !condition;
}
template <class T>
STRIPWISE_INLINE T fma(T a, T b, T c) {
    return a * b + c;
}
template <class T>
STRIPWISE_INLINE T rounded(T x) {
    return x;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::backend
