#pragma once

#include <cstdint>

#include "stripwise/lanes/adapter/target.hpp"

#if defined(STRIPWISE_TARGET_SCALAR)
#include "stripwise/lanes/adapter/backend_scalar.hpp"
#elif defined(STRIPWISE_TARGET_EMULATED512)
#include "simd/backend_emulated.hpp"
#else
#include "stripwise/lanes/adapter/backend_xsimd.hpp"
#endif

// The SIMD register that all kernels are written in. Only its backends know xsimd.
namespace stripwise::detail::STRIPWISE_TARGET {

/// One truth value per lane of a Pack<T>.
template <class T>
struct Mask {
    backend::Condition<T> raw;

    friend STRIPWISE_INLINE Mask operator&(Mask a, Mask b) {
        return {backend::Condition<T>(a.raw & b.raw)};
    }
    friend STRIPWISE_INLINE Mask operator|(Mask a, Mask b) {
        return {backend::Condition<T>(a.raw | b.raw)};
    }
    friend STRIPWISE_INLINE Mask operator!(Mask a) { return {backend::negation<T>(a.raw)}; }
    friend STRIPWISE_INLINE bool any(Mask a) { return backend::any(a.raw); }
    friend STRIPWISE_INLINE bool all(Mask a) { return backend::all(a.raw); }
};

/// One register of floats or doubles. Loads and stores take any alignment. A comparison with NaN
/// is false, and min and max of a NaN give either operand.
template <class T>
struct Pack {
    static constexpr std::size_t width = backend::width<T>;

    backend::Register<T> raw;

    Pack() = default;
    STRIPWISE_INLINE Pack(T value) : raw(backend::broadcast(value)) {}

    static STRIPWISE_INLINE Pack wrap(backend::Register<T> value) {
        Pack pack;
        pack.raw = value;
        return pack;
    }
    STRIPWISE_INLINE backend::Batch<T> batch() const { return raw; }

    static STRIPWISE_INLINE Pack load(const T* source) { return wrap(backend::load(source)); }
    STRIPWISE_INLINE void store(T* target) const { backend::store<T>(target, raw); }

    // The compiler's own vector operators: they compile far faster than xsimd's layers, some of
    // which also negate by 0 - a and so lose the sign of a zero.
    friend STRIPWISE_INLINE Pack operator+(Pack a, Pack b) { return wrap(a.raw + b.raw); }
    friend STRIPWISE_INLINE Pack operator-(Pack a, Pack b) { return wrap(a.raw - b.raw); }
    friend STRIPWISE_INLINE Pack operator*(Pack a, Pack b) { return wrap(a.raw * b.raw); }
    friend STRIPWISE_INLINE Pack operator/(Pack a, Pack b) { return wrap(a.raw / b.raw); }
    friend STRIPWISE_INLINE Pack operator-(Pack a) { return wrap(-a.raw); }

    /// a·b + c, a·b - c and c - a·b.
    friend STRIPWISE_INLINE Pack fma(Pack a, Pack b, Pack c) {
        return wrap(backend::fma<T>(a.raw, b.raw, c.raw));
    }
    friend STRIPWISE_INLINE Pack fms(Pack a, Pack b, Pack c) { return fma(a, b, -c); }
    friend STRIPWISE_INLINE Pack fnma(Pack a, Pack b, Pack c) {
        return fused_multiply_add ? fma(-a, b, c) : c - a * b;
    }

    /// The same number, as it was rounded. A caller's flags may let the compiler fuse or reorder
    /// arithmetic, but not across this.
    friend STRIPWISE_INLINE Pack rounded(Pack a) { return wrap(backend::rounded<T>(a.raw)); }

    friend STRIPWISE_INLINE Pack abs(Pack a) { return wrap(backend::abs(a.batch())); }
    friend STRIPWISE_INLINE Pack sqrt(Pack a) { return wrap(backend::sqrt(a.batch())); }
    friend STRIPWISE_INLINE Pack min(Pack a, Pack b) {
        return wrap(backend::min(a.batch(), b.batch()));
    }
    friend STRIPWISE_INLINE Pack max(Pack a, Pack b) {
        return wrap(backend::max(a.batch(), b.batch()));
    }

    friend STRIPWISE_INLINE Mask<T> operator<(Pack a, Pack b) { return {a.batch() < b.batch()}; }
    friend STRIPWISE_INLINE Mask<T> operator<=(Pack a, Pack b) { return {a.batch() <= b.batch()}; }
    friend STRIPWISE_INLINE Mask<T> operator>(Pack a, Pack b) { return b < a; }
    friend STRIPWISE_INLINE Mask<T> operator>=(Pack a, Pack b) { return b <= a; }
    friend STRIPWISE_INLINE Mask<T> equal(Pack a, Pack b) { return {a.batch() == b.batch()}; }
    friend STRIPWISE_INLINE Pack select(Mask<T> mask, Pack if_true, Pack if_false) {
        return wrap(backend::select(mask.raw, if_true.batch(), if_false.batch()));
    }
};

template <class T, class Lane, std::size_t... index>
STRIPWISE_INLINE Pack<T> lanes_from(const Lane& lane, std::index_sequence<index...> /*all*/) {
    return Pack<T>::wrap(backend::Register<T>{static_cast<T>(lane(index))...});
}

/// The pack whose lane i is lane(i). It is built in registers: a vector load from an array that was
/// just written entry by entry would stall until those stores were done.
template <class T, class Lane>
STRIPWISE_INLINE Pack<T> lanes_from(const Lane& lane) {
    return lanes_from<T>(lane, std::make_index_sequence<Pack<T>::width>{});
}

/// Reduces the lanes to one number, from lane 0 up. It is serial, so keep it out of inner loops.
template <class T, class Combine>
STRIPWISE_INLINE T fold_lanes(Pack<T> pack, Combine combine) {
    T lanes[Pack<T>::width];
    pack.store(lanes);
    T result = lanes[0];
    for (std::size_t lane = 1; lane < Pack<T>::width; ++lane) result = combine(result, lanes[lane]);
    return result;
}

template <class T>
STRIPWISE_INLINE T lane_sum(Pack<T> pack) {
    return fold_lanes(pack, [](T a, T b) { return a + b; });
}
template <class T>
STRIPWISE_INLINE T lane_min(Pack<T> pack) {
    return fold_lanes(pack, [](T a, T b) { return b < a ? b : a; });
}
template <class T>
STRIPWISE_INLINE T lane_max(Pack<T> pack) {
    return fold_lanes(pack, [](T a, T b) { return b > a ? b : a; });
}

/// The mask as an integer whose bit i is lane i. It is quick if all lanes agree, and serial
/// otherwise.
template <class T>
STRIPWISE_INLINE std::uint32_t lane_bits(Mask<T> mask) {
    if (!any(mask)) return 0;
    if (all(mask)) return (std::uint32_t{1} << Pack<T>::width) - 1;
    T lanes[Pack<T>::width];
    select(mask, Pack<T>(1), Pack<T>(0)).store(lanes);
    std::uint32_t bits = 0;
    for (std::size_t lane = 0; lane < Pack<T>::width; ++lane)
        bits |= std::uint32_t{lanes[lane] != 0} << lane;
    return bits;
}

/// Loads one float or double for each lane of a Pack<double>.
STRIPWISE_INLINE Pack<double> load_as_double(const double* source) {
    return Pack<double>::load(source);
}
STRIPWISE_INLINE Pack<double> load_as_double(const float* source) {
#if defined(STRIPWISE_TARGET_AVX512)
    return Pack<double>::wrap(_mm512_cvtps_pd(_mm256_loadu_ps(source)));
#elif defined(STRIPWISE_TARGET_AVX2)
    return Pack<double>::wrap(_mm256_cvtps_pd(_mm_loadu_ps(source)));
#else
    double lanes[Pack<double>::width];
    for (std::size_t lane = 0; lane < Pack<double>::width; ++lane) lanes[lane] = source[lane];
    return Pack<double>::load(lanes);
#endif
}

/// The inverse of load_as_double, which rounds to float.
STRIPWISE_INLINE void store_narrowed(double* target, Pack<double> pack) { pack.store(target); }
STRIPWISE_INLINE void store_narrowed(float* target, Pack<double> pack) {
#if defined(STRIPWISE_TARGET_AVX512)
    _mm256_storeu_ps(target, _mm512_cvtpd_ps(pack.raw));
#elif defined(STRIPWISE_TARGET_AVX2)
    _mm_storeu_ps(target, _mm256_cvtpd_ps(pack.raw));
#else
    double lanes[Pack<double>::width];
    pack.store(lanes);
    for (const double lane : lanes) *target++ = static_cast<float>(lane);
#endif
}

template <class T>
STRIPWISE_INLINE T first_lane(Pack<T> pack) {
    T lane;
    builtin::copy_bytes(&lane, &pack.raw, sizeof lane);
    return lane;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
