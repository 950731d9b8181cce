#include <algorithm>
#include <cstdio>

#include "stripwise/stripwise.h"
#include "stripwise/stripwise.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"

namespace sw = stripwise;
using namespace sw::detail;

struct stripwise_factorization {
    sw::Factorization<double> factors;
};

namespace {

stripwise_status report_current_exception(stripwise_context* context) noexcept {
    static_assert(static_cast<int>(Fault::other) + 1 == STRIPWISE_OTHER_ERROR);
    const ErrorView error = view_current_exception();
    if (context != nullptr)
        std::snprintf(context->message, sizeof context->message, "%s", error.message);
    return static_cast<stripwise_status>(static_cast<int>(error.fault) + 1);
}

/// Runs call(options), and turns any exception into a status.
template <class Call>
stripwise_status guarded(stripwise_context* context, const Call& call) noexcept {
    const QuietArithmetic quiet;
    try {
        sw::Options options;
        if (context != nullptr) {
            context->message[0] = '\0';
            options = {.threads = context->threads == 0 ? 1 : context->threads,
                       .tolerance = context->tolerance,
                       .accuracy = context->relative_accuracy != 0 ? sw::Accuracy::relative
                                                                   : sw::Accuracy::absolute};
        }
        call(options);
        return STRIPWISE_OK;
    } catch (...) {
        return report_current_exception(context);
    }
}

template <class T>
std::span<T> array(const char* name, T* data, std::size_t size) {
    if (size > PTRDIFF_MAX / sizeof(double))
        reject(name, " cannot have ", static_cast<std::ptrdiff_t>(size), " entries");
    if (data == nullptr && size > 0) reject(name, " is NULL");
    return {data, size};
}

template <class T>
T& single(const char* name, T* data) {
    return array(name, data, 1)[0];
}

std::size_t one_fewer(std::size_t n) { return n == 0 ? 0 : n - 1; }

sw::Recurrence<double> recurrence(std::size_t n, const double* a, const double* b,
                                  const double* c) {
    if (c == nullptr) return {array("a", a, n), array("b", b, n)};
    return {array("a", a, n), array("b", b, n), array("c", c, n)};
}

sw::SymmetricTridiagonal<double> symmetric(std::size_t n, const double* d, const double* e) {
    return {array("d", d, n), array("e", e, one_fewer(n))};
}

sw::Tridiagonal<double> tridiagonal(std::size_t n, const double* lower, const double* diagonal,
                                    const double* upper) {
    return {array("lower", lower, one_fewer(n)), array("diagonal", diagonal, n),
            array("upper", upper, one_fewer(n))};
}

sw::RadialProblem radial(stripwise_grid grid, const double* v, int l) {
    const sw::Grid ends = grid.logarithmic != 0
                              ? sw::Grid{sw::LogarithmicGrid{grid.first, grid.last}}
                              : sw::UniformGrid{grid.first, grid.last};
    return {ends, array("v", v, grid.points), l};
}

std::size_t checked_count(std::size_t first, std::size_t last, std::size_t n) {
    check_selection(sw::Indices{first, last}, n);
    return last - first;
}

}  // namespace

const char* stripwise_active_isa() {
    const char* name = nullptr;
    guarded(nullptr, [&](const sw::Options&) { name = sw::active_isa().data(); });  // of a literal
    return name;
}

stripwise_status stripwise_last_values(size_t n, const double* a, const double* b, const double* c,
                                       double x0, double x1, double last[2], int64_t* exponent,
                                       stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        const sw::LastValues<double> end = sw::last_values(recurrence(n, a, b, c), x0, x1, options);
        single("exponent", exponent) = end.exponent;
        single("last", last) = end.previous;
        last[1] = end.last;
    });
}

stripwise_status stripwise_all_values(size_t n, const double* a, const double* b, const double* c,
                                      double x0, double x1, double* x, stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        sw::all_values(recurrence(n, a, b, c), x0, x1, array("x", x, n + 2), options);
    });
}

stripwise_status stripwise_eigenvalues(size_t n, const double* d, const double* e, size_t first,
                                       size_t last, double* values, stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        sw::eigenvalues(symmetric(n, d, e), sw::Indices{first, last},
                        array("values", values, checked_count(first, last, n)), options);
    });
}

stripwise_status stripwise_eigenvalues_between(size_t n, const double* d, const double* e,
                                               double lower, double upper, double* values,
                                               size_t* count, stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        size_t& found = single("count", count) = 0;
        found = sw::eigenvalues(symmetric(n, d, e), sw::Interval{lower, upper},
                                array("values", values, n), options);
    });
}

stripwise_status stripwise_eigenpairs(size_t n, const double* d, const double* e, size_t first,
                                      size_t last, double* values, double* vectors,
                                      stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        const std::size_t count = checked_count(first, last, n);
        sw::eigenpairs(symmetric(n, d, e), sw::Indices{first, last}, array("values", values, count),
                       array("vectors", vectors, count * n), options);
    });
}

stripwise_status stripwise_solve(size_t n, const double* lower, const double* diagonal,
                                 const double* upper, const double* rhs, double* x,
                                 stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        sw::solve(tridiagonal(n, lower, diagonal, upper), array("rhs", rhs, n), array("x", x, n),
                  options);
    });
}

stripwise_status stripwise_factor(size_t n, const double* lower, const double* diagonal,
                                  const double* upper, stripwise_factorization** factors,
                                  stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        single("factors", factors) = nullptr;
        *factors = new stripwise_factorization{
            sw::Factorization(tridiagonal(n, lower, diagonal, upper), options)};
    });
}

stripwise_status stripwise_solve_factored(const stripwise_factorization* factors, const double* rhs,
                                          double* x, size_t columns, size_t leading_dimension,
                                          stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        const sw::Factorization<double>& own = single("factors", factors).factors;
        const std::size_t length =
            columns == 0 ? 0 : (columns - 1) * leading_dimension + own.size();
        own.solve(array("rhs", rhs, length), array("x", x, length), {columns, leading_dimension},
                  options);
    });
}

void stripwise_free_factorization(stripwise_factorization* factors) { delete factors; }

stripwise_status stripwise_energies(stripwise_grid grid, const double* v, int l, size_t first,
                                    size_t last, double* energies, double* functions,
                                    stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        const sw::RadialProblem problem = radial(grid, v, l);
        const sw::Indices indices{first, last};
        const sw::WaveFunctions found =
            functions == nullptr ? sw::WaveFunctions{sw::energies(problem, indices, options), {}}
                                 : sw::wave_functions(problem, indices, options);
        std::ranges::copy(found.energies,
                          array("energies", energies, found.energies.size()).begin());
        std::ranges::copy(found.functions, functions);
    });
}

stripwise_status stripwise_phase_shifts(stripwise_grid grid, const double* v, int l, size_t count,
                                        const double* energies, double* shifts,
                                        stripwise_context* context) {
    return guarded(context, [&](const sw::Options& options) {
        std::ranges::copy(
            sw::phase_shifts(radial(grid, v, l), array("energies", energies, count), options),
            array("shifts", shifts, count).begin());
    });
}
