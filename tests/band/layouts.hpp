#pragma once

#include "support/band_systems.hpp"
#include "support/strided_arrays.hpp"

// Random band systems, and their copies in arrays with random strides.
namespace stripwise::testing {

/// How a matrix is handed over.
enum class Form { general, lower, upper };

struct Storing {
    Form form = Form::general;
    bool is_hermitian = false;
};

/// Makes a matrix with equal widths symmetric, or Hermitian, from its lower triangle.
template <class T>
void mirror(OwnedBand<T>& m, bool is_hermitian) {
    const OwnedBand<T> other = m.transposed();
    m.for_each_place([&](std::size_t, std::size_t, std::ptrdiff_t d, std::size_t place) {
        if (d > 0)
            m.ab[place] = is_hermitian ? detail::conjugate(other.ab[place]) : other.ab[place];
        if (d == 0 && is_hermitian) m.ab[place] = std::real(m.ab[place]);
    });
}

inline Storing random_storing(const BandShape& shape, Random& random) {
    if (shape.below != shape.above || random.below(2) == 0) return {};
    return {random.below(2) == 0 ? Form::lower : Form::upper, random.below(2) == 0};
}

/// Most have equal half-widths of up to 4. The others have any up to 9.
inline BandShape random_widths(std::size_t n, Random& random) {
    const std::size_t most = random.below(3) == 0 ? 10 : 5, below = random.below(most);
    return {n, below, random.below(3) == 0 ? random.below(most) : below, random.below(4) == 0};
}

/// A nonsingular matrix whose solutions stay in range. It suits `storing`.
template <class T>
OwnedBand<T> random_matrix(const BandShape& shape, Storing storing, Random& random) {
    constexpr bool is_single = sizeof(detail::RealOf<T>) == sizeof(float);
    const std::size_t kind = random.below(5), seed = random.below(1 << 20);
    // The inverse of a long random band grows exponentially unless its widths are equal.
    const bool is_balanced = shape.below == shape.above;
    OwnedBand<T> m = kind == 0 && is_balanced
                         ? whittaker_band<T>(shape.n, shape.below,
                                             std::pow(is_single ? 100 : 1e9, random.uniform(0, 1)) /
                                                 std::pow(2, shape.below),
                                             shape.is_ring)
                     : kind == 1 && (is_balanced || shape.n < 12) ? random_band<T>(shape, seed)
                     : kind == 2 && shape.below > 0 && shape.above > 0
                         ? sparse_band<T>(shape, seed)
                         : dominant_band<T>(shape, seed);
    const std::size_t scaling = random.below(6);
    const double most = is_single ? 1e14 : 1e140;
    if (storing.form != Form::general) {
        const std::vector<double> scales = random_scales(shape.n, scaling == 0 ? 10 : 1, random);
        m = scaled_band(m, scales, scales);
        mirror(m, storing.is_hermitian);
    } else if (scaling == 0) {
        m = scaled_band(m, random_scales(shape.n, most, random));
    } else if (scaling == 1) {
        m = scaled_band(m, random_scales(shape.n, std::sqrt(most), random),
                        random_scales(shape.n, std::sqrt(most), random));
    }
    return m;
}

/// A right-hand side whose entries are as large as their rows.
template <class T>
std::vector<T> random_rhs(const OwnedBand<T>& m, Random& random) {
    return m.times(random.vector<T>(m.n));
}

/// One matrix, or one for each line of a grid, in an array with random strides and NaNs in its
/// gaps.
template <class T>
class StridedBand {
public:
    /// Lines are numbered with the last index the fastest.
    StridedBand(const std::vector<OwnedBand<T>>& matrices, const GridShape& grid, Storing storing,
                Random& random)
        : first_(matrices[0]),
          storing_(storing),
          levels_(storing.form == Form::general ? first_.below + first_.above + 1
                                                : first_.below + 1),
          array_(with_levels(grid), Arrangement(grid.extents.size() + 1, random), random) {
        const std::size_t n = first_.n, skipped = storing.form == Form::lower ? first_.above : 0;
        for (std::size_t k = 0; k < levels_; ++k) {
            for (std::size_t s = 0; s < matrices.size(); ++s) {
                const T* const level = &matrices[s].ab[(skipped + k) * n];
                array_.set_line(k * matrices.size() + s, {level, level + n});
            }
        }
    }

    detail::AnyBand<T> view() const {
        if (storing_.form == Form::general) {
            const Band band(array_.view(), first_.below, first_.above);
            return first_.is_ring ? band.periodic() : band;
        }
        SymmetricBand band(array_.view());
        if (storing_.form == Form::upper) band = band.upper_form();
        if (storing_.is_hermitian) band = band.hermitian();
        return first_.is_ring ? band.periodic() : band;
    }

    std::vector<std::byte> bytes() const { return array_.bytes(); }

private:
    GridShape with_levels(GridShape grid) const {
        grid.extents.insert(grid.extents.begin(), levels_);
        ++grid.axis;
        return grid;
    }

    OwnedBand<T> first_;
    Storing storing_;
    std::size_t levels_;
    StridedArray<T> array_;
};

}  // namespace stripwise::testing
