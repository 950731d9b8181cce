"""lint.py ROOT BUILD: runs clang-format and clang-tidy on all C and C++ in the tree."""
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

root, build = (Path(argument).resolve() for argument in sys.argv[1:])
files = [
    path
    for folder in ("include", "lib", "tests", "bench", "docs")
    for path in sorted((root / folder).rglob("*"))
    if path.suffix in (".c", ".h", ".cpp", ".hpp")
]
if subprocess.run(["clang-format", "--dry-run", "--Werror", *files], check=False).returncode != 0:
    sys.exit("run clang-format -i on those files")

# A kernel is compiled once per instruction set, and the last is the widest. One look will do, but
# the small probes cover the adapter's branches for every set.
commands = {}
for entry in json.loads((build / "compile_commands.json").read_text()):
    key = entry["output"] if entry["file"].endswith("probes.cpp") else entry["file"]
    commands[key] = entry
database = build / "tidy"
database.mkdir(exist_ok=True)
(database / "compile_commands.json").write_text(json.dumps(list(commands.values())))
built = {(build / entry["file"]).resolve() for entry in commands.values()}


def tidy(path):
    command = ["clang-tidy", "--quiet", f"--header-filter=^(\\.\\./\\.\\.|{root})/", path]
    if path in built:
        command += ["-p", database]
    else:  # an outside project's source
        standard = "-std=c99" if path.suffix == ".c" else "-std=c++20"
        command += ["--", standard, f"-I{root / 'include'}", "-isystem/usr/include/eigen3"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


sources = [path for path in files if path.suffix in (".c", ".cpp")]
with ThreadPoolExecutor(os.cpu_count()) as pool:
    failures = [result for result in pool.map(tidy, sources) if result.returncode != 0]
for result in failures:
    print(result.stdout or result.stderr)
print(f"lint: {len(files)} files formatted, {len(failures)} of {len(sources)} sources with findings")
sys.exit(1 if failures else 0)
