#pragma once

#include <cstdint>

#include "support/compiler.hpp"

#if !defined(STRIPWISE_HAS_CONTROL_WORD) || defined(__MINGW32__)
#include <cfenv>
#endif

// The calling program's floating-point state. Unused lanes, and fast methods that are then
// abandoned, divide by zero and overflow as a matter of course. The caller must see neither a trap
// nor a flag from that.
namespace stripwise::detail {

#if defined(STRIPWISE_HAS_CONTROL_WORD)

/// One thread's rounding mode, flush modes, traps and flags. The library has no x87 code, so SSE's
/// register is all of it, and is ten times quicker to reach than <cfenv>.
class FloatingPointState {
public:
    static FloatingPointState current() {
        FloatingPointState state;
        builtin::read_control_word(state.word_);
        return state;
    }

    void install() const { builtin::write_control_word(word_); }

    /// Turns all traps off. The calling thread must be in this state.
    void suspend_traps() const {
        if ((word_ & trap_masks) == trap_masks) return;
        FloatingPointState quiet = *this;
        quiet.word_ |= trap_masks;
        quiet.install();
    }

    static void clear_flags() {
        FloatingPointState state = current();
        state.word_ &= ~flags;
        state.install();
    }

    /// Whether the underflow flag may be raised in this state.
    bool may_have_underflowed() const { return (word_ & underflow_flag) != 0; }

    /// Returns the thread to this state. Writing the register is slow, so that is skipped if only
    /// the inexact flag differs.
    void restore() const {
        if (((current().word_ ^ word_) & ~inexact_flag) != 0) install();
    }

private:
    static constexpr std::uint32_t trap_masks = 0x1f80, flags = 0x3f, underflow_flag = 0x10,
                                   inexact_flag = 0x20;

    std::uint32_t word_;
};

#else

/// One thread's rounding mode, flush modes, traps and flags.
class FloatingPointState {
public:
    static FloatingPointState current() {
        FloatingPointState state;
        std::fegetenv(&state.environment_);
        return state;
    }

    void install() const { std::fesetenv(&environment_); }

    /// Turns all traps off. The calling thread must be in this state.
    void suspend_traps() const {
        std::fenv_t discarded;
        std::feholdexcept(&discarded);
    }

    static void clear_flags() { std::feclearexcept(FE_ALL_EXCEPT); }

    bool may_have_underflowed() const { return true; }

    void restore() const { install(); }

private:
    std::fenv_t environment_;
};

#endif

/// A copy of the floating-point state of the thread that makes it, which another thread can
/// install.
class ThreadState {
public:
    void install() const {
#if defined(__MINGW32__)
        std::fesetround(x87_rounding_);
#endif
        state_.install();
    }

private:
    FloatingPointState state_ = FloatingPointState::current();
#if defined(__MINGW32__)
    int x87_rounding_ = std::fegetround();  // MinGW's log runs on the x87 unit
#endif
};

/// Every public call that computes starts with one of these. While it lives nothing traps. At its
/// end the traps and flags are the caller's again, except that the inexact flag may stay raised.
class QuietArithmetic {
public:
    QuietArithmetic() : callers_(FloatingPointState::current()) { callers_.suspend_traps(); }
    ~QuietArithmetic() { callers_.restore(); }
    QuietArithmetic(const QuietArithmetic&) = delete;
    QuietArithmetic& operator=(const QuietArithmetic&) = delete;

    /// Lowers the caller's underflow flag for the time of the call, at no cost if it is down.
    void lower_underflow_flag() const {
        if (STRIPWISE_RARELY(callers_.may_have_underflowed())) FloatingPointState::clear_flags();
    }

private:
    FloatingPointState callers_;
};

}  // namespace stripwise::detail
