"""Band matrices of any width, their solves along an axis, and their factorization."""

from __future__ import annotations

import operator
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Type, along, as_array, move_axis, strided, working_type
from ._lines import as_given, check_apart, place_of, sides_for
from ._matrices import types_of, with_nan_for_failures

# Which entries are stored, as the library numbers the forms.
_GENERAL, _LOWER, _UPPER = range(3)


def _solve_into(x: Array, rhs: Array, most_dims: int, solve: Callable[[Array], None]) -> None:
    """Calls solve(x), such that an error leaves rhs as it was.

    The library sees to that for up to `most_dims` dimensions, which it takes in one call.
    """
    if x.ndim <= most_dims or not np.may_share_memory(x, rhs):
        solve(x)
        return
    apart = np.empty_like(x)
    solve(apart)
    x[...] = apart


class Band:
    """A view of a matrix with a[i, j] = ab[above + i - j, j], as in scipy.linalg.solve_banded.

    Entries of ab outside the matrix have no effect, unless it is `periodic`: i is then taken
    modulo n. If ab has more than two dimensions, there is a matrix for each line of a right-hand
    side, and each ab[k] broadcasts against that.
    """

    def __init__(self, ab: ArrayLike, below: int, above: int, *, periodic: bool = False) -> None:
        self._ab = as_array("ab", ab)
        self._widths = operator.index(below), operator.index(above)
        self._form, self._is_periodic, self._is_hermitian = _GENERAL, bool(periodic), False
        if self._ab.ndim < 2 or min(self._widths) < 0 or len(self._ab) != sum(self._widths) + 1:
            raise ValueError(
                f"ab has shape {self._ab.shape} for widths {self._widths}; "
                "expected (below + above + 1, n)"
            )

    def _along(self, axis: int) -> Array:
        """ab with the axis of its lines last."""
        ab = self._ab
        return ab if ab.ndim == 2 else move_axis(ab, place_of(axis, ab.ndim - 1) + 1, -1)

    def _viewed(self, ab: Array, dtype: Type) -> _core.Bands:
        ab = strided(ab, dtype)
        stride = ab.strides[0] // ab.itemsize
        return _core.Bands(
            ab[0], len(ab), stride, *self._widths, self._form, self._is_periodic, self._is_hermitian
        )

    def _prepare(
        self, rhs: ArrayLike, axis: int, out: Array | None
    ) -> tuple[_core.Bands, Array, Array]:
        ab, rhs = self._along(axis), as_array("rhs", rhs)
        own, _ = types_of([ab], along("rhs", rhs, axis))
        rhs, x = sides_for(rhs, out, ab.shape[1:], own, axis)
        if out is not None:
            check_apart("out", x, "ab", ab)
        return self._viewed(ab, own), rhs, x

    def solve(
        self, rhs: ArrayLike, *, axis: int = -1, threads: int = 1, out: Array | None = None
    ) -> Array:
        """Solves for each right-hand side along `axis`.

        `out` takes the result, and may be rhs. An error names the first line that fails, and
        leaves rhs as it was.
        """
        bands, sides, x = self._prepare(rhs, axis, out)
        place = place_of(axis, x.ndim)
        _solve_into(x, sides, 3, lambda into: bands.solve(sides, into, None, place, threads))
        return as_given(x, axis) if out is None else out

    def solve_each(
        self, rhs: ArrayLike, *, axis: int = -1, threads: int = 1, out: Array | None = None
    ) -> tuple[Array, Array]:
        """As stripwise.solve_each: the solutions, and a SolveStatus for each line."""
        bands, sides, x = self._prepare(rhs, axis, out)
        statuses = np.zeros(x.shape[:-1], np.uint8)
        bands.solve(sides, x, statuses, place_of(axis, x.ndim), threads)
        return (with_nan_for_failures(x, statuses, axis) if out is None else out), statuses

    def _check_definite(self, threads: int) -> None:
        """For Hermitian matrices along the last axis, which are finite and have a row."""
        found = self._viewed(self._ab, working_type(self._ab)).first_indefinite(threads)
        if found is not None:
            place = f"in system {found[0]}, " if self._ab.ndim > 2 else ""
            raise np.linalg.LinAlgError(
                f"stripwise: {place}the matrix is not positive definite: "
                f"the pivot of row {found[1]} is not positive"
            )


class SymmetricBand(Band):
    """A view of a symmetric matrix, which need not be definite, from one triangle.

    With `lower`, a[i, j] = ab[i - j, j] for i >= j. Without it, a[i, j] = ab[width + i - j, j] for
    i <= j. A complex matrix equals its plain transpose, unless it is `hermitian`.
    """

    def __init__(
        self, ab: ArrayLike, *, lower: bool = True, hermitian: bool = False, periodic: bool = False
    ) -> None:
        ab = as_array("ab", ab)
        if ab.ndim < 2 or len(ab) == 0:
            raise ValueError(f"ab has shape {ab.shape}; expected (width + 1, n)")
        super().__init__(ab, len(ab) - 1, 0, periodic=periodic)
        self._form, self._is_hermitian = _LOWER if lower else _UPPER, bool(hermitian)


class BandFactorization:
    """One Band or SymmetricBand, copied and factored for many solves. Threads may share it."""

    def __init__(self, band: Band) -> None:
        if not isinstance(band, Band):
            raise TypeError(f"band is a {type(band).__name__}; expected a Band or a SymmetricBand")
        ab = band._ab
        if ab.ndim != 2:
            raise ValueError(f"ab has {ab.ndim} dimensions; expected 2, for one matrix")
        self._dtype, self._shape = working_type(ab), ab.shape[1:]
        self._factors = _core.FactoredBand(band._viewed(ab, self._dtype))

    def solve(
        self,
        rhs: ArrayLike,
        *,
        transposed: bool = False,
        axis: int = -1,
        threads: int = 1,
        out: Array | None = None,
    ) -> Array:
        """As Band.solve, in the precision of the matrix. The transpose is not conjugated."""
        sides, x = sides_for(rhs, out, self._shape, self._dtype, axis)
        arguments = bool(transposed), place_of(axis, x.ndim), threads
        _solve_into(x, sides, 4, lambda into: self._factors.solve(sides, into, *arguments))
        return as_given(x, axis) if out is None else out

    def determinant(self) -> tuple[float | complex, int]:
        """A mantissa and an exponent of 2."""
        (real, imaginary), exponent = self._factors.determinant()
        return complex(real, imaginary) if self._dtype.kind == "c" else real, exponent

    def condition_estimate(self) -> float:
        """An estimate of the condition number in the 1-norm, from a few solves."""
        return self._factors.condition_estimate()
