#pragma once

#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/selection.hpp"
#include "support/compiler.hpp"

// How errors are thrown, and the argument checks that every job shares.
namespace stripwise::detail {

/// A word or a number in an error message.
class MessagePart {
public:
    MessagePart(const char* text) : text_(text) {}
    MessagePart(std::string_view text) : text_(text) {}
    MessagePart(std::string text) : text_(std::move(text)) {}
    MessagePart(double number);
    template <std::integral Integer>
    MessagePart(Integer number) : text_(std::to_string(number)) {}

    const std::string& text() const { return text_; }

private:
    std::string text_;
};

enum class Fault { invalid_argument, numerical_failure, out_of_memory, other };

/// An exception as plain data, for where it cannot be thrown: into C, or to another rank.
struct Caught {
    Fault fault = Fault::other;
    std::string message;
};

/// As Caught, but it points to the exception's own message, and so needs no memory. It is valid as
/// long as the exception lives.
struct ErrorView {
    Fault fault;
    const char* message;
};

/// The exception that is being handled. Call these inside a catch block.
Caught describe_current_exception();
ErrorView view_current_exception() noexcept;

/// Throws the public exception for `fault`, with the parts joined as its message.
[[noreturn]] void throw_error(Fault fault, std::initializer_list<MessagePart> parts);

/// An error's message without the library's name in front, to go inside another message.
std::string without_prefix(std::string_view message);

/// Throws InvalidArgument with the parts joined.
template <class... Parts>
[[noreturn]] STRIPWISE_COLD void reject(Parts... parts) {
    throw_error(Fault::invalid_argument, {std::move(parts)...});
}

/// Throws NumericalFailure with the parts joined.
template <class... Parts>
[[noreturn]] STRIPWISE_COLD void fail(Parts... parts) {
    throw_error(Fault::numerical_failure, {std::move(parts)...});
}

/// The name for an array that general code allocates, such as a Buffer. name_shortage later adds
/// the job to its error.
inline constexpr const char* unnamed_array = nullptr;

/// Throws OutOfMemory. `need` says what the array would take, and why it cannot have it.
[[noreturn]] void report_shortage(const char* array, const std::string& need);

/// For use inside a catch block. If the exception is a bare std::bad_alloc, or reports an unnamed
/// array, this throws an OutOfMemory that names the job. It rethrows any other.
[[noreturn]] void name_shortage(const char* job);

/// Throws if an output is too short. It may be longer than needed.
inline void check_room(const char* name, std::size_t length, std::size_t needed) {
    if (length < needed) reject(name, " has ", length, " entries; expected at least ", needed);
}

/// Throws for Indices unless first ≤ last ≤ size, and for an Interval unless lower ≤ upper.
void check_selection(const Selection& selection, std::size_t size);

inline void check_options(const Options& options) {
    if (options.threads < 1) reject("options.threads is ", options.threads, "; expected 1 or more");
    if (!(options.tolerance >= 0) || std::isinf(options.tolerance)) {
        reject("options.tolerance is ", options.tolerance, "; expected a finite number, 0 or more");
    }
}

/// What a message shows of a number that is not finite.
template <class T>
double non_finite_part(T value) {
    return std::isfinite(std::real(value)) ? std::imag(value) : std::real(value);
}

/// Throws for the first NaN or infinity, with its index counted from `first_index`. This is a
/// serial pass: where speed matters, let a kernel notice the fault and call this to report it.
template <class T>
STRIPWISE_NOINLINE void check_finite(const char* name, std::span<const T> values,
                                     std::size_t first_index = 0) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        for (const double part : {double{std::real(values[i])}, double{std::imag(values[i])}}) {
            if (!std::isfinite(part)) {
                reject(name, "[", first_index + i, "] is ", part, "; expected a finite number");
            }
        }
    }
}

template <class A, class B>
bool overlap(std::span<A> a, std::span<B> b) {
    const auto a_begin = reinterpret_cast<std::uintptr_t>(a.data());
    const auto b_begin = reinterpret_cast<std::uintptr_t>(b.data());
    return !a.empty() && !b.empty() &&
           (a_begin < b_begin ? b_begin - a_begin < a.size_bytes()
                              : a_begin - b_begin < b.size_bytes());
}

template <class A, class B>
void check_apart(const char* a_name, std::span<A> a, const char* b_name, std::span<B> b) {
    if (overlap(a, b)) reject(a_name, " overlaps ", b_name, "; expected separate arrays");
}

}  // namespace stripwise::detail

/// Ends the function-try-block of a public call that may allocate.
#define STRIPWISE_NAME_SHORTAGE(job)             \
    catch (const std::bad_alloc&) {              \
        ::stripwise::detail::name_shortage(job); \
    }
