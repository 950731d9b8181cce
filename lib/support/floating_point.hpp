#pragma once

#include <cstdint>

#include "support/compiler.hpp"

#if !defined(STRIPWISE_HAS_CONTROL_WORD) || defined(__MINGW32__)
#include <cfenv>
#endif

// The host's floating-point state. Spare lanes and abandoned fast paths divide by zero and overflow
// as a matter of course, which the host must not notice.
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

    /// On a thread that is in this state.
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

    /// Writing is slow, so it is not done for the inexact flag alone.
    void restore() const {
        if (((current().word_ ^ word_) & ~inexact_flag) != 0) install();
    }

private:
    static constexpr std::uint32_t trap_masks = 0x1f80, flags = 0x3f, inexact_flag = 0x20;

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

    /// On a thread that is in this state.
    void suspend_traps() const {
        std::fenv_t discarded;
        std::feholdexcept(&discarded);
    }

    static void clear_flags() { std::feclearexcept(FE_ALL_EXCEPT); }

    void restore() const { install(); }

private:
    std::fenv_t environment_;
};

#endif

/// The state of the thread that makes it, for another thread to take on.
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
    int x87_rounding_ = std::fegetround();  // MinGW's logarithms run on that unit
#endif
};

/// Every public call that computes starts with one of these. While it lives nothing traps, and at
/// its end the traps and flags are the caller's again, but perhaps for the inexact flag.
class QuietArithmetic {
public:
    QuietArithmetic() : callers_(FloatingPointState::current()) { callers_.suspend_traps(); }
    ~QuietArithmetic() { callers_.restore(); }
    QuietArithmetic(const QuietArithmetic&) = delete;
    QuietArithmetic& operator=(const QuietArithmetic&) = delete;

private:
    FloatingPointState callers_;
};

}  // namespace stripwise::detail
