#pragma once

#include "heading.hpp"

namespace example {

struct Row {
    std::size_t line;
    Fields fields;
    bool has_empty_cell;  ///< After a lone number.

    std::string_view operator[](std::size_t column) const {
        return column < fields.size() ? fields[column] : "";
    }
};

/// The rows of numbers, and what the lines above them say.
struct Table {
    std::vector<Row> rows;
    std::vector<Heading> headings;
    std::optional<Columns> named;
    std::size_t heading_line = 0;  ///< Of those names.
    bool has_decimal_commas = false;
};

/// As spreadsheets, R and pandas write a cell with no value.
bool is_missing(std::string_view field);

Table table_of(const std::vector<Line>& lines);

}  // namespace example
