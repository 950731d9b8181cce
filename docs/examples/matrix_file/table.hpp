#pragma once

#include "text.hpp"

namespace example {

struct Row {
    std::size_t line;
    Fields fields;

    std::string_view operator[](std::size_t column) const {
        return column < fields.size() ? fields[column] : "";
    }
};

/// Where an off-diagonal lies, as far as its name tells.
enum class Side { either, below, above };

struct OffDiagonal {
    std::size_t column;
    Side side = Side::either;
};

struct Columns {
    std::size_t diagonal;
    std::vector<OffDiagonal> off_diagonals;
};

/// The rows of numbers, and what the lines above them say.
struct Table {
    std::vector<Row> rows;
    std::optional<Columns> named;
    std::size_t heading_line = 0;  ///< Of those names.
    bool has_decimal_commas = false;
};

Table table_of(const std::vector<Line>& lines);

}  // namespace example
