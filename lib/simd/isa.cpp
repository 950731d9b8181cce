#include "simd/isa.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "stripwise/isa.hpp"
#include "support/checks.hpp"

namespace stripwise {
namespace detail {
namespace {

// In the order of Isa.
constexpr std::array<std::string_view, 5> isa_names{"scalar", "sse2", "neon", "avx2", "avx512"};

// The compiler's test also asks whether the OS saves the wide registers; xsimd 8's does not.
bool cpu_has(Isa isa) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (isa == Isa::avx512) {
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512vl");
    }
    if (isa == Isa::avx2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == Isa::sse2) return true;
#elif defined(__aarch64__)
    if (isa == Isa::neon) return true;
#endif
    return isa == Isa::scalar;
}

}  // namespace

Isa widest_isa(const char* cap) {
    auto rank = static_cast<int>(Isa::avx512);
    if (cap != nullptr && *cap != '\0') {
        const auto* name = std::find(isa_names.begin(), isa_names.end(), cap);
        if (name == isa_names.end()) {
            reject("STRIPWISE_ISA is \"", cap, "\"; expected avx512, avx2, sse2, neon or scalar");
        }
        rank = static_cast<int>(name - isa_names.begin());
    }
    if (rank == static_cast<int>(Isa::sse2)) rank = static_cast<int>(Isa::neon);  // equally wide
    while (!cpu_has(static_cast<Isa>(rank))) --rank;
    return static_cast<Isa>(rank);
}

Isa chosen_isa() {
    static const Isa isa = widest_isa(std::getenv("STRIPWISE_ISA"));
    return isa;
}

}  // namespace detail

std::string_view active_isa() {
    return detail::isa_names[static_cast<std::size_t>(detail::chosen_isa())];
}

}  // namespace stripwise
