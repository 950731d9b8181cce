#pragma once

#include "matrix_file.hpp"
#include "text.hpp"

namespace example {

bool is_matrix_market(const std::vector<Line>& lines);
Matrix from_matrix_market(const std::vector<Line>& all);

/// A row of the table for each row of the matrix.
Matrix from_table(const std::vector<Line>& lines, Padding padding);

}  // namespace example
