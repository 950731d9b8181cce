#include "bindings/python/scaled_lines.hpp"

#include <algorithm>

#include "recurrence/lines.hpp"
#include "support/floating_point.hpp"

namespace stripwise::python {

template <class T>
void ScaledLines<T>::write_last(const ArrayView<T>& mantissas,
                                const ArrayView<std::int64_t>& exponents, int threads) const {
    const detail::QuietArithmetic quiet;
    const auto& [a, b, c] = coefficients;
    const std::size_t order = starts.extent(0), count = starts.extent(1);
    // The driver writes structs, so it gets a bounded number of lines at a time.
    constexpr std::size_t lines_per_thread = 4096;
    detail::Buffer<LastValues<T>> ends(std::min(count, lines_per_thread * threads));
    for (std::size_t first = 0; first < count; first += ends.size()) {
        const auto rest = [&](const auto& view) {
            auto lines = detail::lines_of(view, 0);
            lines.data = lines.from({first}).data;
            return lines;
        };
        const std::size_t taken = std::min(ends.size(), count - first);
        const detail::LineGrid grid{a.extent(0), {taken, 1, 1}};
        detail::recurrence::LineRecurrences<T> lines{
            grid, order, is_driven, is_backward, {rest(a), rest(b)}, rest(starts)};
        lines.arrays[order] = rest(c);
        detail::recurrence::LineRun<T>(lines, threads).write_scaled(ends.data());
        const auto values = rest(mantissas).from({});
        const auto powers = rest(exponents).from({});
        for (std::size_t s = 0; s < taken; ++s) {
            *values.at(0, s) = ends[s].previous;
            *values.at(order - 1, s) = ends[s].last;
            *powers.at(0, s) = ends[s].exponent;
        }
    }
}

#define STRIPWISE_INSTANTIATE(T) template struct ScaledLines<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::python
