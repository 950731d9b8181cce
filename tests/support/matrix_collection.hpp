#pragma once

#include <cstdlib>
#include <filesystem>

#include "matrix_file.hpp"
#include "symmetric_matrices.hpp"

namespace stripwise::testing {

/// The public collection in STRIPWISE_MATRICES, or nothing if that folder is missing.
inline std::vector<Symmetric<>> matrix_collection() {
    std::vector<Symmetric<>> matrices;
    const char* folder = std::getenv("STRIPWISE_MATRICES");
    if (folder == nullptr || !std::filesystem::is_directory(folder)) return matrices;
    for (const auto& file : std::filesystem::directory_iterator(folder)) {
        if (file.path().extension() != ".dat") continue;
        auto [d, e, warning] = example::read_matrix(file.path().string());
        matrices.push_back({file.path().stem().string(), std::move(d), std::move(e)});
    }
    std::sort(matrices.begin(), matrices.end(), [](auto& a, auto& b) { return a.name < b.name; });
    return matrices;
}

}  // namespace stripwise::testing
