"""Solves along any axis of strided arrays, against dense solves."""

import numpy as np
import pytest
import stripwise as sw
from layouts import (
    TYPES,
    assert_halo_is_untouched,
    assert_lines,
    batch_and_axis,
    numbers,
    placed,
    scattered,
    thinned,
)
from numpy.linalg import LinAlgError
from numpy.testing import assert_allclose, assert_array_equal


def dense(lower, diagonal, upper, shape, periodic):
    """The diagonals broadcast to `shape`, with n entries along its last axis."""
    lower, diagonal, upper = (np.broadcast_to(each, shape) for each in (lower, diagonal, upper))
    n = shape[-1]
    matrices = np.zeros((*shape, n), complex)
    for i in range(n):
        matrices[..., i, i] += diagonal[..., i]
        if i > 0 or periodic:
            matrices[..., i, i - 1] += lower[..., i]
        if i < n - 1 or periodic:
            matrices[..., i, (i + 1) % n] += upper[..., i]
    return matrices


def solved(matrices, rhs):
    shape = np.broadcast_shapes(matrices.shape[:-1], rhs.shape)
    return np.linalg.solve(matrices, np.broadcast_to(rhs, shape)[..., None])[..., 0]


def random_matrix(random, shape, dtype, axis, periodic):
    """The three arguments in random forms, of which the diagonal has n entries, and the truth."""
    n, is_short = shape[-1], not periodic and random.random() < 0.5
    given, full = [], []
    for k in range(3):
        own = [(), shape[-1:], thinned(random, shape), shape][random.integers(4)]
        own = (*own[:-1], n) if k == 1 else own
        values = np.asarray(numbers(random, own, dtype) + (4 if k == 1 else 0))
        full.append(values.copy())
        if k != 1 and not periodic and own[-1:] == (n,) and n > 1:
            values[..., 0 if k == 0 else -1] = np.nan
            if is_short:
                values = values[..., 1:] if k == 0 else values[..., :-1]
        given.append(placed(random, values, axis) if own else values.item())
    shape = np.broadcast_shapes(*(each.shape for each in full))
    return given, dense(*full, shape, periodic)


@pytest.mark.parametrize("seed", range(300))
def test_any_layout(seed):
    random = np.random.default_rng(seed)
    batch, axis = batch_and_axis(random)
    shape, periodic = (*batch, int(random.choice([1, 2, 3, 8, 21]))), random.random() < 0.3
    own = TYPES[seed % 4]
    dtype = np.result_type(own, np.complex64 if seed % 5 == 0 else own)
    matrix, matrices = random_matrix(random, shape, own, axis, periodic)
    rhs = numbers(random, thinned(random, shape) if seed % 3 == 0 else shape, dtype)
    truth, options = solved(matrices, rhs), {"axis": axis, "periodic": periodic}
    kept, threads = sw.LineFactorization(*matrix, **options), 1 + seed % 2
    for call in (
        lambda rhs, **out: sw.solve(*matrix, rhs, **options, **out, threads=threads),
        lambda rhs, **out: sw.solve_each(*matrix, rhs, **options, **out)[0],
        lambda rhs, **out: kept.solve(rhs, **out, threads=threads),
        lambda rhs, **out: kept.solve_each(rhs, **out)[0],
    ):
        given = placed(random, rhs, axis)
        assert_lines(call(given), truth, axis, dtype)
        in_place = placed(random, np.broadcast_to(rhs, truth.shape), axis)
        apart = scattered(random, np.zeros_like(in_place))
        for source, out in (given, apart), (in_place, in_place):
            assert call(source, out=out) is out
            assert_lines(out, truth, axis, dtype)
            assert_halo_is_untouched(out)


@pytest.mark.parametrize("seed", range(120))
def test_one_matrix_for_all_lines(seed):
    random = np.random.default_rng(seed)
    (batch, axis), dtype = batch_and_axis(random), TYPES[seed % 4]
    n, periodic = int(random.choice([1, 2, 3, 30])), seed % 3 == 0
    matrix, truth = random_matrix(random, (n,), dtype, -1, periodic)
    corners = numbers(random, (2,), dtype) if seed % 3 == 1 else None
    if corners is not None:
        truth[0, -1] += corners[0]
        truth[-1, 0] += corners[1]
    options = {"corners": corners, "periodic": periodic}
    kept, rhs = sw.Factorization(*matrix, **options), numbers(random, (*batch, n), dtype)
    for call, own in (
        (kept.solve, truth),
        (lambda rhs, **rest: kept.solve(rhs, transposed=True, **rest), truth.T),
        (lambda rhs, **rest: sw.solve(*matrix, rhs, **options, **rest), truth),
    ):
        for given in placed(random, rhs, axis), np.moveaxis(rhs.copy(), -1, axis):
            assert_lines(call(given, axis=axis), solved(own, rhs), axis, dtype)
            assert call(given, axis=axis, out=given) is given
            assert_lines(given, solved(own, rhs), axis, dtype)


def test_single_numbers_and_lengths_of_one():
    rhs = np.float32([[1, 2, 3, 4], [0, 1, 0, 1]])
    truth = solved(dense(-1, 2.5, -1, (4,), False), rhs)
    one = np.ones((1, 1), np.float32)
    for matrix in (-1, 2.5, -1.0), (-one, 2.5 * one, -one[0]), (np.float32([-1] * 3), 2.5, -1):
        assert_lines(sw.solve(*matrix, rhs), truth, -1, np.float32)
    assert_lines(sw.solve(-1, 2.5, -1, rhs[0]), truth[0], -1, np.float32)
    assert_allclose(sw.solve(-1, 3, -1, np.ones(5), corners=(-1, -1)), np.ones(5))
    assert_allclose(sw.solve(-1, [3] * 5, -1, [[1], [2]], periodic=True), [[1] * 5, [2] * 5])
    assert_allclose(sw.Factorization(-1, [3] * 5, -1, periodic=True).solve([2]), [2] * 5)


def test_tracers_share_the_matrices():
    random = np.random.default_rng(1)
    diagonal, rhs = 3 + random.random((5, 1, 6)), random.random((3, 2, 5, 4, 6))
    truth = solved(dense(1, diagonal, -1, diagonal.shape, False), rhs)
    for given in diagonal, np.broadcast_to(diagonal, (5, 4, 6)):
        assert_lines(sw.LineFactorization(1, given, -1).solve(rhs), truth, -1, float)


@pytest.mark.parametrize("shape", [(0,), (3, 0), (0, 3), (2, 0, 2, 2, 2, 3), (2, 2, 2, 2, 2, 0)])
def test_empty_arrays(shape):
    x = np.ones(shape)
    assert sw.solve(1, x, 1, x).shape == shape
    assert sw.solve_each(x, x, x, x, periodic=True)[1].shape == shape[:-1]
    assert sw.LineFactorization(1, x, 1).solve(x).shape == shape
    assert sw.Factorization(1, np.full(shape[-1], 4), 1).solve(x[..., ::-1]).shape == shape


@pytest.mark.parametrize("seed", range(60))
def test_lines_that_fail(seed):
    random = np.random.default_rng(seed)
    batch, axis = batch_and_axis(random)
    batch, n = (3, *batch), 6
    is_land = random.random(batch) < 0.1
    is_land.flat[random.integers(is_land.size)] = True
    diagonal, rhs = 3 + random.random((*batch, n)), random.random((*batch, n))
    truth = solved(dense(1, diagonal, 1, rhs.shape, False), rhs).real
    diagonal[is_land] = np.nan if seed % 2 else 0
    beside = np.where(is_land, 0.0, 1.0)[..., None]
    matrix = [placed(random, each, axis) for each in (beside, diagonal, beside)]
    error, cause = (
        (ValueError, r"diagonal\[0\] is NaN") if seed % 2 else (LinAlgError, "the matrix")
    )
    expected = is_land * (sw.SolveStatus.NOT_FINITE if seed % 2 else sw.SolveStatus.SINGULAR)
    indices = [str(k) for k in np.argwhere(is_land)[0]]
    indices.insert(axis % rhs.ndim, ":")
    message = rf"in system {is_land.argmax()}, line \({', '.join(indices)}\), {cause}"

    with pytest.raises(error, match=message):
        sw.LineFactorization(*matrix, axis=axis)
    kept = sw.LineFactorization(*matrix, axis=axis, allow_failures=True)
    assert_array_equal(kept.statuses, expected)
    left = np.where(is_land[..., None], rhs, truth)
    for call in kept.solve, lambda u, out: sw.solve(*matrix, u, axis=axis, out=out):
        u = placed(random, rhs, axis)
        with pytest.raises(error, match=message):
            call(u, out=u)
        assert_lines(u, left, axis, float)
    for call in kept.solve_each, lambda u, **out: sw.solve_each(*matrix, u, axis=axis, **out):
        u = placed(random, rhs, axis)
        x, statuses = call(u)
        assert_array_equal(statuses, expected)
        assert_allclose(np.moveaxis(x, axis, -1), np.where(is_land[..., None], np.nan, truth))
        assert_array_equal(call(u, out=u)[1], expected)
        assert_lines(u, left, axis, float)


@pytest.mark.parametrize("order", "CF")
def test_a_factorization_names_a_right_hand_side(order):
    u = np.full((2, 3, 4), 2.0, order=order)
    u[1, 2, 3] = np.inf
    with pytest.raises(ValueError, match=r"system 5, line \(1, 2, :\), rhs\[3\] is inf"):
        sw.Factorization(0, [2] * 4, 0).solve(u, out=u)
    assert_array_equal(u.ravel(), [1] * 20 + [2, 2, 2, np.inf])


@pytest.mark.parametrize(
    "cause, call",
    [
        ("lower has 2 entries; expected 3", lambda x: sw.solve(x[2:], x, 1, x)),
        ("upper has 3 entries; expected 4", lambda x: sw.solve(x, x, x[1:], x)),
        ("upper has 4 entries; expected 3", lambda x: sw.solve(x[1:], x, x, x)),
        ("lower has 3 entries; expected 4", lambda x: sw.solve(x[1:], x, 1, x, periodic=True)),
        ("rhs has 3 entries; expected 4", lambda x: sw.solve(1, x, 1, x[1:])),
        ("rhs is a single number", lambda x: sw.solve(1, x, 1, 1)),
        ("only one", lambda x: sw.solve(1, x, 1, x, corners=(1, 1), periodic=True)),
        ("only one", lambda x: sw.Factorization(1, x, 1, corners=(1, 1), periodic=True)),
        ("diagonal has 2 dimensions", lambda x: sw.solve(1, [x, x], 1, x, corners=(1, 1))),
        ("diagonal is a single number", lambda x: sw.Factorization(x, 4, x)),
        ("diagonal is a single number", lambda x: sw.LineFactorization(x, 4, x)),
        ("broadcast", lambda x: sw.LineFactorization(1, [x, x], 1).solve([x, x, x])),
        ("axis 2", lambda x: sw.solve(1, 4, 1, [x, x], axis=2)),
        ("threads is 0", lambda x: sw.solve(1, 4, 1, np.ones((0, 4)), threads=0)),
        (r"wise: lower\[1\] is NaN", lambda x: sw.solve([1, np.nan, 1], 4, 1, x)),
        (r"wise: lower\[1\] is NaN", lambda x: sw.solve([1, np.nan, 1, 1], 4, 1, x)),
    ],
)
def test_errors(cause, call):
    with pytest.raises(ValueError, match=cause):
        call(np.full(4, 4.0))
