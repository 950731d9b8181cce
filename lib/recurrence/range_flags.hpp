#pragma once

#include <cstdint>

#include "support/compiler.hpp"
#include "support/floating_point.hpp"

#if !defined(STRIPWISE_HAS_CONTROL_WORD)
#include <cfenv>
#endif

namespace stripwise::detail {

/// IEEE 754's flags on this thread. A result raises `underflow` only if it is both below the normal
/// range and inexact. So they tell whether a kernel has lost digits to the range of its type, at no
/// cost within its loop, and do not mistake an exact zero for a loss.
struct RangeFlags {
    bool underflow, overflow;

    bool any() const { return underflow || overflow; }
};

#if defined(STRIPWISE_HAS_CONTROL_WORD)
namespace control_word {
inline constexpr std::uint32_t overflow = 0x08, underflow = 0x10, inexact = 0x20, no_traps = 0x1f80;
}
#endif

/// Returns the flags and lowers them, in about 6 ns. The public call's QuietArithmetic gives the
/// host its own flags back.
inline RangeFlags take_range_flags() {
#if defined(STRIPWISE_HAS_CONTROL_WORD)
    constexpr std::uint32_t underflow = control_word::underflow, overflow = control_word::overflow;
    std::uint32_t raised = 0;
    builtin::read_control_word(raised);
    if ((raised & (underflow | overflow)) != 0)
        builtin::write_control_word(raised & ~(underflow | overflow));
#else
    constexpr int underflow = FE_UNDERFLOW, overflow = FE_OVERFLOW;
    const int raised = std::fetestexcept(underflow | overflow);
    if (raised != 0) std::feclearexcept(raised);
#endif
    return {(raised & underflow) != 0, (raised & overflow) != 0};
}

/// Stands in for QuietArithmetic in a short call. It also lowers the range flags at the start, and
/// tells at the end whether anything has underflowed. On x86-64 it reads the control word no more
/// often, as two more reads would add a third to a call of a few steps.
class RangeWatch {
public:
    RangeWatch(const RangeWatch&) = delete;
    RangeWatch& operator=(const RangeWatch&) = delete;

#if defined(STRIPWISE_HAS_CONTROL_WORD)
    STRIPWISE_INLINE RangeWatch() {
        builtin::read_control_word(callers_);
        const std::uint32_t own = (callers_ | control_word::no_traps) &
                                  ~(control_word::underflow | control_word::overflow);
        if (own != callers_) builtin::write_control_word(own);
    }
    STRIPWISE_INLINE ~RangeWatch() {
        if (!is_finished_) finish();
    }

    /// Returns whether anything has underflowed. No arithmetic may follow.
    STRIPWISE_INLINE bool finish() {
        std::uint32_t word = 0;
        builtin::read_control_word(word);
        if (((word ^ callers_) & ~control_word::inexact) != 0)
            builtin::write_control_word(callers_);
        is_finished_ = true;
        return (word & control_word::underflow) != 0;
    }

private:
    std::uint32_t callers_ = 0;
    bool is_finished_ = false;
#else
    RangeWatch() { take_range_flags(); }
    bool finish() { return take_range_flags().underflow; }

private:
    QuietArithmetic quiet_;
#endif
};

}  // namespace stripwise::detail
