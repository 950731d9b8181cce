#pragma once

#include <type_traits>
#include <vector>

#include "support/lapack.hpp"
#include "support/symmetric_matrices.hpp"

namespace stripwise::testing {

/// LAPACK's routine for T.
template <class T, class Single, class Double>
auto by_type(Single in_float, Double in_double) {
    if constexpr (std::is_same_v<T, float>) {
        return in_float;
    } else {
        return in_double;
    }
}

inline constexpr auto directly = [](const auto& call) { call(); };

/// The arguments and results of xSTEBZ.
template <class T = double>
struct Stebz {
    T vl = 0, vu = 0, abstol = 0;
    int il = 0, iu = 0, info = 0;
    std::vector<T> w{};
    std::vector<int> iblock{}, isplit{};

    /// `around` is given the bare call to make.
    template <class Around = decltype(directly)>
    Stebz run(const char* range, const char* order, const Symmetric<T>& m,
              const Around& around = directly) {
        const int n = static_cast<int>(m.size());
        std::vector<T> work(4 * m.size());
        std::vector<int> iwork(3 * m.size());
        w.resize(n);
        iblock.resize(n);
        isplit.resize(n);
        int found = 0, blocks = 0;
        // Not through a pointer, whose type would have the string lengths that the drop-in ignores.
        const auto stebz =
            by_type<T>([](auto... all) { sstebz_(all...); }, [](auto... all) { dstebz_(all...); });
        around([&] {
            stebz(range, order, &n, &vl, &vu, &il, &iu, &abstol, m.d.data(), m.e.data(), &found,
                  &blocks, w.data(), iblock.data(), isplit.data(), work.data(), iwork.data(), &info,
                  1, 1);
        });
        w.resize(found);
        iblock.resize(found);
        isplit.resize(blocks);
        return *this;
    }
};

}  // namespace stripwise::testing
