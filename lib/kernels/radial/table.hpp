#pragma once

#include <cstddef>
#include <cstdint>

// The contract of the kernels for bound states to a tolerance.
//
// A cell is a strip of the line on which V is a polynomial in t, from -1 to 1. With h for half its
// width, the equation there is u'' = (z + w(t))·u, where z = h²·(V(0) - E). Its two bases are power
// series in t and z, so what it does to (u, u') is a matrix of polynomials in z, found once for all
// energies. Matching multiplies those matrices, with an energy in each lane.
namespace stripwise::detail {

inline constexpr std::size_t potential_terms = 13, series_terms = 33, transfer_terms = 14;

/// Cells are cut for |z| up to this. So u turns by less than π in one, and has at most one zero.
inline constexpr double largest_z = 1.5625;

/// The series reach double precision if Σ|w[j]|·tame_radius^j is at most `tame_sum`.
inline constexpr double tame_radius = 2.5, tame_sum = 4;

struct Cell {
    double first, half_width;
    double level;               ///< V(0).
    double below, above;        ///< How far the true V may lie from the polynomial.
    double w[potential_terms];  ///< By powers of t. w[0] is 0.
};

/// It acts on u and on its slope, which is u' times a unit of length.
struct CellTransfer {
    double terms[transfer_terms][4];  ///< By powers of z, and then row by row.
    double h_squared, level, below, above;
    double width;   ///< In units.
    double spread;  ///< Σ|w[j]|.
};

/// V as it is, or at one of its bounds and with every rounding error leaning the same way.
enum class ShotSide { lower = -1, middle = 0, upper = 1 };

/// A solution at one energy. Its true size is 2^exponent times larger.
struct Shot {
    double energy, value, slope;
    std::int64_t zeros = 0, exponent = 0;
};

struct CellKernels {
    std::size_t lanes;
    void (*find_transfers)(const Cell* cells, std::size_t count, double unit,
                           CellTransfer* transfers);
    /// Takes the shots from before the first cell to after the last.
    void (*shoot)(const CellTransfer* transfers, std::size_t count, ShotSide side, Shot* shots,
                  std::size_t shot_count);
};

}  // namespace stripwise::detail
