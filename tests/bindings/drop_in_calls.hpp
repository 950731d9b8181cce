#pragma once

#include <doctest/doctest.h>

#include <cstdlib>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "host/modes.hpp"
#include "host/stack.hpp"
#include "support/allocations.hpp"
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

/// The drop-in's routine for T, called by name. Its definition has no lengths of strings, so a
/// pointer would have the wrong type.
#define DROP_IN(T, routine)                                \
    by_type<T>([](auto... all) { s##routine##_(all...); }, \
               [](auto... all) { d##routine##_(all...); })

/// False under the cap that the tests misspell on purpose, where only the fallback routes run.
inline bool library_runs() {
    const char* isa = std::getenv("STRIPWISE_ISA");
    return isa == nullptr || isa != std::string_view("misspelt");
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
        const auto stebz = DROP_IN(T, stebz);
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

template <class T, class Around = decltype(directly)>
std::vector<T> sterf(Symmetric<T> m, const Around& around = directly) {
    const int n = static_cast<int>(m.size());
    int info = -1;
    around([&] { by_type<T>(ssterf_, dsterf_)(&n, m.d.data(), m.e.data(), &info); });
    CHECK(info == 0);
    return m.d;
}

/// Columns with a spare row after each, which no routine may touch.
template <class T>
class PaddedColumns {
public:
    PaddedColumns(std::size_t rows, std::size_t columns)
        : stride(static_cast<int>(rows + 1)), entries_((rows + 1) * columns + 1, untouched) {}

    T* data() { return entries_.data(); }

    /// The first columns, without the padding.
    std::vector<T> packed(std::size_t columns) const {
        std::vector<T> result;
        for (std::size_t i = 0; i < entries_.size(); ++i) {
            if ((i + 1) % stride != 0 && i < columns * stride) {
                result.push_back(entries_[i]);
            } else if (entries_[i] != untouched) {
                throw std::logic_error("an entry outside the columns was written");
            }
        }
        return result;
    }

    int stride;

private:
    static constexpr T untouched = 77;

    std::vector<T> entries_;
};

/// xSTEDC with the least workspace that it asks for. With "V", z starts as `left`.
template <class T, class Around = decltype(directly)>
Eigenpairs<T> stedc(const char* compz, Symmetric<T> m, const std::vector<T>& left = {},
                    const Around& around = directly) {
    const int n = static_cast<int>(m.size());
    PaddedColumns<T> z(n, n);
    for (std::size_t i = 0; i < left.size(); ++i) z.data()[i + i / n] = left[i];
    std::vector<T> work(1);
    std::vector<int> iwork(1);
    int info = -1;
    const auto call = [&](int lwork, int liwork) {
        DROP_IN(T, stedc)
        (compz, &n, m.d.data(), m.e.data(), z.data(), &z.stride, work.data(), &lwork, iwork.data(),
         &liwork, &info, 1);
    };
    call(-1, 1);
    work.resize(static_cast<std::size_t>(work[0]));
    iwork.resize(iwork[0]);
    around([&] { call(static_cast<int>(work.size()), iwork[0]); });
    if (info != 0) throw std::runtime_error("info " + std::to_string(info));
    return {m.d, z.packed(*compz == 'N' ? 0 : n)};
}

/// The arguments and results of xSTEMR, which gets as many columns as it asks for.
template <class T = double>
struct Stemr {
    T vl = 0, vu = 0;
    int il = 0, iu = 0, tryrac = 0, info = 0;
    Eigenpairs<T> pairs{};
    std::vector<int> isuppz{};

    template <class Around = decltype(directly)>
    Stemr run(const char* jobz, const char* range, Symmetric<T> m,
              const Around& around = directly) {
        const int n = static_cast<int>(m.size()), lwork = n * (*jobz == 'V' ? 18 : 12),
                  liwork = n * (*jobz == 'V' ? 10 : 8);
        std::vector<T> work(lwork + 1);
        std::vector<int> iwork(liwork + 1);
        m.e.push_back(0);
        pairs.values.resize(n);
        int found = 0, ldz = n + 1;
        const auto call = [&](T* z, int nzc) {
            DROP_IN(T, stemr)
            (jobz, range, &n, m.d.data(), m.e.data(), &vl, &vu, &il, &iu, &found,
             pairs.values.data(), z, &ldz, &nzc, isuppz.data(), &tryrac, work.data(), &lwork,
             iwork.data(), &liwork, &info, 1, 1);
        };
        T asked = 0;
        call(&asked, -1);
        const auto columns = static_cast<int>(asked);
        PaddedColumns<T> z(n, columns);
        isuppz.resize(2 * columns);
        around([&] { call(z.data(), columns); });
        pairs.values.resize(found);
        pairs.vectors = z.packed(columns);
        return *this;
    }
};

/// `routine` is an xSTEIN.
template <class T, class Routine, class Around = decltype(directly)>
Eigenpairs<T> stein(Routine* routine, const Symmetric<T>& m, const Stebz<T>& values,
                    const Around& around = directly) {
    const int n = static_cast<int>(m.size()), count = static_cast<int>(values.w.size());
    PaddedColumns<T> z(n, count);
    std::vector<T> work(5 * m.size());
    std::vector<int> iwork(n), ifail(count, -1);
    int info = -1;
    around([&] {
        routine(&n, m.d.data(), m.e.data(), &count, values.w.data(), values.iblock.data(),
                values.isplit.data(), z.data(), &z.stride, work.data(), iwork.data(), ifail.data(),
                &info);
    });
    if (info != 0 || ifail != std::vector<int>(count))
        throw std::runtime_error("info " + std::to_string(info));
    return {values.w, z.packed(count)};
}

/// Calls check(around) with a shortage of memory at each allocation in turn, and returns how many
/// allocations there were.
template <class Check>
std::size_t at_each_allocation(const Check& check) {
    using Lasting = MemoryShortage::Lasting;
    std::size_t granted = 0;
    for (bool has_struck = true; std::exchange(has_struck, false); ++granted) {
        for (const Lasting lasting : {Lasting::one_allocation, Lasting::from_then_on}) {
            check([&](const auto& call) {
                const MemoryShortage shortage(granted, lasting);
                call();
                has_struck |= shortage.has_struck();
            });
        }
    }
    return granted - 1;
}

inline constexpr auto watched = [](const auto& call) {
    const PaintedStack stack;
    const bool is_unchanged = leaves_state_alone({.traps = true}, call);
    if (can_measure_stack) CHECK(stack.bytes_used() <= promised_stack);
    CHECK(is_unchanged);
};

}  // namespace stripwise::testing
