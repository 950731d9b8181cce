#include "table.hpp"

#include <algorithm>
#include <cctype>

namespace example {
namespace {

/// Words and no number. A row of damaged numbers is not one, and so is reported, not dropped.
bool is_heading(const Fields& fields) {
    return std::none_of(fields.begin(), fields.end(), [](std::string_view field) {
        return field.find_first_of("0123456789+-.#") == 0 || number_in(field).has_value();
    });
}

/// The letters of a column's name, without a unit or a subscript.
std::string bare_name(std::string_view field) {
    std::string name = lower_case(field.substr(0, field.find_first_of("([")));
    if (name.size() > 2 && name[name.size() - 2] == '_') name.resize(name.size() - 2);
    std::erase_if(name, [](unsigned char c) { return std::isalnum(c) == 0; });
    return name;
}

bool is_one_of(std::string name, std::initializer_list<std::string_view> stems) {
    for (const std::string_view ending : {"diagonal", "diag"})
        if (name.size() > ending.size() && name.ends_with(ending))
            name.resize(name.size() - ending.size());
    return std::find(stems.begin(), stems.end(), name) != stems.end();
}

/// Nothing, unless the names include the diagonal and an off-diagonal.
std::optional<Columns> columns_named(const Fields& names, std::size_t line) {
    std::vector<std::size_t> diagonals;
    std::vector<OffDiagonal> others;
    for (std::size_t k = 0; k < names.size(); ++k) {
        const std::string name = bare_name(names[k]);
        if (name == "and") return std::nullopt;  // a sentence
        if (is_one_of(name, {"d", "diag", "diagonal", "main", "alpha"})) diagonals.push_back(k);
        if (is_one_of(name, {"e", "off", "beta"})) others.push_back({k});
        if (is_one_of(name, {"sub", "lower", "dl"})) others.push_back({k, Side::below});
        if (is_one_of(name, {"super", "sup", "upper", "du"})) others.push_back({k, Side::above});
    }
    if (diagonals.empty() || others.empty()) return std::nullopt;
    const bool has_both_sides = others.size() == 2 && others[0].side != others[1].side &&
                                others[0].side != Side::either && others[1].side != Side::either;
    if (diagonals.size() > 1 || (others.size() > 1 && !has_both_sides))
        refuse(line, "several columns could be d or e; rename those that are not");
    return Columns{diagonals[0], others};
}

/// A line above the rows that names their columns. It may be a comment, as NumPy writes it.
struct Heading {
    Columns columns;
    std::size_t width, line;
    char separator;
    bool is_comment;
};

std::optional<Heading> heading_in(const Line& line) {
    const std::size_t marks = std::min(line.text.find_first_not_of("#!%/"), line.text.size());
    const std::string_view words = without_comment(line.text.substr(marks));
    // Only tabs that stand alone can have names with spaces, or empty cells, between them.
    const bool has_tabs = separator_of(words) == ' ' && words.find('\t') != words.npos &&
                          words.find("\t\t") == words.npos;
    for (const char separator : {has_tabs ? '\t' : separator_of(words), separator_of(words)}) {
        const Fields names = fields_of(words, separator);
        if (const auto columns = columns_named(names, line.number))
            return Heading{*columns, names.size(), line.number, separator, marks > 0};
    }
    return std::nullopt;
}

/// Each line has one kind of separator, so a decimal comma is never taken for one.
Fields fields_below(const std::optional<Heading>& heading, std::string_view text) {
    if (heading && heading->separator == '\t' && text.find('\t') != text.npos) {
        // More cells than names are tabs that line numbers up.
        const std::size_t most = heading->width + (text.find("\t\t") == text.npos ? 1 : 0);
        if (Fields cells = fields_of(text, '\t'); cells.size() <= most) return cells;
    }
    return fields_of(text, separator_of(text));
}

/// For rows of up to this many fields.
std::optional<Columns> columns_below(const Heading& heading, std::size_t fields) {
    const bool may_be_prose = heading.is_comment || heading.separator == ' ';
    if (fields > heading.width + 1 || (may_be_prose && fields < heading.width && fields > 1))
        return std::nullopt;
    // R names every column but the first, which has the names of the rows.
    const std::size_t unnamed = fields > heading.width ? 1 : 0;
    Columns columns = heading.columns;
    columns.diagonal += unnamed;
    for (OffDiagonal& off_diagonal : columns.off_diagonals) off_diagonal.column += unnamed;
    return columns;
}

}  // namespace

Table table_of(const std::vector<Line>& lines) {
    Table table;
    std::optional<Heading> heading;
    std::vector<Row>& rows = table.rows;
    std::size_t width = 0;
    bool has_semicolons = false;
    for (const Line& line : lines) {
        const std::string_view text = without_comment(line.text);
        Fields fields = fields_below(heading, text);
        const bool is_above_data = rows.empty() || (rows.size() == 1 && rows[0].fields.size() == 1);
        if (is_above_data && is_heading(fields)) {
            if (const auto found = heading_in(line)) heading = found;
            has_semicolons = has_semicolons || (heading && heading->separator == ';');
        } else if (!fields.empty()) {
            // The last row may have no e, and so no semicolon.
            const bool is_lone_number =
                has_semicolons && fields.size() == 2 && separator_of(text) == ',';
            if (is_lone_number) fields = fields_of(text, ';');
            has_semicolons = has_semicolons || separator_of(text) == ';';
            width = std::max(width, fields.size());
            rows.push_back({line.number, std::move(fields)});
        }
    }
    if (rows.empty())
        refuse(lines.empty() ? 1 : lines.back().number, "the file has no rows of numbers");
    if (heading) {
        table.named = columns_below(*heading, width);
        table.heading_line = heading->line;
    }
    const auto has_comma = [&](const Row& row) {
        const auto at = [&](std::size_t column) {
            return row[column].find(',') != std::string_view::npos;
        };
        if (!table.named) return at(0) || at(1) || at(2);
        return at(table.named->diagonal) || at(table.named->off_diagonals[0].column);
    };
    table.has_decimal_commas = has_semicolons && std::any_of(rows.begin(), rows.end(), has_comma);
    return table;
}

}  // namespace example
