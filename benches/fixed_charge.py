"""Fixed-charge design: reference values, speed against HiGHS, and scale."""

from __future__ import annotations

import csv
import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np

import roadwright as rw
from common import DATA, THREADS, main, print_table, timed
from roadwright.problems.fixed_charge.bounds import Bounds
from roadwright.problems.fixed_charge.exact import disaggregate_model
from roadwright.support import highs

FOLDER = DATA / "fixed-charge"
# Seconds for each side against HiGHS, and the relative gap at which a design counts as proven.
CAP, TOLERANCE = 10.0, 1e-4


def references(prefix: str) -> list[tuple[str, float]]:
    with (FOLDER / "optima.csv").open() as file:
        rows = [(row["file"], float(row["objective"])) for row in csv.DictReader(file)]
    return [row for row in rows if row[0].startswith(prefix)]


def seconds_until(result: rw.Result, value: float) -> tuple[float, float]:
    """Until a design was as good as the value, and until the proof. Infinite for never."""
    reached = next((step.seconds for step in result.history if step.objective <= value), math.inf)
    return reached, result.seconds if result.status == "optimal" else math.inf


def shown(seconds: float) -> str:
    return f"{seconds:.3g}" if seconds < math.inf else ""


def against_references(prefix: str, allowance: float) -> None:
    def row(name: str, reference: float) -> list[object]:
        result = rw.solve(rw.read_fixed_charge(FOLDER / name), time_limit=5, threads=THREADS)
        values = (
            f"{value:.0f}" for value in (reference, result.objective, result.lower_bound or 0)
        )
        times = seconds_until(result, reference * (1 + allowance))
        return [Path(name).name, *values, *map(shown, times)]

    header = ["instance", "reference", "best in 5 s", "bound in 5 s"]
    header += [f"within {100 * allowance:g} % after, s", "proven after, s"]
    print_table(header, itertools.starmap(row, references(prefix)))


def highs_seconds(problem: rw.FixedCharge, value: float) -> tuple[float, float]:
    """As `seconds_until`, less the start of its process.

    The model has every commodity on every arc. A pair's two directions are one commodity, which
    halves it.
    """
    bounds = Bounds(rw.Search(problem))
    bounds.search.value(np.ones(len(problem.decisions), dtype=np.uint8))
    pairs = np.indices((len(bounds.commodities), len(problem.link_of))).reshape(2, -1)
    model, reached = disaggregate_model(bounds, *pairs), math.inf

    def watch(solution: highs.Solution) -> None:
        nonlocal reached
        if solution.objective / model.scale <= value * (1 + 1e-7):
            reached = min(reached, time.perf_counter() - began)

    # Without this, small models would be tried here first and then solved again in a child.
    with patch.object(highs, "_QUICK_ENTRIES", -1):
        start_up = timed(lambda: highs.solve(highs.Model()))[0]
        began = time.perf_counter() + start_up
        limits = {"seconds": CAP + start_up, "gap": TOLERANCE, "threads": THREADS}
        last = highs.solve(model, **limits, poll=watch)
    watch(last)
    return reached, math.inf if last.status == "stopped" else time.perf_counter() - began


def against_highs() -> None:
    """`auto` and HiGHS, one run each: to the reference value and on to a proof."""
    ratios = []

    def row(name: str, reference: float) -> list[object]:
        problem = rw.read_fixed_charge(FOLDER / name)
        result = rw.solve(problem, time_limit=CAP, threads=THREADS)
        times = np.array([seconds_until(result, reference), highs_seconds(problem, reference)])
        ratios.append(np.minimum(times[1], CAP) / times[0])
        return [Path(name).stem, *map(shown, times.T.ravel()), *(f"{r:.0f}" for r in ratios[-1])]

    cases = [case for nodes in (25, 30, 35) for case in references(f"euclidean/n{nodes}_")]
    header = ["instance", "reached: ours, s", "HiGHS, s", "proven: ours, s", "HiGHS, s"]
    print_table([*header, "ratio, reached", "ratio, proven"], itertools.starmap(row, cases))
    print(f"\nAn empty cell is over {CAP:g} s. For HiGHS it counts as {CAP:g} s in the ratios.")
    print(
        "Median ratios: {:.0f} to the reference, {:.0f} to the proof.".format(*np.median(ratios, 0))
    )


def bounds_hold() -> None:
    """The bounds of the methods other than `auto`, against every reference value."""

    def rows() -> Iterator[list[object]]:
        for method, seconds in (("dual-ascent", 5), ("exact", 0.7), ("benders", 0.7)):
            cases = [(rw.read_fixed_charge(FOLDER / name), known) for name, known in references("")]
            runs = [(rw.solve(p, method, time_limit=seconds, threads=THREADS), k) for p, k in cases]
            above = sum((result.lower_bound or 0) > known for result, known in runs)
            proven = sum(result.status == "optimal" for result, _ in runs)
            yield [method, seconds, len(runs), proven, above]

    print_table(["method", "limit, s", "instances", "proven", "bounds too high"], rows())


def command_row(name: str, path: Path) -> list[object]:
    """The whole command with no limit given, in a process of its own to measure its memory."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "roadwright", "fixed-charge", str(path), "--json"]
    with subprocess.Popen([*command, "--threads", str(THREADS)], stdout=subprocess.PIPE) as child:
        answer = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    seconds = time.perf_counter() - began
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    objective, bound = answer["objective"], answer["lower_bound"]
    figures = [f"{objective:.0f}", f"{bound:.0f}", f"{100 * (1 - bound / objective):.2f}"]
    return [name, *figures, f"{seconds:.1f}", f"{gigabytes:.2f}"]


def scale() -> None:
    def rows(folder: Path) -> Iterator[list[object]]:
        yield command_row("LS8", FOLDER / "canad" / "LS8.dow")
        for ratio in (10, 1000):
            problem = rw.random_fixed_charge(300, degree=10, cost_ratio=ratio)
            columns = problem.from_node, problem.to_node, problem.unit_cost, problem.fixed_cost
            header = "from,to,unit_cost,fixed_cost"
            np.savetxt(
                folder / "links.csv", np.transpose(columns), "%d", ",", header=header, comments=""
            )
            yield command_row(f"300 nodes, 1,500 links, ratio {ratio}", folder / "links.csv")

    with tempfile.TemporaryDirectory() as folder:
        header = ["instance", "objective", "bound", "gap, %", "s", "GB"]
        print_table(header, rows(Path(folder)))


if __name__ == "__main__":
    parts = {
        "euclidean": lambda: against_references("euclidean/", 0),
        "canad": lambda: against_references("canad/", 0.001),
        "highs": against_highs,
        "bounds": bounds_hold,
        "scale": scale,
    }
    main(parts, slow=["bounds", "scale"])
