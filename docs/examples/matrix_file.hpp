#pragma once

#include <string>
#include <string_view>
#include <vector>

// Reads a symmetric tridiagonal matrix from text. docs/eigenvalues.md gives the format.
namespace example {

struct Matrix {
    std::vector<double> d, e;
};

/// Both throw std::runtime_error with the line and the cause.
Matrix parse_matrix(std::string_view bytes);
Matrix read_matrix(const std::string& path);

}  // namespace example
