#include "text.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <stdexcept>

namespace example {
namespace {

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    std::string result;
    std::size_t done = 0;
    for (std::size_t at; (at = text.find(from, done)) != std::string::npos;
         done = at + from.size()) {
        result.append(text, done, at - done).append(to);
    }
    text = result.append(text, done);
}

/// UTF-16 as UTF-8, as far as numbers need it.
std::string from_utf16(std::string_view bytes, bool big_endian) {
    std::string text;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        const auto byte = [&](bool second) {
            return static_cast<unsigned char>(bytes[i + second]);
        };
        const int unit = byte(!big_endian) << 8 | byte(big_endian);
        text += unit == 0x2212 ? '-'
                : unit == 0xa0 ? ' '
                : unit < 128   ? static_cast<char>(unit)
                               : '?';
    }
    return text;
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view padding = " \t\f\v\"\x1a";
    text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
    return text.substr(0, text.find_last_not_of(padding) + 1);
}

/// Where one of these characters comes next outside quotes, or the end of the line.
std::size_t find_unquoted(std::string_view line, std::string_view any_of, std::size_t from = 0) {
    for (; from < line.size() && any_of.find(line[from]) == any_of.npos; ++from) {
        if (line[from] != '"') continue;
        if (const std::size_t closing = line.find('"', from + 1); closing != line.npos)
            from = closing;
    }
    return from;
}

/// The length of a spreadsheet's error value at the start of `text`, or 0. Such a value starts with
/// the comment sign, but stands for a missing number.
std::size_t length_of_error(std::string_view text) {
    for (const std::string_view error :
         {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
        if (text.starts_with(error)) return error.size();
    // Other languages have other names, so a cell of capitals counts too, unless words follow.
    const std::size_t length = std::min(
        text.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?\xc2\xa1\xbf"), text.size());
    if (!text.starts_with('#') || length < 3 || text[1] == '0' || text[1] == '!') return 0;
    const std::string_view rest = text.substr(length);
    if (trimmed(rest).empty()) return text[length - 1] == '!' ? length : 0;
    const std::string_view next = trimmed(rest.substr(1));
    const bool is_cell = rest.find_first_of(";,\t") == 0 &&
                         (next.empty() || next.find_first_of("0123456789+-#") == 0);
    return is_cell ? length : 0;
}

}  // namespace

void refuse(std::size_t line, const std::string& cause) {
    throw std::runtime_error("line " + std::to_string(line) + ": " + cause);
}

std::string plain_text(std::string_view bytes) {
    std::string text(bytes);
    if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
        text = from_utf16(bytes.substr(2), bytes[0] == '\xfe');
    }
    if (text.find('\0') != std::string::npos) {
        refuse(1, "this is not plain text; save it as UTF-8");
    }
    replace_all(text, "\xef\xbb\xbf", "");   // byte-order mark
    replace_all(text, "\xc2\xa0", " ");      // no-break space
    replace_all(text, "\xe2\x88\x92", "-");  // minus sign
    replace_all(text, "\r\n", "\n");
    replace_all(text, "\r", "\n");
    return text;
}

std::vector<Line> lines_of(std::string_view text) {
    std::vector<Line> lines;
    for (std::size_t first = 0, number = 1; first < text.size(); ++number) {
        const std::string_view line = text.substr(first, text.find('\n', first) - first);
        first += line.size() + 1;
        if (!trimmed(line).empty()) lines.push_back({number, line});
    }
    return lines;
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return result;
}

std::string_view without_comment(std::string_view line) {
    if (trimmed(line).starts_with('%')) return {};
    for (std::size_t at = 0; (at = find_unquoted(line, "#!/", at)) < line.size();) {
        const std::string_view rest = line.substr(at);
        const std::size_t kept =
            rest.starts_with('/') && !rest.starts_with("//") ? 1 : length_of_error(rest);
        if (kept == 0) return line.substr(0, at);
        at += kept;
    }
    return line;
}

char separator_of(std::string_view line) {
    for (const char* separator : {";", ","})
        if (find_unquoted(line, separator) < line.size()) return *separator;
    return ' ';
}

Fields fields_of(std::string_view line, char separator) {
    const std::string_view separators = separator == ' ' ? " \t" : std::string_view(&separator, 1);
    Fields fields;
    for (std::size_t first = 0, last = 0; first <= line.size(); first = last + 1) {
        last = find_unquoted(line, separators, first);
        if (last > first || separator != ' ')
            fields.push_back(trimmed(line.substr(first, last - first)));
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
}

std::optional<double> number_in(std::string_view text) {
    std::string field(text);
    if (field.empty() || field.find_first_of("xX") != std::string::npos) return std::nullopt;
    std::replace_if(
        field.begin(), field.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
    // Fortran drops the letter before an exponent of three digits: 1.5-101.
    const std::size_t sign = field.find_last_of("+-");
    if (sign != std::string::npos && sign + 4 == field.size() && field.find('.') < sign &&
        field.find_first_of("eE") == std::string::npos) {
        field.insert(sign, "e");
    }
    char* end = nullptr;
    const double value = std::strtod(field.c_str(), &end);
    return *end == '\0' ? std::optional(value) : std::nullopt;
}

double finite_number_in(std::string_view field, std::size_t line, bool has_decimal_comma) {
    if (field.empty()) refuse(line, "a value is missing");
    const auto quoted = [&] { return '"' + std::string(field.substr(0, 40)) + '"'; };
    std::string text(field);
    if (has_decimal_comma && text.find('.') != text.npos)
        refuse(line,
               quoted() +
                   " has a point, in a file with decimal commas; leave out thousands separators");
    if (has_decimal_comma) std::replace(text.begin(), text.end(), ',', '.');
    const auto number = number_in(text);
    // "1,5 2,5" leaves "5 2" between its commas, or "1,5" between tabs.
    const bool is_split_at_commas = text.find_first_of(", \t") != text.npos &&
                                    text.find_first_not_of("0123456789+-eE, \t") == text.npos;
    const char* hint =
        is_split_at_commas ? "; decimal commas need semicolons between the columns" : "";
    if (!number) refuse(line, quoted() + " is not a number" + hint);
    if (!std::isfinite(*number)) refuse(line, quoted() + " is not a finite number");
    return *number;
}

}  // namespace example
