#include "baselines/lapack.hpp"
#include "baselines/solve_loops.hpp"
#include "harness.hpp"

namespace stripwise::bench {
namespace {

using Vector = std::vector<double>;
using Matrix = testing::Banded<double>;

/// `systems` matrices of n rows, end to end, with `columns` right-hand sides each.
struct Problem {
    std::string name;
    Matrix (*make)(std::size_t n, std::uint64_t seed);
    std::size_t n;
    std::size_t systems = 1, columns = 1;

    std::string work(const std::string& what) const {
        return "solve/" + what + "/" + name + "/" + std::to_string(n);
    }

    template <class Body>
    Run with_inputs(const Body& body) const {
        return [*this, body](benchmark::State& state) {
            Matrix m = make(n * systems, 1);
            m.lower.resize((n - 1) * systems);
            m.upper.resize((n - 1) * systems);
            const Vector rhs = testing::Random(2).vector(n * systems * columns);
            Vector x(n * systems);
            body(state, m, rhs, x);
        };
    }

    Contender thomas() const {
        return {"Thomas loop",
                with_inputs([*this](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                    Vector ratios(n);
                    time_calls(state, [&] {
                        for (std::size_t k = 0; k < systems * columns; ++k) {
                            const std::size_t s = k % systems;
                            thomas_loop(n, &m.lower[s * (n - 1)], &m.diagonal[s * n],
                                        &m.upper[s * (n - 1)], &rhs[k * n], ratios.data(),
                                        &x[s * n]);
                        }
                    });
                })};
    }

    Contender dgtsv(double target) const {
        return {"dgtsv", with_inputs([*this](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                    Matrix copy = m;
                    const int rows = static_cast<int>(n), one = 1;
                    int info = 0;
                    time_after(
                        state, [&] { copy = m, x = rhs; },
                        [&] {
                            for (std::size_t s = 0; s < systems; ++s) {
                                dgtsv_(&rows, &one, &copy.lower[s * (n - 1)], &copy.diagonal[s * n],
                                       &copy.upper[s * (n - 1)], &x[s * n], &rows, &info);
                            }
                        });
                }),
                target};
    }

    Run ours(Options options = {}) const {
        return with_inputs([=](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
            time_calls(state, [&] { solve(m.view(), rhs, x, options); });
        });
    }

    void compare_solve(double target) const {
        compare(work("once"), ours(), {dgtsv(target), thomas()});
    }

    void compare_factored(double target) const {
        compare(work("factored"),
                with_inputs([](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                    const Factorization factors(m.view());
                    time_calls(state, [&] { factors.solve(rhs, x); });
                }),
                {{"dgttrs", with_inputs([](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                      LapackFactors factors(m);
                      time_after(
                          state, [&] { x = rhs; }, [&] { factors.solve(x.data()); });
                  }),
                  target},
                 thomas()});
    }

    void compare_batch(const std::string& what, Storage storage, double target) const {
        compare(
            work(what),
            with_inputs([*this, storage](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                const TridiagonalBatch batch(m.lower, m.diagonal, m.upper, {n, systems, storage});
                time_calls(state, [&] { solve(batch, rhs, x); });
            }),
            {dgtsv(target), thomas()});
    }

    /// Ours includes its transposed solve. LAPACK gets its factors for free.
    void compare_sums(double target) const {
        compare(work("weighted sums"),
                with_inputs([*this](auto& state, Matrix& m, const Vector& rhs, Vector&) {
                    time_calls(state, [&] {
                        return WeightedSum(m.view(), m.diagonal).of(rhs, Columns{columns, n});
                    });
                }),
                {{"dgttrs and dot",
                  with_inputs([*this](auto& state, Matrix& m, const Vector& rhs, Vector& x) {
                      LapackFactors factors(m);
                      for ([[maybe_unused]] auto iteration : state) {
                          for (std::size_t k = 0; k < columns; ++k) {
                              untimed(state, [&] { std::copy_n(&rhs[k * n], n, x.begin()); });
                              factors.solve(x.data());
                              benchmark::DoNotOptimize(dot_loop(m.diagonal.data(), x.data(), n));
                          }
                      }
                  }),
                  target},
                 thomas()});
    }
};

const Suite suite([] {
    const auto dominant = testing::dominant<double>, random = testing::random_banded<double>;
    const auto helmholtz = [](std::size_t n, std::uint64_t) {
        return testing::toeplitz<double>("", n, 1, -1.5, 1);
    };
    const auto poisson = [](std::size_t n, std::uint64_t) {
        return testing::toeplitz<double>("", n, -1, 2, -1);
    };
    Problem{"dominant", dominant, 16'001}.compare_solve(6);
    Problem{"dominant", dominant, 4'000'000}.compare_solve(4);
    Problem{"random", random, 100'001}.compare_solve(2);
    Problem{"Poisson", poisson, 100'001}.compare_solve(0);
    const Problem waves{"Helmholtz", helmholtz, 100'001};
    waves.compare_solve(0);
    compare(waves.work("marching"), waves.ours({.solver = Solver::marching}), {waves.dgtsv(0)});
    Problem{"dominant", dominant, 16'001}.compare_factored(12);
    Problem{"random", random, 16'001}.compare_factored(0);
    Problem{"dominant", dominant, 300, 10'000}.compare_batch("batch", Storage::contiguous, 5);
    Problem{"dominant", dominant, 300, 10'000}.compare_batch("interleaved batch",
                                                             Storage::interleaved, 5);
    Problem{"dominant", dominant, 100'001, 1, 100}.compare_sums(25);
    const Problem tall{"dominant", dominant, 4'000'000};
    compare("threads/" + tall.work("once"), tall.ours({.threads = 2}),
            {{"one thread", tall.ours()}}, Targets::fixed);
});

}  // namespace
}  // namespace stripwise::bench
