#pragma once

#include "solve/system.hpp"

namespace stripwise::detail {

/// Complex columns for a real matrix, where no kernel takes them whole. solve(rhs, x) gets each
/// real and imaginary part in turn. If it throws, rhs is as it was.
template <class T, class Solve>
void solve_by_parts(const char* name, std::span<const std::complex<T>> rhs,
                    std::span<std::complex<T>> x, std::size_t n, Columns columns,
                    const Solve& solve) {
    const bool waits = x.data() == rhs.data() && columns.count > 1;
    InlineVector<T, 3 * most_rows_inline> parts(3 * n);
    const std::span<T> real(&parts[0], n), imaginary(&parts[n], n), spare(&parts[2 * n], n);
    // In place, a dry run shows that no later column will fail.
    for (int pass = waits ? 0 : 1; pass < 2; ++pass) {
        for (std::size_t k = 0; k < columns.count; ++k) {
            const std::size_t first = k * columns.leading_dimension;
            for (std::size_t i = 0; i < n; ++i) {
                spare[i] = rhs[first + i].real();
                imaginary[i] = rhs[first + i].imag();
            }
            try {
                solve(spare, real);
                solve(imaginary, spare);
            } catch (...) {
                check_finite(name, rhs.subspan(first, n), first);
                throw;
            }
            for (std::size_t i = 0; i < n && pass == 1; ++i) x[first + i] = {real[i], spare[i]};
        }
    }
}

}  // namespace stripwise::detail
