"""A steep wall costs the low levels no accuracy, in any call."""

import numpy as np
import pytest
import stripwise

LEVELS = np.array([-54.883638839517, -9.069366148096])


def wall():
    h = 10 / 201
    x = h * np.arange(1, 201)
    return 2 / h**2 + 400 * (x**-12 - x**-6), np.full(199, -1 / h**2)


@pytest.mark.parametrize(
    "selection",
    [{}, {"select": "i", "select_range": (0, 1)}, {"select": "v", "select_range": (-100, -1)}],
)
@pytest.mark.parametrize(("dtype", "error"), [(np.float64, 2e-12), (np.float32, 2e-4)])
def test_values_and_pairs(selection, dtype, error):
    d, e = (part.astype(dtype) for part in wall())
    assert np.abs(stripwise.eigvalsh_tridiagonal(d, e, **selection)[:2] - LEVELS).max() < error
    values, vectors = stripwise.eigh_tridiagonal(d, e, **selection)
    assert np.abs(values[:2] - LEVELS).max() < error
    z = vectors[:, :2].astype(float)
    assert np.abs(d @ z**2 + 2 * e @ (z[1:] * z[:-1]) - LEVELS).max() < 10 * error


def test_counts_and_batches():
    d, e = wall()
    assert stripwise.count_below(d, e, [-55, -54, -10, -9]).tolist() == [0, 1, 1, 2]
    assert np.abs(stripwise.spectra([d, d], e)[:, :2] - LEVELS).max() < 2e-12
