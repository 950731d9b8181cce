"""Times the Python package beside SciPy and pyslise, and judges each job by its worst seed."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyslise
import scipy.linalg
import scipy.signal
import stripwise

Arguments = tuple[tuple[Any, ...], dict[str, Any]]
SEEDS = range(1, 9)
SCIPY = {
    "eigh_tridiagonal": scipy.linalg.eigh_tridiagonal,
    "eigvalsh_tridiagonal": scipy.linalg.eigvalsh_tridiagonal,
    "solve_banded": scipy.linalg.solve_banded,
    "solveh_banded": scipy.linalg.solveh_banded,
    "sosfilt": scipy.signal.sosfilt,
}


def best_times(*calls: Callable[[], object]) -> list[float]:
    """The rivals take turns, so that noise meets them alike."""
    best, deadline, rounds = [math.inf] * len(calls), time.perf_counter() + 0.2, 0
    while rounds < 2 or time.perf_counter() < deadline:
        for k, call in enumerate(calls):
            for _ in range(1 if 0.05 < best[k] < math.inf else 2):
                start = time.perf_counter()
                call()
                best[k] = min(best[k], time.perf_counter() - start)
        rounds += 1
    return best


def matrices(n: int, **keywords: Any) -> Iterator[Arguments]:
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        yield (random.uniform(-1, 1, n), random.uniform(-1, 1, n - 1)), keywords
    yield (np.full(n, 2.0), np.full(n - 1, -1.0)), keywords
    yield (np.zeros(n), np.sqrt(np.arange(1, n) * np.arange(n - 1.0, 0, -1))), keywords


def systems(
    n: int, dominance: float, columns: tuple[int, ...] = (), width: int = 1
) -> Iterator[Arguments]:
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        ab = random.uniform(-1, 1, (2 * width + 1, n))
        ab[width] += dominance
        yield ((width, width), ab, random.uniform(-1, 1, (n, *columns))), {}


def definite_systems(n: int, width: int) -> Iterator[Arguments]:
    for (_, ab, b), keywords in systems(n, 2 * width + 1, width=width):
        yield (ab[: width + 1], b), keywords


def signals(n: int, dtype: str, sections: int = 4) -> Iterator[Arguments]:
    for seed in SEEDS:
        sos = scipy.signal.butter(2 * sections, 0.05 * seed, output="sos").astype(dtype)
        yield (sos, np.random.default_rng(seed).standard_normal(n).astype(dtype)), {}


def spoilt_signals(n: int, value: float) -> Iterator[Arguments]:
    for (sos, x), keywords in signals(n, "float64"):
        x[:10] = value
        yield (sos, x), keywords


def impulses(n: int, channels: int, dtype: str) -> Iterator[Arguments]:
    x = np.zeros((n, channels), dtype)
    x[0] = 1
    for (sos, _), _ in signals(1, dtype):
        yield (sos, x), {"axis": 0}


def cubes(n: int, axis: int) -> Iterator[Arguments]:
    """The inside of a cube with a halo."""
    for (sos, x), _ in signals((n + 2) ** 3, "float64"):
        yield (sos, x.reshape(n + 2, n + 2, n + 2)[1:-1, 1:-1, 1:-1]), {"axis": axis}


def compare(label: str, name: str, cases: Iterator[Arguments], target: float) -> None:
    """The target is for AVX-512."""

    def ratio(case: Arguments) -> float:
        ours, theirs = best_times(
            lambda: getattr(stripwise, name)(*case[0], **case[1]),
            lambda: SCIPY[name](*case[0], **case[1]),
        )
        return theirs / ours

    ratios = [ratio(case) for case in cases]
    if target > 2 and stripwise.active_isa() != "avx512":
        target /= 2
    verdict = "met" if min(ratios) >= target else "MISSED"
    print(
        f"{name:21} {label:34} {min(ratios):6.1f} {max(ratios):6.1f} {target:6g}  {verdict}",
        flush=True,
    )


def woods_saxon(r: float) -> float:
    t = math.exp((r - 7) / 0.6)
    return -50 / (1 + t) * (1 - t / (0.6 * (1 + t)))


def coffey_evans(x: float) -> float:
    return -40 * math.cos(2 * x) + 400 * math.sin(2 * x) ** 2


def compare_levels(
    name: str, v: Callable[[float], float], first: float, last: float, count: int
) -> None:
    tol = 1e-10

    def by_us() -> Any:
        return stripwise.bound_states(v, count, first=first, last=last, tol=tol).energies

    def by_pyslise() -> Any:
        found = pyslise.Pyslise(v, first, last, tol).eigenvaluesByIndex(0, count, (0, 1))
        return [energy for _, energy in found]

    ours, theirs = best_times(by_us, by_pyslise)
    difference = np.abs(by_us() - by_pyslise()).max()
    print(
        f"{name:21} {count:6} {ours * 1e6:9.0f} {theirs * 1e6:9.0f} {theirs / ours:6.1f} {difference:11.1e}"
    )


def main() -> None:
    print(f"Speed-up over SciPy {scipy.__version__}, on {stripwise.active_isa()}")
    print(f"{'':56} {'worst':>6} {'best':>6} {'target':>6}")
    lowest = {"select": "i", "select_range": (0, 9)}
    compare("lowest 10 of 1,000,000", "eigvalsh_tridiagonal", matrices(10**6, **lowest), 50)
    compare("lowest 10 of 100,000", "eigh_tridiagonal", matrices(10**5, **lowest), 1)
    compare("all of 2,000", "eigvalsh_tridiagonal", matrices(2000), 1)
    compare("all of 1,000", "eigh_tridiagonal", matrices(1000), 1)
    compare("dominant, 100,000 rows", "solve_banded", systems(10**5, 4), 4)
    compare("with pivots, 100,000 rows", "solve_banded", systems(10**5, 0), 1)
    compare("dominant, 1,000 rows, 64 columns", "solve_banded", systems(1000, 4, (64,)), 1)
    compare("dominant, (2, 2), 50,000 rows", "solve_banded", systems(50_000, 5, width=2), 5)
    compare("with pivots, (2, 2), 50,000 rows", "solve_banded", systems(50_000, 0, width=2), 1)
    compare("width 2, 50,000 rows", "solveh_banded", definite_systems(50_000, 2), 5)
    for dtype in "float64", "float32":
        compare(f"4 sections, 100,000 in {dtype}", "sosfilt", signals(10**5, dtype), 4)
        compare(f"8 sections, 100,000 in {dtype}", "sosfilt", signals(10**5, dtype, 8), 1)
        compare(f"16 impulses, 20,000 in {dtype}", "sosfilt", impulses(20_000, 16, dtype), 1)
    for axis in range(3):
        compare(f"axis {axis} of 64³ in a halo", "sosfilt", cubes(64, axis), 1)
    for value in math.nan, math.inf:
        compare(f"200,000 that start with {value}", "sosfilt", spoilt_signals(200_000, value), 1)
    compare("1 section, 64 in float32", "sosfilt", signals(64, "float32", 1), 1)
    compare("n = 4", "eigvalsh_tridiagonal", matrices(4), 1)
    compare("n = 4", "eigh_tridiagonal", matrices(4), 1)
    compare("n = 4", "solve_banded", systems(4, 4), 1)
    compare("n = 4", "sosfilt", signals(4, "float64"), 1)

    print(
        f"\n{'Levels to 1e-10':21} {'count':>6} {'ours, µs':>9} {'pyslise':>9} {'ratio':>6} {'difference':>11}"
    )
    compare_levels("Woods-Saxon", woods_saxon, 0, 15, 14)
    compare_levels("Mathieu", lambda x: 2 * math.cos(2 * x), 0, math.pi, 10)
    compare_levels("Coffey-Evans", coffey_evans, -math.pi / 2, math.pi / 2, 10)
    compare_levels("oscillator", lambda x: x * x, -12, 12, 20)


if __name__ == "__main__":
    main()
