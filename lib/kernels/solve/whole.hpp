#pragma once

#include "kernels/solve/staging.hpp"

// Gaussian elimination with partial pivoting on whole systems: one to a lane, or one alone.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// x = (rhs - next·x[i+1] - beyond·x[i+2])·inverse.
template <class Number>
struct UpperRow {
    Number inverse, next, beyond, rhs;
};

template <class Number>
class WholeSystem {
    using Size = decltype(magnitude(Number{}));

public:
    SystemReport<Size> report;

    STRIPWISE_INLINE void start(Number diagonal, Number upper, Number rhs) {
        here_ = diagonal;
        next_ = upper;
        rhs_ = rhs;
        report = {magnitude(diagonal) + magnitude(upper), Size(0), Size(0)};
    }

    /// Takes in the next row. After the last one, a row of zeros brings out the last pivot.
    STRIPWISE_INLINE UpperRow<Number> eliminate(Number lower, Number diagonal, Number upper,
                                                Number rhs) {
        const Number zero{};
        const auto swaps = magnitude(here_) < magnitude(lower);
        const Number pivot = select(swaps, lower, here_);
        const UpperRow<Number> row{reciprocal(pivot), select(swaps, diagonal, next_),
                                   select(swaps, upper, zero), select(swaps, rhs, rhs_)};
        const Number multiplier = quotient(select(swaps, here_, lower), pivot, row.inverse);
        here_ = fnma(multiplier, row.next, select(swaps, next_, diagonal));
        next_ = fnma(multiplier, row.beyond, select(swaps, zero, upper));
        rhs_ = fnma(multiplier, row.rhs, select(swaps, rhs_, rhs));
        report.norm = max(report.norm, magnitude(lower) + magnitude(diagonal) + magnitude(upper));

        return row;
    }

    STRIPWISE_INLINE void turn_back() { here_ = next_ = probe_[0] = probe_[1] = Number{}; }

    STRIPWISE_INLINE Number substitute(const UpperRow<Number>& row) {
        const Number x = fnma(row.next, here_, fnma(row.beyond, next_, row.rhs)) * row.inverse;
        next_ = here_;
        // The same for a right side of ones: a singular matrix need not show in any one pivot.
        const Number probe =
            fnma(row.next, probe_[0], fnma(row.beyond, probe_[1], Number{} - Size(-1))) *
            row.inverse;
        probe_[1] = probe_[0];
        probe_[0] = probe;
        report.amplification =
            select(report.amplification < magnitude(probe), magnitude(probe), report.amplification);

        return here_ = x;
    }

    /// An infinite pivot has an inverse of zero, so only the norm shows it.
    STRIPWISE_INLINE void close() {
        report.fault = add_fault(add_fault(Size(0), report.norm * Size(16)), here_);
    }

private:
    /// The carried equation; on the way back, the last two unknowns.
    Number here_, next_, rhs_;
    Number probe_[2];
};

template <class T>
SystemReport<RealOf<T>> solve_serially(const SystemBlock<T>& system, T* workspace) {
    const std::size_t n = system.rows;
    const T *lower = system.lower.data, *diagonal = system.diagonal.data,
            *upper = system.upper.data, *rhs = system.rhs.data;
    const Single<T> zero{};
    const auto keep = [&](std::size_t i, const UpperRow<Single<T>>& row) STRIPWISE_INLINE_LAMBDA {
        store_single(workspace + i, row.rhs);
        store_single(workspace + n + i, row.inverse);
        store_single(workspace + 2 * n + i, row.next);
        store_single(workspace + 3 * n + i, row.beyond);
    };
    WholeSystem<Single<T>> whole;
    whole.start(load_single(diagonal), n > 1 ? load_single(upper) : zero, load_single(rhs));
    for (std::size_t i = 1; i < n; ++i) {
        keep(i - 1,
             whole.eliminate(load_single(lower + i - 1), load_single(diagonal + i),
                             i + 1 < n ? load_single(upper + i) : zero, load_single(rhs + i)));
    }
    keep(n - 1, whole.eliminate(zero, zero, zero, zero));
    whole.turn_back();
    for (std::size_t i = n; i-- > 0;) {
        store_single(
            workspace + i,
            whole.substitute({load_single(workspace + n + i), load_single(workspace + 2 * n + i),
                              load_single(workspace + 3 * n + i), load_single(workspace + i)}));
    }
    whole.close();
    const auto& report = whole.report;
    return {report.norm.raw, report.amplification.raw, report.fault.raw};
}

/// Stages up to a chunk from row `first` on, with zeros past the table's `length` rows.
template <class T>
[[gnu::noinline]] void stage_padded(Table2D<const T> from, std::size_t first, std::size_t length,
                                    std::size_t count, LaneRow<T>* to) {
    const std::size_t rows = first < length ? lesser(chunk_rows, length - first) : 0;
    if (rows > 0) stage<T>(from, first, rows, count, to);
    if (rows < chunk_rows)
        __builtin_memset(static_cast<void*>(to + rows), 0, (chunk_rows - rows) * sizeof *to);
}

template <class T>
void solve_in_lanes(const SystemBlock<T>& systems, std::size_t count, Table2D<T> x, T* workspace,
                    SystemReport<RealOf<T>>* reports) {
    const std::size_t n = systems.rows;
    auto* upper_rows = reinterpret_cast<UpperRow<Lanes<T>>*>(workspace);
    WholeSystem<Lanes<T>> whole[groups<T>];
    StagedSystem<T, chunk_rows> s;
    const auto read = [&](std::size_t first) STRIPWISE_INLINE_LAMBDA {
        stage_padded<T>(systems.diagonal, first, n, count, s.diagonal);
        stage_padded<T>(systems.upper, first, n - 1, count, s.upper);
        stage_padded<T>(systems.rhs, first, n, count, s.rhs);
    };
    read(0);
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < groups<T>; ++g)
        whole[g].start(s.diagonal[0][g], s.upper[0][g], s.rhs[0][g]);
    for (std::size_t first = 0; first < n; first += chunk_rows) {
        stage_padded<T>(systems.lower, first, n - 1, count, s.lower);
        read(first + 1);
        prefetch_ahead(x, first);
        for (std::size_t i = 0; i < lesser(chunk_rows, n - first); ++i) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                upper_rows[(first + i) * groups<T> + g] =
                    whole[g].eliminate(s.lower[i][g], s.diagonal[i][g], s.upper[i][g], s.rhs[i][g]);
            }
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < groups<T>; ++g) whole[g].turn_back();
    for (std::size_t last = n; last > 0;) {
        const std::size_t first = (last - 1) / chunk_rows * chunk_rows;
        for (std::size_t i = last; i-- > first;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g)
                s.rhs[i - first][g] = whole[g].substitute(upper_rows[i * groups<T> + g]);
        }
        unstage<T>(x, first, last - first, count, s.rhs);
        last = first;
    }
    RealOf<T> fields[3][strips<T>];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < groups<T>; ++g) {
        whole[g].close();
        const auto& report = whole[g].report;
        const Pack<RealOf<T>> packs[3] = {report.norm, report.amplification, report.fault};
        for (std::size_t j = 0; j < 3; ++j) packs[j].store(fields[j] + g * lane_count<T>);
    }
    for (std::size_t k = 0; k < count; ++k) reports[k] = {fields[0][k], fields[1][k], fields[2][k]};
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
