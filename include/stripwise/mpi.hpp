#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <vector>

#include "stripwise/stripwise.hpp"

// The jobs across MPI ranks, in the library stripwise-mpi. Each rank holds consecutive rows, in the
// order of the ranks; a share may have any size, 0 included. The accuracy promises are the serial
// ones.
//
// Every constructor and call is collective. Arguments other than arrays must be the same on all
// ranks, and results other than x are. A failure on any rank, of its input or its memory, throws on
// all. The error names that rank, and an index into its arrays. An object keeps the communicator's
// handle, which must outlive its use.
//
// An intercommunicator, or a call before MPI_Init or after MPI_Finalize, throws InvalidArgument. An
// object may be destroyed at any time. Only the calling thread calls MPI, so Options::threads above
// 1 needs MPI_THREAD_FUNNELED.
namespace stripwise::mpi {

/// r has this rank's steps. x0 and x1 start the whole recurrence.
template <class T>
STRIPWISE_API LastValues<T> last_values(MPI_Comm comm, const Recurrence<T>& r, detail::Value<T> x0,
                                        detail::Value<T> x1, const Options& options = {});

/// x has r.size() + 2 entries: the two values that enter this rank's steps, and the new ones.
template <class T>
STRIPWISE_API void all_values(MPI_Comm comm, const Recurrence<T>& r, detail::Value<T> x0,
                              detail::Value<T> x1, detail::Output<T> x,
                              const Options& options = {});

/// A view of this rank's rows. e[i] couples row i to the next, so e is as long as d except on the
/// rank with the matrix's last row, where it is one shorter.
template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonal {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonal(MPI_Comm comm, D&& d, E&& e) : data_(make(comm, d, e)) {}
    SymmetricTridiagonal(const SymmetricTridiagonal&) = default;
    SymmetricTridiagonal& operator=(const SymmetricTridiagonal&) = default;

    /// The rows of all ranks.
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

/// Accuracy::relative is not offered, and estimated values are proved all the same.
template <class T>
STRIPWISE_API std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t,
                                         const Selection& selection = {},
                                         const Options& options = {});

/// v has this rank's samples. The grid is that of all ranks together.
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

/// A view of this rank's rows: lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1]. All three
/// have an entry for each row. The matrix's first `lower` and last `upper` are its corners, and
/// must be 0 unless it is periodic.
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

/// rhs and x have this rank's rows.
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
    /// The leading dimension is this rank's own.
    std::vector<T> of(std::span<const T> rhs, Columns columns, const Options& options = {}) const;

private:
    MPI_Comm comm_;

    std::vector<T> response_;
};

}  // namespace stripwise::mpi
