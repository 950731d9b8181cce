#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"

namespace stripwise {

template <detail::Number T>
class STRIPWISE_API Tridiagonal {
public:
    template <detail::LastingArrayOf<T> L, detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> U>
    Tridiagonal(L&& lower, D&& diagonal, U&& upper)
        : lower_(lower), diagonal_(diagonal), upper_(upper) {
        detail::check_length("lower", lower_.size(), size() == 0 ? 0 : size() - 1);
        detail::check_length("upper", upper_.size(), lower_.size());
    }

    Tridiagonal with_corners(T top_right, T bottom_left) const {
        Tridiagonal periodic = *this;
        periodic.top_right_ = top_right;
        periodic.bottom_left_ = bottom_left;
        return periodic;
    }

    std::size_t size() const { return diagonal_.size(); }
    std::span<const T> lower() const { return lower_; }
    std::span<const T> diagonal() const { return diagonal_; }
    std::span<const T> upper() const { return upper_; }
    T top_right() const { return top_right_; }
    T bottom_left() const { return bottom_left_; }

private:
    std::span<const T> lower_, diagonal_, upper_;
    T top_right_{}, bottom_left_{};
};

template <class L, class D, class U>
Tridiagonal(L&&, D&&, U&&) -> Tridiagonal<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API void solve(const Tridiagonal<T>& m, detail::Input<T> rhs, detail::Output<T> x,
                         const Options& options = {});

template <class T>
STRIPWISE_API void solve(const Tridiagonal<T>& m, detail::ComplexInput<T> rhs,
                         detail::ComplexOutput<T> x, const Options& options = {});

struct Columns {
    std::size_t count;
    std::size_t leading_dimension;

    constexpr Columns(std::integral auto columns, std::integral auto distance)
        : count(static_cast<std::size_t>(columns)),
          leading_dimension(static_cast<std::size_t>(distance)) {}
};

template <detail::Number T>
class STRIPWISE_API Factorization {
public:
    explicit Factorization(const Tridiagonal<T>& m, const Options& options = {});
    Factorization(const Factorization&) = default;
    Factorization& operator=(const Factorization&) = default;

    std::size_t size() const;

    void solve(std::span<const T> rhs, std::span<T> x, const Options& options = {}) const;
    void solve(std::span<const T> rhs, std::span<T> x, Columns columns,
               const Options& options = {}) const;

    void solve_transposed(std::span<const T> rhs, std::span<T> x,
                          const Options& options = {}) const;
    void solve_transposed(std::span<const T> rhs, std::span<T> x, Columns columns,
                          const Options& options = {}) const;

    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             Columns columns, const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        Columns columns, const Options& options = {}) const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <detail::Number T>
class STRIPWISE_API WeightedSum {
public:
    WeightedSum(const Tridiagonal<T>& m, detail::Input<T> weights, const Options& options = {});

    std::size_t size() const { return response_.size(); }

    T of(std::span<const T> rhs, const Options& options = {}) const;
    std::vector<T> of(std::span<const T> rhs, Columns columns, const Options& options = {}) const;

private:
    std::vector<T> response_;
};

template <detail::Number T>
class STRIPWISE_API TridiagonalBatch {
public:
    template <detail::LastingArrayOf<T> L, detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> U>
    TridiagonalBatch(L&& lower, D&& diagonal, U&& upper, BatchShape shape)
        : lower_(lower), diagonal_(diagonal), upper_(upper), shape_(shape) {
        check_lengths();
    }

    BatchShape shape() const { return shape_; }
    std::span<const T> lower() const { return lower_; }
    std::span<const T> diagonal() const { return diagonal_; }
    std::span<const T> upper() const { return upper_; }

private:
    void check_lengths() const;

    std::span<const T> lower_, diagonal_, upper_;
    BatchShape shape_;
};

template <class L, class D, class U>
TridiagonalBatch(L&&, D&&, U&&, BatchShape) -> TridiagonalBatch<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API void solve(const TridiagonalBatch<T>& batch, detail::Input<T> rhs,
                         detail::Output<T> x, const Options& options = {});
template <class T>
STRIPWISE_API void solve(const TridiagonalBatch<T>& batch, detail::ComplexInput<T> rhs,
                         detail::ComplexOutput<T> x, const Options& options = {});

enum class SolveStatus : unsigned char {
    solved,
    singular,
    not_finite,
    overflow,
};

template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalBatch<T>& batch, detail::Input<T> rhs,
                                     detail::Output<T> x, std::span<SolveStatus> statuses,
                                     const Options& options = {});
template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalBatch<T>& batch, detail::ComplexInput<T> rhs,
                                     detail::ComplexOutput<T> x, std::span<SolveStatus> statuses,
                                     const Options& options = {});

}  // namespace stripwise
