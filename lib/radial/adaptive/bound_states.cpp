// The public calls for bound states to a tolerance.
#include "radial/adaptive/state_function.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

struct BoundStates::Data {
    double first, last;
    std::vector<LevelRun> runs;
};

std::vector<double> BoundStates::function(std::size_t k, std::span<const double> points) const try {
    const QuietArithmetic quiet;
    std::size_t size = 0;
    for (std::size_t r = 0; data_ && r < data_->runs.size(); ++r)
        size += data_->runs[r].energies.size();
    check_index("k", k, size);
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (!(points[i] >= data_->first && points[i] <= data_->last && std::isfinite(points[i])))
            reject("points[", i, "] is ", points[i], "; expected a finite place from ",
                   data_->first, " to ", data_->last);
    }
    const LevelRun* run = data_->runs.data();
    for (; k >= run->energies.size(); ++run) k -= run->energies.size();
    return state_function(*run, k, points);
}
STRIPWISE_NAME_SHORTAGE("the bound states")

BoundStates converged_energies(const Potential& potential, const Levels& levels,
                               const Options& options) try {
    const QuietArithmetic quiet;
    BoundStates states;
    states.data_ = std::make_shared<const BoundStates::Data>(BoundStates::Data{
        potential.first, potential.last, find_converged(potential, levels, options)});
    for (const LevelRun& run : states.data_->runs) {
        states.energies.insert(states.energies.end(), run.energies.begin(), run.energies.end());
        states.errors.insert(states.errors.end(), run.errors.begin(), run.errors.end());
    }
    return states;
}
STRIPWISE_NAME_SHORTAGE("the bound states")

}  // namespace stripwise
