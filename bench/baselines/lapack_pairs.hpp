#pragma once

#include "baselines/lapack.hpp"

namespace stripwise::bench {

/// All eigenpairs by xSTEDC or xSTEMR, with the workspace made ahead of the timing.
template <class T>
class LapackPairs {
public:
    LapackPairs(std::size_t size, bool with_merging)
        : n_(static_cast<int>(size)),
          values_(size),
          vectors_(size * size),
          reals_(1 + 18 * size + (with_merging ? size * size : 0)),
          integers_(3 + 10 * size),
          supports_(2 * size) {}

    /// These destroy the matrix, whose e must have a spare entry.
    int stedc(testing::Symmetric<T>& m) {
        int info = 0;
        by_precision<T>(sstedc_, dstedc_)("I", &n_, m.d.data(), m.e.data(), vectors_.data(), &n_,
                                          reals_.data(), &reals_size_, integers_.data(),
                                          &integers_size_, &info, 1);
        return info;
    }

    int stemr(testing::Symmetric<T>& m) {
        const T zero = 0;
        int found = 0, relative = 0, info = 0;
        by_precision<T>(sstemr_, dstemr_)("V", "A", &n_, m.d.data(), m.e.data(), &zero, &zero, &n_,
                                          &n_, &found, values_.data(), vectors_.data(), &n_, &n_,
                                          supports_.data(), &relative, reals_.data(), &reals_size_,
                                          integers_.data(), &integers_size_, &info, 1, 1);
        return info;
    }

private:
    int n_;
    std::vector<T> values_, vectors_, reals_;
    std::vector<int> integers_, supports_;
    int reals_size_ = static_cast<int>(reals_.size()),
        integers_size_ = static_cast<int>(integers_.size());
};

}  // namespace stripwise::bench
