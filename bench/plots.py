"""plots.py BUILD DOCS: draws the heat map of BUILD/survey.csv, and the examples' plots."""

import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

plt.switch_backend("svg")
plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "stripwise"})

build, docs = (Path(argument) for argument in sys.argv[1:])

# The largest n of each column.
SIZES = [17, 33, 65, 129, 513, 2049, 16_385, 100_000, 1_000_000, 10_000_000]


def worst_ratios() -> dict[str, list[float]]:
    """For each job and column, the least speed-up over any baseline. NaN where there is no cell."""
    worst: dict[str, list[float]] = {}
    with (build / "survey.csv").open() as file:
        for cell in csv.DictReader(file):
            row = worst.setdefault(cell["job"], [math.nan] * len(SIZES))
            column = sum(size < int(cell["n"]) for size in SIZES[:-1])
            ratio = float(cell["baseline seconds"]) / float(cell["stripwise seconds"])
            row[column] = ratio if math.isnan(row[column]) else min(row[column], ratio)
    return worst


def save(figure: Figure, name: str) -> None:
    figure.tight_layout()
    figure.savefig(docs / name, metadata={"Date": None, "Creator": None})


def draw_survey() -> None:
    worst = worst_ratios()
    figure, axis = plt.subplots(figsize=(10, 1 + 0.25 * len(worst)))
    axis.imshow(
        [[math.log2(ratio) for ratio in row] for row in worst.values()],
        cmap="RdBu",
        vmin=-6,
        vmax=6,
        aspect="auto",
        interpolation="none",
    )
    for y, row in enumerate(worst.values()):
        for x, ratio in enumerate(row):
            if not math.isnan(ratio):
                axis.text(
                    x,
                    y,
                    f"{ratio:.2g}" if ratio < 10 else f"{ratio:.0f}",
                    fontsize=8,
                    ha="center",
                    va="center",
                    color="white" if ratio > 12 else "black",
                )
    axis.set_xticks(range(len(SIZES)), [f"{size:,}" for size in SIZES], fontsize=8)
    axis.set_yticks(range(len(worst)), list(worst), fontsize=8)
    axis.set(xlabel="n, up to", title="Speed-up of the worst family, seed and type")
    save(figure, "survey.svg")


def draw_states(scratch: Path) -> None:
    table = scratch / "states.csv"
    printed = subprocess.run(
        [build / "docs/examples/woods_saxon", table], check=True, capture_output=True, text=True
    ).stdout
    energies = [float(line.split()[1]) for line in printed.splitlines()[1:]]
    with table.open() as file:
        rows = [[float(x) for x in row] for row in list(csv.reader(file))[1:]]
    r, v, *states = zip(*rows, strict=True)
    figure, axis = plt.subplots(figsize=(7, 6))
    axis.plot(r, v, "k")
    for energy, state in zip(energies, states, strict=True):
        axis.plot(r, [energy + 1.5 * u for u in state], linewidth=1)
    axis.set(xlabel="r", ylabel="v(r), and E + 1.5 u(r)", title="Woods-Saxon bound states")
    save(figure, "woods_saxon.svg")


def columns_from(example: str, scratch: Path) -> list[tuple[float, ...]]:
    """Runs an example that writes a table, and returns the table's columns."""
    table = scratch / f"{example}.csv"
    subprocess.run([build / "docs/examples" / example, table], check=True, capture_output=True)
    with table.open() as file:
        rows = [[float(x) for x in row] for row in list(csv.reader(file))[1:]]
    return list(zip(*rows, strict=True))


def draw_equaliser(scratch: Path) -> None:
    frequencies, designed, measured = columns_from("equaliser", scratch)
    figure, axis = plt.subplots(figsize=(7, 3.5))
    axis.semilogx(frequencies, designed, "k", linewidth=1, label="designed")
    axis.semilogx(frequencies, measured, "C0.", label="measured on a stream of chunks")
    axis.set(xlabel="Hz", ylabel="dB", title="A four-band equaliser")
    axis.legend()
    save(figure, "equaliser.svg")


def draw_density(scratch: Path) -> None:
    energies, density, exact = columns_from("density_of_states", scratch)
    figure, axis = plt.subplots(figsize=(7, 3.5))
    axis.plot(energies, exact, "k", linewidth=1, label="exact")
    axis.plot(energies[::20], density[::20], "C0.", label="200 Lanczos levels")
    axis.set(xlabel="E", ylabel="-Im G(E + 0.08i)/π", title="States of the square lattice")
    axis.legend()
    save(figure, "density_of_states.svg")


def draw_smoother(scratch: Path) -> None:
    points, data, smooth, truth = columns_from("whittaker", scratch)
    figure, axis = plt.subplots(figsize=(7, 3.5))
    axis.plot(points[::4], data[::4], ".", color="0.7", markersize=3, label="every fourth datum")
    axis.plot(points, truth, "k", linewidth=1, label="without noise")
    axis.plot(points, smooth, "C0", label="smoothed")
    axis.set(xlabel="i", title="A Whittaker smoother across gaps")
    axis.legend()
    save(figure, "whittaker.svg")


with tempfile.TemporaryDirectory() as folder:
    draw_states(Path(folder))
    draw_equaliser(Path(folder))
    draw_density(Path(folder))
    draw_smoother(Path(folder))
draw_survey()
