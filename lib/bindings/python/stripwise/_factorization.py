"""Tridiagonal matrices that are factored once for many solves."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_array, like, working_type
from ._lines import as_given, batch_shape, place_of, sides_for
from ._matrices import check_one_ring, diagonals, in_full, rows_of, viewed, with_nan_for_failures

# The factors of one ring serve one line at a time. Fewer lines would leave too many lanes idle.
_LEAST_RINGS_FOR_LANES = 4


class Factorization:
    """One matrix, as solve takes it, copied and factored for many solves.

    `diagonal` has all n entries. Threads may share the factorization.
    """

    def __init__(
        self,
        lower: ArrayLike,
        diagonal: ArrayLike,
        upper: ArrayLike,
        *,
        corners: ArrayLike | None = None,
        threads: int = 1,
        periodic: bool = False,
    ) -> None:
        check_one_ring(corners, periodic)
        matrix = diagonals(lower, diagonal, upper, -1)
        n, dtype = rows_of(matrix[1]), working_type(*matrix)
        matrix = in_full(matrix, n, periodic)
        if corners is not None:
            matrix = [*matrix, as_array("corners", corners)]
            dtype = like(dtype, "c" in (dtype.kind, matrix[3].dtype.kind))
        # The library's factorization takes only contiguous lines. Others need one of their own.
        self._matrix = [np.array(array, dtype, order="C") for array in matrix]
        self._for_lines: dict[bool, _core.FactoredLines] = {}
        lower, diagonal, upper, *ends = self._matrix
        self._dtype, self._shape, self._is_ring = dtype, (n,), bool(ends) and n > 0
        self._factors = _core.Factorization(
            lower, diagonal, upper, ends[0] if ends else None, threads
        )

    def _lines(self, transposed: bool) -> _core.FactoredLines:
        if transposed not in self._for_lines:
            lower, diagonal, upper, *ends = self._matrix
            if transposed:
                lower, upper = upper, lower
            if self._is_ring:
                top_right, bottom_left = ends[0].ravel()[:: -1 if transposed else 1]
                lower, upper = np.append(top_right, lower), np.append(upper, bottom_left)
            matrix = viewed([lower, diagonal, upper], diagonal.size, self._is_ring, self._dtype)
            self._for_lines[transposed] = _core.FactoredLines(matrix, None, 0, 1)
        return self._for_lines[transposed]

    def solve(
        self,
        rhs: ArrayLike,
        *,
        transposed: bool = False,
        axis: int = -1,
        threads: int = 1,
        out: Array | None = None,
    ) -> Array:
        """Solves for each right-hand side along `axis`, in the precision of the matrix.

        The transpose is not conjugated. `out` takes the result, as in solve.
        """
        rhs, x = sides_for(rhs, out, self._shape, self._dtype, axis)
        count = x.size // max(x.shape[-1], 1)
        if not self._solves_columns(rhs, x, count, bool(transposed), threads):
            self._lines(bool(transposed)).solve(rhs, x, None, place_of(axis, x.ndim), threads)
        return as_given(x, axis) if out is None else out

    def condition_estimate(self) -> float:
        """An estimate of the condition number in the 1-norm, from a few solves."""
        return self._factors.condition_estimate()

    def _solves_columns(
        self, rhs: Array, x: Array, count: int, transposed: bool, threads: int
    ) -> bool:
        """Solves lines that lie end to end, if it can. Only this way cuts long ones into strips."""
        if not x.flags.c_contiguous or (self._is_ring and count >= _LEAST_RINGS_FOR_LANES):
            return False
        if rhs.shape != x.shape or not rhs.flags.c_contiguous:
            if count > 1:
                return False
            x[...] = rhs
            rhs = x
        try:
            self._factors.solve(rhs, x, count, transposed, threads)
        except (ValueError, np.linalg.LinAlgError):
            if x.ndim == 1:
                raise
            # rhs is as it was. The other way solves what it can, and names the line that fails.
            return False
        return True


class LineFactorization:
    """A matrix for each line along `axis`, as solve takes them, copied and factored once.

    `diagonal` has all n entries along the axis. Threads may share the factorization.

    The first matrix that is singular or not finite raises an error. With `allow_failures` it is
    noted in `statuses` instead, and its line fails in every solve: use solve_each then.
    """

    def __init__(
        self,
        lower: ArrayLike,
        diagonal: ArrayLike,
        upper: ArrayLike,
        *,
        periodic: bool = False,
        allow_failures: bool = False,
        axis: int = -1,
        threads: int = 1,
    ) -> None:
        matrix = diagonals(lower, diagonal, upper, axis)
        self._shape = shape = (*batch_shape(matrix), rows_of(matrix[1]))
        self._dtype, self._axis = working_type(*matrix), axis
        matrix[1] = np.broadcast_to(matrix[1], shape)
        statuses = np.zeros(shape[:-1], np.uint8) if allow_failures else None
        self._factors = _core.FactoredLines(
            viewed(matrix, shape[-1], periodic, self._dtype),
            statuses,
            place_of(axis, len(shape)),
            threads,
        )
        self._statuses = np.broadcast_to(np.uint8(0) if statuses is None else statuses, shape[:-1])

    @property
    def statuses(self) -> Array:
        """The SolveStatus of each matrix, in a read-only array."""
        return self._statuses

    def solve(self, rhs: ArrayLike, *, threads: int = 1, out: Array | None = None) -> Array:
        """As stripwise.solve, along the same axis, and in the precision of the matrices."""
        rhs, x = sides_for(rhs, out, self._shape, self._dtype, self._axis)
        self._factors.solve(rhs, x, None, place_of(self._axis, x.ndim), threads)
        return as_given(x, self._axis) if out is None else out

    def solve_each(
        self, rhs: ArrayLike, *, threads: int = 1, out: Array | None = None
    ) -> tuple[Array, Array]:
        """As stripwise.solve_each, along the same axis, and in the precision of the matrices."""
        rhs, x = sides_for(rhs, out, self._shape, self._dtype, self._axis)
        statuses = np.zeros(x.shape[:-1], np.uint8)
        self._factors.solve(rhs, x, statuses, place_of(self._axis, x.ndim), threads)
        return (with_nan_for_failures(x, statuses, self._axis) if out is None else out), statuses
