"""Recurrences and filters along any axis of strided arrays, against loops and SciPy."""

import numpy as np
import pytest
import scipy.signal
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
from numpy.testing import assert_allclose, assert_array_equal
from test_own_calls import loop


@pytest.mark.parametrize("seed", range(300))
def test_recurrences(seed):
    random = np.random.default_rng(seed)
    (batch, axis), dtype = batch_and_axis(random), TYPES[seed % 4]
    order, n = int(random.choice([1, 1, 2, 2, 3])), int(random.choice([0, 1, 2, 19, 150]))
    shape, backward, is_driven = (*batch, n), random.random() < 0.5, random.random() < 0.8
    forms = [(), (n,), thinned(random, shape), shape]
    terms = [numbers(random, forms[random.integers(4)], dtype) / order for _ in range(order)]
    c = numbers(random, shape, dtype) if is_driven else np.zeros(shape, dtype)
    start = [numbers(random, thinned(random, batch) if j else batch, dtype) for j in range(order)]
    truth = loop(terms, start, c, backward)
    last = truth[..., :order][..., ::-1] if backward else truth[..., -order:]

    terms = [placed(random, np.asarray(term), axis) for term in terms]
    start = [scattered(random, value) for value in start]
    c = placed(random, c, axis) if is_driven else None
    options = {"steps": n, "backward": backward, "axis": axis, "threads": 1 + seed % 2}
    assert_lines(sw.all_values(terms, start, c, **options), truth, axis, dtype)

    out = placed(random, np.zeros_like(truth), axis)
    new = np.moveaxis(out, axis, -1)[..., slice(n) if backward else slice(order, None)]
    new = np.moveaxis(new, -1, axis)
    if is_driven:
        new[...] = c
    assert sw.all_values(terms, start, new if is_driven else None, **options, out=out) is out
    assert_lines(out, truth, axis, dtype)
    assert_halo_is_untouched(out)

    state = scattered(random, np.stack(np.broadcast_arrays(*start)))
    in_place = state, np.empty(batch, np.int64, order="F")
    own_places = [state[j, ...] for j in range(order)]
    assert sw.last_values(terms, own_places, c, **options, out=in_place) is in_place
    assert_halo_is_untouched(state)
    # The loop itself may underflow, so errors are relative to the largest value.
    tolerance = 200 * np.finfo(dtype).eps * np.abs(truth).max()
    for mantissas, exponents in in_place, sw.last_values(terms, start, c, **options):
        assert (mantissas.shape, mantissas.dtype, exponents.shape) == (state.shape, dtype, batch)
        assert_allclose(mantissas * 2.0**exponents, np.moveaxis(last, -1, 0), atol=tolerance)
    if order == 2:
        mantissas, exponents = sw.scaled_values(terms, start, c, **options)
        assert_lines((mantissas * 2.0**exponents).astype(dtype), truth, axis, dtype)


@pytest.mark.parametrize("order", "CF")
def test_many_last_values_beyond_the_range_of_a_float(order):
    powers = np.random.default_rng(1).integers(-3, 9, (2, 5000, 300)).copy(order)
    mantissas, exponents = sw.last_values([2.0**powers], [1])
    assert_array_equal(np.log2(mantissas[0]) + exponents, powers.sum(-1))


def test_a_rate_for_each_line():
    rates = np.float32([[0.5], [2]])
    assert_array_equal(sw.all_values([rates], [1], steps=2), [[1, 0.5, 0.25], [1, 2, 4]])
    x = sw.all_values([rates], [0], np.ones(3, np.float32))
    assert_array_equal(x, np.float32([[0, 1, 1.5, 1.75], [0, 1, 3, 7]]), strict=True)


def test_a_recurrence_without_c_keeps_the_sign_of_zero():
    assert np.signbit(sw.all_values([2], [np.full(20, -0.0)], steps=3)).all()


@pytest.mark.parametrize("seed", range(200))
def test_filters(seed):
    random = np.random.default_rng(seed)
    (batch, axis), dtype = batch_and_axis(random), TYPES[seed % 4]
    n, sections = int(random.choice([1, 2, 33, 300])), int(random.choice([1, 3, 10]))
    zeros, poles = random.uniform(-0.2, 0.2, (2, sections, 2))
    sos = np.c_[np.ones(sections), zeros, np.ones(sections), poles]
    sos = sos.astype(np.finfo(dtype).dtype)
    x = numbers(random, (*batch, n), dtype)
    zi = numbers(random, (sections, *thinned(random, batch), 2), dtype)
    truth, final = scipy.signal.sosfilt(sos, x, zi=np.broadcast_to(zi, (sections, *batch, 2)))

    given, state = placed(random, x, axis), placed(random, zi, axis)
    assert_lines(sw.sosfilt(sos, given, axis), scipy.signal.sosfilt(sos, x), axis, dtype)
    for out in None, scattered(random, np.zeros_like(given)), given:
        y, zf = sw.sosfilt(sos, given, axis, state, out=out, threads=1 + seed % 2)
        assert_lines(y, truth, axis, dtype)
        assert_lines(zf, final, axis, dtype)
        if out is not None:
            assert y is out
            assert_halo_is_untouched(out)
    assert_array_equal(np.moveaxis(state, axis, -1), zi)


@pytest.mark.parametrize("shape", [(1, 3, 2), (2, 3, 1), (2, 2, 2), (2, 2)])
def test_a_state_broadcasts_only_over_channels(shape):
    with pytest.raises(ValueError, match="Invalid zi shape"):
        sw.sosfilt([[1, 0, 0, 1, 0, 0]] * 2, np.ones((3, 5)), zi=np.ones(shape))
