"""The calls that SciPy has no counterpart of, against loops, dense solves and closed forms."""

import itertools
import math

import numpy as np
import pytest
import stripwise as sw
from numpy.testing import assert_allclose, assert_array_equal
from test_like_scipy import NUMBERS, REALS, assert_alike, draw


def loop(terms, start, c, backward):
    """The steps lie along the last axis."""
    way = slice(None, None, -1 if backward else 1)
    x = [np.broadcast_to(value, c.shape[:-1]) for value in start]
    for i in range(c.shape[-1])[way]:
        x.append(
            c[..., i]
            + sum(
                np.broadcast_to(term, c.shape)[..., i] * x[-1 - j] for j, term in enumerate(terms)
            )
        )
    return np.stack(x[way], axis=-1).astype(c.dtype)


@pytest.mark.parametrize("dtype", NUMBERS)
@pytest.mark.parametrize("order", [1, 2, 5, 9, 40])
@pytest.mark.parametrize("backward", [False, True])
def test_recurrences(order, backward, dtype):
    for shape in (0,), (700,), (2, 30), (3, 4, 9), (5, 7, 40):
        rest = (draw(shape[-1], dtype, j) / (2 * order) for j in range(order - 2))
        terms = [draw(shape, dtype) / 4, -0.25, *rest][:order]
        c, start = draw(shape, dtype, 2), [*draw((order - 1, *shape[:-1]), dtype), 1]
        truth = loop(terms, start, c, backward)
        assert_alike(sw.all_values(terms, start, c, backward=backward), truth)
        first = [np.moveaxis(x, -1, 0).copy() if np.ndim(x) else x for x in (*terms, c)]
        assert_alike(
            sw.all_values(first[:-1], start, first[-1], backward=backward, axis=0),
            np.moveaxis(truth, -1, 0),
        )
        mantissas, exponent = sw.last_values(terms, start, c, backward=backward)
        last = truth[..., :order][..., ::-1] if backward else truth[..., -order:]
        assert_alike((mantissas * 2.0**exponent).astype(dtype), np.moveaxis(last, -1, 0))
        if order == 2:
            mantissas, exponents = sw.scaled_values(terms, start, c, backward=backward, threads=2)
            assert_alike((mantissas * 2.0**exponents).astype(dtype), truth)


def test_values_beyond_the_range_of_a_float():
    mantissas, exponent = sw.last_values([1, 1], [0, 1], steps=10_000)
    golden = (1 + math.sqrt(5)) / 2
    assert_allclose(
        math.log2(mantissas[-1]) + exponent,
        10_001 * math.log2(golden) - math.log2(5) / 2,
        rtol=1e-14,
    )
    # Miller's method for the Bessel functions at 1.
    mantissas, exponents = sw.scaled_values([2.0 * np.arange(1, 521), -1], [0, 1], backward=True)
    digits = math.log10(0.7651976865579666 * mantissas[500] / mantissas[0]) + (
        exponents[500] - exponents[0]
    ) * math.log10(2)
    assert_allclose(digits, math.log10(2.502516323281926) - 1285, rtol=1e-14)


@pytest.mark.parametrize("count", [1, 3, 70])
@pytest.mark.parametrize("steps", [300, 2000])
def test_a_batch_of_last_values_has_an_exponent_for_each(count, steps):
    sizes = np.float32(2) ** np.arange(count, dtype=np.float32)
    mantissas, exponents = sw.last_values([2.5, -1], [sizes, sizes], steps=steps)
    powers = (exponents - np.arange(count) - steps).astype(np.int32)
    assert_allclose(np.ldexp(mantissas, powers), np.outer([1 / 3, 2 / 3], [1] * count), rtol=1e-5)


@pytest.mark.parametrize("count", [1, 40])
def test_last_values_survive_a_dip(count):
    a = np.ones((count, 42), np.float32)
    a[:, 30:36], a[:, 36:] = 1e-9, 1e9
    mantissas, exponents = sw.last_values([a, 0], [1e30, 1e30])
    assert_allclose(mantissas[-1] * 2.0**exponents, 1e30, rtol=1e-6)


def test_a_number_of_steps_cannot_wrap_round():
    for steps in 2**63, 2**64 - 1, 2**64:
        for call in sw.last_values, sw.all_values, sw.scaled_values:
            with pytest.raises(ValueError, match="steps is"):
                call([1, 1], [0, 1], steps=steps)
    with pytest.raises(ValueError, match="no array can hold"):
        sw.last_values([1], [np.ones(4)], steps=2**62)


@pytest.mark.parametrize("own, other", list(itertools.product(NUMBERS, repeat=2)))
@pytest.mark.parametrize("backward", [False, True])
def test_families(own, other, backward):
    dtype = np.result_type(own, other)
    for n, shape in (0, (3,)), (9, (0, 2)), (700, (1,)), (30, (5, 7)):
        z, arrays = draw(shape, other, 5) / 4, [draw(n, own, j) / 4 for j in range(4)]
        for a, slope, b, c in itertools.product(*zip(arrays, [0.25, -1, -0.125, 2], strict=True)):
            # Constants and empty arrays have no say in the precision.
            types = [z.dtype, *(x.dtype for x in (a, slope, b, c) if np.ndim(x))]
            if np.result_type(*types) != dtype or (n == 0 and own != other):
                continue
            driving = np.broadcast_to(c, (*shape, n)).astype(dtype)
            truth = loop([a + slope * z[..., None].astype(dtype), b], [2, 1], driving, backward)
            truth = np.moveaxis(truth, -1, 0)
            problem, options = (a, slope, b, z, [2, 1], c), {"steps": n, "backward": backward}
            assert_alike(sw.family_all_values(*problem, **options), truth)
            mantissas, exponents = sw.family_last_values(*problem, **options)
            assert (mantissas.dtype, exponents.shape) == (dtype, shape)
            assert_alike(
                (mantissas * 2.0**exponents).astype(dtype), truth[1::-1] if backward else truth[-2:]
            )


def test_a_legendre_series_by_clenshaws_method():
    c, k, z = draw(30, float), np.arange(30), np.linspace(-1, 1, 5000).reshape(50, 100).T
    mantissas, exponents = sw.family_last_values(
        0, (2 * k + 1) / (k + 1), -(k + 1) / (k + 2), z, [0, 0], c, backward=True, threads=2
    )
    assert_alike(np.ldexp(mantissas[1], exponents), np.polynomial.legendre.legval(z, c))


def test_a_greens_function_from_minors_that_overflow():
    d, e, z = 100 * draw(200, float), 100 + draw(200, float, 2), np.linspace(-300, 300, 7) + 5j
    minors, exponents = sw.family_last_values(-d, 1, -e * e, z, [0, 1], backward=True)
    matrix = dense(e[:-1], d, e[:-1])
    truth = [np.linalg.inv(energy * np.eye(200) - matrix)[0, 0] for energy in z]
    assert_allclose(minors[0] / minors[1], truth, rtol=1e-12)
    assert (np.log2(abs(minors[1])) + exponents > 1024).all()


def test_a_family_of_single_numbers():
    assert_array_equal(sw.family_all_values(0, 2, -1, 2, [1, 2], steps=2), [1, 2, 7, 26])
    mantissas, exponent = sw.family_last_values(0, 2, -1, 2, [1j, 2j], steps=2)
    assert np.isscalar(exponent)
    assert_array_equal(mantissas * 2.0**exponent, [7j, 26j])


@pytest.mark.parametrize("call", [sw.family_all_values, sw.family_last_values])
@pytest.mark.parametrize(
    "cause, change",
    [
        ("steps must be given", {"a": 1}),
        ("steps is -1", {"steps": -1}),
        ("steps is", {"a": 1, "steps": 2**64}),
        ("a has 3 entries; expected 4", {"steps": 4}),
        ("slope has 1 entries; expected 3", {"slope": [1]}),
        ("c has 2 entries; expected 3", {"c": [1, 2]}),
        ("b has 2 dimensions", {"b": np.ones((2, 3))}),
        ("z has dtype", {"z": "near"}),
        ("start has 3 entries", {"start": [0, 1, 2]}),
        (r"start\[1\] has 1 dimensions", {"start": [0, [1, 2]]}),
        ("threads is 0", {"threads": 0}),
        ("threads is 0", {"threads": 0, "z": []}),
    ],
)
def test_errors_of_a_family(call, cause, change):
    with pytest.raises(ValueError, match=cause):
        call(**{"a": [1, 2, 3], "slope": 1, "b": -1, "z": [1, 2], "start": [0, 1]} | change)


def dense(lower, diagonal, upper, corners=(0, 0)):
    matrix = np.diag(diagonal) + np.diag(lower, -1) + np.diag(upper, 1)
    matrix[0, -1] += corners[0]
    matrix[-1, 0] += corners[1]
    return matrix


@pytest.mark.parametrize("own, other", list(itertools.product(NUMBERS, repeat=2)))
def test_systems(own, other):
    n = 40
    lower, diagonal, upper = draw(n - 1, own), draw((6, n), own, 2) + 4, draw(n - 1, own, 3)
    rhs = draw((6, n), other, 4)
    truth = np.stack(
        [
            np.linalg.solve(dense(lower, row, upper), side)
            for row, side in zip(diagonal, rhs, strict=True)
        ]
    )
    assert_alike(sw.solve(lower, diagonal[0], upper, rhs[0]), truth[0])
    assert_alike(sw.solve(lower, diagonal, upper, rhs), truth)
    assert_alike(sw.solve(lower, diagonal.T.copy(), upper, rhs.T.copy(), axis=0), truth.T)
    assert_alike(sw.solve(lower, diagonal, upper, rhs[3])[3], truth[3])
    for corners in None, (0.5, -0.25):
        matrix = dense(lower, diagonal[0], upper, corners or (0, 0))
        truth = np.linalg.solve(matrix, rhs.T)
        assert_alike(sw.solve(lower, diagonal[0], upper, rhs[1], corners=corners), truth[:, 1])
        assert_alike(sw.solve(lower, diagonal[0], upper, rhs.T, corners=corners, axis=0), truth)
        factors = sw.Factorization(lower, diagonal[0], upper, corners=corners)
        x = factors.solve(rhs, transposed=True)
        assert np.finfo(x.dtype) == np.finfo(own)
        assert_allclose(x, np.linalg.solve(matrix.T, rhs.T).T, atol=1e-6)


def test_a_batch_with_failures():
    x, statuses = sw.solve_each([1], [[1, 1], [2, 2], [np.nan, 1]], [1], [3, 3])
    assert statuses.tolist() == [
        sw.SolveStatus.SINGULAR,
        sw.SolveStatus.SOLVED,
        sw.SolveStatus.NOT_FINITE,
    ]
    assert_allclose(x, [[np.nan] * 2, [1, 1], [np.nan] * 2])
    assert np.isnan(sw.solve_each([1], [1, 1], [1], [3, 3])[0]).all()
    assert sw.solve([1], np.ones((0, 2)), [1], [3, 3]).shape == (0, 2)
    with pytest.raises(np.linalg.LinAlgError, match="system 1"):
        sw.solve([1], [[2, 2], [1, 1]], [1], [3, 3])


@pytest.mark.parametrize("dtype", REALS)
def test_spectra_counts_and_rules(dtype):
    d, e = draw((5, 7, 6), dtype), draw(5, dtype, 2)
    truth = np.array([[np.linalg.eigvalsh(dense(e, row, e)) for row in rows] for rows in d])
    assert_alike(sw.spectra(d, e), truth)
    assert_alike(sw.spectra(d.transpose(2, 0, 1).copy(), e, axis=0), truth.transpose(2, 0, 1))
    assert sw.count_below(d[0, 0], e, [[-9, 0, np.inf]]).tolist() == [
        [0, (truth[0, 0] < 0).sum(), 6]
    ]
    k = np.arange(1, 20, dtype=dtype)
    rule = sw.gauss_rule(np.zeros(20, dtype), k / np.sqrt(4 * k * k - 1), 2)
    for ours, theirs in zip(rule, np.polynomial.legendre.leggauss(20), strict=True):
        assert_alike(ours, theirs.astype(dtype))


def test_bound_states():
    states = sw.bound_states(lambda x: x * x, range(1, 4), tol=1e-10)
    assert (
        np.abs(states.energies - [3, 5, 7]) <= states.errors
    ).all() and states.errors.max() <= 1e-10
    x = np.array([[-1.0, 0.5]])
    assert_allclose(
        states.function(0, x), -math.sqrt(2) * math.pi**-0.25 * x * np.exp(-x * x / 2), atol=1e-8
    )
    assert_allclose(
        sw.bound_states(lambda r: -2 / r, 2, first=0, l=1, tol=1e-9, relative=True).energies,
        [-1 / 4, -1 / 9],
    )
    well = sw.bound_states(
        lambda x: 20 * (x > 1), 1, first=0, last=8, breaks=[1], first_wall="zero_slope"
    )
    assert_allclose(well.energies, [1.639480147533], atol=1e-11)


@pytest.mark.parametrize("module", [math, np])
@pytest.mark.filterwarnings("error")
def test_a_formula_that_overflows_far_out(module):
    morse = sw.bound_states(
        lambda x: 9 * module.exp(-2 * x) - 18 * module.exp(-x), between=(-math.inf, -0.1)
    )
    assert_allclose(morse.energies, [-6.25, -2.25, -0.25], atol=1e-10)
    assert_allclose(
        sw.bound_states(lambda x: -6 / module.cosh(x) ** 2, 2).energies, [-4, -1], atol=1e-10
    )


def test_a_potential_on_a_grid():
    r = np.linspace(0, math.pi, 101)
    box = sw.RadialProblem(0, math.pi, 0 * r)
    assert_allclose(box.energies(3) - box.energy_errors(3), [1, 4, 9], atol=1e-7)
    energies, functions = box.wave_functions(between=(2, 10))
    assert_allclose(
        functions,
        math.sqrt(2 / math.pi) * np.sin(np.outer(r, np.sqrt(energies).round())),
        atol=1e-9,
    )
    assert_allclose(sw.RadialProblem(1, 5, 0 * r).phase_shifts([1, 4]), [-1, -2], atol=1e-5)
    r = np.geomspace(1e-12, 80, 4000)
    assert_allclose(
        sw.RadialProblem(r[0], r[-1], -2 / r, logarithmic=True).energies(2), [-1, -0.25], atol=1e-8
    )


@pytest.mark.parametrize(
    "error, cause, call",
    [
        (ValueError, "steps must be given", lambda: sw.all_values([2], [1])),
        (
            ValueError,
            "c has 2 entries; expected 3",
            lambda: sw.all_values([[1, 2, 3]], [1], [1, 2]),
        ),
        (ValueError, "start 1", lambda: sw.all_values([1, 1], [1], steps=3)),
        (ValueError, "expected a sequence", lambda: sw.all_values([1], 1, steps=3)),
        (ValueError, "terms has 0", lambda: sw.last_values([], [], steps=3)),
        (ValueError, "threads is 0", lambda: sw.scaled_values([1, 1], [0, 1], steps=3, threads=0)),
        (ValueError, "expected 2", lambda: sw.scaled_values([1], [1], steps=3)),
        (
            ValueError,
            "lower has 3 entries; expected 1",
            lambda: sw.solve([0, 0, 1], [1, 1], [1], [1, 1]),
        ),
        (
            ValueError,
            "corners has 3",
            lambda: sw.solve([1], [4, 4], [1], [1, 1], corners=[1, 2, 3]),
        ),
        (ValueError, "diagonal has 2 dimensions", lambda: sw.Factorization([1], [[4, 4]], [1])),
        (
            ValueError,
            "rhs has 3 entries",
            lambda: sw.Factorization([1], [4, 4], [1]).solve([1, 2, 3]),
        ),
        (ValueError, "no levels", lambda: sw.bound_states(abs)),
        (ValueError, "first_wall", lambda: sw.bound_states(abs, 1, first_wall="open")),
        (ValueError, "out of range", lambda: sw.bound_states(abs, -1)),
        (IndexError, "1 energies", lambda: sw.bound_states(abs, 1, tol=1e-6).function(1, 0)),
        (KeyError, "ours", lambda: sw.bound_states(lambda x: {}["ours"], 1)),
        (TypeError, "complex", lambda: sw.bound_states(lambda x: np.complex128(x * x + 1j), 1)),
        (TypeError, "NoneType", lambda: sw.bound_states(lambda x: None, 1)),
        (
            np.linalg.LinAlgError,
            "short of the tolerance",
            lambda: sw.bound_states(lambda x: x * x, 1, tol=1e-30),
        ),
    ],
)
def test_errors(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


def test_integers_and_single_numbers():
    assert_array_equal(sw.all_values([1, 1], [0, 1], steps=5), [0, 1, 1, 2, 3, 5, 8])
    assert sw.all_values([0.5], [1], np.ones(3, np.float32)).dtype == np.float32


@pytest.mark.parametrize("unit", [1e-15, 1e-10, 1e-3, 1.0, 3e14])
def test_bound_states_in_any_unit(unit):
    def hulthen(r):  # it divides by zero below 1e-16 units
        return -10 * math.exp(-r / unit) / (1 - math.exp(-r / unit)) / unit**2

    found = sw.bound_states(hulthen, between=(-math.inf, 0), first=0).energies
    assert_allclose(found * unit**2, [-20.25, -2.25, -1 / 36], atol=1e-10)
    with pytest.raises(ZeroDivisionError):
        sw.bound_states(lambda x: x / 0, 1)
