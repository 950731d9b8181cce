"""Linear recurrences."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import (
    Array,
    Type,
    as_array,
    check_length,
    check_rank,
    like,
    move_axis,
    plain,
    strided,
    working_type,
)
from ._lines import (
    as_given,
    batch_shape,
    check_apart,
    check_line,
    checked_output,
    given_lines,
    new_lines,
)

_EXPONENT = np.dtype(np.int64)
# These choose between two public C++ calls: one on the batch, or one for each recurrence, which
# can use strips. A batch of fewer recurrences than this would leave too many lanes idle.
_LEAST_FOR_LANES = 4
# Last values gain from lanes only if the batch fills them, and has too few steps for strips.
# Otherwise they take lanes only for lines that strips would have to gather.
_LEAST_LAST_IN_LANES, _SHORT = 32, 512


def _listed(name: str, values: Iterable[ArrayLike]) -> dict[str, Array]:
    if not np.iterable(values):
        raise ValueError(f"{name} is {values!r}; expected a sequence with an entry for each order")
    return {f"{name}[{j}]": as_array(f"{name}[{j}]", value) for j, value in enumerate(values)}


def _count_steps(arrays: dict[str, Array], steps: int | None) -> int:
    if steps is None:
        if not arrays:
            raise ValueError("every coefficient is a constant, so steps must be given")
        return next((array.shape[-1] for array in arrays.values() if array.shape[-1] != 1), 1)
    steps = operator.index(steps)
    if steps < 0:
        raise ValueError(f"steps is {steps}; expected 0 or more")
    if steps > sys.maxsize:
        raise ValueError(f"steps is {steps}; expected at most {sys.maxsize}")
    return steps


class _Problem:
    """A recurrence on each line. Its arrays have their steps along the last axis."""

    def __init__(
        self,
        terms: Iterable[ArrayLike],
        start: Iterable[ArrayLike],
        c: ArrayLike | None,
        steps: int | None,
        backward: bool,
        axis: int,
        threads: int,
    ) -> None:
        given, self.starts = _listed("terms", terms), _listed("start", start)
        self.order = order = len(given)
        if order == 0 or len(self.starts) != order:
            raise ValueError(
                f"terms has {order} entries and start {len(self.starts)}; expected as many, "
                "at least 1"
            )
        if c is not None:
            given["c"] = as_array("c", c)
        arrays = {
            name: array if array.ndim == 1 else move_axis(array, axis, -1)
            for name, array in given.items()
            if array.ndim > 0
        }
        self.steps = _count_steps(arrays, steps)
        for name, array in arrays.items():
            check_line(name, array, self.steps)
        self.coefficients = given | arrays
        self.dtype = working_type(*given.values(), *self.starts.values())
        self.inputs = [*arrays.values(), *[x[..., None] for x in self.starts.values() if x.ndim]]
        self.shape = batch_shape(self.inputs)
        self.count = math.prod(self.shape)
        self.backward, self.threads = bool(backward), threads

    def has_strided_lines(self) -> bool:
        return any(
            array.shape[-1] > 1 and array.strides[-1] not in (0, array.itemsize)
            for array in self.inputs
        )

    def empty(self, length: int, dtype: Type, axis: int) -> Array:
        return new_lines((*self.shape, length), dtype, axis, self.inputs)

    def starts_in(self, x: Array) -> Array:
        """The part of all values that holds the starts, in the order of iteration."""
        return (x[..., ::-1] if self.backward else x)[..., : self.order]

    def new_in(self, x: Array) -> Array:
        """The rest of all values."""
        return x[..., : self.steps] if self.backward else x[..., self.order :]

    def check_apart(self, name: str, x: Array, starts: Array | None, c: Array | None) -> None:
        """Only the starts and c may lie in x, in those parts of it."""
        for other, array in self.coefficients.items():
            check_apart(name, x, other, array, c if other == "c" else None)
        for j, (other, array) in enumerate(self.starts.items()):
            check_apart(name, x, other, array, None if starts is None else starts[..., j])

    def started_in(self, starts: Array) -> _core.Recurrences:
        """Writes the starts to a part of the result, so that they need no array of their own."""
        terms = [strided(array, self.dtype) for array in self.coefficients.values()]
        c = terms.pop() if len(terms) > self.order else None
        core = _core.Recurrences(terms, c, self.backward, starts, self.steps, self.threads)
        for j, value in enumerate(self.starts.values()):
            starts[..., j] = value
        return core


def all_values(
    terms: Iterable[ArrayLike],
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    axis: int = -1,
    threads: int = 1,
    out: Array | None = None,
) -> Array:
    """All n + k values of x[i+k] = terms[0][i]·x[i+k-1] + … + terms[k-1][i]·x[i] + c[i].

    `start` is x[0] … x[k-1], for any order k from 1 on. A coefficient is an array with n steps
    along `axis`, or a constant. If all are constants, `steps` gives n. Other axes are a batch, and
    broadcast with each other and with each entry of `start`. So does a length of 1 along `axis`.

    It can run backward: x[i] = terms[0][i]·x[i+1] + … + terms[k-1][i]·x[i+k] + c[i]. The start is
    then x[n+k-1] … x[n].

    `out` takes the result and is returned. To work in place, let c be the n entries of `out` that
    the new values replace. Each start may be in its own place too. No other overlap is allowed.

    The values are about as accurate as a loop's, and overflow where those do.
    """
    problem = _Problem(terms, start, c, steps, backward, axis, threads)
    length = problem.steps + problem.order
    if out is None:
        x = problem.empty(length, problem.dtype, axis)
    else:
        x = given_lines("out", out, (*problem.shape, length), problem.dtype, axis)
        problem.check_apart("out", x, problem.starts_in(x), problem.new_in(x))
    core = problem.started_in(problem.starts_in(x))
    if problem.order <= 2 and (
        problem.count >= _LEAST_FOR_LANES or (problem.count > 1 and problem.has_strided_lines())
    ):
        core.new_in_lanes(problem.new_in(x))
    else:
        core.all(x, None)
    return as_given(x, axis) if out is None else out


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
    length = problem.steps + problem.order
    mantissas = problem.empty(length, problem.dtype, axis)
    exponents = problem.empty(length, _EXPONENT, axis)
    problem.started_in(problem.starts_in(mantissas)).all(mantissas, exponents)
    return as_given(mantissas, axis), as_given(exponents, axis)


def _given_last(problem: _Problem, out: tuple[Array, Array]) -> tuple[Array, Array]:
    if not isinstance(out, tuple) or len(out) != 2:
        raise TypeError("out is not a pair; expected a tuple of mantissas and exponents")
    mantissas = given_lines("out[0]", out[0], (*problem.shape, problem.order), problem.dtype, 0)
    exponents = checked_output("out[1]", out[1], problem.shape, _EXPONENT)
    problem.check_apart("out[0]", mantissas, mantissas, None)
    problem.check_apart("out[1]", exponents, None, None)
    check_apart("out[1]", exponents, "out[0]", mantissas)
    return mantissas, exponents[..., None]


def last_values(
    terms: Iterable[ArrayLike],
    start: Iterable[ArrayLike],
    c: ArrayLike | None = None,
    *,
    steps: int | None = None,
    backward: bool = False,
    axis: int = -1,
    threads: int = 1,
    out: tuple[Array, Array] | None = None,
) -> tuple[Array, Array]:
    """The last k values that all_values would find, as mantissas and their exponent of 2.

    They cannot overflow. mantissas[j] lies as start[j] does, so the very last value is
    numpy.ldexp(mantissas[-1], exponent).

    `out` is a pair of arrays that take the two results, the second of int64. The first may be
    `start` itself.
    """
    problem = _Problem(terms, start, c, steps, backward, axis, threads)
    if out is None:
        mantissas = problem.empty(problem.order, problem.dtype, 0)
        exponents = problem.empty(1, _EXPONENT, 0)
    else:
        mantissas, exponents = _given_last(problem, out)
    core = problem.started_in(mantissas)
    if problem.order <= 2 and (
        (problem.count >= _LEAST_LAST_IN_LANES and problem.steps < _SHORT)
        or (problem.count >= _LEAST_FOR_LANES and problem.has_strided_lines())
    ):
        core.last_in_lanes(mantissas, exponents)
    else:
        core.last(mantissas, exponents)
    return (as_given(mantissas, 0), exponents[..., 0][()]) if out is None else out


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
        # A family's coefficients do not broadcast, so the first one gives the steps.
        self.steps = _count_steps(dict(list(arrays.items())[:1]), steps)
        for name, array in arrays.items():
            check_length(name, array, self.steps)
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
