#pragma once

#include <array>
#include <cstdint>

#include "stripwise/array_view.hpp"

// The last values of many recurrences, with exponents. The public call on views rounds them to T,
// so this calls the driver behind it.
namespace stripwise::python {

/// Checked recurrences of order 1 or 2. Each view has its lines along axis 0, one for each index
/// on axis 1.
template <class T>
struct ScaledLines {
    /// The first term, the last term and c, which is -0 unless `is_driven`.
    std::array<ArrayView<const T>, 3> coefficients;
    ArrayView<const T> starts;
    bool is_driven, is_backward;

    /// `mantissas` may be the starts. `exponents` has lines of one entry.
    void write_last(const ArrayView<T>& mantissas, const ArrayView<std::int64_t>& exponents,
                    int threads) const;
};

}  // namespace stripwise::python
