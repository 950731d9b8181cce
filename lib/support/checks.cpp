#include "support/checks.hpp"

#include <array>
#include <charconv>

#include "stripwise/errors.hpp"

namespace stripwise::detail {

MessagePart::MessagePart(double number) {
    std::array<char, 32> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
    text_ = std::isnan(number) ? "NaN" : std::string(digits.data(), end);
}

void raise(Fault fault, std::initializer_list<MessagePart> parts) {
    std::string message = "stripwise: ";
    for (const MessagePart& part : parts) message += part.text();
    if (fault == Fault::invalid_argument) throw InvalidArgument(message);
    if (fault == Fault::numerical_failure) throw NumericalFailure(message);
    throw OutOfMemory(message);
}

}  // namespace stripwise::detail
