"""The four stand-ins, against SciPy itself and closed forms."""

import inspect
import itertools

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import stripwise as sw
from numpy.testing import assert_allclose, assert_array_equal

REALS = [np.float32, np.float64]
NUMBERS = [*REALS, np.complex64, np.complex128]


def draw(shape, dtype, seed=1):
    parts = np.random.default_rng(seed).uniform(-1, 1, (2, *np.atleast_1d(shape)))
    return (parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]).astype(dtype)


def assert_alike(ours, theirs):
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    assert_allclose(
        ours, theirs, rtol=0, atol=300 * np.finfo(ours.dtype).eps * np.abs(theirs).max(initial=0)
    )


@pytest.mark.parametrize(
    "theirs",
    [
        scipy.linalg.eigh_tridiagonal,
        scipy.linalg.eigvalsh_tridiagonal,
        scipy.linalg.solve_banded,
        scipy.linalg.solveh_banded,
        scipy.signal.sosfilt,
    ],
)
def test_the_arguments_are_scipys(theirs):
    def positional(function):
        every = inspect.signature(function).parameters.values()
        return [(one.name, one.default) for one in every if one.kind != one.KEYWORD_ONLY]

    assert positional(getattr(sw, theirs.__name__)) == positional(theirs)


@pytest.mark.parametrize("dtype", REALS)
@pytest.mark.parametrize("n", [2, 3, 9, 130])
def test_eigenpairs(n, dtype):
    d, e = draw(n, dtype), draw(n - 1, dtype, 2)
    matrix = np.diag(d) + np.diag(e, 1) + np.diag(e, -1)
    for selection in (
        ("a", None),
        ("i", (1, n - 1)),
        ("v", (-0.5, np.inf)),
        ("V", (8, 9)),
        (2, (0, 0)),
    ):
        w, v = sw.eigh_tridiagonal(d, e, False, *selection)
        assert_alike(w, scipy.linalg.eigvalsh_tridiagonal(d, e, *selection))
        assert_alike(sw.eigvalsh_tridiagonal(d, e, *selection), w)
        assert_alike(matrix @ v, v * w)
        assert_alike(v.T @ v, np.eye(len(w), dtype=dtype))
        assert v.flags.f_contiguous and v.flags.writeable


@pytest.mark.parametrize("dtype", REALS)
def test_an_interval_includes_its_upper_end(dtype):
    def between(d, e, *ends):
        return sw.eigvalsh_tridiagonal(np.array(d, dtype), np.array(e, dtype), "v", ends)

    assert_allclose(between([1, 1], [1], -1, 0), [0], atol=1e-6)
    assert_allclose(between([1, 1], [1], 0, 3), [2], rtol=1e-6)
    assert_array_equal(between([0.3, 0.1, 0.2], [0, 0], 0.1, 0.3), np.array([0.2, 0.3], dtype))
    assert between([1, 2], [0], 1, 1).size == 0


def test_small_eigenvalues_of_a_graded_matrix():
    d = np.geomspace(1e-30, 1, 20)
    e = 0.3 * np.sqrt(d[1:] * d[:-1])
    truth = scipy.linalg.eigvalsh_tridiagonal(d, e, tol=1e-300, lapack_driver="stebz")
    assert_allclose(truth[0], 8.97e-31, rtol=1e-3)
    assert_allclose(sw.eigvalsh_tridiagonal(d, e), truth, rtol=1e-12)
    assert_allclose(sw.eigh_tridiagonal(d, e)[0], truth, rtol=1e-12)
    assert_allclose(sw.eigvalsh_tridiagonal(d, e, "i", (0, 2), tol=1e-300), truth[:3], rtol=1e-12)
    assert_allclose(
        sw.eigh_tridiagonal(d, e, False, "i", (0, 2), accuracy="relative")[0], truth[:3], rtol=1e-12
    )


def test_estimates_tolerances_and_threads():
    n = 3001
    d, e = np.zeros(n), np.sqrt(np.arange(1, n) * np.arange(n - 1.0, 0, -1))
    truth = np.arange(1.0 - n, n, 2)
    assert_alike(sw.eigvalsh_tridiagonal(d, e, accuracy="estimated"), truth)
    assert_array_equal(sw.eigvalsh_tridiagonal(d, e, threads=2), sw.eigvalsh_tridiagonal(d, e))
    assert_allclose(
        sw.eigvalsh_tridiagonal(d, e, "i", (0, 4), tol=0.01), truth[:5], rtol=0, atol=0.01
    )
    assert_alike(sw.eigvalsh_tridiagonal(d, e, tol=0.01), truth)


@pytest.mark.parametrize(
    "matrix_type, side_type", list(itertools.product([*NUMBERS, int], repeat=2))
)
def test_solve_banded(matrix_type, side_type):
    for n, (below, above), columns in itertools.product(
        [2, 300], [(1, 1), (0, 1), (1, 0), (0, 0), (2, 1)], [(), (1,), (5,), (0,)]
    ):
        ab = 4 * draw(
            (below + above + 1, n), complex if np.dtype(matrix_type).kind == "c" else float
        )
        ab[above] += 16
        ab, b = (
            ab.astype(matrix_type),
            (9 * draw((n, *columns), complex if np.dtype(side_type).kind == "c" else float)).astype(
                side_type
            ),
        )
        for sides in b, np.asfortranarray(b):
            assert_alike(
                sw.solve_banded((below, above), ab, sides),
                scipy.linalg.solve_banded((below, above), ab, sides),
            )


@pytest.mark.parametrize(
    "sos_type, signal_type", list(itertools.product(REALS, [*NUMBERS, np.int16, int]))
)
def test_sosfilt(sos_type, signal_type):
    sos = scipy.signal.butter(5, 0.3, output="sos").astype(sos_type)
    for shape in (700,), (700, 1), (300, 9), (4, 50, 3):
        x = (99 * draw(shape, complex if np.dtype(signal_type).kind == "c" else float)).astype(
            signal_type
        )
        for axis, signal in itertools.product(
            range(-1, len(shape)), [x, np.asfortranarray(x), x[::-2]]
        ):
            assert_alike(sw.sosfilt(sos, signal, axis), scipy.signal.sosfilt(sos, signal, axis))
            pair = list(signal.shape)
            pair[axis] = 2
            zi = draw((3, *pair), sos_type)
            kept = zi.copy()
            for ours, theirs in zip(
                sw.sosfilt(sos, signal, axis, zi),
                scipy.signal.sosfilt(sos, signal, axis, zi),
                strict=True,
            ):
                assert_alike(ours, theirs)
            assert_array_equal(zi, kept)


def test_sosfilt_sees_a_change_of_its_coefficients():
    sos = np.array([1.0, 0, 0, 1, -1, 0])
    assert_array_equal(sw.sosfilt(sos, [1, 2, 3]), [1, 3, 6])
    sos[0] = 2
    assert_array_equal(sw.sosfilt(sos, [1, 2, 3]), [2, 6, 12])
    assert sw.sosfilt(sos, np.zeros((3, 0))).shape == (3, 0)


def test_odd_forms_that_scipy_takes():
    assert_allclose(sw.solve_banded((1.0, np.int8(1)), [[0, 1], [2, 2], [1, 0]], [3, 3]), [1, 1])
    assert_allclose(sw.eigvalsh_tridiagonal(np.ma.array([2, 2]), [1]), [1, 3])


ONES = np.ones((3, 4))
SOS = [1, 0, 0, 1, 0, 0]


@pytest.mark.parametrize(
    "error, cause, call",
    [
        (
            ValueError,
            r"d\[1\] is NaN",
            lambda: sw.eigh_tridiagonal([1, np.nan], [1], check_finite=False),
        ),
        (
            ValueError,
            r"e\[0\] is inf",
            lambda: sw.eigvalsh_tridiagonal([1, 1], [np.inf], "v", (0, 1)),
        ),
        (ValueError, "one more entry", lambda: sw.eigh_tridiagonal([], [])),
        (TypeError, "e is complex", lambda: sw.eigh_tridiagonal([1, 1], [1j])),
        (
            ValueError,
            "integers from 0 to 1",
            lambda: sw.eigh_tridiagonal([1, 1], [1], False, "i", (0.0, 1.0)),
        ),
        (ValueError, "in order", lambda: sw.eigh_tridiagonal([1, 1], [1], False, "v", (0, np.nan))),
        (ValueError, "accuracy is", lambda: sw.eigh_tridiagonal([1, 1], [1], accuracy="high")),
        (ValueError, "threads is 0", lambda: sw.eigh_tridiagonal([1, 1], [1], threads=0)),
        (ValueError, "masked", lambda: sw.eigh_tridiagonal(np.ma.masked_all(2), [1])),
        (ValueError, "dtype object", lambda: sw.eigh_tridiagonal([1, None], [1])),
        (MemoryError, "GiB", lambda: sw.eigh_tridiagonal(np.ones(3_000_000), np.ones(2_999_999))),
        (np.linalg.LinAlgError, "singular", lambda: sw.solve_banded((1, 1), ONES[:, :2], [1, 2])),
        (np.linalg.LinAlgError, "singular", lambda: sw.solve_banded((1, 1), ONES[:, :2], ONES[:2])),
        (
            np.linalg.LinAlgError,
            "definite",
            lambda: sw.solveh_banded(ONES * [[2], [2], [1]], ONES[0]),
        ),
        (ValueError, "whole", lambda: sw.solve_banded((0.5, 1.5), ONES, ONES[0])),
        (ValueError, "corner", lambda: sw.solve_banded((1, 1), [[np.nan], [1], [0]], [1])),
        (ValueError, r"rhs\[3\] is NaN", lambda: sw.solve_banded((1, 1), ONES, [1, 1, 1, np.nan])),
        (NotImplementedError, "imaginary", lambda: sw.sosfilt([1j, *SOS[1:]], [1.0])),
        (NotImplementedError, "dtype", lambda: sw.sosfilt(SOS, np.ones(2, np.longdouble))),
        (IndexError, "axis", lambda: sw.sosfilt(SOS, [1.0], axis=1)),
    ],
)
def test_errors(error, cause, call):
    with pytest.raises(error, match=cause):
        call()
