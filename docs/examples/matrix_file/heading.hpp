#pragma once

#include "text.hpp"

// What the words above a table say of its columns.
namespace example {

/// Where an off-diagonal lies, as far as its name tells.
enum class Side { either, below, above };

struct OffDiagonal {
    std::size_t column;
    Side side = Side::either;
};

struct Columns {
    std::size_t diagonal;
    std::vector<OffDiagonal> off_diagonals;
    std::optional<std::size_t> index{};
};

/// A line above the rows. It may be a comment, as NumPy writes it.
struct Heading {
    explicit Heading(const Line& from);

    /// For rows of up to this many fields. Nothing, unless it names d and an off-diagonal.
    std::optional<Columns> columns_below(std::size_t fields) const;

    /// For when the last two of so many columns are taken as d and e. Throws if it names them
    /// otherwise, and returns a warning if it may.
    std::string doubt_for(std::size_t fields) const;

    Fields names;
    std::optional<Columns> columns;
    std::size_t line;
    char separator = ' ';
    bool is_comment;
};

}  // namespace example
