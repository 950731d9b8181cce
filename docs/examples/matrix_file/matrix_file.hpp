#pragma once

#include <string>
#include <string_view>
#include <vector>

// Reads a symmetric tridiagonal matrix from text. docs/eigenvalues.md gives the formats.
namespace example {

/// Which row's off-diagonal is only there to fill the column.
enum class Padding { unknown, first, last };

struct Matrix {
    std::vector<double> d, e;
    std::string warning{};  ///< Names another way to read the file, if there is one.
};

/// Both throw std::runtime_error with the line and the cause.
Matrix parse_matrix(std::string_view bytes, Padding padding = Padding::unknown);
Matrix read_matrix(const std::string& path, Padding padding = Padding::unknown);

}  // namespace example
