#pragma once

namespace stripwise {

enum class Accuracy {
    absolute,
    relative,
    estimated,
};

enum class Layout {
    automatic,
    register_per_basis,
    paired_bases,
};

enum class Solver {
    partition,
    marching,
};

struct Options {
    int threads = 1;
    double tolerance = 0.0;
    Accuracy accuracy = Accuracy::absolute;
    Layout layout = Layout::automatic;
    Solver solver = Solver::partition;
};

}  // namespace stripwise
