"""Linear recurrences."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import (
    Array,
    Batch,
    along,
    as_array,
    check_length,
    check_rank,
    like,
    plain,
    working_type,
)

_EXPONENT = np.dtype(np.int64)
# These choose between two public C++ calls: one on the batch, or one for each recurrence, which
# can use strips. A batch of fewer recurrences than this would leave too many lanes idle.
_LEAST_FOR_LANES = 4
# Last values gain from lanes only if the batch fills them, and has too few steps for strips.
_LEAST_LAST_IN_LANES, _SHORT = 32, 512


def _listed(name: str, values: Iterable[ArrayLike]) -> dict[str, Array]:
    if not np.iterable(values):
        raise ValueError(f"{name} is {values!r}; expected a sequence with an entry for each order")
    return {f"{name}[{j}]": as_array(f"{name}[{j}]", value) for j, value in enumerate(values)}


def _count_steps(arrays: dict[str, Array], steps: int | None) -> int:
    if steps is None and not arrays:
        raise ValueError("every coefficient is a constant, so steps must be given")
    steps = next(iter(arrays.values())).shape[-1] if steps is None else operator.index(steps)
    if steps < 0:
        raise ValueError(f"steps is {steps}; expected 0 or more")
    if steps > sys.maxsize:
        raise ValueError(f"steps is {steps}; expected at most {sys.maxsize}")
    for name, array in arrays.items():
        check_length(name, array, steps)
    return steps


class _Problem:
    def __init__(
        self,
        terms: Iterable[ArrayLike],
        start: Iterable[ArrayLike],
        c: ArrayLike | None,
        steps: int | None,
        backward: bool,
        axis: int,
        threads: int,
        wants_lanes: bool = False,
    ) -> None:
        given, starts = _listed("terms", terms), list(_listed("start", start).values())
        order = len(given)
        if order == 0 or len(starts) != order:
            raise ValueError(
                f"terms has {order} entries and start {len(starts)}; expected as many, at least 1"
            )
        if c is not None:
            given["c"] = as_array("c", c)
        arrays = {name: along(name, array, axis) for name, array in given.items() if array.ndim > 0}
        self.steps = _count_steps(arrays, steps)
        self.length, self.order = self.steps + order, order
        self.dtype = dtype = working_type(*given.values(), *starts)
        wants_lanes &= order <= 2
        self.batch = batch = Batch(
            *arrays.values(), *(x[..., None] for x in starts), may_interleave=wants_lanes
        )
        self.is_in_lanes = batch.interleaved or (wants_lanes and batch.count >= _LEAST_FOR_LANES)

        first = batch.empty(order, dtype)
        for j, value in enumerate(starts):
            batch.result(first, -1)[..., j] = value
        stored = [
            batch.stored(arrays[name], dtype) if name in arrays else plain(array, dtype)
            for name, array in given.items()
        ]
        driving = None if c is None else stored.pop()
        self.core = _core.Recurrences(
            stored, driving, bool(backward), first, self.steps, batch.count, threads
        )


def all_values(
    terms: Iterable[ArrayLike],
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> Array:
    """All n + k values of x[i+k] = terms[0][i]·x[i+k-1] + … + terms[k-1][i]·x[i] + c[i].

    `start` is x[0] … x[k-1], for any order k from 1 on. A coefficient is an array with n steps
    along `axis`, or a constant. If all are constants, `steps` gives n. Other axes are a batch, and
    broadcast with each other and with each entry of `start`.

    It can run backward: x[i] = terms[0][i]·x[i+1] + … + terms[k-1][i]·x[i+k] + c[i]. The start is
    then x[n+k-1] … x[n].

    The values are about as accurate as a loop's, and overflow where those do.
    """
    problem = _Problem(terms, start, c, steps, backward, axis, threads, wants_lanes=True)
    x = problem.batch.empty(problem.length, problem.dtype)
    if problem.is_in_lanes:
        problem.core.all_in_lanes(x, problem.batch.interleaved)
    else:
        problem.core.all(x, None)
    return problem.batch.result(x, axis)


def scaled_values(
    terms: Iterable[ArrayLike],
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> tuple[Array, Array]:
    """As all_values at order 2, but as mantissas and exponents of 2, which cannot overflow."""
    problem = _Problem(terms, start, c, steps, backward, axis, threads)
    batch = problem.batch
    mantissas, exponents = (
        batch.empty(problem.length, problem.dtype),
        batch.empty(problem.length, _EXPONENT),
    )
    problem.core.all(mantissas, exponents)
    return batch.result(mantissas, axis), batch.result(exponents, axis)


def last_values(
    terms: Iterable[ArrayLike],
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> tuple[Array, Array]:
    """The last k values that all_values would find, as mantissas and their exponent of 2.

    They cannot overflow. mantissas[j] lies as start[j] does, so the very last value is
    numpy.ldexp(mantissas[-1], exponent).
    """
    problem = _Problem(terms, start, c, steps, backward, axis, threads)
    batch = problem.batch
    mantissas, exponents = (
        batch.empty(problem.order, problem.dtype),
        np.empty(batch.shape, _EXPONENT),
    )
    if problem.order <= 2 and batch.count >= _LEAST_LAST_IN_LANES and problem.steps < _SHORT:
        problem.core.last_in_lanes(mantissas, exponents)
    else:
        problem.core.last(mantissas, exponents)
    return batch.result(mantissas, 0), exponents[()]


class _Family:
    def __init__(
        self,
        a: ArrayLike,
        slope: ArrayLike,
        b: ArrayLike,
        z: ArrayLike,
        start: Iterable[ArrayLike],
        c: ArrayLike | None,
        steps: int | None,
        backward: bool,
        threads: int,
    ) -> None:
        given = {"a": as_array("a", a), "slope": as_array("slope", slope), "b": as_array("b", b)}
        if c is not None:
            given["c"] = as_array("c", c)
        arrays = {name: array for name, array in given.items() if array.ndim > 0}
        for name, array in arrays.items():
            check_rank(name, array, 1)
        self.steps = _count_steps(arrays, steps)
        z, starts = as_array("z", z), _listed("start", start)
        if len(starts) != 2:
            raise ValueError(f"start has {len(starts)} entries; expected 2")
        for name, value in starts.items():
            check_rank(name, value, 0)
        self.shape = z.shape
        self.dtype = dtype = working_type(*given.values(), z, *starts.values())

        # Real coefficients stay real beside a complex z, which saves copies and arithmetic.
        own = like(dtype, any(array.dtype.kind == "c" for array in given.values()))
        a, slope, b = (plain(given[name], own) for name in ("a", "slope", "b"))
        driving = None if c is None else plain(given["c"], own)
        first = np.array(list(starts.values()), dtype)
        self.core = _core.Family(
            a, slope, b, driving, bool(backward), plain(z, dtype), first, self.steps, threads
        )


def family_all_values(
    a: ArrayLike,
    slope: ArrayLike,
    b: ArrayLike,
    z: ArrayLike,
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    threads: int = 1,
) -> Array:
    """All n + 2 values of x[i+2] = (a[i] + slope[i]·z)·x[i+1] + b[i]·x[i] + c[i], for each z.

    z has any shape, and x[i] has the same. `start` is two numbers, x[0] and x[1], which all share.
    A coefficient is a 1-D array of n steps, or a constant. If all are constants, `steps` gives n.

    It can run backward: x[i] = (a[i] + slope[i]·z)·x[i+1] + b[i]·x[i+2] + c[i]. The start is then
    x[n+1] and x[n].

    The values are about as accurate as a loop's, and overflow where those do.
    """
    family = _Family(a, slope, b, z, start, c, steps, backward, threads)
    x = np.empty((family.steps + 2, *family.shape), family.dtype)
    family.core.all(x)
    return x


def family_last_values(
    a: ArrayLike,
    slope: ArrayLike,
    b: ArrayLike,
    z: ArrayLike,
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    threads: int = 1,
) -> tuple[Array, Array]:
    """The last 2 values that family_all_values would find, as mantissas and exponents of 2.

    They cannot overflow. mantissas[0], mantissas[1] and the exponents have the shape of z, and the
    very last values are mantissas[1] * 2.0**exponents.
    """
    family = _Family(a, slope, b, z, start, c, steps, backward, threads)
    mantissas, exponents = (
        np.empty((2, *family.shape), family.dtype),
        np.empty(family.shape, _EXPONENT),
    )
    family.core.last(mantissas, exponents)
    return mantissas, exponents[()]
