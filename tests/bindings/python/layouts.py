"""Arrays as users have them: in any order of axes, reversed, sliced, and inside halos of NaN."""

import numpy as np
from numpy.testing import assert_allclose

TYPES = [np.float64, np.float32, np.complex128, np.complex64]


def numbers(random, shape, dtype):
    """Of modulus below 1."""
    real, imaginary = random.uniform(-0.7, 0.7, (2, *shape))
    return np.asarray(real + 1j * imaginary if np.dtype(dtype).kind == "c" else real, dtype)


def batch_and_axis(random):
    """The other axes of an array of rank 1 to 7, and a negative axis for its lines."""
    others = int(random.integers(7))
    choices = [1, 2, 3, 9, 37] if others < 3 else [1, 2, 3, 9] if others < 5 else [1, 2, 2, 3]
    return tuple(random.choice(choices, others).tolist()), -1 - int(random.integers(others + 1))


def thinned(random, shape):
    """A shape that broadcasts to this one."""
    return tuple(1 if random.random() < 0.25 else extent for extent in shape)


def scattered(random, values):
    """A view with these values. All else in its base is NaN."""
    rank = values.ndim
    order = random.permutation(rank) if random.random() < 0.7 else np.arange(rank)
    is_dense = random.random() < 0.3
    steps = [1 if is_dense else int(random.choice([1, 1, -1, 2, -2])) for _ in order]
    halos = [0 if is_dense else int(random.integers(2)) for _ in order]
    spans = [values.shape[k] * abs(step) for k, step in zip(order, steps, strict=True)]
    base = np.full(np.add(spans, np.multiply(2, halos)).astype(int), np.nan, values.dtype)
    inner = base[(*(slice(h, h + span) for h, span in zip(halos, spans, strict=True)), ...)]
    view = inner[(*(slice(None, None, step) for step in steps), ...)].transpose(np.argsort(order))
    view[...] = values
    return view


def placed(random, lines, axis):
    """Lines along the last axis, scattered, and with that axis moved."""
    return scattered(random, np.moveaxis(lines, -1, axis) if lines.ndim > 1 else lines)


def assert_halo_is_untouched(view):
    assert np.isnan(view.base).sum() == view.base.size - view.size


def assert_lines(ours, truth, axis, dtype):
    """`truth` has its lines along the last axis."""
    truth = np.moveaxis(truth, -1, axis)
    assert (ours.shape, ours.dtype) == (truth.shape, dtype)
    tolerance = 200 * np.finfo(dtype).eps * np.abs(truth).max(initial=0)
    assert_allclose(ours, truth, rtol=0, atol=tolerance, equal_nan=False)
