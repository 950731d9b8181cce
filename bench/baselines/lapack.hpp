#pragma once

#include <complex>
#include <stdexcept>
#include <vector>

#include "support/lapack.hpp"
#include "support/linear_systems.hpp"
#include "support/symmetric_matrices.hpp"

// LAPACK's routines in any element type.
namespace stripwise::bench {

template <class T, class Single, class Double>
constexpr auto by_precision(Single in_float, Double in_double) {
    if constexpr (sizeof(detail::RealOf<T>) == sizeof(float)) {
        return in_float;
    } else {
        return in_double;
    }
}

template <class T>
int gtsv(std::size_t size, T* lower, T* diagonal, T* upper, T* x) {
    const int n = static_cast<int>(size), one = 1;
    int info = 0;
    if constexpr (detail::is_complex<T>) {
        by_precision<T>(cgtsv_, zgtsv_)(&n, &one, lower, diagonal, upper, x, &n, &info);
    } else {
        by_precision<T>(sgtsv_, dgtsv_)(&n, &one, lower, diagonal, upper, x, &n, &info);
    }
    return info;
}

/// xGTTRF's factors, in storage of their own.
template <class T>
class LapackFactors {
public:
    explicit LapackFactors(const testing::Banded<T>& m)
        : n_(static_cast<int>(m.size())),
          storage_(std::make_unique_for_overwrite<T[]>(5 * m.size())) {
        std::ranges::copy(m.lower, part(0));
        std::ranges::copy(m.diagonal, part(1));
        std::ranges::copy(m.upper, part(2));
        int info = 0;
        by_precision<T>(sgttrf_, dgttrf_)(&n_, part(0), part(1), part(2), part(3), pivots(), &info);
    }

    void solve(T* x, std::size_t columns = 1) const {
        const int count = static_cast<int>(columns);
        int info = 0;
        by_precision<T>(sgttrs_, dgttrs_)("N", &n_, &count, part(0), part(1), part(2), part(3),
                                          pivots(), x, &n_, &info, 1);
    }

private:
    T* part(std::size_t k) const { return storage_.get() + k * n_; }
    int* pivots() const { return reinterpret_cast<int*>(part(4)); }

    int n_;
    std::unique_ptr<T[]> storage_;
};

/// xPTTRF's factors of a symmetric definite matrix.
template <class T>
class DefiniteFactors {
public:
    explicit DefiniteFactors(const testing::Banded<T>& m)
        : n_(static_cast<int>(m.size())), d_(m.diagonal), e_(m.upper) {
        int info = 0;
        by_precision<T>(spttrf_, dpttrf_)(&n_, d_.data(), e_.data(), &info);
    }

    void solve(T* x, std::size_t columns = 1) const {
        const int count = static_cast<int>(columns);
        int info = 0;
        by_precision<T>(spttrs_, dpttrs_)(&n_, &count, d_.data(), e_.data(), x, &n_, &info);
    }

private:
    int n_;
    std::vector<T> d_, e_;
};

#if defined(STRIPWISE_HAVE_MKL)
extern "C" {
void sdtsvb_(const int* n, const int* columns, float* lower, float* diagonal, const float* upper,
             float* x, const int* pitch, int* info);
void ddtsvb_(const int* n, const int* columns, double* lower, double* diagonal, const double* upper,
             double* x, const int* pitch, int* info);
}

/// MKL's solver for dominant matrices, which eliminates from both ends.
template <class T>
int dtsvb(std::size_t size, T* lower, T* diagonal, const T* upper, T* x) {
    const int n = static_cast<int>(size), one = 1;
    int info = 0;
    by_precision<T>(sdtsvb_, ddtsvb_)(&n, &one, lower, diagonal, upper, x, &n, &info);
    return info;
}
#endif

template <class T>
int sterf(std::size_t size, T* d, T* e) {
    const int n = static_cast<int>(size);
    int info = 0;
    by_precision<T>(ssterf_, dsterf_)(&n, d, e, &info);
    return info;
}

/// xSTEBZ at its default tolerance, with its workspace made ahead of the timing.
template <class T>
class LapackBisection {
public:
    explicit LapackBisection(const testing::Symmetric<T>& m)
        : m_(m), reals_(5 * m.size()), integers_(5 * m.size()) {}

    int find(Indices indices) {
        const std::size_t size = m_.size();
        const int n = static_cast<int>(size), first = static_cast<int>(indices.first + 1),
                  last = static_cast<int>(indices.last);
        const T zero = 0;
        int found = 0, parts = 0, info = 0;
        by_precision<T>(sstebz_, dstebz_)("I", "E", &n, &zero, &zero, &first, &last, &zero,
                                          m_.d.data(), m_.e.data(), &found, &parts, reals_.data(),
                                          integers_.data(), &integers_[size], &reals_[size],
                                          &integers_[2 * size], &info, 1, 1);
        return info;
    }

private:
    const testing::Symmetric<T>& m_;
    std::vector<T> reals_;
    std::vector<int> integers_;
};

}  // namespace stripwise::bench
