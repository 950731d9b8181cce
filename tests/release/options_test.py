"""options_test.py MESON BUILD_FILE: the options of the releases keep their values and defaults."""

import json
import subprocess
import sys

FEATURES = {
    "openmp": "auto",
    "mpi": "disabled",
    "tests": "auto",
    "benchmarks": "disabled",
    "lapack_drop_in": "auto",
    "fortran": "auto",
}

meson, build_file = sys.argv[1:]
listing = subprocess.check_output([meson, "introspect", "--buildoptions", build_file], text=True)
options = {option["name"]: option for option in json.loads(listing)}
for name, default in FEATURES.items():
    assert options[name]["value"] == default, options[name]
    assert {"enabled", "disabled", "auto"} <= set(options[name]["choices"]), options[name]
assert options["always_optimise"]["value"] is True, options["always_optimise"]
assert options["python"]["value"] is False, options["python"]
assert options["isa"]["value"] == ["all"], options["isa"]
