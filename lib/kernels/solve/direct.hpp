#pragma once

#include "kernels/solve/direct_matching.hpp"

// The partition method without pivots. The paper's three solutions of a strip are pinned at its
// two ends here, so that none can run away: x = own - left·(x before) - right·(x after).
//
// Both passes compute them with the same operations, so the strips meet to the last
// bit, and the backward error is a few eps times the square of the report's growth.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

inline constexpr std::size_t longest_direct = 248;

template <class T>
class DirectStrips {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using Number = Lanes<T>;

public:
    static BlockReport run(const SystemBlock<T>& block, const DirectPass<T>& job) {
        DirectStrips pass(block, job.factors);
        job.reuses_factors ? pass.template eliminate<true>(job.x)
                           : pass.template eliminate<false>(job.x);
        pass.report_.solution = pass.substitute(pass.own_, block.rows);
        if (job.ends != nullptr && !job.reuses_factors) pass.measure_amplification();
        pass.find_left();
        pass.find_right();

        const std::size_t count = block.rhs.strip_step == 0 ? 1 : strips<T>;
        DirectMatching<T> matching;
        pass.read_ends(0, matching.first);
        pass.read_ends(block.rows - 1, matching.last);
        matching.join(count);
        const bool separates = pass.left_rows_ <= pass.right_from_;
        if (job.x != nullptr && (job.outside != nullptr || separates))
            pass.write(matching, count, job);
        if (job.ends == nullptr) return {};
        if (separates && job.end_bases != nullptr) pass.save_end_bases(count, job.end_bases);

        job.ends->left_rows = separates ? pass.left_rows_ : 0;
        job.ends->right_rows = separates ? block.rows - pass.right_from_ : 0;
        BlockReport report = LaneReport<T>::total(pass.report_);
        One<Real> largest = Real{0}, fault = Real{0};
        for (std::size_t s = 0; s < count; ++s) {
            largest =
                max_magnitude(max_magnitude(largest, matching.first[s].own), matching.last[s].own);
        }
        for (std::size_t k = 0; k < 2; ++k) {
            const auto& [own, left, right] = k == 0 ? matching.first[0] : matching.last[count - 1];
            const Single<T> values[3] = {own, left, right};
            for (std::size_t j = 0; j < 3; ++j) {
                store_single(&job.ends->combinations[k][j], values[j]);
                fault = add_fault(fault, values[j]);
            }
        }
        report.fault += fault.raw;
        report.solution += largest.raw;
        report.amplification *= matching.amplification.raw;
        if (matching.growth.raw > report.growth) report.growth = matching.growth.raw;
        return report;
    }

private:
    DirectStrips(const SystemBlock<T>& block, T* kept)
        : block_(block),
          ratios_(kept != nullptr ? reinterpret_cast<LaneRow<T>*>(kept) : own_factors_),
          multipliers_(ratios_ + padded_rows(block.rows)),
          inverses_(kept != nullptr ? multipliers_ + padded_rows(block.rows) : nullptr) {}

    /// A basis this small cannot matter. Cutting it off saves the work, and keeps it from going
    /// subnormal.
    static STRIPWISE_INLINE bool has_faded(LaneRow<T>& basis) {
        bool faded = true;
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < groups<T>; ++g) {
            const auto faint = magnitude(basis[g]) < epsilon<T> * epsilon<T>;
            basis[g] = select(faint, Number{}, basis[g]);
            faded = faded && all(faint);
        }
        return faded;
    }

    /// Row i becomes x[i] + ratio·x[i+1] = rhs·inverse - multiplier·(what row i - 1 became).
    /// x is only prefetched.
    template <bool kept>
    [[gnu::noinline]] void eliminate(const T* x) {
        LaneRow<T>*const ratios = ratios_, *const multipliers = multipliers_,
                         *const inverses = inverses_;
        const SystemBlock<T> block = block_;
        const auto stride = static_cast<std::ptrdiff_t>(block.rhs.strip_step);
        LaneRow<T> ratio = {}, own = {};
        V largest_pivot = Real{0};
        for (std::size_t first = 0; first < block.rows; first += tile_rows<T>) {
            const auto read = [&](const Table2D<const T>& table, std::size_t g,
                                  Number* tile) STRIPWISE_INLINE_LAMBDA {
                if (g == 0)
                    prefetch_next_block<tile_rows<T>>(table.data, block.rhs.strip_step, first);
                load_tile(table.data + g * lane_count<T> * block.rhs.strip_step + first, stride,
                          tile);
            };
            unroll<groups<T>>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                Number lower[tile_rows<T>], diagonal[tile_rows<T>], upper[tile_rows<T>],
                    rhs[tile_rows<T>];
                if constexpr (!kept) {
                    read(block.lower, g, lower);
                    read(block.diagonal, g, diagonal);
                    read(block.upper, g, upper);
                }
                read(block.rhs, g, rhs);
                if (g == 0 && x != nullptr)
                    prefetch_next_block<tile_rows<T>>(x, block.rhs.strip_step, first);
                STRIPWISE_UNROLL
                for (std::size_t i = 0; i < tile_rows<T>; ++i) {
                    const std::size_t row = first + i;
                    Number inverse, multiplier;
                    if constexpr (kept) {
                        inverse = inverses[row][g];
                        multiplier = multipliers[row][g];
                    } else {
                        const Number pivot = fnma(lower[i], ratio[g], diagonal[i]);
                        inverse = reciprocal(pivot);
                        ratios[row][g] = ratio[g] = upper[i] * inverse;
                        multipliers[row][g] = multiplier = lower[i] * inverse;
                        if (inverses != nullptr) inverses[row][g] = inverse;
                        largest_pivot = max_magnitude(largest_pivot, pivot);
                    }
                    own_[row][g] = own[g] = fnma(multiplier, own[g], rhs[i] * inverse);
                }
            });
        }
        // The inverse of a pivot near overflow is zero or subnormal, and would pass unnoticed.
        report_.fault = add_fault(report_.fault, largest_pivot * Real{16});
    }

    /// Back-substitutes the first `rows` rows of a solution in place. Returns its largest
    /// magnitude.
    [[gnu::noinline]] V substitute(LaneRow<T>* solution, std::size_t rows) {
        const LaneRow<T>* ratios = ratios_;
        LaneRow<T> x = {};
        V largest[groups<T>] = {};
        for (std::size_t row = rows; row-- > 0;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                solution[row][g] = x[g] = fnma(ratios[row][g], x[g], solution[row][g]);
                largest[g] = max_magnitude(largest[g], x[g]);
            }
        }
        for (const Number& first : solution[0]) report_.fault = add_fault(report_.fault, first);
        return max(largest[0], largest[groups<T> - 1]);
    }

    [[gnu::noinline]] void find_left() {
        const LaneRow<T>* multipliers = multipliers_;
        LaneRow<T> left;
        for (Number& value : left) value = from_real<T>(Real{-1});
        std::size_t row = 0;
        while (row < block_.rows && !has_faded(left)) {
            for (const std::size_t last = lesser(row + chunk_rows, block_.rows); row < last;
                 ++row) {
                STRIPWISE_UNROLL
                for (std::size_t g = 0; g < groups<T>; ++g)
                    left_[row][g] = left[g] = -(multipliers[row][g] * left[g]);
            }
        }
        report_.growth = max(report_.growth, substitute(left_, row));
        left_rows_ = row;
    }

    [[gnu::noinline]] void find_right() {
        const LaneRow<T>* ratios = ratios_;
        LaneRow<T> right;
        for (Number& value : right) value = from_real<T>(Real{-1});
        V growth = report_.growth;
        std::size_t row = block_.rows;
        while (row > 0 && !has_faded(right)) {
            for (const std::size_t first = row - lesser(chunk_rows, row); row > first;) {
                --row;
                STRIPWISE_UNROLL
                for (std::size_t g = 0; g < groups<T>; ++g) {
                    right_[row][g] = right[g] = -(ratios[row][g] * right[g]);
                    growth = max_magnitude(growth, right[g]);
                }
            }
        }
        report_.growth = growth;
        right_from_ = row;
    }

    /// The largest products of consecutive multipliers, and of consecutive ratios.
    [[gnu::noinline]] void measure_amplification() {
        const LaneRow<T>*ratios = ratios_, *multipliers = multipliers_;
        V largest_ratio = Real{0}, largest_multiplier = Real{0};
        for (std::size_t row = 0, rows = block_.rows; row < rows; ++row) {
            largest_ratio = max(largest_ratio, max_magnitude(magnitude(ratios[row][0]),
                                                             ratios[row][groups<T> - 1]));
            largest_multiplier =
                max(largest_multiplier,
                    max_magnitude(magnitude(multipliers[row][0]), multipliers[row][groups<T> - 1]));
        }
        report_.growth = largest_ratio;
        report_.amplification = Real{1};
        if (all(max(largest_ratio, largest_multiplier) <= Real{1})) return;
        for (std::size_t k = 0; k < 2 * groups<T>; ++k) {
            V product = Real{1};
            for (std::size_t row = 0; row < block_.rows; ++row) {
                product =
                    max(product * magnitude((k % 2 == 0 ? ratios : multipliers)[row][k / 2]), V(1));
                report_.amplification =
                    select(product > report_.amplification, product, report_.amplification);
            }
        }
    }

    /// A row of every strip as numbers. Null stands for zeros.
    struct Spread {
        Real parts[strips<T> * parts_of<T>] = {};

        explicit Spread(const LaneRow<T>* row = nullptr) {
            for (std::size_t g = 0; g < groups<T> && row != nullptr; ++g)
                store_lanes(at(g * lane_count<T>), (*row)[g]);
        }
        T* at(std::size_t strip) { return reinterpret_cast<T*>(parts) + strip; }
    };

    [[gnu::noinline]] void read_ends(std::size_t row, Combination<Single<T>>* ends) const {
        Spread own(own_ + row), left(row < left_rows_ ? left_ + row : nullptr),
            right(row >= right_from_ ? right_ + row : nullptr);
        for (std::size_t s = 0; s < strips<T>; ++s)
            ends[s] = {load_single(own.at(s)), load_single(left.at(s)), load_single(right.at(s))};
    }

    [[gnu::noinline]] void save_end_bases(std::size_t count, T* target) const {
        for (std::size_t row = 0; row < block_.rows; ++row) {
            if (row < left_rows_)
                store_single(target + row, load_single(Spread(left_ + row).at(0)));
            if (row >= right_from_)
                store_single(target + row, load_single(Spread(right_ + row).at(count - 1)));
        }
    }

    [[gnu::noinline]] void write(const DirectMatching<T>& matching, std::size_t count,
                                 const DirectPass<T>& job) {
        Single<T> outside[2] = {};
        for (std::size_t k = 0; k < 2 && job.outside != nullptr; ++k)
            outside[k] = load_single(job.outside + k);
        Spread before, after;
        for (std::size_t s = 0; s < count; ++s) {
            store_single(before.at(s),
                         s == 0 ? outside[0] : matching.last[s - 1].at(outside[0], outside[1]));
            store_single(after.at(s), s + 1 == count
                                          ? outside[1]
                                          : matching.first[s + 1].at(outside[0], outside[1]));
        }
        subtract(left_, 0, left_rows_, before.at(0));
        subtract(right_, right_from_, block_.rows, after.at(0));
        for (std::size_t first = 0; first < block_.rows; first += chunk_rows) {
            unstage<T>({job.x, 1, block_.rhs.strip_step}, first,
                       lesser(chunk_rows, block_.rows - first), strips<T>, own_ + first);
        }
    }

    [[gnu::noinline]] void subtract(const LaneRow<T>* basis, std::size_t first, std::size_t last,
                                    const T* weights) {
        for (std::size_t g = 0; g < groups<T>; ++g) {
            const Number weight = load_lanes(weights + g * lane_count<T>);
            for (std::size_t row = first; row < last; ++row)
                own_[row][g] = fnma(basis[row][g], weight, own_[row][g]);
        }
    }

    LaneRow<T> own_[longest_direct], own_factors_[2 * longest_direct];
    /// The bases are zero from left_rows_ on, and before right_from_.
    LaneRow<T> left_[longest_direct], right_[longest_direct];
    std::size_t left_rows_ = 0, right_from_ = 0;
    LaneReport<T> report_;
    const SystemBlock<T>& block_;
    LaneRow<T>*ratios_, *multipliers_, *inverses_;
};

template <class T>
void subtract_multiple(const T* factor, const T* basis, T* x, std::size_t n) {
    const Single<T> weight = load_single(factor);
    for (std::size_t i = 0; i < n; ++i)
        store_single(x + i, fnma(load_single(basis + i), weight, load_single(x + i)));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
