import enum
from collections.abc import Callable

from ._arrays import Array

_Chosen = tuple[int, int] | tuple[float, float]

version: str

class Accuracy(enum.Enum):
    absolute = 0
    relative = 1
    estimated = 2

def active_isa() -> str: ...
def eigenvalues(
    d: Array, e: Array, chosen: _Chosen, accuracy: Accuracy, tol: float, threads: int, /
) -> Array: ...
def eigenpairs(
    d: Array, e: Array, chosen: _Chosen, accuracy: Accuracy, threads: int, /
) -> tuple[Array, Array]: ...
def spectra(
    d: Array, e: Array, values: Array, size: int, count: int, interleaved: bool, threads: int, /
) -> None: ...
def count_below(d: Array, e: Array, shifts: Array, threads: int, /) -> Array: ...
def gauss_rule(d: Array, e: Array, total: float, threads: int, /) -> tuple[Array, Array]: ...

class Filter:
    def __init__(self, sos: Array, /) -> None: ...
    def apply(self, x: Array, y: Array, state: Array | None, threads: int, /) -> None: ...

def solve(
    lower: Array,
    diagonal: Array,
    upper: Array,
    corners: Array | None,
    rhs: Array,
    x: Array,
    threads: int,
    /,
) -> None: ...

class Diagonals:
    def __init__(
        self, lower: Array, diagonal: Array, upper: Array, is_periodic: bool, is_short: bool, /
    ) -> None: ...

def solve_lines(
    matrices: Diagonals, rhs: Array, x: Array, statuses: Array | None, axis: int, threads: int, /
) -> None: ...

class FactoredLines:
    def __init__(
        self, matrices: Diagonals, statuses: Array | None, axis: int, threads: int, /
    ) -> None: ...
    def solve(
        self, rhs: Array, x: Array, statuses: Array | None, axis: int, threads: int, /
    ) -> None: ...

class Factorization:
    def __init__(
        self, lower: Array, diagonal: Array, upper: Array, corners: Array | None, threads: int, /
    ) -> None: ...
    def solve(
        self, rhs: Array, x: Array, count: int, transposed: bool, threads: int, /
    ) -> None: ...
    def condition_estimate(self) -> float: ...

class Bands:
    def __init__(
        self,
        first: Array,
        levels: int,
        level_stride: int,
        below: int,
        above: int,
        form: int,
        is_periodic: bool,
        is_hermitian: bool,
        /,
    ) -> None: ...
    def solve(
        self, rhs: Array, x: Array, statuses: Array | None, axis: int, threads: int, /
    ) -> None: ...
    def first_indefinite(self, threads: int, /) -> tuple[int, int] | None: ...

class FactoredBand:
    def __init__(self, band: Bands, /) -> None: ...
    def solve(self, rhs: Array, x: Array, transposed: bool, axis: int, threads: int, /) -> None: ...
    def determinant(self) -> tuple[tuple[float, float], int]: ...
    def condition_estimate(self) -> float: ...

class Recurrences:
    def __init__(
        self,
        terms: list[Array],
        c: Array | None,
        backward: bool,
        starts: Array,
        steps: int,
        threads: int,
        /,
    ) -> None: ...
    def new_in_lanes(self, x: Array, /) -> None: ...
    def last_in_lanes(self, mantissas: Array, exponents: Array, /) -> None: ...
    def all(self, x: Array, exponents: Array | None, /) -> None: ...
    def last(self, mantissas: Array, exponents: Array, /) -> None: ...

class Family:
    def __init__(
        self,
        a: Array,
        slope: Array,
        b: Array,
        c: Array | None,
        backward: bool,
        z: Array,
        start: Array,
        steps: int,
        threads: int,
        /,
    ) -> None: ...
    def all(self, x: Array, /) -> None: ...
    def last(self, mantissas: Array, exponents: Array, /) -> None: ...

class BoundStates:
    def energies(self) -> Array: ...
    def errors(self) -> Array: ...
    def function(self, k: int, points: Array, /) -> Array: ...

def bound_states(
    v: Callable[[float], float],
    levels: _Chosen,
    first: float,
    last: float,
    breaks: list[float],
    ell: float,
    zero_slopes: tuple[bool, bool],
    tol: float,
    accuracy: Accuracy,
    /,
) -> BoundStates: ...

class RadialProblem:
    def __init__(
        self, first: float, last: float, logarithmic: bool, v: Array, ell: int, /
    ) -> None: ...
    def energies(self, levels: _Chosen, threads: int, /) -> Array: ...
    def energy_errors(self, levels: _Chosen, threads: int, /) -> Array: ...
    def wave_functions(self, levels: _Chosen, threads: int, /) -> tuple[Array, Array]: ...
    def phase_shifts(self, energies: Array, threads: int, /) -> Array: ...
