#pragma once

#include <cstddef>
#include <new>
#include <stdexcept>
#include <string>

#include "stripwise/export.h"

namespace stripwise {

/// The call was wrong: a length, an index, an overlap, an option or a non-finite entry.
/// The message names the argument, the index and the cause.
class STRIPWISE_API InvalidArgument : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

/// The call was well formed but has no trustworthy answer: a singular matrix, say.
class STRIPWISE_API NumericalFailure : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The result or its workspace cannot fit in memory. The message names the job or the size.
class STRIPWISE_API OutOfMemory : public std::bad_alloc {
public:
    // NOLINTNEXTLINE(bugprone-throw-keyword-missing): it only holds the text
    explicit OutOfMemory(const std::string& message) : message_(message) {}
    const char* what() const noexcept override { return message_.what(); }

private:
    std::runtime_error message_;  // a string that is copied without throwing
};

namespace detail {

[[noreturn]] STRIPWISE_API void reject_length(const char* name, std::size_t length,
                                              std::size_t expected);
[[noreturn]] STRIPWISE_API void reject_index(const char* name, std::size_t index, std::size_t size);

inline void check_length(const char* name, std::size_t length, std::size_t expected) {
    if (length != expected) reject_length(name, length, expected);
}

inline void check_index(const char* name, std::size_t index, std::size_t size) {
    if (index >= size) reject_index(name, index, size);
}

}  // namespace detail
}  // namespace stripwise
