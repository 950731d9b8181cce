"""The stand-in for scipy.linalg.solve_banded."""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, working_type
from ._matrices import types_of
from ._solve import solve, solve_one


def _solve_banded(
    below: int, above: int, ab: Array, b: Array, check_finite: bool, threads: int
) -> Array:
    rows, n = ab.shape
    if b.shape[0] != n:
        raise ValueError(f"ab has {n} columns, but b has {b.shape[0]} rows")
    if min(below, above) < 0 or below + above + 1 != rows:
        raise ValueError(
            f"(l, u) is ({below}, {above}), but ab has {rows} rows; expected l + u + 1"
        )
    if min(max(below, above), n - 1) > 1:
        raise ValueError(f"(l, u) is ({below}, {above}); only tridiagonal matrices are supported")
    if n == 0:
        return np.empty(b.shape, working_type(np.empty(1, ab.dtype), np.empty(1, b.dtype)))
    # The library checks every entry that it reads. SciPy also checks these two unused corners.
    if check_finite and not (cmath.isfinite(ab[0, 0]) and cmath.isfinite(ab[-1, -1])):
        raise ValueError("a corner of ab is not finite")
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


def solve_banded(
    l_and_u: tuple[Any, Any],
    ab: ArrayLike,
    b: ArrayLike,
    overwrite_ab: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    *,
    threads: int = 1,
) -> Array:
    """Solves a·x = b as scipy.linalg's, for at most one diagonal on each side of the main one.

    ab[u + i - j, j] is a[i, j], and b is a vector or has a column for each right-hand side. Leading
    axes are a batch, which is solved one by one: `solve` is faster for that.

    A wider band raises ValueError. Nothing is overwritten, and the entries that are used are always
    checked to be finite.
    """
    below, above = l_and_u
    ab, b = as_array("ab", ab), as_array("b", b)
    if ab.ndim < 2 or b.ndim < 1:
        raise ValueError(f"ab has shape {ab.shape} and b {b.shape}; expected a matrix and a vector")
    if ab.ndim == 2 and b.ndim <= 2 and type(below) is type(above) is int:
        return _solve_banded(below, above, ab, b, check_finite, threads)
    shape = np.broadcast_shapes(np.shape(below), np.shape(above), ab.shape[:-2], b.shape[:-2])
    if 0 in shape:
        raise ValueError(f"the batch has shape {shape}; expected at least one system")
    if np.any(np.mod(below, 1)) or np.any(np.mod(above, 1)):
        raise ValueError(f"(l, u) is {l_and_u}; expected whole numbers")
    below, above = (np.broadcast_to(width, shape).astype(int) for width in (below, above))
    ab, b = np.broadcast_to(ab, shape + ab.shape[-2:]), np.broadcast_to(b, shape + b.shape[-2:])
    each = [
        _solve_banded(below.item(k), above.item(k), ab[k], b[k], check_finite, threads)
        for k in np.ndindex(shape)
    ]
    return np.stack(each).reshape(b.shape)
