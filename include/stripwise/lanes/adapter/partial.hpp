#pragma once

#include "stripwise/lanes/adapter/pack.hpp"

namespace stripwise::detail::STRIPWISE_TARGET {

/// Loads and stores of the first `count` lanes of a register, from one lane up to all. They touch
/// no memory beyond those lanes. In a load, the other lanes repeat the last of them.
template <class T>
class FirstLanes {
public:
    STRIPWISE_INLINE explicit FirstLanes(std::size_t count) : count_(count) {}

    STRIPWISE_INLINE Pack<T> load(const T* source) const {
        constexpr bool is_double = sizeof(T) == sizeof(double);
        [[maybe_unused]] const Pack<T> last = source[count_ - 1];
#if defined(STRIPWISE_TARGET_AVX512)
        if constexpr (is_double) {
            return Pack<T>::wrap(_mm512_mask_loadu_pd(last.raw, mask_, source));
        } else {
            return Pack<T>::wrap(_mm512_mask_loadu_ps(last.raw, mask_, source));
        }
#elif defined(STRIPWISE_TARGET_AVX2)
        const auto mask = builtin::bit_cast<__m256i>(mask_.raw);
        if constexpr (is_double) {
            return select(mask_, Pack<T>::wrap(_mm256_maskload_pd(source, mask)), last);
        } else {
            return select(mask_, Pack<T>::wrap(_mm256_maskload_ps(source, mask)), last);
        }
#else
        static_cast<void>(is_double);
        return lanes_from<T>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
            return source[lesser(lane, count_ - 1)];
        });
#endif
    }

    STRIPWISE_INLINE void store(T* target, Pack<T> pack) const {
#if defined(STRIPWISE_TARGET_AVX512)
        if constexpr (sizeof(T) == sizeof(double)) {
            _mm512_mask_storeu_pd(target, mask_, pack.raw);
        } else {
            _mm512_mask_storeu_ps(target, mask_, pack.raw);
        }
#else
        // AVX2's masked store is very slow on AMD's CPUs. Two copies of one fixed size, which
        // overlap, cover any count below twice that size.
        T lanes[Pack<T>::width];
        pack.store(lanes);
        unroll<5>([&](auto power) STRIPWISE_INLINE_LAMBDA {
            constexpr std::size_t size = std::size_t{1} << power;
            if constexpr (size <= Pack<T>::width) {
                if (count_ / size != 1) return;
                const std::size_t rest = count_ - size;
                builtin::copy_bytes(target, lanes, size * sizeof(T));
                builtin::copy_bytes(target + rest, lanes + rest, size * sizeof(T));
            }
        });
#endif
    }

private:
    std::size_t count_;
#if defined(STRIPWISE_TARGET_AVX512)
    using Bits = std::conditional_t<sizeof(T) == sizeof(double), __mmask8, __mmask16>;
    Bits mask_ = static_cast<Bits>((1U << count_) - 1);
#elif defined(STRIPWISE_TARGET_AVX2)
    Mask<T> mask_ = lanes_from<T>([](std::size_t lane) STRIPWISE_INLINE_LAMBDA { return lane; }) <
                    static_cast<T>(static_cast<int>(count_));
#endif
};

}  // namespace stripwise::detail::STRIPWISE_TARGET
