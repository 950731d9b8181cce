// Band systems on the lines of strided arrays.
#include "band/solve/definite.hpp"
#include "bindings/python/line_failures.hpp"
#include "support/floating_point.hpp"

namespace stripwise::python {
namespace {

/// ab takes an axis for its diagonals, which leaves a view one fewer for the lines.
constexpr std::size_t inner_axes = detail::other_axes - 1;

template <class Entry>
ArrayView<Entry> without_last_axis(const ArrayView<Entry>& view) {
    return {view.data(),
            {view.extent(0), view.extent(1), view.extent(2)},
            {view.stride(0), view.stride(1), view.stride(2)}};
}

/// Some band matrices. `first` is ab[0], with the axis of its lines last.
class Bands {
public:
    /// `form` is a BandForm. The other diagonals follow `first` at steps of `level_stride` entries.
    Bands(StridedIn given, std::size_t levels, std::ptrdiff_t level_stride, std::size_t below,
          std::size_t above, int form, bool is_periodic, bool is_hermitian)
        : first(std::move(given)),
          levels_(levels),
          level_stride_(level_stride),
          below_(below),
          above_(above),
          options_{static_cast<detail::BandForm>(form), is_periodic, is_hermitian} {}

    template <class T>
    detail::AnyBand<T> of_block(const LineBlocks& blocks, std::size_t block) const {
        const ArrayView<const T> own = blocks.view<T>(first, block, Layout(first).extent(0));
        return {{own.data(),
                 {levels_, own.extent(0), own.extent(1), own.extent(2)},
                 {level_stride_, own.stride(0), own.stride(1), own.stride(2)}},
                below_,
                above_,
                options_};
    }

    /// The first matrix by itself.
    template <class T>
    detail::AnyBand<T> single() const {
        const Layout layout(first);
        return {{data_of<T>(first), {levels_, layout.extent(0)}, {level_stride_, layout.stride(0)}},
                below_,
                above_,
                options_};
    }

    /// The number of the first matrix that is not positive definite, and the row that shows it. All
    /// must be Hermitian and finite, and have a row.
    std::optional<std::pair<std::size_t, std::size_t>> first_indefinite(int threads) const {
        const detail::QuietArithmetic quiet;
        const Layout arrays[] = {first};
        const LineBlocks blocks(arrays, first, inner_axes);
        std::optional<std::pair<std::size_t, std::size_t>> found;
        with_number(first, [&]<class T>(T) {
            for (std::size_t block = 0; block < blocks.count(); ++block) {
                const detail::BandLines<T> lines = lines_of(of_block<T>(blocks, block), 0);
                for (std::size_t k = 0; k < blocks.lines_in_each(); ++k) {
                    const detail::LineIndex index = blocks.index_of(k);
                    const std::size_t number = blocks.number_of(block, index);
                    if (found && found->first < number) continue;
                    if (const auto row = first_indefinite_row(lines.at(index), 0, threads))
                        found = {number, *row};
                }
            }
        });
        return found;
    }

    void solve(const StridedIn& rhs, const StridedOut& x, const std::optional<Out>& statuses,
               std::size_t axis, int threads) const {
        const Options options{threads};
        detail::check_options(options);
        const Layout arrays[] = {x, rhs, first};
        const LineBlocks blocks(arrays, x, inner_axes);
        LineFailures failures(blocks, x, axis);
        with_number(first, [&]<class T>(T) {
            with_same_or_complex<T>(rhs, [&]<class X>(X) {
                const auto view = [&](const auto& array, std::size_t k) {
                    return without_last_axis(blocks.view<X>(array, k, arrays[0].extent(0)));
                };
                if (!statuses) {
                    return failures.throw_first([&](std::size_t k) {
                        stripwise::solve(of_block<T>(blocks, k), view(rhs, k), view(x, k), 0,
                                         options);
                    });
                }
                failures.write_statuses(*statuses, [&](std::size_t k, std::span<SolveStatus> own) {
                    solve_each(of_block<T>(blocks, k), view(rhs, k), view(x, k), 0, own, options);
                });
            });
        });
    }

    StridedIn first;

private:
    std::size_t levels_;
    std::ptrdiff_t level_stride_;
    std::size_t below_, above_;
    detail::BandOptions options_;
};

class FactoredBand {
public:
    explicit FactoredBand(const Bands& band)
        : factors_(with_number(band.first, [&]<class T>(T) -> Any {
              return unlocked([&] { return BandFactorization(band.single<T>()); });
          })) {}

    void solve(const StridedIn& rhs, const StridedOut& x, bool transposed, std::size_t axis,
               int threads) const {
        const Options options{threads};
        detail::check_options(options);
        const Layout arrays[] = {x, rhs};
        const LineBlocks blocks(arrays, x);
        const auto solve_with = [&]<class T>(const BandFactorization<T>& own) {
            with_same_or_complex<T>(rhs, [&]<class X>(X) {
                LineFailures(blocks, x, axis).throw_first([&](std::size_t k) {
                    const auto sides = blocks.view<X>(rhs, k, own.size());
                    const auto solutions = blocks.view<X>(x, k, own.size());
                    transposed ? own.solve_transposed(sides, solutions, 0, options)
                               : own.solve(sides, solutions, 0, options);
                });
            });
        };
        std::visit(solve_with, factors_);
    }

    /// The real and the imaginary part of the mantissa, and the exponent.
    std::pair<std::pair<double, double>, std::int64_t> determinant() const {
        const auto find = [](const auto& own) {
            const auto [mantissa, exponent] = own.determinant();
            return std::pair{std::pair<double, double>{std::real(mantissa), std::imag(mantissa)},
                             exponent};
        };
        return std::visit(find, factors_);
    }

    double condition_estimate() const {
        return std::visit([](const auto& own) { return own.condition_estimate(); }, factors_);
    }

private:
    using Any = std::variant<BandFactorization<float>, BandFactorization<double>,
                             BandFactorization<std::complex<float>>,
                             BandFactorization<std::complex<double>>>;

    Any factors_;
};

}  // namespace

void bind_band(nb::module_& module) {
    nb::class_<Bands>(module, "Bands")
        .def(nb::init<StridedIn, std::size_t, std::ptrdiff_t, std::size_t, std::size_t, int, bool,
                      bool>())
        .def("solve", &Bands::solve, Unlocked())
        .def("first_indefinite", &Bands::first_indefinite, Unlocked());
    nb::class_<FactoredBand>(module, "FactoredBand")
        .def(nb::init<const Bands&>())
        .def("solve", &FactoredBand::solve, Unlocked())
        .def("determinant", &FactoredBand::determinant, Unlocked())
        .def("condition_estimate", &FactoredBand::condition_estimate, Unlocked());
}

}  // namespace stripwise::python
