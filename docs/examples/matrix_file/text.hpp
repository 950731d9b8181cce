#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Lines, fields and numbers, as people and their programs write them.
namespace example {

struct Line {
    std::size_t number;
    std::string_view text;
};

using Fields = std::vector<std::string_view>;

[[noreturn]] void refuse(std::size_t line, const std::string& cause);

/// In UTF-8, with plain spaces, minus signs and line ends.
std::string plain_text(std::string_view bytes);
/// Those that are not blank.
std::vector<Line> lines_of(std::string_view text);

std::string lower_case(std::string_view text);
std::string_view without_comment(std::string_view line);

/// A semicolon, a comma, or else a space, which stands for any run of blanks.
char separator_of(std::string_view line);
/// Without quotes, and without empty fields at the end.
Fields fields_of(std::string_view line, char separator);

std::optional<double> number_in(std::string_view text);
/// Refuses anything else.
double finite_number_in(std::string_view field, std::size_t line, bool has_decimal_comma = false);

}  // namespace example
