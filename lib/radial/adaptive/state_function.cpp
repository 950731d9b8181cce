#include "radial/adaptive/state_function.hpp"

#include <numeric>

#include "radial/adaptive/twisted.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// The integrals of a function times each power of each cell. An inner product is then a plain sum.
CellFunction moments_of(const CellFunction& function, const Window& window) {
    std::array<double, 2 * series_terms> of_power{};
    for (std::size_t n = 0; n < of_power.size(); n += 2)
        of_power[n] = 2 / static_cast<double>(n + 1);
    CellFunction moments{{}, std::vector<CellSeries>(window.cells.size())};
    for (std::size_t c = 0; c < window.cells.size(); ++c) {
        for (std::size_t j = 0; j < series_terms; ++j) {
            const double term = window.cells[c].half_width * function.in_cells[c][j];
            for (std::size_t i = j % 2; i < series_terms; i += 2)
                moments.in_cells[c][i] += term * of_power[i + j];
        }
    }
    for (std::size_t i = 0; i < origin_terms && window.origin; ++i) {
        for (std::size_t j = 0; j < origin_terms; ++j)
            moments.at_origin[i] +=
                window.origin->radius() * function.at_origin[j] /
                (static_cast<double>(i + j + 1) + 2 * window.origin->exponent());
    }
    return moments;
}

template <class Function, class Visit>
void for_each_term(Function& a, const CellFunction& b, const Visit& visit) {
    for (std::size_t n = 0; n < origin_terms; ++n) visit(a.at_origin[n], b.at_origin[n]);
    for (std::size_t c = 0; c < a.in_cells.size(); ++c) {
        for (std::size_t n = 0; n < series_terms; ++n) visit(a.in_cells[c][n], b.in_cells[c][n]);
    }
}

double inner_product(const CellFunction& function, const CellFunction& moments) {
    double sum = 0;
    for_each_term(function, moments, [&](double term, double moment) { sum += term * moment; });
    return sum;
}

/// Finds the functions of close levels in ascending order, each orthogonal to those before.
class Group {
public:
    explicit Group(const Window& window) : window_(window) {}

    /// The joint is where Green's function is largest without the members so far. So among levels
    /// that cannot be told apart, each goes to a well that is still free.
    const CellFunction& add(const TwoSidedSolution& solution, double energy, double level) {
        std::size_t joint = 0;
        double largest = -1;
        for (std::size_t c = 0; c < window_.cells.size(); ++c) {
            double green = solution.green(c);
            for (const Member& member : members_)
                green -= energy == level ? 0 : member.squares[c] / (member.level - energy);
            if (std::abs(green) <= largest) continue;
            largest = std::abs(green);
            joint = c;
        }
        CellFunction function = solution.joined_at(joint);
        for (int pass = 0; pass < 2; ++pass) {
            for (const Member& member : members_) {
                const double overlap = inner_product(function, member.moments);
                for_each_term(function, member.function,
                              [&](double& term, double other) { term -= overlap * other; });
            }
        }
        CellFunction moments = moments_of(function, window_);
        const double scale = (members_.empty() ? 1 : sign_of_first_lobe(function)) /
                             std::sqrt(inner_product(function, moments));
        for (CellFunction* each : {&function, &moments})
            for_each_term(*each, *each, [&](double& term, double) { term *= scale; });
        std::vector<double> squares;
        squares.reserve(function.in_cells.size());
        for (const CellSeries& series : function.in_cells)
            squares.push_back(std::pow(value_of(series, -1), 2));
        return members_
            .emplace_back(
                Member{std::move(function), std::move(moments), std::move(squares), level})
            .function;
    }

private:
    struct Member {
        CellFunction function, moments;
        std::vector<double> squares;  ///< At the start of each cell.
        double level;
    };

    /// Of the first that is more than a trace of the others.
    static double sign_of_first_lobe(const CellFunction& function) {
        double largest = 0;
        for (const CellSeries& series : function.in_cells)
            largest = std::max(largest, std::abs(series[0]));
        for (const CellSeries& series : function.in_cells) {
            if (std::abs(series[0]) > 1e-6 * largest) return std::copysign(1.0, series[0]);
        }
        return 1;
    }

    const Window& window_;
    std::vector<Member> members_;
};

CellFunction function_of(const LevelRun& run, std::size_t k) {
    const std::vector<double>& levels = run.energies;
    const double kinetic = run.window.kinetic;
    std::size_t next = k;
    while (next > 0 && levels[next] - levels[next - 1] < 1e-6 * kinetic) --next;
    // Levels are found to about this. Those that lie closer are taken together, from an energy far
    // enough above them for all to count alike.
    const double blur = 8 * epsilon<double> * (kinetic + std::abs(levels[k]));
    for (Group group(run.window);;) {
        const std::size_t first = next;
        std::size_t last = first + 1;
        while (last < levels.size() &&
               levels[last] - levels[last - 1] <
                   std::min(16 * (levels[last - 1] - levels[first] + blur), 1024 * blur))
            ++last;
        const double energy =
            levels[last - 1] +
            (last - first > 1 ? 4 * (levels[last - 1] - levels[first] + blur) : 0);
        const TwoSidedSolution solution(run.window, energy);
        for (; next < last; ++next) {
            const CellFunction& function = group.add(solution, energy, levels[next]);
            if (next == k) return function;
        }
    }
}

}  // namespace

std::vector<double> state_function(const LevelRun& run, std::size_t k,
                                   std::span<const double> points) {
    const Window& window = run.window;
    const CellFunction function = function_of(run, k);
    const auto value_at = [&](double x) {
        if (window.origin && x <= window.origin->radius()) {
            const double s = x / window.origin->radius();
            return std::pow(s, window.origin->exponent()) * value_of(function.at_origin, s);
        }
        const auto after = std::ranges::upper_bound(window.cells, x, {}, &Cell::first);
        if (after == window.cells.begin()) return 0.0;
        const Cell& cell = *(after - 1);
        // Rounding leaves slivers between cells. A wider gap is where u has died out.
        if (x - cell.first >
            2 * cell.half_width + 4 * epsilon<double> * std::abs(x) + 0x1p-30 * cell.half_width)
            return 0.0;
        const double t = std::min((x - cell.first) / cell.half_width - 1, 1.0);
        return value_of(
            function.in_cells[static_cast<std::size_t>(after - 1 - window.cells.begin())], t);
    };
    std::vector<double> values(points.size());
    std::ranges::transform(points, values.begin(), value_at);
    return values;
}

}  // namespace stripwise::detail
