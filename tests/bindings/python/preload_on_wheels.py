"""preload_on_wheels.py DROP_IN: runs the linalg suites of NumPy's and SciPy's wheels under it.

The loader's log must show that their own copies of LAPACK were given every routine.
"""

import os
import re
import subprocess
import sys

NAMES = "stebz", "sterf", "stedc", "stein", "stemr", "gttrs", "pttrs"
preloaded = os.environ | {"LD_PRELOAD": os.path.realpath(sys.argv[1]), "OPENBLAS_NUM_THREADS": "1"}
log = subprocess.run(
    [sys.executable, "-c", "import scipy.linalg"],
    env=preloaded | {"LD_DEBUG": "bindings"},
    capture_output=True,
    text=True,
    check=True,
).stderr

for caller, suffix in ("openblas64_", "_64_"), ("openblas-", "_"), ("_flapack", "_"):
    bound = set(re.findall(rf"file \S*{caller}\S* .* to \S*libstripwise_lapack.* `(\w+)'", log))
    assert bound >= {f"scipy_{type}{name}{suffix}" for type in "sd" for name in NAMES}, (
        caller,
        bound,
    )

# LAPACK's own inverse iteration fails on many of these.
CLUSTERS = """
import numpy as np, scipy.linalg
for scale in 1, 1e-100, 1e-140:
    for n in range(3, 70):
        a = (np.eye(n) - 1 / n).astype(complex)
        z = scipy.linalg.eigh(a * scale, subset_by_index=(1, n - 1))[1]
        assert max(abs(z.conj().T @ z - np.eye(n - 1)).max(), abs(a @ z - z).max()) < 1e-13
"""
subprocess.run([sys.executable, "-c", CLUSTERS], env=preloaded, check=True)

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
