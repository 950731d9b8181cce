// A user's program, with its data in Eigen. One build of it uses -ffast-math.
#include <stripwise/stripwise.hpp>

#include <Eigen/Core>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdio>

namespace sw = stripwise;

namespace {

std::span<double> entries(Eigen::VectorXd& vector) {
    return {vector.data(), static_cast<std::size_t>(vector.size())};
}

bool gives_right_answers(Eigen::VectorXd& d, Eigen::VectorXd& e) {
    const auto n = static_cast<double>(d.size());
    const double lowest =
        sw::eigenvalues(sw::SymmetricTridiagonal(entries(d), entries(e)), sw::Indices{0, 1})[0];
    Eigen::VectorXd x = Eigen::VectorXd::Ones(d.size());
    sw::solve(sw::Tridiagonal(entries(e), entries(d), entries(e)), entries(x), entries(x));
    const auto line =
        sw::last_values(sw::Recurrence(entries(d).first(5000), entries(e).first(5000)), 0, 1);
    const sw::RadialProblem spring(sw::UniformGrid{0, 10}, 5000, [](double r) { return r * r; });
    return std::abs(lowest - 4 * std::pow(std::sin(std::acos(0.0) / (n + 1)), 2)) < 1e-14 &&
           std::abs(x[0] / (n / 2) - 1) < 1e-8 && line.last == 5001 &&
           std::abs(sw::energies(spring, sw::Indices{0, 1})[0] - 3) < 1e-9;
}

bool refuses_nan(Eigen::VectorXd& d, Eigen::VectorXd& e) {
    const volatile std::uint64_t nan_bits = ~std::uint64_t{0};
    d[7] = std::bit_cast<double>(std::uint64_t{nan_bits});
    int refusals = 0;
    const auto count = [&](const auto& call) {
        try {
            call();
        } catch (const sw::InvalidArgument& error) {
            refusals += std::string_view(error.what()).find("[7] is NaN") != std::string_view::npos;
        }
    };
    Eigen::VectorXd x = Eigen::VectorXd::Ones(d.size());
    count([&] { sw::eigenvalues(sw::SymmetricTridiagonal(entries(d), entries(e))); });
    count([&] {
        sw::solve(sw::Tridiagonal(entries(e), entries(d), entries(e)), entries(x), entries(x));
    });
    count([&] { sw::RadialProblem(sw::UniformGrid{0, 1}, entries(d)); });
    return refusals == 3;
}

}  // namespace

int main() try {
    Eigen::VectorXd d = Eigen::VectorXd::Constant(10'000, 2),
                    e = Eigen::VectorXd::Constant(9'999, -1);
    // These give the linker this file's own copies, which -ffast-math empties.
    if (std::isnan(d[0]) || !std::isfinite(d[0]) || std::isinf(d[0])) return 1;
    return gives_right_answers(d, e) && refuses_nan(d, e) ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
