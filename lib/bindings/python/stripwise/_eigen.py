"""The symmetric tridiagonal eigenproblem."""

from __future__ import annotations

import math
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, along, as_real, check_length, check_rank, move_axis, plain, working_type
from ._lines import Shape, as_given, batch_shape

Accuracy = Literal["absolute", "relative", "estimated"]

_SELECTIONS = {
    "a": "a",
    "all": "a",
    0: "a",
    "v": "v",
    "value": "v",
    1: "v",
    "i": "i",
    "index": "i",
    2: "i",
}
_DRIVERS = ("auto", "stemr", "sterf", "stebz", "stev", "stevd")


def _for_each(array: Array, shape: Shape) -> Array:
    """With a line for each matrix of a batch."""
    return array if array.shape[:-1] == shape else np.broadcast_to(array, (*shape, array.shape[-1]))


def _one_matrix(d: ArrayLike, e: ArrayLike) -> tuple[Array, Array]:
    d, e = as_real("d", d), as_real("e", e)
    check_rank("d", d, 1)
    check_rank("e", e, 1)
    dtype = working_type(d, e)
    return plain(d, dtype), plain(e, dtype)


def _selection(select: str | int, select_range: ArrayLike | None, d: Array) -> tuple[str, Any, Any]:
    """The kind of selection, and its ends. Indices are half-open."""
    kind = _SELECTIONS.get(select.lower() if isinstance(select, str) else select)
    if kind is None:
        raise ValueError(f"select is {select!r}; expected 'a', 'v' or 'i'")
    n = d.shape[-1]
    if kind == "a":
        return kind, 0, n
    ends = np.asarray(select_range)
    if ends.shape != (2,) or ends.dtype.kind not in "fiu" or not ends[0] <= ends[1]:
        raise ValueError(f"select_range is {select_range!r}; expected two numbers in order")
    if kind == "v":
        with np.errstate(over="ignore"):
            lower, upper = ends.astype(d.dtype).tolist()
        return kind, lower, upper
    first, last = ends.tolist()
    if ends.dtype.kind == "f" or first < 0 or last >= n:
        raise ValueError(f"select_range is {select_range!r}; expected integers from 0 to {n - 1}")
    return kind, first, last + 1


def _check_driver(driver: str, kind: str, eigvals_only: bool) -> None:
    if not isinstance(driver, str):
        raise TypeError(f"lapack_driver is {driver!r}; expected a str")
    if driver not in _DRIVERS:
        raise ValueError(f"lapack_driver is {driver!r}; expected one of {_DRIVERS}")
    if driver in ("sterf", "stev", "stevd") and kind != "a":
        raise ValueError(f"lapack_driver {driver!r} needs select='a'")
    if driver == "sterf" and not eigvals_only:
        raise ValueError("lapack_driver 'sterf' needs eigvals_only=True")


def _named_accuracy(accuracy: str | None) -> _core.Accuracy | None:
    if accuracy is None:
        return None
    if accuracy not in _core.Accuracy.__members__:
        raise ValueError(
            f"accuracy is {accuracy!r}; expected 'absolute', 'relative' or 'estimated'"
        )
    return _core.Accuracy[accuracy]


def _norm(d: Array, e: Array) -> float:
    return float(np.abs(d).max()) + 2 * float(np.abs(e).max(initial=0))


def _solve(
    d: Array,
    e: Array,
    eigvals_only: bool,
    selection: tuple[str, Any, Any],
    tol: float,
    accuracy: _core.Accuracy | None,
    threads: int,
) -> tuple[Array, ...]:
    kind, lower, upper = selection
    if accuracy is None:
        is_fine = tol > 0 and tol < float(np.finfo(d.dtype).eps) * _norm(d, e)
        accuracy = _core.Accuracy.relative if is_fine else _core.Accuracy.absolute
    # SciPy selects lower < value <= upper, and the library lower <= value < upper. Negating the
    # matrix and the interval turns one into the other. A matrix that is not finite is passed as it
    # is, so that the error quotes the caller's own entry.
    if kind == "v" and np.isfinite(d).all() and np.isfinite(e).all():
        d, e, lower, upper = -d, -e, -upper, -lower
    if eigvals_only:
        values = _core.eigenvalues(d, e, (lower, upper), accuracy, tol, threads)
        return (0 - values[::-1] if kind == "v" else values,)
    values, vectors = _core.eigenpairs(d, e, (lower, upper), accuracy, threads)
    rows = vectors.reshape(values.size, d.size)
    return (0 - values[::-1], rows[::-1].copy().T) if kind == "v" else (values, rows.T)


@overload
def eigh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    eigvals_only: Literal[False] = ...,
    select: str | int = ...,
    select_range: ArrayLike | None = ...,
    check_finite: bool = ...,
    tol: float = ...,
    lapack_driver: str = ...,
    *,
    accuracy: Accuracy | None = ...,
    threads: int = ...,
) -> tuple[Array, Array]: ...
@overload
def eigh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    eigvals_only: Literal[True],
    select: str | int = ...,
    select_range: ArrayLike | None = ...,
    check_finite: bool = ...,
    tol: float = ...,
    lapack_driver: str = ...,
    *,
    accuracy: Accuracy | None = ...,
    threads: int = ...,
) -> Array: ...
@overload
def eigh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    eigvals_only: bool,
    select: str | int = ...,
    select_range: ArrayLike | None = ...,
    check_finite: bool = ...,
    tol: float = ...,
    lapack_driver: str = ...,
    *,
    accuracy: Accuracy | None = ...,
    threads: int = ...,
) -> Array | tuple[Array, Array]: ...
def eigh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    eigvals_only: bool = False,
    select: str | int = "a",
    select_range: ArrayLike | None = None,
    check_finite: bool = True,
    tol: float = 0.0,
    lapack_driver: str = "auto",
    *,
    accuracy: Accuracy | None = None,
    threads: int = 1,
) -> Array | tuple[Array, Array]:
    """Eigenvalues w, ascending, and orthonormal vectors v[:, k], as scipy.linalg's.

    d is the diagonal of a real symmetric matrix, and e its off-diagonal. Leading axes are a batch.

    select is "a" for all, "i" for the indices from select_range[0] to select_range[1], both
    included, or "v" for the values with select_range[0] < w <= select_range[1].

    Each value is within 8·eps·‖T‖, or within tol where SciPy would bisect. Where the rows differ
    greatly in size, the small values and their vectors are as accurate as the entries determine.
    A tol below eps·‖T‖ asks that of any matrix. So does accuracy="relative", and
    accuracy="estimated" finds thousands of values in near-linear time without proving each.

    Entries are always checked to be finite. lapack_driver is checked as in SciPy, but chooses
    nothing.
    """
    d, e = as_real("d", d), as_real("e", e)
    if d.ndim == 0 or e.ndim == 0 or d.shape[-1] != e.shape[-1] + 1:
        raise ValueError(f"d has shape {d.shape} and e {e.shape}; expected one more entry in d")
    dtype = working_type(d, e)
    d, e = plain(d, dtype), plain(e, dtype)
    selection = _selection(select, select_range, d)
    _check_driver(lapack_driver, selection[0], eigvals_only)
    bisects = lapack_driver == "stebz" or (lapack_driver == "auto" and selection[0] != "a")
    tolerance = max(float(tol), 0.0) if bisects else 0.0
    settings = bool(eigvals_only), selection, tolerance, _named_accuracy(accuracy), threads
    if d.ndim == e.ndim == 1:
        found = _solve(d, e, *settings)
    else:
        shape = batch_shape((d, e))
        if 0 in shape:
            raise ValueError(f"the batch has shape {shape}; expected at least one matrix")
        d, e = _for_each(d, shape), _for_each(e, shape)
        each = [
            _solve(plain(d[k], dtype), plain(e[k], dtype), *settings) for k in np.ndindex(shape)
        ]
        if len({one[0].size for one in each}) > 1:
            raise ValueError("select_range holds more eigenvalues of one matrix than of another")
        found = tuple(
            np.stack(part).reshape(shape + part[0].shape) for part in zip(*each, strict=True)
        )
    return found[0] if eigvals_only else (found[0], found[1])


def eigvalsh_tridiagonal(
    d: ArrayLike,
    e: ArrayLike,
    select: str | int = "a",
    select_range: ArrayLike | None = None,
    check_finite: bool = True,
    tol: float = 0.0,
    lapack_driver: str = "auto",
    *,
    accuracy: Accuracy | None = None,
    threads: int = 1,
) -> Array:
    """The eigenvalues alone, as scipy.linalg's. See eigh_tridiagonal."""
    return eigh_tridiagonal(
        d,
        e,
        True,
        select,
        select_range,
        check_finite,
        tol,
        lapack_driver,
        accuracy=accuracy,
        threads=threads,
    )


def spectra(d: ArrayLike, e: ArrayLike, *, axis: int = -1, threads: int = 1) -> Array:
    """All eigenvalues of many small matrices, one to a lane, each within 8·eps·‖T‖.

    The diagonals lie along `axis`, and so do the ascending values. The other axes broadcast.
    """
    d, e = along("d", as_real("d", d), axis), along("e", as_real("e", e), axis)
    n, dtype, shape = d.shape[-1], working_type(d, e), batch_shape((d, e))
    check_length("e", e, max(n - 1, 0))
    # The library takes matrices end to end, or interleaved if that spares the larger array a copy.
    larger = max(d, e, key=np.size)
    interleaved = not larger.flags.c_contiguous and move_axis(larger, -1, 0).flags.c_contiguous
    stored_axis = 0 if interleaved else -1
    d, e = (plain(move_axis(_for_each(array, shape), -1, stored_axis), dtype) for array in (d, e))
    values = np.empty(d.shape, dtype)
    _core.spectra(d, e, values, n, math.prod(shape), interleaved, threads)
    return as_given(move_axis(values, stored_axis, -1), axis)


def count_below(d: ArrayLike, e: ArrayLike, shifts: ArrayLike, *, threads: int = 1) -> Array:
    """How many eigenvalues are less than each shift, which is rounded to the matrix's type."""
    d, e = _one_matrix(d, e)
    shifts = plain(as_real("shifts", shifts), d.dtype)
    counts: Array = _core.count_below(d, e, shifts, threads).reshape(shifts.shape)[()]
    return counts


def gauss_rule(
    d: ArrayLike, e: ArrayLike, total_weight: float, *, threads: int = 1
) -> tuple[Array, Array]:
    """The nodes, ascending, and the weights of the Gauss rule of a Jacobi matrix.

    The weights add up to total_weight, and even tiny ones have small relative errors.
    """
    return _core.gauss_rule(*_one_matrix(d, e), float(total_weight), threads)
