"""Checks and times eigh_tridiagonal on the paper's matrix. The argument labels the output."""

import sys
import time

import numpy as np
from scipy.linalg import eigh_tridiagonal


def check(label, n, indices, **arguments):
    d = np.zeros(n)
    e = np.sqrt(np.arange(1, n) * np.arange(n - 1.0, 0, -1))
    start = time.perf_counter()
    result = eigh_tridiagonal(d, e, **arguments)
    print(f"{sys.argv[1]}: {label}, n = {n}: {time.perf_counter() - start:.4f} s")
    values = result if arguments.get("eigvals_only") else result[0]
    np.testing.assert_allclose(values, 2 * np.array(indices) - (n - 1), rtol=0, atol=1e-13 * n)
    if not arguments.get("eigvals_only"):
        z = result[1]
        product = np.zeros_like(z)
        product[:-1] += e[:, None] * z[1:]
        product[1:] += e[:, None] * z[:-1]
        np.testing.assert_allclose(product, z * values, rtol=0, atol=1e-13 * n)
        np.testing.assert_allclose(z.T @ z, np.eye(len(values)), rtol=0, atol=1e-12)


check("lowest 10 values", 200_001, range(10), eigvals_only=True, select="i", select_range=(0, 9))
check("lowest 10 pairs", 200_001, range(10), select="i", select_range=(0, 9))
check(
    "an interval", 20_001, range(9998, 10003), eigvals_only=True, select="v", select_range=(-5, 5)
)
check("all by sterf", 4001, range(4001), eigvals_only=True, lapack_driver="sterf")
