"""The stand-ins for scipy.linalg.solve_banded and solveh_banded."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, working_type
from ._band import Band, SymmetricBand
from ._matrices import types_of
from ._solve import solve, solve_one


def _arrays_of(ab: ArrayLike, b: ArrayLike) -> tuple[Array, Array]:
    ab, b = as_array("ab", ab), as_array("b", b)
    if ab.ndim < 2 or b.ndim < 1:
        raise ValueError(f"ab has shape {ab.shape} and b {b.shape}; expected a matrix and a vector")
    rows = b.shape[0] if b.ndim == 1 else b.shape[-2]
    if ab.shape[-1] != rows:
        raise ValueError(f"ab has {ab.shape[-1]} columns, but b has {rows} rows")
    return ab, b


def _check_corners(ab: Array, below: int, above: int) -> None:
    """The library checks every entry that it reads. SciPy also checks the unused corners."""
    if ab.ndim == 2 and max(below, above) <= 1:
        are_finite = (above == 0 or cmath.isfinite(ab[0, 0])) and (
            below == 0 or cmath.isfinite(ab[-1, -1])
        )
    else:
        last = ab[..., above + 1 :, max(ab.shape[-1] - below, 0) :]
        are_finite = bool(np.isfinite(ab[..., :above, :above]).all() and np.isfinite(last).all())
    if not are_finite:
        raise ValueError("a corner of ab is not finite")


def _empty_solution(ab: Array, b: Array) -> Array:
    return np.empty(b.shape, working_type(np.empty(1, ab.dtype), np.empty(1, b.dtype)))


def _batch_shape(ab: Array, b: Array, *others: tuple[int, ...]) -> tuple[int, ...]:
    shape = np.broadcast_shapes(ab.shape[:-2], b.shape[:-2], *others)
    if 0 in shape:
        raise ValueError(f"the batch has shape {shape}; expected at least one system")
    return shape


def _solve_each_matrix(
    solve_for: Callable[[Array, Array, tuple[int, ...]], Array],
    ab: Array,
    b: Array,
    shape: tuple[int, ...],
) -> Array:
    """Calls solve_for(ab, b, index) for each index of a batch."""
    ab, b = np.broadcast_to(ab, shape + ab.shape[-2:]), np.broadcast_to(b, shape + b.shape[-2:])
    each = []
    for index in np.ndindex(shape):
        try:
            each.append(solve_for(ab[index], b[index], index))
        except ValueError as error:  # a LinAlgError is one too
            cause = str(error).removeprefix("stripwise: ")
            raise type(error)(f"stripwise: for the matrix at {index}, {cause}") from None
    return np.stack(each).reshape(b.shape)


def _has_columns(b: Array) -> bool:
    return b.ndim > 1 and b.shape[-1] != 1


def _solve_lines(band_of: Callable[[Array], Band], ab: Array, b: Array, threads: int) -> Array:
    """For ab and b in SciPy's shapes, whose leading axes are a batch."""
    if ab.ndim == 2:
        return band_of(ab).solve(b, axis=0 if b.ndim == 1 else -2, threads=threads)
    shape = _batch_shape(ab, b)
    if _has_columns(b):  # each matrix is factored once for all of them
        return _solve_each_matrix(
            lambda own, rhs, _: band_of(own).solve(rhs, axis=0, threads=threads), ab, b, shape
        )
    x = band_of(np.moveaxis(ab, -2, 0)).solve(b if b.ndim == 1 else b[..., 0], threads=threads)
    return x if b.ndim == 1 else x[..., np.newaxis]


def _solve_tridiagonal(below: int, above: int, ab: Array, b: Array, threads: int) -> Array:
    n = ab.shape[1]
    matrix = [
        ab[above + 1, :-1] if below > 0 else np.zeros(n - 1, ab.dtype),
        ab[above],
        ab[above - 1, 1:] if above > 0 else np.zeros(n - 1, ab.dtype),
    ]
    if b.size == n:
        own, dtype = types_of(matrix, b)
        x = np.empty(b.shape, dtype)
        solve_one(matrix, own, b, x, threads)
        return x
    return solve(matrix[0], matrix[1], matrix[2], b, axis=0, threads=threads)


def _solve_banded(
    below: int, above: int, ab: Array, b: Array, check_finite: bool, periodic: bool, threads: int
) -> Array:
    rows, n = ab.shape[-2:]
    if min(below, above) < 0 or below + above + 1 != rows:
        raise ValueError(
            f"(l, u) is ({below}, {above}), but ab has {rows} rows; expected l + u + 1"
        )
    if n == 0 and ab.ndim == 2:
        return _empty_solution(ab, b)
    if check_finite and not periodic:
        _check_corners(ab, below, above)
    if max(below, above) <= 1 and ab.ndim == 2 and b.ndim <= 2 and not periodic:
        return _solve_tridiagonal(below, above, ab, b, threads)
    return _solve_lines(lambda own: Band(own, below, above, periodic=periodic), ab, b, threads)


def solve_banded(
    l_and_u: tuple[Any, Any],
    ab: ArrayLike,
    b: ArrayLike,
    overwrite_ab: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    *,
    threads: int = 1,
    periodic: bool = False,
) -> Array:
    """Solves a·x = b for a band of any widths, as scipy.linalg's.

    ab[u + i - j, j] is a[i, j], with i modulo n if it is `periodic`. b is a vector or has a column
    for each right-hand side. Leading axes are a batch.

    Nothing is overwritten, and the entries that are used are always checked to be finite.
    """
    below, above = l_and_u
    ab, b = _arrays_of(ab, b)
    if ab.ndim == 2 and b.ndim <= 2 and type(below) is type(above) is int:
        return _solve_banded(below, above, ab, b, check_finite, periodic, threads)
    shape = _batch_shape(ab, b, np.shape(below), np.shape(above))
    if np.any(np.mod(below, 1)) or np.any(np.mod(above, 1)):
        raise ValueError(f"(l, u) is {l_and_u}; expected whole numbers")
    if np.ndim(below) == np.ndim(above) == 0 and (ab.ndim == 2 or not _has_columns(b)):
        return _solve_banded(int(below), int(above), ab, b, check_finite, periodic, threads)
    below, above = (np.broadcast_to(width, shape).astype(int) for width in (below, above))

    def solve_for(own: Array, rhs: Array, k: tuple[int, ...]) -> Array:
        return _solve_banded(
            below.item(k), above.item(k), own, rhs, check_finite, periodic, threads
        )

    return _solve_each_matrix(solve_for, ab, b, shape)


def solveh_banded(
    ab: ArrayLike,
    b: ArrayLike,
    overwrite_ab: bool = False,
    overwrite_b: bool = False,
    lower: bool = False,
    check_finite: bool = True,
    *,
    threads: int = 1,
    periodic: bool = False,
) -> Array:
    """Solves a·x = b for a Hermitian positive definite band, as scipy.linalg's.

    ab[u + i - j, j] is a[i, j] for i <= j, or with `lower`, ab[i - j, j] is a[i, j] for i >= j.
    The other arguments are as in solve_banded.

    A matrix that is not positive definite raises LinAlgError. SymmetricBand solves those too.
    """

    def band_of(diagonals: Array) -> Band:
        return SymmetricBand(diagonals, lower=lower, hermitian=True, periodic=periodic)

    ab, b = _arrays_of(ab, b)
    _batch_shape(ab, b)
    if b.size == 0 and ab.ndim == 2:
        return _empty_solution(ab, b)
    band, width = band_of(np.moveaxis(ab, -2, 0) if ab.ndim > 2 else ab), ab.shape[-2] - 1
    if check_finite and not periodic:
        _check_corners(ab, width if lower else 0, 0 if lower else width)
    x = _solve_lines(band_of, ab, b, threads)
    if x.size > 0:
        band._check_definite(threads)
    return x
