"""plots.py BUILD DOCS: measures the speed-up curves, and draws them and the Woods-Saxon states."""
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

plt.switch_backend("svg")
plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "stripwise"})

build, docs = (Path(argument) for argument in sys.argv[1:])

# For each panel: the benchmark, its baseline and its label.
PANELS = {
    "Eigenvalues, random matrix": [
        ("eigen/lowest1", "dstebz", "lowest, against dstebz"),
        ("eigen/all", "dsterf", "all, against dsterf"),
    ],
    "Recurrences, against the loop": [
        ("recurrence/short", "loop", "short form"),
        ("recurrence/long", "loop", "long form"),
    ],
    "Dominant systems": [
        ("solve/once", "dgtsv", "solve, against dgtsv"),
        ("solve/factored", "dgttrs", "factored, against dgttrs"),
    ],
}


def measure(isa: str, scratch: Path) -> dict[tuple[str, int, str], float]:
    """The best time of each (benchmark, n, contender)."""
    output = scratch / "times.json"
    subprocess.run(
        [build / "bench/bench", "--benchmark_filter=/curve/.*/(stripwise|loop|d[a-z]*)/",
         "--benchmark_min_time=0.02", "--benchmark_repetitions=2", f"--benchmark_out={output}"],
        env={**os.environ, "STRIPWISE_ISA": isa}, check=True, capture_output=True)
    times: dict[tuple[str, int, str], float] = {}
    for run in json.loads(output.read_text())["benchmarks"]:
        if run["run_type"] == "iteration":
            work, rest = run["run_name"].split("/curve/")
            n, contender = rest.split("/")[:2]
            key = (work, int(n), contender)
            times[key] = min(times.get(key, float("inf")), run["real_time"])
    return times


def save(figure: Figure, name: str) -> None:
    figure.tight_layout()
    figure.savefig(docs / name, metadata={"Date": None, "Creator": None})


def draw_speedups(scratch: Path) -> None:
    figure, axes = plt.subplots(1, len(PANELS), figsize=(13, 4.2))
    for isa, style in (("avx512", "-"), ("avx2", "--")):
        times = measure(isa, scratch)
        for axis, curves in zip(axes, PANELS.values(), strict=True):
            for colour, (work, baseline, label) in enumerate(curves):
                sizes = sorted(n for name, n, who in times if (name, who) == (work, baseline))
                ratios = [times[work, n, baseline] / times[work, n, "stripwise"] for n in sizes]
                axis.loglog(sizes, ratios, f"C{colour}{style}", label=f"{label} ({isa})")
    for axis, title in zip(axes, PANELS, strict=True):
        axis.axhline(1, color="grey", linewidth=0.8)
        axis.set(title=title, xlabel="n", ylabel="speed-up")
        axis.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.yaxis.set_major_formatter("{x:g}")
        axis.yaxis.set_minor_formatter("")
        axis.legend(fontsize=8)
    save(figure, "speedup.svg")


def draw_states(scratch: Path) -> None:
    table = scratch / "states.csv"
    printed = subprocess.run([build / "docs/examples/woods_saxon", table], check=True,
                             capture_output=True, text=True).stdout
    energies = [float(line.split()[1]) for line in printed.splitlines()[1:]]
    with table.open() as file:
        rows = [[float(x) for x in row] for row in list(csv.reader(file))[1::20]]
    r, v, *states = zip(*rows, strict=True)
    figure, axis = plt.subplots(figsize=(7, 6))
    axis.plot(r, v, "k")
    for energy, state in zip(energies, states, strict=True):
        axis.plot(r, [energy + 1.5 * u for u in state], linewidth=1)
    axis.set(xlabel="r", ylabel="v(r), and E + 1.5 u(r)", title="Woods-Saxon bound states")
    save(figure, "woods_saxon.svg")


with tempfile.TemporaryDirectory() as folder:
    draw_states(Path(folder))
    draw_speedups(Path(folder))
