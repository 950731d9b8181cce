"""lint.py ROOT BUILD: runs ruff, mypy, clang-format and clang-tidy on the tree.

Its interpreter must have ruff and mypy, and clang-tidy beside it.
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FOLDERS = (".ci", "include", "lib", "tests", "bench", "docs")
GCC_ONLY = r" -(Wno-subobject-linkage|fno-(gcse|ipa-modref|schedule-insns2))"


def find(root: Path, *suffixes: str) -> list[Path]:
    paths = (path for folder in FOLDERS for path in (root / folder).rglob("*"))
    return sorted(path for path in paths if path.suffix in suffixes)


def passes(root: Path, *command: str | Path) -> bool:
    return subprocess.run(command, cwd=root, check=False).returncode == 0


def check_python(root: Path) -> bool:
    files = find(root, ".py", ".pyi")
    typed = [path for path in files if not path.is_relative_to(root / "tests")]
    ruff = passes(root, sys.executable, "-m", "ruff", "check", *files)
    mypy = passes(root, sys.executable, "-m", "mypy", *typed)
    layout = passes(root, sys.executable, "-m", "ruff", "format", "--check", *files)
    return ruff and mypy and layout


def sources_in(build: Path, file: str) -> list[str]:
    """The sources that Meson has joined in a unit, or else the file itself."""
    if "-unity" not in file:
        return [file]
    return re.findall(r"#include<(.*)>", (build / file).read_text())


def write_database(build: Path, database: Path) -> set[Path]:
    """Writes the compile commands that clang-tidy needs, and returns their sources."""
    # A kernel is compiled once per instruction set, and the first is the widest. One look will do,
    # but the small probes cover the adapter's branches for every set.
    commands: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for source in sources_in(build, entry["file"]):
            key = entry["output"] if source.endswith("probes.cpp") else source
            command = entry["command"].removesuffix(entry["file"]) + source
            command = re.sub(GCC_ONLY, "", command)
            commands.setdefault(key, {**entry, "file": source, "command": command})
    database.mkdir(exist_ok=True)
    (database / "compile_commands.json").write_text(json.dumps(list(commands.values())))
    return {(build / entry["file"]).resolve() for entry in commands.values()}


def check_tidiness(root: Path, build: Path) -> bool:
    database = build / "tidy"
    built = write_database(build, database)
    flags = subprocess.check_output(["pkg-config", "--cflags", "eigen3", "ompi-c"], text=True)
    outside_flags = [*flags.replace("-I/", "-isystem/").split(), "-DOMPI_SKIP_MPICXX"]

    def tidy(path: Path) -> subprocess.CompletedProcess[str]:
        program = str(Path(sys.executable).with_name("clang-tidy"))
        command = [program, "--quiet", f"--header-filter=^(\\.\\./\\.\\.|{root})/", str(path)]
        if path in built:
            command += ["-p", str(database)]
        else:  # an outside project's source
            standard = "-std=c99" if path.suffix == ".c" else "-std=c++20"
            command += ["--", standard, f"-I{root / 'include'}", *outside_flags]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    sources = find(root, ".c", ".cpp")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = [result for result in pool.map(tidy, sources) if result.returncode != 0]
    for result in failures:
        print(result.stdout or result.stderr)
    print(f"clang-tidy: {len(failures)} of {len(sources)} sources with findings")
    return not failures


def main() -> None:
    root, build = (Path(argument).resolve() for argument in sys.argv[1:])
    if not check_python(root):
        sys.exit("the Python has findings")
    files = find(root, ".c", ".h", ".cpp", ".hpp")
    if not passes(root, "clang-format", "--dry-run", "--Werror", *files):
        sys.exit("run clang-format -i on those files")
    if not check_tidiness(root, build):
        sys.exit(1)


if __name__ == "__main__":
    main()
