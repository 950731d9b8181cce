#pragma once

#include "eigen/values/spectrum.hpp"
#include "lines/batch.hpp"
#include "lines/one_line.hpp"

// All eigenvalues of each matrix of a batch.
namespace stripwise::detail {

/// Writes the spectra of matrices first to last - 1, of at least one row. A matrix is planned and
/// solved alone unless `method` is qr_in_lanes and its values pass that kernel's proof. Returns the
/// method of the last matrix that was solved alone, or `method` if none was.
template <class T>
ValueMethod find_spectra(const SymmetricTridiagonalBatch<T>& batch, std::size_t first,
                         std::size_t last, ValueMethod method, const Options& options,
                         std::span<T> output) {
    const std::size_t n = batch.shape().size;
    const auto d = lines_or_shared(batch.diagonal(), n, batch.shape()).from({});
    const auto e = lines_or_shared(batch.off_diagonal(), n - 1, batch.shape()).from({});
    const auto values = lines_or_shared(output, n, batch.shape()).from({});
    const SpectrumRequest request{{.tolerance = options.tolerance, .accuracy = options.accuracy},
                                  epsilon<T>};
    ValueMethod ran = method;
    const auto find_alone = [&](std::size_t s) {
        const ContiguousLine<T> own_d(d.from_lane(s), n), own_e(e.from_lane(s), n - 1);
        InlineVector<T, most_rows_inline> rounded(n);
        try {
            const Spectrum spectrum =
                find_spectrum<T>({own_d.span(), own_e.span()}, All{}, request);
            round_values<T>(spectrum.values, spectrum.magnification, All{}, rounded);
            ran = spectrum.method;
        } catch (...) {
            rethrow_in("matrix " + std::to_string(s));
        }
        write_line<T>(rounded, values.from_lane(s));
    };
    const MatrixKernels<T>& table = kernels<MatrixKernels<T>>();
    for (; first < last; first += table.matrices_in_lanes) {
        const std::size_t count = std::min(table.matrices_in_lanes, last - first);
        const std::uint32_t unproved =
            method == ValueMethod::qr_in_lanes
                ? table.qr_spectra(d.from_lane(first), e.from_lane(first), n, count,
                                   values.from_lane(first))
                : ~0U;
        for (std::size_t k = 0; k < count; ++k) {
            if ((unproved >> k & 1) != 0) find_alone(first + k);
        }
    }
    return ran;
}

}  // namespace stripwise::detail
