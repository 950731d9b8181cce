#include "matrix_file.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>
#include <stdexcept>

namespace example {
namespace {

using Fields = std::vector<std::string>;

struct Row {
    std::size_t line;
    std::vector<double> numbers;
};

[[noreturn]] void refuse(std::size_t line, const std::string& cause) {
    throw std::runtime_error("line " + std::to_string(line) + ": " + cause);
}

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

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view padding = " \t\f\v\"\x1a";
    text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
    return text.substr(0, text.find_last_not_of(padding) + 1);
}

/// A spreadsheet's errors start with the comment sign, but stand for missing numbers.
std::size_t comment_start(std::string_view line) {
    const std::size_t start =
        std::min({line.find('#'), line.find('!'), line.find("//"), line.size()});
    for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
        if (line.substr(start).starts_with(error)) return line.size();
    }
    return start;
}

/// A line has one kind of separator, so a decimal comma is never taken for one among others.
Fields fields_of(std::string_view line) {
    line = line.substr(0, comment_start(line));
    if (trimmed(line).starts_with('%')) return {};
    const auto has = [&](char c) { return line.find(c) != std::string_view::npos; };
    const std::string_view separators = has(';') ? ";" : has(',') ? "," : " \t";
    Fields fields;
    for (std::size_t first = 0; first <= line.size();) {
        const std::size_t last = std::min(line.find_first_of(separators, first), line.size());
        const std::string_view field = trimmed(line.substr(first, last - first));
        if (!field.empty() || separators.size() == 1) fields.emplace_back(field);
        first = last + 1;
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
}

std::optional<double> number_in(std::string field) {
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

/// Words and no number. A row of damaged numbers is not one, and so is reported, not dropped.
bool is_heading(const Fields& fields) {
    const auto is_numeric = [](const std::string& field) {
        return field.find_first_of("0123456789+-.") == 0 || field.starts_with('#') ||
               number_in(field).has_value();
    };
    return std::none_of(fields.begin(), fields.end(), is_numeric);
}

/// A heading that names the columns in the other order would silently give another matrix.
void check_heading(std::size_t line, Fields names) {
    if (names.size() < 2 || names.size() > 3) return;
    for (std::string& name : names) {
        for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    }
    const auto is_coupling = [](const std::string& name) {
        return name == "e" || name.starts_with("off") || name.starts_with("sub");
    };
    const std::string& last = names.back();
    if (is_coupling(names[names.size() - 2]) && (last == "d" || last.starts_with("diag"))) {
        refuse(line, "the off-diagonal comes first; expected the columns in the order d, e");
    }
}

Row row_of(std::size_t line, const Fields& fields) {
    Row row{line, {}};
    for (const std::string& field : fields) {
        if (field.empty()) refuse(line, "a value is missing");
        const auto number = number_in(field);
        const std::string quoted = '"' + field.substr(0, 40) + '"';
        if (!number) {
            refuse(line,
                   quoted + " is not a number (use a decimal point, and one kind of separator)");
        }
        if (!std::isfinite(*number)) refuse(line, quoted + " is not a finite number");
        row.numbers.push_back(*number);
    }
    return row;
}

std::vector<Row> rows_of(const std::string& text) {
    std::vector<Row> rows;
    std::size_t line = 0;
    for (std::size_t first = 0; first < text.size();) {
        const std::size_t last = std::min(text.find('\n', first), text.size());
        const Fields fields = fields_of(std::string_view(text).substr(first, last - first));
        first = last + 1;
        ++line;
        if (fields.empty()) continue;
        const bool before_data = rows.empty() || (rows.size() == 1 && rows[0].numbers.size() == 1);
        if (before_data && is_heading(fields)) {
            check_heading(line, fields);
        } else {
            rows.push_back(row_of(line, fields));
        }
    }
    if (rows.empty()) refuse(std::max<std::size_t>(line, 1), "the file has no rows of numbers");
    return rows;
}

/// Takes a first row with one number for n, and checks it against the rows that really follow.
bool drop_stated_size(std::vector<Row>& rows) {
    if (rows.size() == 1 || rows[0].numbers.size() != 1) return false;
    if (rows[0].numbers[0] != static_cast<double>(rows.size() - 1)) {
        refuse(rows[0].line, "a lone first number must be n, but " +
                                 std::to_string(rows.size() - 1) + " rows follow");
    }
    rows.erase(rows.begin());
    return true;
}

}  // namespace

Matrix parse_matrix(std::string_view bytes) {
    std::vector<Row> rows = rows_of(plain_text(bytes));
    const bool has_size = drop_stated_size(rows);
    const std::size_t columns = rows[0].numbers.size() >= 3 ? 3 : 2;
    Matrix matrix;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const auto& [line, numbers] = rows[i];
        const bool is_last = i + 1 == rows.size();
        if (numbers.size() != columns && !(is_last && numbers.size() + 1 == columns)) {
            refuse(line, "found " + std::to_string(numbers.size()) + " numbers; expected " +
                             (columns == 3 ? "3: index d e" : "2: d e"));
        }
        // Without n, only a running index tells these rows from three diagonals. With n, any whole
        // number passes: published files have wrong indices.
        const double start = rows[0].numbers[0] == 0 ? 0 : 1;
        const double index = has_size ? std::round(numbers[0]) : start + static_cast<double>(i);
        if (columns == 3 && numbers[0] != index) {
            refuse(line, "the first of three columns must be the row's index");
        }
        matrix.d.push_back(numbers[columns - 2]);
        if (!is_last) matrix.e.push_back(numbers[columns - 1]);
    }
    return matrix;
}

Matrix read_matrix(const std::string& path) {
    if (std::filesystem::is_directory(path)) throw std::runtime_error(path + ": is a directory");
    std::ifstream file(path, std::ios::binary);
    if (!file) throw std::runtime_error(path + ": " + std::strerror(errno));
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    try {
        return parse_matrix(bytes);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(path + ": " + error.what());
    }
}

}  // namespace example
