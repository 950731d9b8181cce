"""example_test.py PROGRAM: the eigenvalues example takes every flag of release 1.0.0."""

import subprocess
import sys
import tempfile


def run(*arguments):
    return subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True, check=False)


def check(arguments, right, allowed=1e-12):
    """`right` maps each index that must be printed to its eigenvalue."""
    result = run(*arguments)
    assert result.returncode == 0, result
    rows = [line.split() for line in result.stdout.splitlines()[1:-1]]
    assert [int(row[0]) for row in rows] == list(right), result
    assert all(abs(float(row[1]) - right[int(row[0])]) <= allowed for row in rows), result


def papers_values(size, indices):
    return {k: 2 * k - size for k in indices}


check(["--count", "1"], papers_values(10_240_000, [0]), 1e-7)
check(["--size", "20"], papers_values(20, range(10)))
check(["--size=20", "--first=3", "--count=2", "--threads=2"], papers_values(20, [3, 4]))
check(["--size", "20", "--first", "5", "--all"], papers_values(20, range(5, 21)))
check(["--size", "20", "--tolerance", "1e-3", "--threads", "2"], papers_values(20, range(10)), 1e-3)
for text in ("2 -1\n2\n", "2\n1 2 -1\n2 2 0\n"):
    with tempfile.NamedTemporaryFile("w") as file:
        print(text, end="", file=file, flush=True)
        check([file.name], {0: 1, 1: 3})
for flag in ("--help", "-h"):
    usage = run(flag)
    assert usage.returncode == 0 and usage.stdout.startswith("usage:"), usage
assert run("--size", "4", "--first", "5").returncode == 1
