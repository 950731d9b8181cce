#include <algorithm>
#include <cmath>

#include "formats.hpp"

namespace example {
namespace {

struct Banner {
    bool is_dense, is_pattern, is_symmetric;
};

Banner banner_of(const Line& line) {
    const std::string text = lower_case(line.text);
    const Fields words = fields_of(text, ' ');
    const auto word = [&](std::size_t k, std::initializer_list<std::string_view> allowed) {
        const std::string_view found = k < words.size() ? words[k] : "";
        if (std::find(allowed.begin(), allowed.end(), found) != allowed.end()) return found;
        refuse(line.number, "the banner has \"" + std::string(found) +
                                "\"; expected a real matrix that is symmetric or general");
    };
    word(1, {"matrix"});
    return {word(2, {"coordinate", "array"}) == "array",
            word(3, {"real", "double", "integer", "pattern"}) == "pattern",
            word(4, {"symmetric", "general"}) == "symmetric"};
}

Fields fields_in(const Line& line, std::size_t count) {
    const Fields fields = fields_of(line.text, ' ');
    if (fields.size() != count)
        refuse(line.number, "found " + std::to_string(fields.size()) + " numbers; expected " +
                                std::to_string(count));
    return fields;
}

std::size_t whole_number_in(std::string_view field, std::size_t line, std::size_t least,
                            std::size_t most) {
    const double number = finite_number_in(field, line);
    if (number != std::round(number) || number < static_cast<double>(least) ||
        number > static_cast<double>(most))
        refuse(line, std::string(field) + " is not a whole number from " + std::to_string(least) +
                         " to " + std::to_string(most));
    return static_cast<std::size_t>(number);
}

/// The three diagonals, as entries come in any order.
class Band {
public:
    Band(std::size_t n, bool is_symmetric) : n_(n), is_symmetric_(is_symmetric), entries_(3 * n) {}

    void set(std::size_t row, std::size_t column, double value, std::size_t line) {
        if (is_symmetric_ && row < column) std::swap(row, column);
        if (row > column + 1 || column > row + 1) {
            if (value != 0)
                refuse(line, name_of(row, column) + " is not zero; expected a tridiagonal matrix");
            return;
        }
        Entry& entry = at(row, column);
        if (entry.line != 0)
            refuse(line, name_of(row, column) + " was given on line " + std::to_string(entry.line));
        entry = {value, line};
    }

    Matrix matrix() {
        Matrix result;
        for (std::size_t i = 0; i < n_; ++i) result.d.push_back(at(i, i).value);
        for (std::size_t i = 1; i < n_; ++i) {
            const Entry below = at(i, i - 1), above = at(i - 1, i);
            if (!is_symmetric_ && below.value != above.value)
                refuse(std::max(below.line, above.line), name_of(i, i - 1) + " differs from " +
                                                             name_of(i - 1, i) +
                                                             "; expected a symmetric matrix");
            result.e.push_back(below.value);
        }
        return result;
    }

private:
    struct Entry {
        double value = 0;
        std::size_t line = 0;  ///< 0 until it is given.
    };

    static std::string name_of(std::size_t row, std::size_t column) {
        return "entry (" + std::to_string(row + 1) + ", " + std::to_string(column + 1) + ")";
    }
    Entry& at(std::size_t row, std::size_t column) { return entries_[2 * row + column + 1]; }

    std::size_t n_;
    bool is_symmetric_;
    std::vector<Entry> entries_;
};

}  // namespace

bool is_matrix_market(const std::vector<Line>& lines) {
    if (lines.empty()) return false;
    const std::string_view text = lines[0].text;
    const std::size_t word = text.find_first_not_of("% \t");
    return word != text.npos && text.find('%') < word &&
           lower_case(text.substr(word)).starts_with("matrixmarket");
}

Matrix from_matrix_market(const std::vector<Line>& all) {
    const Banner banner = banner_of(all[0]);
    std::vector<Line> lines;
    for (const Line& line : all) {
        const std::string_view text = without_comment(line.text);
        if (!fields_of(text, ' ').empty()) lines.push_back({line.number, text});
    }
    if (lines.empty()) refuse(all.back().number, "the size of the matrix is missing");

    constexpr std::size_t most = 1'000'000'000;
    const Fields sizes = fields_in(lines[0], banner.is_dense ? 2 : 3);
    const std::size_t top = lines[0].number, n = whole_number_in(sizes[0], top, 1, most);
    if (whole_number_in(sizes[1], top, 1, most) != n) refuse(top, "the matrix is not square");
    const unsigned long long side = n, count = !banner.is_dense
                                                   ? whole_number_in(sizes[2], top, 0, 4 * most)
                                               : banner.is_symmetric ? side * (side + 1) / 2
                                                                     : side * side;
    if (count != lines.size() - 1)
        refuse(top, "this announces " + std::to_string(count) + " entries, but " +
                        std::to_string(lines.size() - 1) + " follow");

    Band band(n, banner.is_symmetric);
    for (std::size_t k = 1, row = 0, column = 0; k < lines.size(); ++k) {
        const std::size_t line = lines[k].number;
        const Fields fields = fields_in(lines[k], banner.is_dense ? 1 : banner.is_pattern ? 2 : 3);
        if (!banner.is_dense) {
            row = whole_number_in(fields[0], line, 1, n) - 1;
            column = whole_number_in(fields[1], line, 1, n) - 1;
        }
        band.set(row, column, banner.is_pattern ? 1 : finite_number_in(fields.back(), line), line);
        if (++row < n) continue;
        ++column;
        row = banner.is_symmetric ? column : 0;
    }
    return band.matrix();
}

}  // namespace example
