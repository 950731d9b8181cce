#pragma once

#include "simd/isa.hpp"
#include "stripwise/lanes/adapter/target.hpp"

// Which of the library's instruction sets a kernel source is being compiled for.
namespace stripwise::detail::STRIPWISE_TARGET {

inline constexpr Isa target_isa = Isa::STRIPWISE_TARGET;

/// The instruction set whose serial loops this one uses. Those loops have no use for lanes, so sets
/// that round alike share one compiled copy: AVX-512 takes AVX2's, and scalar takes SSE2's, if
/// those are built.
inline constexpr Isa serial_isa = target_isa > Isa::avx2&& is_built(Isa::avx2)      ? Isa::avx2
                                  : target_isa == Isa::scalar&& is_built(Isa::sse2) ? Isa::sse2
                                                                                    : target_isa;

}  // namespace stripwise::detail::STRIPWISE_TARGET
