"""Bands from Python, against dense solves and against SciPy."""

import itertools

import numpy as np
import pytest
import scipy.linalg
import stripwise as sw
from numpy.testing import assert_allclose, assert_array_equal

NUMBERS = [np.float32, np.float64, np.complex64, np.complex128]


def draw(shape, dtype, seed=0):
    random = np.random.default_rng(seed)
    values = random.uniform(-1, 1, shape)
    return (
        values + 1j * random.uniform(-1, 1, shape) if np.dtype(dtype).kind == "c" else values
    ).astype(dtype)


def dense(ab, above, periodic=False):
    n = ab.shape[1]
    matrix = np.zeros((n, n), ab.dtype)
    for k, j in np.ndindex(ab.shape):
        if periodic or 0 <= j + k - above < n:
            matrix[(j + k - above) % n, j] += ab[k, j]
    return matrix


def assert_close(ours, theirs):
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    assert_allclose(
        ours, theirs, rtol=0, atol=50 * np.finfo(ours.dtype).eps * abs(theirs).max(initial=0)
    )


@pytest.mark.parametrize("dtype", NUMBERS)
@pytest.mark.parametrize("periodic", [False, True])
def test_one_band_along_each_axis(dtype, periodic):
    for n, (below, above) in itertools.product([1, 3, 40], [(1, 1), (2, 2), (0, 3), (7, 4)]):
        ab = draw((below + above + 1, n), dtype)
        ab[above] += 30
        matrix, band = (
            dense(ab, above, periodic),
            sw.Band(np.asfortranarray(ab), below, above, periodic=periodic),
        )
        factors = sw.BandFactorization(band)
        b = draw((2, 3, 2, n, 5), dtype, 1)
        assert_close(band.solve(b, axis=3), np.linalg.solve(matrix, b))
        assert_close(
            factors.solve(b[::-1], axis=-2, transposed=True), np.linalg.solve(matrix.T, b[::-1])
        )
        assert_close(
            sw.solve_banded((below, above), ab, b[0, 0, 0], periodic=periodic),
            np.linalg.solve(matrix, b[0, 0, 0]),
        )
        x = b.copy()
        assert factors.solve(x, axis=3, out=x) is x
        assert_close(x, np.linalg.solve(matrix, b))
        mantissa, exponent = factors.determinant()
        assert mantissa * 2.0**exponent == pytest.approx(
            np.linalg.det(matrix.astype(complex)), rel=1e-5
        )
        assert 0.6 < factors.condition_estimate() / abs(np.linalg.cond(matrix, 1)) < 1.001


@pytest.mark.parametrize("dtype", NUMBERS)
@pytest.mark.parametrize("lower", [False, True])
def test_solveh_banded_is_scipys(dtype, lower):
    for n, width, (batch, sides) in itertools.product(
        [2, 700], [0, 1, 2, 6], [((), ()), ((), (3,)), ((2, 5), ()), ((5,), (1,)), ((2,), (4,))]
    ):
        ab = draw((*batch, width + 1, n), dtype)
        ab[..., 0 if lower else width, :] = 20
        b = draw((n, *sides), dtype, 1)
        assert_close(
            sw.solveh_banded(ab, b, lower=lower), scipy.linalg.solveh_banded(ab, b, lower=lower)
        )
        ab[..., 0 if lower else width, n // 2] = -20
        with pytest.raises(np.linalg.LinAlgError, match=f"not positive definite.* row {n // 2} "):
            sw.solveh_banded(ab, b, lower=lower)


@pytest.mark.parametrize("row", range(7))
def test_a_ring_names_the_row_that_is_not_definite(row):
    ab = np.repeat([[9.0], [1], [1]], 7, axis=1)
    ab[0, row] = -9
    with pytest.raises(np.linalg.LinAlgError, match=f"pivot of row {row} "):
        sw.solveh_banded(ab, np.ones(7), lower=True, periodic=True)


def test_errors_in_a_batch_name_their_matrix():
    ab = np.tile([[1.0], [1], [9], [1], [1]], (4, 1, 8))
    ab[2] *= -1
    with pytest.raises(np.linalg.LinAlgError, match="in system 2, .* not positive definite"):
        sw.solveh_banded(ab[:, :3], np.ones(8))
    ab[2] = 0
    with pytest.raises(np.linalg.LinAlgError, match=r"for the matrix at \(2,\), .*singular"):
        sw.solve_banded((2, 2), ab, np.ones((4, 8, 2)))
    with pytest.raises(ValueError, match=r"diagonal\[0\] is NaN"):
        sw.solve_banded((0, 0), [[np.nan, 1]], np.ones(2))


def test_a_complex_symmetric_band_is_hermitian_only_on_request():
    ab = [[2, 2], [1j, np.nan]]
    assert_allclose(sw.SymmetricBand(ab).solve([5, 0]), [2, -1j])
    assert_allclose(sw.SymmetricBand(ab, hermitian=True).solve([3, 0]), [2, -1j])


@pytest.mark.parametrize("axis", range(4))
def test_a_band_for_each_line(axis):
    shape = (4, 5, 3, 6)
    ab, u = draw((4, *shape), float), draw(shape, complex, 1)
    ab[1] += 9
    lines, sides = np.moveaxis(ab, (0, axis + 1), (-2, -1)), np.moveaxis(u, axis, -1)
    x = sw.Band(ab, 2, 1).solve(u, axis=axis)
    assert_close(
        np.moveaxis(x, axis, -1), scipy.linalg.solve_banded((2, 1), lines, sides[..., None])[..., 0]
    )

    lines[2, 1, 2] = 0
    given = u.copy()
    with pytest.raises(np.linalg.LinAlgError, match=r"line \(.*\), the matrix is singular"):
        sw.Band(ab, 2, 1).solve(u, axis=axis, out=u)
    assert_array_equal(u, given)
    each, statuses = sw.Band(ab, 2, 1).solve_each(u, axis=axis)
    assert np.argwhere(statuses).tolist() == [[2, 1, 2]]
    assert statuses[2, 1, 2] == sw.SolveStatus.SINGULAR
    assert np.isnan(each).sum() == shape[axis]
    assert_array_equal(each[~np.isnan(each)], x[~np.isnan(each)])


def test_the_condition_of_a_tridiagonal_matrix():
    assert sw.Factorization(-1, np.full(100, 2), -1).condition_estimate() == pytest.approx(5100)


AB = np.ones((3, 4)) + [[0], [0], [5]]


@pytest.mark.parametrize(
    "error, text, call",
    [
        (ValueError, "below \\+ above", lambda: sw.Band(AB, 2, 1)),
        (ValueError, "below \\+ above", lambda: sw.Band(AB, 3, -1)),
        (TypeError, "integer", lambda: sw.Band(AB, 0.5, 1.5)),
        (ValueError, "width \\+ 1", lambda: sw.SymmetricBand(AB[0])),
        (ValueError, "rhs has 3 entries", lambda: sw.Band(AB, 0, 2).solve(np.ones(3))),
        (ValueError, "out overlaps ab", lambda: sw.Band(AB, 0, 2).solve(np.ones(4), out=AB[0])),
        (
            ValueError,
            r"ab\(1, 3\) is NaN",
            lambda: sw.Band(np.where(np.arange(12).reshape(3, 4) == 7, np.nan, AB), 0, 2).solve(
                AB[0]
            ),
        ),
        (
            ValueError,
            r"line \(1, :\), rhs\[0\] is inf",
            lambda: sw.Band(AB, 0, 2).solve(AB[:2] * [[1], [np.inf]]),
        ),
        (
            ValueError,
            "corner",
            lambda: sw.solveh_banded(np.r_[np.nan, AB.ravel()[1:]].reshape(3, 4), AB[0]),
        ),
        (ValueError, "one matrix", lambda: sw.BandFactorization(sw.Band(np.ones((3, 2, 4)), 1, 1))),
        (TypeError, "expected a Band", lambda: sw.BandFactorization(AB)),
    ],
)
def test_errors(error, text, call):
    with pytest.raises(error, match=text):
        call()
