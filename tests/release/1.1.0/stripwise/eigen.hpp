#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/export.h"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"
#include "stripwise/scaled.hpp"
#include "stripwise/selection.hpp"

namespace stripwise {

template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonal {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonal(D&& d, E&& e) : d_(d), e_(e) {
        detail::check_length("e", e_.size(), d_.empty() ? 0 : d_.size() - 1);
    }

    std::size_t size() const { return d_.size(); }
    std::span<const T> diagonal() const { return d_; }
    std::span<const T> off_diagonal() const { return e_; }

private:
    std::span<const T> d_, e_;
};

template <class D, class E>
SymmetricTridiagonal(D&&, E&&) -> SymmetricTridiagonal<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t,
                                         const Selection& selection = {},
                                         const Options& options = {});

template <class T>
std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t, const Options& options) {
    return eigenvalues(t, All{}, options);
}

template <class T>
STRIPWISE_API std::size_t eigenvalues(const SymmetricTridiagonal<T>& t, const Selection& selection,
                                      detail::Output<T> values, const Options& options = {});

template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonalBatch {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonalBatch(D&& d, E&& e, BatchShape shape) : d_(d), e_(e), shape_(shape) {
        check_lengths();
    }

    BatchShape shape() const { return shape_; }
    std::span<const T> diagonal() const { return d_; }
    std::span<const T> off_diagonal() const { return e_; }

private:
    void check_lengths() const;

    std::span<const T> d_, e_;
    BatchShape shape_;
};

template <class D, class E>
SymmetricTridiagonalBatch(D&&, E&&, BatchShape) -> SymmetricTridiagonalBatch<detail::ElementOf<D>>;

template <class T>
STRIPWISE_API void eigenvalues(const SymmetricTridiagonalBatch<T>& batch, detail::Output<T> values,
                               const Options& options = {});

template <class T>
struct STRIPWISE_API Bracketed {
    T value, lower, upper;
};

template <class T>
STRIPWISE_API std::vector<Bracketed<T>> bracketed_eigenvalues(const SymmetricTridiagonal<T>& t,
                                                              const Selection& selection = {},
                                                              const Options& options = {});

template <class T>
struct STRIPWISE_API Eigenpairs {
    std::vector<T> values;
    std::vector<T> vectors;

    std::span<const T> vector(std::size_t k) const& {
        return detail::column(vectors, k, values.size());
    }
};

template <class T>
STRIPWISE_API Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t,
                                       const Selection& selection = {},
                                       const Options& options = {});

template <class T>
Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t, const Options& options) {
    return eigenpairs(t, All{}, options);
}

template <class T>
STRIPWISE_API std::size_t eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                                     detail::Output<T> values, detail::Output<T> vectors,
                                     const Options& options = {});

template <class T>
struct STRIPWISE_API GaussRule {
    std::vector<T> nodes;
    std::vector<T> weights;
};

template <class T>
STRIPWISE_API GaussRule<T> gauss_rule(const SymmetricTridiagonal<T>& t, double total_weight,
                                      const Options& options = {});

template <class T>
STRIPWISE_API Scaled<T> determinant(const SymmetricTridiagonal<T>& t, double shift = 0);

template <detail::Real T>
class STRIPWISE_API SturmSequence {
public:
    explicit SturmSequence(const SymmetricTridiagonal<T>& t);
    SturmSequence(const SturmSequence&) = default;
    SturmSequence& operator=(const SturmSequence&) = default;

    std::size_t size() const;

    std::size_t count_below(double shift, const Options& options = {}) const;

    std::vector<std::size_t> count_below(std::span<const T> shifts,
                                         const Options& options = {}) const;

    Scaled<T> determinant(double shift) const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

}  // namespace stripwise
