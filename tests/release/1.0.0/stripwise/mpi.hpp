#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <vector>

#include "stripwise/stripwise.hpp"

namespace stripwise::mpi {

template <class T>
STRIPWISE_API LastValues<T> last_values(MPI_Comm comm, const Recurrence<T>& r, detail::Value<T> x0,
                                        detail::Value<T> x1, const Options& options = {});

template <class T>
STRIPWISE_API void all_values(MPI_Comm comm, const Recurrence<T>& r, detail::Value<T> x0,
                              detail::Value<T> x1, detail::Output<T> x,
                              const Options& options = {});

template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonal {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonal(MPI_Comm comm, D&& d, E&& e) : data_(make(comm, d, e)) {}
    SymmetricTridiagonal(const SymmetricTridiagonal&) = default;
    SymmetricTridiagonal& operator=(const SymmetricTridiagonal&) = default;

    std::size_t size() const;

    std::size_t count_below(double shift, const Options& options = {}) const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    static std::shared_ptr<const Data> make(MPI_Comm comm, std::span<const T> d,
                                            std::span<const T> e);
    std::shared_ptr<const Data> data_;
};

template <class D, class E>
SymmetricTridiagonal(MPI_Comm, D&&, E&&) -> SymmetricTridiagonal<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t,
                                         const Selection& selection = {},
                                         const Options& options = {});

class STRIPWISE_API RadialProblem {
public:
    RadialProblem(MPI_Comm comm, const Grid& grid, std::span<const double> v, int l = 0);
    RadialProblem(const RadialProblem&) = default;
    RadialProblem& operator=(const RadialProblem&) = default;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

STRIPWISE_API std::vector<double> energies(const RadialProblem& problem, const Levels& levels,
                                           const Options& options = {});

template <detail::Number T>
struct STRIPWISE_API Tridiagonal {
    template <detail::LastingArrayOf<T> L, detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> U>
    Tridiagonal(MPI_Comm communicator, L&& lower_entries, D&& diagonal_entries, U&& upper_entries)
        : comm(communicator),
          lower(lower_entries),
          diagonal(diagonal_entries),
          upper(upper_entries) {}

    MPI_Comm comm;
    std::span<const T> lower, diagonal, upper;
};

template <class L, class D, class U>
Tridiagonal(MPI_Comm, L&&, D&&, U&&) -> Tridiagonal<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API void solve(const Tridiagonal<T>& m, detail::Input<T> rhs, detail::Output<T> x,
                         const Options& options = {});

template <detail::Number T>
class STRIPWISE_API Factorization {
public:
    explicit Factorization(const Tridiagonal<T>& m, const Options& options = {});
    Factorization(const Factorization&) = default;
    Factorization& operator=(const Factorization&) = default;

    void solve(std::span<const T> rhs, std::span<T> x, const Options& options = {}) const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <detail::Number T>
class STRIPWISE_API WeightedSum {
public:
    WeightedSum(const Tridiagonal<T>& m, detail::Input<T> weights, const Options& options = {});

    T of(std::span<const T> rhs, const Options& options = {}) const;
    std::vector<T> of(std::span<const T> rhs, Columns columns, const Options& options = {}) const;

private:
    MPI_Comm comm_;

    std::vector<T> response_;
};

}  // namespace stripwise::mpi
