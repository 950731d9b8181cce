// A tridiagonal system on each line of strided arrays.
#include "bindings/python/line_failures.hpp"

namespace stripwise::python {
namespace {

/// The three diagonals of matrices of `rows` rows.
class Diagonals {
public:
    /// If `is_short`, lower and upper have rows - 1 entries in each line.
    Diagonals(StridedIn given_lower, StridedIn given_diagonal, StridedIn given_upper,
              bool is_periodic, bool is_short)
        : lower(std::move(given_lower)),
          diagonal(std::move(given_diagonal)),
          upper(std::move(given_upper)),
          options_{.is_periodic = is_periodic, .has_short_off_diagonals = is_short} {}

    template <class T>
    TridiagonalLines<T> of_block(const LineBlocks& blocks, std::size_t block,
                                 std::size_t rows) const {
        const std::size_t beside = rows - (options_.has_short_off_diagonals && rows > 0 ? 1 : 0);
        return {blocks.view<T>(lower, block, beside), blocks.view<T>(diagonal, block, rows),
                blocks.view<T>(upper, block, beside), 0, options_};
    }

    /// The first matrix, as one that any number of lines can share.
    template <class T>
    TridiagonalLines<T> shared(const LineBlocks& blocks, std::size_t rows) const {
        const auto line = [](const ArrayView<const T>& view) {
            return ArrayView<const T>(view.data(), {view.extent(0)}, {view.stride(0)});
        };
        const TridiagonalLines<T> all = of_block<T>(blocks, 0, rows);
        return {line(all.lower()), line(all.diagonal()), line(all.upper()), 0, options_};
    }

    StridedIn lower, diagonal, upper;

private:
    detail::LineOptions options_;
};

void solve_lines(const Diagonals& matrices, const StridedIn& rhs, const StridedOut& x,
                 const std::optional<Out>& statuses, std::size_t axis, int threads) {
    const Options options{threads};
    detail::check_options(options);
    const Layout arrays[] = {x, rhs, matrices.lower, matrices.diagonal, matrices.upper};
    const LineBlocks blocks(arrays, x);
    const std::size_t n = arrays[0].extent(0);
    LineFailures failures(blocks, x, axis);
    with_number(matrices.diagonal, [&]<class T>(T) {
        with_same_or_complex<T>(rhs, [&]<class X>(X) {
            if (!statuses) {
                return failures.throw_first([&](std::size_t k) {
                    solve(matrices.of_block<T>(blocks, k, n), blocks.view<X>(rhs, k, n),
                          blocks.view<X>(x, k, n), options);
                });
            }
            failures.write_statuses(*statuses, [&](std::size_t k, std::span<SolveStatus> own) {
                solve_each(matrices.of_block<T>(blocks, k, n), blocks.view<X>(rhs, k, n),
                           blocks.view<X>(x, k, n), own, options);
            });
        });
    });
}

/// A LineFactorization for each block of the matrices.
class FactoredLines {
public:
    /// The diagonal has the full shape of the matrices.
    FactoredLines(const Diagonals& matrices, const std::optional<Out>& statuses, std::size_t axis,
                  int threads)
        // Axes that merge in the matrices need not do so in a later right-hand side.
        : blocks_(std::array<Layout, 3>{matrices.diagonal, matrices.lower, matrices.upper},
                  matrices.diagonal, detail::other_axes, LineBlocks::Merging::never),
          factors_(with_number(matrices.diagonal, [&]<class T>(T) -> Any {
              return unlocked([&] { return factor<T>(matrices, statuses, axis, {threads}); });
          })) {}

    void solve(const StridedIn& rhs, const StridedOut& x, const std::optional<Out>& statuses,
               std::size_t axis, int threads) const {
        const Options options{threads};
        detail::check_options(options);
        const Layout arrays[] = {x, rhs};
        // The library repeats a single matrix along any axes. Several need x to have their extents,
        // so each axis on which they repeat is an outer one.
        const LineBlocks blocks = is_single() ? LineBlocks(arrays, x) : blocks_.widened_to(x);
        const std::size_t n = arrays[0].extent(0);
        LineFailures failures(blocks, x, axis);
        const auto solve_with = [&]<class T>(const Each<T>& each) {
            const auto factors = [&](std::size_t k) -> const LineFactorization<T>& {
                return each.at(blocks_.source_of(blocks, k));
            };
            with_same_or_complex<T>(rhs, [&]<class X>(X) {
                if (!statuses) {
                    return failures.throw_first([&](std::size_t k) {
                        factors(k).solve(blocks.view<X>(rhs, k, n), blocks.view<X>(x, k, n),
                                         options);
                    });
                }
                failures.write_statuses(*statuses, [&](std::size_t k, std::span<SolveStatus> own) {
                    factors(k).solve_each(blocks.view<X>(rhs, k, n), blocks.view<X>(x, k, n), own,
                                          options);
                });
            });
        };
        std::visit(solve_with, factors_);
    }

private:
    template <class T>
    using Each = std::vector<LineFactorization<T>>;
    using Any = std::variant<Each<float>, Each<double>, Each<std::complex<float>>,
                             Each<std::complex<double>>>;

    bool is_single() const { return blocks_.count() * blocks_.lines_in_each() == 1; }

    template <class T>
    Each<T> factor(const Diagonals& matrices, const std::optional<Out>& statuses, std::size_t axis,
                   const Options& options) const {
        detail::check_options(options);
        const std::size_t n = Layout(matrices.diagonal).extent(0);
        const auto lines = [&](std::size_t k) {
            return is_single() ? matrices.shared<T>(blocks_, n)
                               : matrices.of_block<T>(blocks_, k, n);
        };
        Each<T> each;
        LineFailures failures(blocks_, matrices.diagonal, axis);
        if (statuses) {
            failures.write_statuses(*statuses, [&](std::size_t k, std::span<SolveStatus> own) {
                each.emplace_back(lines(k), own, options);
            });
        } else {
            failures.throw_first([&](std::size_t k) { each.emplace_back(lines(k), options); });
        }
        return each;
    }

    LineBlocks blocks_;
    Any factors_;
};

}  // namespace

void bind_solve_lines(nb::module_& module) {
    nb::class_<Diagonals>(module, "Diagonals")
        .def(nb::init<StridedIn, StridedIn, StridedIn, bool, bool>());
    module.def("solve_lines", solve_lines, Unlocked());
    nb::class_<FactoredLines>(module, "FactoredLines")
        .def(nb::init<const Diagonals&, const std::optional<Out>&, std::size_t, int>())
        .def("solve", &FactoredLines::solve, Unlocked());
}

}  // namespace stripwise::python
