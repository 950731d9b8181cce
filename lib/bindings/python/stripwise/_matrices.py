"""What all tridiagonal solves share: the forms of the three diagonals, and failed lines."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Type, as_array, like, move_axis, strided, working_type
from ._lines import as_given, check_line, length_of

NAMES = ("lower", "diagonal", "upper")


def diagonals(lower: ArrayLike, diagonal: ArrayLike, upper: ArrayLike, axis: int) -> list[Array]:
    """With the axis of their lines last. A single number stays one."""
    matrix = [as_array("lower", lower), as_array("diagonal", diagonal), as_array("upper", upper)]
    return [array if array.ndim < 2 else move_axis(array, axis, -1) for array in matrix]


def rows_of(diagonal: Array) -> int:
    """For a matrix that has no right-hand side to tell its size."""
    if diagonal.ndim == 0:
        raise ValueError("diagonal is a single number; expected an array, which gives the size")
    rows: int = diagonal.shape[-1]
    return rows


def types_of(matrix: list[Array], rhs: Array) -> tuple[Type, Type]:
    """Those of the matrix and of the solution. A real matrix stays real."""
    dtype = working_type(*matrix, rhs)
    if dtype.kind != "c":
        return dtype, dtype
    return like(dtype, working_type(*matrix).kind == "c"), dtype


def has_short_off_diagonals(matrix: list[Array], n: int, periodic: bool) -> bool:
    """Whether lower and upper have n - 1 entries, and not n. It checks that they agree."""
    lower, _, upper = matrix
    given = length_of(upper) if length_of(lower) == 1 else length_of(lower)
    is_short = not periodic and (given != n or n <= 1)
    expected = max(n - 1, 0) if is_short else n
    check_line("lower", lower, expected)
    check_line("upper", upper, expected)
    return is_short


def viewed(matrix: list[Array], n: int, periodic: bool, dtype: Type) -> _core.Diagonals:
    """For the library, which reads them where they lie."""
    is_short = has_short_off_diagonals(matrix, n, periodic)
    lower, diagonal, upper = [strided(array, dtype) for array in matrix]
    return _core.Diagonals(lower, diagonal, upper, bool(periodic), is_short)


def check_one_ring(corners: ArrayLike | None, periodic: bool) -> None:
    if periodic and corners is not None:
        raise ValueError("corners are given with periodic=True; expected only one of the two")


def in_full(matrix: list[Array], n: int, periodic: bool) -> list[Array]:
    """One matrix as views of n - 1, n and n - 1 entries, and then its corners if it is periodic."""
    lower, diagonal, upper = matrix
    if diagonal.shape == (n,) and lower.shape == upper.shape == (n - 1,) and not periodic:
        return matrix
    for name, array in zip(NAMES, matrix, strict=True):
        if array.ndim > 1:
            raise ValueError(f"{name} has {array.ndim} dimensions; expected 1")
    is_short = has_short_off_diagonals(matrix, n, periodic)
    lower, upper = (np.broadcast_to(each, max(n - is_short, 0)) for each in (lower, upper))
    diagonal = np.broadcast_to(diagonal, n)
    if is_short or n == 0:
        return [lower, diagonal, upper]
    ends = [np.array([lower[0], upper[-1]])] if periodic else []
    return [lower[1:], diagonal, upper[:-1], *ends]


def with_nan_for_failures(x: Array, statuses: Array, axis: int) -> Array:
    """A new result, for the caller. The library has written nothing to the lines that failed."""
    if statuses.any():
        x[statuses != 0] = np.nan
    return as_given(x, axis)
