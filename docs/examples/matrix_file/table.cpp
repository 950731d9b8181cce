#include "table.hpp"

#include <algorithm>

namespace example {
namespace {

/// Words and no number. A row of damaged numbers is not one, and so is reported, not dropped.
bool is_heading(const Fields& fields) {
    const auto is_lost = [](std::string_view field) {
        return is_missing(field) || field.find_first_not_of('*') == field.npos;  // as in Fortran
    };
    if (fields.size() > 1 && std::all_of(fields.begin(), fields.end(), is_lost)) return false;
    return std::none_of(fields.begin(), fields.end(), [](std::string_view field) {
        return field.find_first_of("0123456789+-.#") == 0 || number_in(field).has_value();
    });
}

/// Each line has one kind of separator, so a decimal comma is never taken for one.
Fields fields_below(const std::optional<Heading>& heading, std::string_view text) {
    if (heading && heading->separator == '\t' && text.find('\t') != text.npos) {
        // More cells than names are tabs that line numbers up.
        const std::size_t most = heading->names.size() + (text.find("\t\t") == text.npos ? 1 : 0);
        if (Fields cells = fields_of(text, '\t'); cells.size() <= most) return cells;
    }
    return fields_of(text, separator_of(text));
}

}  // namespace

bool is_missing(std::string_view field) {
    const std::string word = lower_case(field);
    return word.empty() || word == "na" || word == "nan" || word == "#n/a" || word == "null";
}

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
            if (table.headings.emplace_back(line).columns) heading = table.headings.back();
            has_semicolons = has_semicolons || (heading && heading->separator == ';');
        } else if (!fields.empty()) {
            // The last row may have no e, and so no semicolon.
            const bool is_lone_number =
                has_semicolons && fields.size() == 2 && separator_of(text) == ',';
            if (is_lone_number) fields = fields_of(text, ';');
            has_semicolons = has_semicolons || separator_of(text) == ';';
            width = std::max(width, fields.size());
            const bool has_empty_cell =
                separator_of(text) != ' ' && fields.size() == 1 && !is_lone_number;
            rows.push_back({line.number, std::move(fields), has_empty_cell});
        }
    }
    if (rows.empty())
        refuse(lines.empty() ? 1 : lines.back().number, "the file has no rows of numbers");
    if (heading) {
        table.named = heading->columns_below(width);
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
