"""Bound states of -u'' + (v(r) + l(l+1)/r²)·u = E·u. Level k has k nodes."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, as_real, check_rank, plain

_DOUBLE = np.dtype(np.float64)
_WALLS = ("zero_value", "zero_slope")


def _doubles(name: str, values: ArrayLike) -> Array:
    return plain(as_real(name, values), _DOUBLE)


def _chosen(
    levels: int | range | None, between: tuple[float, float] | None
) -> tuple[int, int] | tuple[float, float]:
    if levels is None:
        if between is None:
            raise ValueError("no levels are chosen; expected levels or between")
        lower, upper = between
        return float(lower), float(upper)
    if between is not None:
        raise ValueError("both levels and between are given; expected one of them")
    if not isinstance(levels, range):
        return 0, operator.index(levels)
    if levels.step != 1:
        raise ValueError(f"levels is {levels}; expected a step of 1")
    return levels.start, levels.stop


class BoundStates:
    """What bound_states found. energies[k] is within errors[k] of the truth."""

    def __init__(self, found: _core.BoundStates) -> None:
        self._found = found
        self.energies = found.energies()
        self.errors = found.errors()

    def function(self, k: int, points: ArrayLike) -> Array:
        """The wave function of energies[k], of unit norm and positive up to its first node."""
        count = len(self.energies)
        if not -count <= operator.index(k) < count:
            raise IndexError(f"k is {k}, but there are {count} energies")
        at = _doubles("points", points)
        values: Array = self._found.function(k % count, at).reshape(at.shape)[()]
        return values

    def __repr__(self) -> str:
        return f"BoundStates(energies={self.energies!r}, errors={self.errors!r})"


def bound_states(
    v: Callable[[float], float],
    levels: int | range | None = None,
    *,
    between: tuple[float, float] | None = None,
    first: float = -math.inf,
    last: float = math.inf,
    breaks: ArrayLike = (),
    l: float = 0,
    first_wall: str = "zero_value",
    last_wall: str = "zero_value",
    tol: float = 0,
    relative: bool = False,
) -> BoundStates:
    """Levels of the potential v, a function of one float, from `first` to `last`.

    `levels` is how many of the lowest to find, or a range of them. Or else `between` has two
    energies, of which the upper is left out.

    `breaks` are the places of jumps, kinks and singularities. l is any number from -1/2, and needs
    first >= 0. A wall at a finite end is "zero_value" or "zero_slope".

    Every error is at most tol, which with `relative` is a share of the energy. 0 asks for what
    double precision allows. If tol is out of reach, it raises LinAlgError.

    Any unit of length will do: v is called at distances from 1e-40 to 1e40, and its formula may
    break down at both extremes. NumPy's warnings are off in it, and OverflowError counts as NaN. So
    do ZeroDivisionError and ValueError nearer to 0 than any place where v has given a number.
    """
    if not callable(v):
        raise TypeError("v is not callable; RadialProblem takes samples")
    for name, wall in ("first_wall", first_wall), ("last_wall", last_wall):
        if wall not in _WALLS:
            raise ValueError(f"{name} is {wall!r}; expected one of {_WALLS}")
    slopes = first_wall == "zero_slope", last_wall == "zero_slope"
    places = _doubles("breaks", breaks).ravel().tolist()
    accuracy = _core.Accuracy.relative if relative else _core.Accuracy.absolute
    chosen = _chosen(levels, between)
    with np.errstate(all="ignore"):
        return BoundStates(
            _core.bound_states(
                v, chosen, float(first), float(last), places, float(l), slopes, float(tol), accuracy
            )
        )


class RadialProblem:
    """A potential sampled on a grid, with u = 0 at both ends, for Numerov's method.

    v has a sample at each point of numpy.linspace(first, last, len(v)), or of numpy.geomspace if
    the grid is logarithmic. The two at the ends may be infinite or NaN. The methods choose their
    levels as bound_states does.
    """

    def __init__(
        self, first: float, last: float, v: ArrayLike, l: int = 0, *, logarithmic: bool = False
    ) -> None:
        samples = _doubles("v", v)
        check_rank("v", samples, 1)
        self._size = samples.size
        self._problem = _core.RadialProblem(
            float(first), float(last), bool(logarithmic), samples, operator.index(l)
        )

    def energies(
        self,
        levels: int | range | None = None,
        *,
        between: tuple[float, float] | None = None,
        threads: int = 1,
    ) -> Array:
        """In ascending order."""
        return self._problem.energies(_chosen(levels, between), threads)

    def energy_errors(
        self,
        levels: int | range | None = None,
        *,
        between: tuple[float, float] | None = None,
        threads: int = 1,
    ) -> Array:
        """An estimate of each energy less its limit on ever finer grids."""
        return self._problem.energy_errors(_chosen(levels, between), threads)

    def wave_functions(
        self,
        levels: int | range | None = None,
        *,
        between: tuple[float, float] | None = None,
        threads: int = 1,
    ) -> tuple[Array, Array]:
        """The energies, and the orthonormal functions u[:, k] on the grid."""
        energies, functions = self._problem.wave_functions(_chosen(levels, between), threads)
        return energies, functions.reshape(energies.size, self._size).T

    def phase_shifts(self, energies: ArrayLike, *, threads: int = 1) -> Array:
        """In radians and not reduced modulo π, at positive energies."""
        at = _doubles("energies", energies)
        shifts: Array = self._problem.phase_shifts(at, threads).reshape(at.shape)[()]
        return shifts
