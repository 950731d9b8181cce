"""Recursive filters."""

from __future__ import annotations

import functools
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Type, like, move_axis, plain, strided, working_type
from ._lines import check_apart, given_lines, new_lines


@functools.lru_cache(maxsize=32)
def _prepared(coefficients: bytes, dtype: Type) -> _core.Filter:
    """Preparing a filter takes longer than a short chunk of a stream."""
    sos = np.frombuffer(coefficients, dtype).copy()
    if not (sos[3::6] == 1).all():
        raise ValueError("sos[:, 3] should be all ones")
    return _core.Filter(sos)


def _supported(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "fciub" or array.dtype.char in "gG":
        raise NotImplementedError(f"{name} has dtype {array.dtype}, which is not supported")
    return array


def _real_sections(sos: Array) -> Array:
    if sos.ndim > 2 or sos.shape[-1:] != (6,):
        raise ValueError(f"sos has shape {sos.shape}; expected (n_sections, 6)")
    if sos.dtype.kind != "c":
        return sos
    if sos.imag.any():
        raise NotImplementedError("sos has imaginary parts; expected real coefficients")
    return sos.real


def _check_state(zi: Array, sections: int, x: Array, axis: int) -> None:
    expected = (sections, *x.shape[:axis], 2, *x.shape[axis + 1 :])
    if zi.shape != expected and not (
        zi.ndim == len(expected)
        and all(
            given == wanted or (given == 1 and k not in (0, axis + 1))
            for k, (given, wanted) in enumerate(zip(zi.shape, expected, strict=True))
        )
    ):
        raise ValueError(f"Invalid zi shape {zi.shape}; expected {expected}")


def _states(zi: Array, y: Array, axis: int) -> tuple[Array, Array]:
    """A copy of zi for each line of y, in two views: as lines for the library, and as zi is."""
    if y.ndim == 1:
        final = zi.astype(y.dtype, order="C")
        return final.ravel(), final
    lines = new_lines((*y.shape[:-1], 2 * len(zi)), y.dtype, axis, [y])
    pairs = lines.reshape(*y.shape[:-1], len(zi), 2)
    final = move_axis(move_axis(pairs, -2, 0), -1, axis + 1)
    final[...] = zi
    return lines, final


def _parts(lines: Array) -> Array:
    """A view of complex lines, with their real and imaginary parts as two lines each."""
    return lines[..., None].view(lines.real.dtype).swapaxes(-1, -2)


@overload
def sosfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int = ...,
    zi: None = ...,
    *,
    threads: int = ...,
    out: Array | None = ...,
) -> Array: ...
@overload
def sosfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int = ...,
    *,
    zi: ArrayLike,
    threads: int = ...,
    out: Array | None = ...,
) -> tuple[Array, Array]: ...
@overload
def sosfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int,
    zi: ArrayLike,
    *,
    threads: int = ...,
    out: Array | None = ...,
) -> tuple[Array, Array]: ...
def sosfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int = -1,
    zi: ArrayLike | None = None,
    *,
    threads: int = 1,
    out: Array | None = None,
) -> Array | tuple[Array, Array]:
    """Filters x along an axis with second-order sections, as scipy.signal's.

    sos has a row b0 b1 b2 1 a1 a2 for each section, and must be real. x may be complex.

    Without zi the filter starts from rest, and the result is y. Otherwise zi is the state, and the
    result is y and the final state. The shape of zi is (n_sections, *x.shape), with 2 in place of
    the length of the axis. On the other axes of x, a length of 1 broadcasts.

    `out` takes y. It may be x itself, and must overlap nothing else.
    """
    sos, x = _supported("sos", sos), _supported("x", x)
    if x.ndim == 0:
        raise ValueError("x must be at least 1-D")
    if not -x.ndim <= axis < x.ndim:
        raise np.exceptions.AxisError(axis, x.ndim)
    axis %= x.ndim
    zi = None if zi is None else _supported("zi", zi)
    given = (sos, x) if zi is None else (sos, x, zi)
    # As in SciPy, 8- and 16-bit integers do not promote float32 to float64.
    dtype = working_type(np.empty(1, np.result_type(*given)))
    real = like(dtype, is_complex=False)
    cascade = _prepared(plain(_real_sections(sos), real).tobytes(), real)
    if zi is not None:
        _check_state(zi, sos.size // 6, x, axis)

    x = move_axis(x, axis, -1)
    if out is None:
        y = new_lines(x.shape, dtype, axis, [x])
        out = move_axis(y, -1, axis)
    else:
        y = given_lines("out", out, x.shape, dtype, axis)
        check_apart("out", y, "x", x, y)
        check_apart("out", y, "sos", sos)
        if zi is not None:
            check_apart("out", y, "zi", zi)
    x = strided(x, dtype)
    states, final = (None, None) if zi is None else _states(zi, y, axis)
    if dtype == real:
        cascade.apply(x, y, states, threads)
    else:
        cascade.apply(_parts(x), _parts(y), None if states is None else _parts(states), threads)
    return out if final is None else (out, final)
