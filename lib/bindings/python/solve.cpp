// One tridiagonal matrix, in contiguous arrays.
#include "bindings/python/arrays.hpp"

namespace stripwise::python {
namespace {

template <class T>
Tridiagonal<T> tridiagonal(const In& lower, const In& diagonal, const In& upper,
                           const std::optional<In>& corners) {
    const Tridiagonal<T> m(entries<T>(lower), entries<T>(diagonal), entries<T>(upper));
    if (!corners) return m;
    detail::check_length("corners", corners->size(), 2);
    return m.with_corners(entries<T>(*corners)[0], entries<T>(*corners)[1]);
}

void solve_one(const In& lower, const In& diagonal, const In& upper,
               const std::optional<In>& corners, const In& rhs, const Out& x, int threads) {
    with_number(diagonal, [&]<class T>(T) {
        with_same_or_complex<T>(rhs, [&]<class X>(X) {
            solve(tridiagonal<T>(lower, diagonal, upper, corners), entries<X>(rhs), entries<X>(x),
                  {threads});
        });
    });
}

class AnyFactorization {
public:
    AnyFactorization(const In& lower, const In& diagonal, const In& upper,
                     const std::optional<In>& corners, int threads)
        : factors_(with_number(diagonal, [&]<class T>(T) -> Any {
              return unlocked([&] {
                  return Factorization(tridiagonal<T>(lower, diagonal, upper, corners), {threads});
              });
          })) {}

    void solve(const In& sides, const Out& solutions, std::size_t count, bool transposed,
               int threads) const {
        const auto solve_with = [&]<class T>(const Factorization<T>& own) {
            with_same_or_complex<T>(sides, [&]<class X>(X) {
                const auto rhs = entries<X>(sides);
                const auto x = entries<X>(solutions);
                const Columns columns{count, own.size()};
                transposed ? own.solve_transposed(rhs, x, columns, {threads})
                           : own.solve(rhs, x, columns, {threads});
            });
        };
        std::visit(solve_with, factors_);
    }

    double condition_estimate() const {
        return std::visit([](const auto& own) { return own.condition_estimate(); }, factors_);
    }

private:
    using Any =
        std::variant<Factorization<float>, Factorization<double>,
                     Factorization<std::complex<float>>, Factorization<std::complex<double>>>;

    Any factors_;
};

}  // namespace

void bind_solve(nb::module_& module) {
    module.def("solve", solve_one, Unlocked());
    nb::class_<AnyFactorization>(module, "Factorization")
        .def(nb::init<const In&, const In&, const In&, const std::optional<In>&, int>())
        .def("solve", &AnyFactorization::solve, Unlocked())
        .def("condition_estimate", &AnyFactorization::condition_estimate, Unlocked());
}

}  // namespace stripwise::python
