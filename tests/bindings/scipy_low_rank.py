"""Checks that eigh gives orthonormal eigenvectors for subsets of matrices of rank 1 and 2."""

import sys

import numpy as np
from scipy.linalg import LinAlgError, eigh


def matrices(n):
    u, v = np.random.default_rng(n).standard_normal((2, n))
    steps = np.arange(n)
    yield "ones", np.ones((n, n))
    yield "random of rank 1", np.outer(u, u)
    yield "random of rank 2", np.outer(u, u) - np.outer(v, v)
    yield "i + j", np.add.outer(steps, steps)
    yield "chessboard", np.add.outer(steps, steps + 1) % 2


def worst_error(a, lower, subset):
    """The loss of orthogonality or the residual, in n·eps."""
    try:
        values, z = eigh(a, lower=lower, subset_by_index=subset)
    except LinAlgError:
        return np.inf
    assert len(values) == subset[1] - subset[0] + 1
    z = z.astype(float)
    loss = np.abs(z.T @ z - np.eye(len(values))).max()
    residual = np.abs(a @ z - z * values).max() / np.abs(a).sum(axis=0).max()
    return np.maximum(loss, residual) / (len(a) * np.finfo(a.dtype).eps)


failures = 0
for n in range(2, 101):
    for name, a in matrices(n):
        for dtype in np.float32, np.float64:
            for lower in False, True:
                for subset in (0, n - 2), (1, n - 1):
                    error = worst_error(a.astype(dtype), lower, subset)
                    if not error <= 50:  # the threshold of LAPACK's own tests
                        failures += 1
                        print(
                            f"{name}, n = {n}, {dtype.__name__}, {lower = }, {subset}: {error:.3g} n·eps"
                        )
sys.exit(failures > 0)
