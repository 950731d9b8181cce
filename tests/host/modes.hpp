#pragma once

#include <cfenv>
#include <cmath>
#include <cstdint>

// The floating-point states that a host may be in, set and read without the library's help.
namespace stripwise::testing {

inline constexpr int alarming_flags = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

struct Modes {
    int rounding = FE_TONEAREST;
    bool flushes = false;
    bool traps = false;  ///< Where the CPU can.
    int flags = 0;       ///< Already set.
};

#if defined(__x86_64__) || defined(__i386__)
inline constexpr std::uint32_t flush_bits = 0x8040;
inline std::uint32_t control_bits() { return __builtin_ia32_stmxcsr() & ~0x3fU; }
inline void set_flushing(bool is_on) {
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() & ~flush_bits) | (is_on ? flush_bits : 0));
}
#else
inline constexpr std::uint32_t flush_bits = 1U << 24;
inline std::uint32_t control_bits() {
    std::fenv_t environment;
    std::fegetenv(&environment);
    return environment.__fpcr;
}
inline void set_flushing(bool is_on) {
    std::fenv_t environment;
    std::fegetenv(&environment);
    environment.__fpcr = (environment.__fpcr & ~flush_bits) | (is_on ? flush_bits : 0);
    std::fesetenv(&environment);
}
#endif

#if defined(_WIN32)
inline int trapped_flags() { return static_cast<int>(~control_bits() >> 7 & 0x3f); }
inline void trap(int flags) {
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() | 0x1f80) & ~(flags << 7));
}
#else
inline int trapped_flags() { return fegetexcept(); }
inline void trap(int flags) { feenableexcept(flags); }
#endif

/// All that a call must leave as it was on a thread.
struct ThreadState {
    std::uint32_t control = control_bits();
    int rounding = std::fegetround();
    int traps = trapped_flags();
    int flags = std::fetestexcept(alarming_flags);

    bool operator==(const ThreadState&) const = default;
};

inline void enter(const Modes& modes) {
    std::fesetenv(FE_DFL_ENV);
    std::fesetround(modes.rounding);
    trap(0);  // MinGW's fesetenv leaves SSE's register as it was
    set_flushing(modes.flushes);
    // By arithmetic, because feraiseexcept may set them in the x87 unit, out of the library's
    // reach.
    const volatile double zero = 0, huge = 1e300;
    [[maybe_unused]] volatile double result = 0;
    if ((modes.flags & FE_INVALID) != 0) result = zero * HUGE_VAL;
    if ((modes.flags & FE_DIVBYZERO) != 0) result = 1 / zero;
    if ((modes.flags & FE_OVERFLOW) != 0) result = huge * huge;
    if (modes.traps) trap(alarming_flags);
}

/// Runs a call in these modes, and then returns to the default ones.
template <class Call>
bool leaves_state_alone(const Modes& modes, const Call& call) {
    struct Reset {
        ~Reset() { enter({}); }
    } const reset;
    enter(modes);
    const ThreadState before;
    call();
    return ThreadState() == before;
}

}  // namespace stripwise::testing
