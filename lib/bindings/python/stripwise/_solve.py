"""Tridiagonal linear systems."""

from __future__ import annotations

import enum

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Type, along, as_array, like, plain, strided, working_type
from ._factorization import Factorization
from ._lines import (
    as_given,
    batch_shape,
    check_apart,
    check_line,
    given_lines,
    length_of,
    new_lines,
    place_of,
)
from ._matrices import (
    NAMES,
    check_one_ring,
    diagonals,
    in_full,
    types_of,
    viewed,
    with_nan_for_failures,
)


class SolveStatus(enum.IntEnum):
    """What became of one system of a batch."""

    SOLVED = 0
    SINGULAR = 1
    NOT_FINITE = 2
    OVERFLOW = 3


def solve_one(matrix: list[Array], own: Type, rhs: Array, x: Array, threads: int) -> None:
    """A matrix as in_full gives it, in the type `own`. x is contiguous."""
    lower, diagonal, upper, *corners = [plain(array, own) for array in matrix]
    _core.solve(
        lower, diagonal, upper, corners[0] if corners else None, plain(rhs, x.dtype), x, threads
    )


def _rows(diagonal: Array, rhs: Array) -> int:
    n = length_of(diagonal)
    if n == 1:
        return length_of(rhs)
    check_line("rhs", rhs, n)
    return n


def _solution(matrix: list[Array], rhs: Array, dtype: Type, axis: int, out: Array | None) -> Array:
    inputs = [rhs, matrix[1], matrix[0], matrix[2]]
    shape = (*batch_shape(inputs), _rows(matrix[1], rhs))
    if out is None:
        return new_lines(shape, dtype, axis, inputs)
    x = given_lines("out", out, shape, dtype, axis)
    check_apart("out", x, "rhs", rhs, x)
    for name, array in zip(NAMES, matrix, strict=True):
        check_apart("out", x, name, array)
    return x


def _solve_lines(
    matrix: list[Array],
    rhs: Array,
    periodic: bool,
    with_statuses: bool,
    axis: int,
    threads: int,
    out: Array | None,
) -> tuple[Array, Array]:
    own, dtype = types_of(matrix, rhs)
    x = _solution(matrix, rhs, dtype, axis, out)
    statuses = np.zeros(x.shape[:-1] if with_statuses else 0, np.uint8)
    _core.solve_lines(
        viewed(matrix, x.shape[-1], periodic, own),
        strided(rhs, dtype),
        x,
        statuses if with_statuses else None,
        place_of(axis, x.ndim),
        threads,
    )
    return x, statuses


def _solve_with_corners(
    matrix: list[Array], ends: Array, rhs: Array, axis: int, threads: int, out: Array | None
) -> Array:
    # The corners take the arrays' precision, so a Python float does not promote float32 data.
    ends = plain(ends, like(working_type(*matrix, rhs), ends.dtype.kind == "c"))
    own, dtype = types_of([*matrix, ends], rhs)
    full = in_full(matrix, _rows(matrix[1], rhs), periodic=False)
    if out is None and rhs.shape == full[1].shape:
        x = np.empty(rhs.shape, dtype)
        solve_one([*full, ends], own, rhs, x, threads)
        return x
    if out is not None:
        _solution(matrix, rhs, dtype, axis, out)  # A factorization would not see the diagonals.
    lower, diagonal, upper = (strided(array, own) for array in full)
    factors = Factorization(lower, diagonal, upper, corners=ends, threads=threads)
    return factors.solve(as_given(rhs, axis), axis=axis, threads=threads, out=out)


def _is_plain(matrix: list[Array], rhs: Array) -> bool:
    """Whether this is one open system in contiguous arrays, which needs no views."""
    lower, diagonal, upper = matrix
    return (
        rhs.ndim == 1
        and diagonal.shape == rhs.shape
        and lower.shape == upper.shape == (rhs.size - 1,)
        and lower.flags.forc
        and diagonal.flags.forc
        and upper.flags.forc
        and rhs.flags.forc
    )


def solve(
    lower: ArrayLike,
    diagonal: ArrayLike,
    upper: ArrayLike,
    rhs: ArrayLike,
    *,
    corners: ArrayLike | None = None,
    axis: int = -1,
    threads: int = 1,
    periodic: bool = False,
    out: Array | None = None,
) -> Array:
    """Solves a tridiagonal system on each line along `axis`, with pivots where it needs them.

    `diagonal` and `rhs` have n entries along the axis. `lower` and `upper` have n - 1, or else n,
    of which lower[0] and upper[-1] are ignored. A diagonal may be a single number, and a length of
    1 broadcasts on any axis.

    With `periodic` each line is a ring: `lower` and `upper` have n entries, lower[0] multiplies
    x[-1], and upper[-1] multiplies x[0]. For one matrix, `corners` can give those two instead.

    `out` takes the result and is returned. It may be rhs itself, and must overlap nothing else.

    A singular matrix raises LinAlgError, which names the first line that failed. The others are
    solved even so, and in place a line that fails is left as it was.
    """
    matrix = diagonals(lower, diagonal, upper, axis)
    rhs = along("rhs", as_array("rhs", rhs), axis)
    if corners is not None:
        check_one_ring(corners, periodic)
        return _solve_with_corners(matrix, as_array("corners", corners), rhs, axis, threads, out)
    if not periodic and _is_plain(matrix, rhs):
        own, dtype = types_of(matrix, rhs)
        x = np.empty(rhs.shape, dtype) if out is None else _solution(matrix, rhs, dtype, 0, out)
        if x.flags.forc:
            solve_one(matrix, own, rhs, x, threads)
            return x if out is None else out
    x = _solve_lines(matrix, rhs, periodic, False, axis, threads, out)[0]
    return as_given(x, axis) if out is None else out


def solve_each(
    lower: ArrayLike,
    diagonal: ArrayLike,
    upper: ArrayLike,
    rhs: ArrayLike,
    *,
    axis: int = -1,
    threads: int = 1,
    periodic: bool = False,
    out: Array | None = None,
) -> tuple[Array, Array]:
    """As solve, but returns x and an array of each system's SolveStatus.

    The x of a system that fails is NaN, and the others are solved. In `out`, the line of a system
    that fails is left as it was.
    """
    matrix = diagonals(lower, diagonal, upper, axis)
    rhs = along("rhs", as_array("rhs", rhs), axis)
    x, statuses = _solve_lines(matrix, rhs, periodic, True, axis, threads, out)
    return (with_nan_for_failures(x, statuses, axis) if out is None else out), statuses
