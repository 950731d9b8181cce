#include "bindings/c/boundary.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

namespace {

RadialProblem radial(stripwise_grid grid, const double* v, int l) {
    const Grid ends = grid.logarithmic != 0 ? Grid{LogarithmicGrid{grid.first, grid.last}}
                                            : UniformGrid{grid.first, grid.last};
    return {ends, array("v", v, grid.points), l};
}

Potential potential_of(const stripwise_potential* given) {
    const stripwise_potential& p = single("potential", given);
    if (p.v == nullptr) reject("potential.v is NULL");
    const std::span breaks = array("potential.breaks", p.breaks, p.break_count);
    const auto wall = [](int zero_slope) {
        return zero_slope != 0 ? Wall::zero_slope : Wall::zero_value;
    };
    return {[&p](double r) { return p.v(r, p.data); },
            p.first,
            p.last,
            {breaks.begin(), breaks.end()},
            p.l,
            wall(p.zero_slope_at_first),
            wall(p.zero_slope_at_last)};
}

}  // namespace

stripwise_status stripwise_converged_energies(const stripwise_potential* potential, size_t first,
                                              size_t last, double* energies, double* errors,
                                              size_t point_count, const double* points,
                                              double* functions, stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        const std::span at = array("points", points, point_count);
        check_finite("points", at);
        if (first < last) array("functions", functions, entries(last - first, point_count));
        const BoundStates states =
            converged_energies(potential_of(potential), Indices{first, last}, options);
        copy_out(states.energies, "energies", energies);
        copy_out(states.errors, "errors", errors);
        for (std::size_t k = 0; k < last - first && !at.empty(); ++k, functions += point_count)
            copy_out(states.function(k, at), "functions", functions);
    });
}

stripwise_status stripwise_converged_energies_between(const stripwise_potential* potential,
                                                      double lower, double upper, size_t room,
                                                      double* energies, double* errors,
                                                      size_t* count, stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        single("count", count) = 0;
        const BoundStates states =
            converged_energies(potential_of(potential), Interval{lower, upper}, options);
        check_room("energies", room, *count = states.energies.size());
        copy_out(states.energies, "energies", energies);
        copy_out(states.errors, "errors", errors);
    });
}

stripwise_status stripwise_energies(stripwise_grid grid, const double* v, int l, size_t first,
                                    size_t last, double* energies, double* functions,
                                    stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        const RadialProblem problem = radial(grid, v, l);
        const Indices indices{first, last};
        const WaveFunctions found =
            functions == nullptr ? WaveFunctions{stripwise::energies(problem, indices, options), {}}
                                 : wave_functions(problem, indices, options);
        copy_out(found.energies, "energies", energies);
        copy_out(found.functions, "functions", functions);
    });
}

stripwise_status stripwise_energy_errors(stripwise_grid grid, const double* v, int l, size_t first,
                                         size_t last, double* errors, stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        copy_out(energy_errors(radial(grid, v, l), Indices{first, last}, options), "errors",
                 errors);
    });
}

stripwise_status stripwise_levels_below(stripwise_grid grid, const double* v, int l, double energy,
                                        size_t* count, stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        single("count", count) = radial(grid, v, l).count_below(energy, options);
    });
}

stripwise_status stripwise_phase_shifts(stripwise_grid grid, const double* v, int l, size_t count,
                                        const double* energies, double* shifts,
                                        stripwise_context* context) {
    return guarded(context, [&](const Options& options) {
        copy_out(phase_shifts(radial(grid, v, l), array("energies", energies, count), options),
                 "shifts", shifts);
    });
}
