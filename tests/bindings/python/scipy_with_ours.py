"""Runs the installed SciPy's tests of the five functions, with ours in their place."""

import collections
import functools
import sys
from pathlib import Path

import pytest
import scipy.linalg
import scipy.signal
import stripwise

SCIPY = Path(scipy.__file__).parent
FILES = [
    "linalg/tests/test_basic.py",
    "linalg/tests/test_batch.py",
    "linalg/tests/test_decomp.py",
    "signal/tests/test_signaltools.py",
]
# Forward-backward filtering and decimation call sosfilt too.
CHOSEN = (
    "EigTridiagonal or eigh_tridiagonal or TestSolveBanded or test_solve_banded or TestSolveHBanded"
    " or test_solveh_banded or sosfilt or Decimate"
)
calls = collections.Counter()


def counted(function):
    @functools.wraps(function)
    def call(*arguments, **keywords):
        calls[function.__name__] += 1
        return function(*arguments, **keywords)

    return call


class AfterCollection:
    """While it collects, SciPy looks its own sosfilt up in a table."""

    def pytest_collection_finish(self, session):
        for module in {item.module for item in session.items} | {
            scipy.signal,
            scipy.signal._signaltools,
        }:
            if hasattr(module, "sosfilt"):
                module.sosfilt = counted(stripwise.sosfilt)


for name in "eigh_tridiagonal", "eigvalsh_tridiagonal", "solve_banded", "solveh_banded":
    setattr(scipy.linalg, name, counted(getattr(stripwise, name)))
options = ["-q", "-rs", "-p", "no:cacheprovider", "--disable-warnings", "-k", CHOSEN]
status = pytest.main(options + [str(SCIPY / name) for name in FILES], plugins=[AfterCollection()])
print(dict(calls))
sys.exit(status or len(calls) != 5)
