"""preload_on_wheels.py DROP_IN: checks which calls of NumPy's and SciPy's wheels a preload reaches.

Then it runs their linalg suites under that preload.
"""

import os
import re
import subprocess
import sys

SETUP = """
import sys, numpy as np, scipy.linalg as la
x = np.random.default_rng(1).standard_normal((40, 40)); a = x + x.T; d, e = a[0] + 9, a[1, 1:]
for call in sys.argv[1:]:
    print("CALL", call, file=sys.stderr, flush=True)
    eval(call)
"""
# The loader logs a binding at its first use, so each routine stands here once.
FROM_INSIDE_LAPACK = {
    "np.linalg.eigh(a)": {"scipy_dstedc_64_"},
    "np.linalg.eigvalsh(a)": {"scipy_dsterf_64_"},
    "la.eigh(a)": {"scipy_dstemr_"},
    "la.eigvalsh(a)": {"scipy_dsterf_"},
    "la.eigh(a, subset_by_index=(0, 5))": {"scipy_dstebz_", "scipy_dstein_"},
    "la.eigh_tridiagonal(d, e)": {"scipy_dstedc_"},
    "la.eigh(a.astype('f'), driver='evd')": {"scipy_sstedc_"},
    "la.solveh_banded(np.array([np.r_[0, e], d]), d)": {"scipy_dpttrs_"},
    "la.lapack.dgtsvx(e, d, e, a)": {"scipy_dgttrs_"},
    "la.solve_banded((1, 1), a[:3].astype('f'), d.astype('f'))": set(),
}
# These are bound when SciPy's own module is loaded.
FROM_SCIPY = {
    f"scipy_{type}{name}_"
    for type in "sd"
    for name in ("stebz", "sterf", "stedc", "stein", "stemr", "gttrs", "pttrs")
}

preloaded = os.environ | {"LD_PRELOAD": os.path.realpath(sys.argv[1]), "OPENBLAS_NUM_THREADS": "1"}
log = subprocess.run(
    [sys.executable, "-c", SETUP, *FROM_INSIDE_LAPACK],
    env=preloaded | {"LD_DEBUG": "bindings"},
    capture_output=True,
    text=True,
    check=True,
).stderr


def bound(caller, text):
    return set(
        re.findall(rf"file \S*{caller}\S* .* to \S*libstripwise_lapack.* `(scipy_\w+)'", text)
    )


assert bound("_flapack", log) == FROM_SCIPY, bound("_flapack", log)
assert bound("openblas", log) >= set().union(*FROM_INSIDE_LAPACK.values()), bound("openblas", log)
for (call, routines), text in zip(
    FROM_INSIDE_LAPACK.items(), log.split("\nCALL ")[1:], strict=True
):
    assert bound("openblas", text) == routines, (call, bound("openblas", text))

suites = [
    "-q",
    "-p",
    "no:cacheprovider",
    "--disable-warnings",
    "--pyargs",
    "scipy.linalg",
    "numpy.linalg",
]
sys.exit(
    subprocess.run([sys.executable, "-m", "pytest", *suites], env=preloaded, check=False).returncode
)
