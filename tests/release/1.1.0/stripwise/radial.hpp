#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"
#include "stripwise/selection.hpp"

namespace stripwise {

using Levels = std::variant<Indices, Interval>;

enum class Wall { zero_value, zero_slope };

struct Potential {
    std::function<double(double)> v{};
    double first = -std::numeric_limits<double>::infinity();
    double last = std::numeric_limits<double>::infinity();
    std::vector<double> breaks{};
    double l = 0;
    Wall first_wall = Wall::zero_value, last_wall = Wall::zero_value;
};

class BoundStates;

STRIPWISE_API BoundStates converged_energies(const Potential& potential, const Levels& levels,
                                             const Options& options = {});

class STRIPWISE_API BoundStates {
public:
    std::vector<double> energies;
    std::vector<double> errors;

    std::vector<double> function(std::size_t k, std::span<const double> points) const;

private:
    friend BoundStates converged_energies(const Potential&, const Levels&, const Options&);
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

struct UniformGrid {
    double first, last;
};

struct LogarithmicGrid {
    double first, last;
};

using Grid = std::variant<UniformGrid, LogarithmicGrid>;

class STRIPWISE_API RadialProblem {
public:
    RadialProblem(const Grid& grid, std::span<const double> v, int l = 0);
    RadialProblem(const Grid& grid, std::size_t points, const std::function<double(double)>& v,
                  int l = 0);
    RadialProblem(const RadialProblem&) = default;
    RadialProblem& operator=(const RadialProblem&) = default;

    std::size_t size() const;
    double radius(std::size_t point) const;

    std::size_t count_below(double energy, const Options& options = {}) const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

STRIPWISE_API std::vector<double> energies(const RadialProblem& problem, const Levels& levels,
                                           const Options& options = {});

STRIPWISE_API std::vector<double> energy_errors(const RadialProblem& problem, const Levels& levels,
                                                const Options& options = {});

struct WaveFunctions {
    std::vector<double> energies;
    std::vector<double> functions;

    std::span<const double> function(std::size_t k) const& {
        return detail::column(functions, k, energies.size());
    }
};

STRIPWISE_API WaveFunctions wave_functions(const RadialProblem& problem, const Levels& levels,
                                           const Options& options = {});

STRIPWISE_API std::vector<double> phase_shifts(const RadialProblem& problem,
                                               std::span<const double> energies,
                                               const Options& options = {});

}  // namespace stripwise
