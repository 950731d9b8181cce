#pragma once

#include "eigen/matrix_scale.hpp"
#include "strips/threads.hpp"
#include "support/inline_vector.hpp"

namespace stripwise::detail {

/// A scaled copy of a matrix, for serial counts, and searches that need little bookkeeping.
class ShortMatrix {
public:
    /// From about here a count by strips is the faster.
    static constexpr std::size_t longest = 1024;

    template <class T>
    ShortMatrix(const T* d, const T* e, std::size_t n, double factor) : numbers_(2 * n) {
        double *diagonal = numbers_.data(), *squares = diagonal + n;
        for (std::size_t i = 0; i < n; ++i) {
            const double coupling = i == 0 ? 0 : e[i - 1] * factor;
            diagonal[i] = d[i] * factor;
            squares[i] = std::max(coupling * coupling, least_square);
        }
    }

    std::size_t size() const { return numbers_.size() / 2; }
    SquaredRows<double> rows() const { return {numbers_.data(), numbers_.data() + size(), size()}; }
    std::size_t count_below(double shift) const { return kernels_.count(rows(), shift); }

    /// As find_roots(), but with brackets that are wider by `slack`.
    void find(const RootSearch& search, double slack, std::span<double> values,
              std::span<Enclosure> enclosures, int threads) const {
        constexpr std::size_t values_per_task = 256;
        for_each_task(divide_up(values.size(), values_per_task), threads, [&](std::size_t task) {
            const std::size_t done = task * values_per_task;
            kernels_.search(rows(),
                            {search.lower.shift, search.upper.shift, search.first + done,
                             std::min(values_per_task, values.size() - done),
                             search.absolute_tolerance + slack},
                            &values[done], enclosures.empty() ? nullptr : &enclosures[done]);
        });
        make_ascending(values, enclosures);
    }

private:
    const ShortKernels& kernels_ = kernels<ShortKernels>();
    InlineVector<double, 2 * most_rows_inline> numbers_;
};

}  // namespace stripwise::detail
