"""Recurrences, tridiagonal and band problems, filters and bound states in SIMD lanes.

eigh_tridiagonal, eigvalsh_tridiagonal, solve_banded, solveh_banded and sosfilt stand in for SciPy's.

A call works in single precision if all its arrays have it, and otherwise in double. It changes no
array but `out`. It raises ValueError for a bad argument, and numpy.linalg.LinAlgError where there
is no trustworthy answer.
"""

from . import _core
from ._band import Band, BandFactorization, SymmetricBand
from ._banded import solve_banded, solveh_banded
from ._eigen import count_below, eigh_tridiagonal, eigvalsh_tridiagonal, gauss_rule, spectra
from ._factorization import Factorization, LineFactorization
from ._filter import sosfilt
from ._radial import BoundStates, RadialProblem, bound_states
from ._recurrence import (
    all_values,
    family_all_values,
    family_last_values,
    last_values,
    scaled_values,
)
from ._solve import SolveStatus, solve, solve_each

__version__ = _core.version
__all__ = [
    "Band",
    "BandFactorization",
    "BoundStates",
    "Factorization",
    "LineFactorization",
    "RadialProblem",
    "SolveStatus",
    "SymmetricBand",
    "active_isa",
    "all_values",
    "bound_states",
    "count_below",
    "eigh_tridiagonal",
    "eigvalsh_tridiagonal",
    "family_all_values",
    "family_last_values",
    "gauss_rule",
    "last_values",
    "scaled_values",
    "solve",
    "solve_banded",
    "solve_each",
    "solveh_banded",
    "sosfilt",
    "spectra",
]


def active_isa() -> str:
    """The instruction set in use: "avx512", "avx2", "sse2", "neon" or "scalar"."""
    return _core.active_isa()
