#pragma once

#include <doctest/doctest.h>

#include <string>
#include <string_view>

#include "stripwise/errors.hpp"

namespace stripwise::testing {

/// Checks that `call` throws an Error whose message contains `text`.
template <class Error = InvalidArgument, class Call>
void check_error(std::string_view text, const Call& call) {
    std::string message = "(nothing was thrown)";
    try {
        call();
    } catch (const Error& error) {
        message = error.what();
    }
    INFO("expected \"", std::string(text), "\" in: ", message);
    CHECK(message.find(text) != std::string::npos);
}

}  // namespace stripwise::testing
