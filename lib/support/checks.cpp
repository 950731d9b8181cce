#include "support/checks.hpp"

#include <array>
#include <charconv>
#include <typeinfo>

namespace stripwise::detail {

MessagePart::MessagePart(double number) {
    std::array<char, 32> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
    text_ = std::isnan(number) ? "NaN" : std::string(digits.data(), end);
}

constexpr std::string_view prefix = "stripwise: ";

std::string without_prefix(std::string_view message) {
    return std::string(message.substr(message.starts_with(prefix) ? prefix.size() : 0));
}

void throw_error(Fault fault, std::initializer_list<MessagePart> parts) {
    std::string message(prefix);
    for (const MessagePart& part : parts) message += part.text();
    if (fault == Fault::invalid_argument) throw InvalidArgument(message);
    if (fault == Fault::numerical_failure) throw NumericalFailure(message);
    if (fault == Fault::out_of_memory) throw OutOfMemory(message);
    throw std::runtime_error(message);
}

Caught describe_current_exception() {
    const ErrorView error = view_current_exception();
    return {error.fault, error.message};
}

ErrorView view_current_exception() noexcept {
    try {
        throw;
    } catch (const InvalidArgument& error) {
        return {Fault::invalid_argument, error.what()};
    } catch (const NumericalFailure& error) {
        return {Fault::numerical_failure, error.what()};
    } catch (const std::bad_alloc& error) {
        return {Fault::out_of_memory, error.what()};
    } catch (const std::exception& error) {
        return {Fault::other, error.what()};
    } catch (...) {
        return {Fault::other, "an exception of an unknown type"};
    }
}

namespace {

struct UnnamedShortage : OutOfMemory {
    explicit UnnamedShortage(const std::string& words)
        : OutOfMemory(std::string(prefix) + "the workspace" + words), need(words) {}

    std::string need;
};

}  // namespace

void report_shortage(const char* array, const std::string& need) {
    if (array == unnamed_array) throw UnnamedShortage(need);
    throw_error(Fault::out_of_memory, {array, need});
}

void name_shortage(const char* job) {
    try {
        throw;
    } catch (const UnnamedShortage& error) {
        throw_error(Fault::out_of_memory, {"one array for ", job, error.need});
    } catch (const std::bad_alloc& error) {
        if (typeid(error) != typeid(std::bad_alloc)) throw;
        throw_error(Fault::out_of_memory, {"the system refuses this process the memory for ", job});
    }
}

void reject_length(const char* name, std::size_t length, std::size_t expected) {
    reject(name, " has ", length, " entries; expected ", expected);
}

void reject_index(const char* name, std::size_t index, std::size_t size) {
    reject(name, " is ", index, "; expected an index below ", size);
}

void check_selection(const Selection& selection, std::size_t size) {
    if (const auto* indices = std::get_if<Indices>(&selection)) {
        if (indices->first <= indices->last && indices->last <= size) return;
        reject("Indices{", static_cast<std::ptrdiff_t>(indices->first), ", ",
               static_cast<std::ptrdiff_t>(indices->last),
               "} is out of range; expected 0 <= first <= last <= ", size);
    }
    if (const auto* interval = std::get_if<Interval>(&selection)) {
        if (interval->lower <= interval->upper) return;
        reject("Interval{", interval->lower, ", ", interval->upper,
               "} is not in order; expected lower <= upper");
    }
}

}  // namespace stripwise::detail
