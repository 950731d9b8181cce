"""Checks the two levels behind a steep wall, and a complex matrix with an infinite entry."""

import numpy as np
from scipy.linalg import eigh

h = 10 / 201
x = h * np.arange(1, 201)
a = np.diag(2 / h**2 + 400 * (x**-12 - x**-6)) - (np.eye(200, k=1) + np.eye(200, k=-1)) / h**2
levels = [-54.883638839517, -9.069366148096]
for matrix in a, a.astype(complex):
    for values, z in eigh(matrix), eigh(matrix, subset_by_index=(0, 1)), np.linalg.eigh(matrix):
        assert np.abs(values[:2] - levels).max() < 1e-10, values[:2]
        assert np.abs(np.diag(z.conj().T @ a @ z)[:2] - levels).max() < 1e-10
    assert np.abs(np.linalg.eigvalsh(matrix)[:2] - levels).max() < 1e-10

broken = np.eye(26, dtype=complex)
broken[3, 3] = np.inf
try:
    assert not np.isfinite(np.linalg.eigh(broken)[0]).all()
except np.linalg.LinAlgError as error:
    print(error)
