"""This tree against the last release, in turns. `make bench-release` builds the release.

Both run this file, so it may use only public names. RELEASE_PYTHON names another release's Python.
"""

from __future__ import annotations

import argparse
import atexit
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

import roadwright as rw
from common import DATA, THREADS, print_table
from instances import chicago_widenings, city, dndp, dndp_rows, every_design, read

RELEASE = os.environ.get("RELEASE_PYTHON", Path(__file__).parents[1] / ".release/venv/bin/python")
# A search path that names this tree would race it against itself.
APART = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
# Each work runs for at least so many turns, and so many seconds.
TURNS, SECONDS = 3, float(os.environ.get("SECONDS_EACH", 4))
# A work that takes this many times as long as in the release fails the run.
SLOWEST = 1.1
ROANOKE = DATA / "agency" / "roanoke"

Work = Callable[[], object]


def assigning(name: str, gap: float, algorithm: str = "paths") -> Work:
    return partial(rw.assign, *city(name), gap=gap, algorithm=algorithm, threads=THREADS)


def evaluating(problem: rw.Problem, designs: np.ndarray) -> Work:
    return partial(problem.evaluate, designs, threads=THREADS)


def evaluating_singly(problem: rw.Problem, designs: np.ndarray) -> Work:
    return lambda: [problem.evaluate(design, threads=THREADS) for design in designs]


def solving(problem: rw.Problem, method: str, most: int | None = None) -> Work:
    return partial(rw.solve, problem, method, max_evaluations=most, threads=THREADS)


def projects(instance: str, gap: float | None = None) -> rw.Problem:
    return dndp(next(row for row in dndp_rows(instance) if row["budget"] == "50%"), gap)


def links(name: str) -> rw.Problem:
    return rw.read_fixed_charge(next((DATA / "fixed-charge").glob(f"*/{name}*")))


def streets(name: str) -> rw.Problem:
    given = rw.read_streets(DATA / "one-way" / f"{name}_streets.csv")
    demand = rw.read_demand(DATA / "one-way" / f"{name}_demand.csv")
    return rw.StreetDirections(given, demand, alpha=0.7)


def programme(path: Path) -> rw.Problem:
    return rw.Programme(rw.read_model(path))


@cache
def town_files() -> Path:
    """The tutorial's shapefiles and workbooks, as the release writes them."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    command = [RELEASE, "-m", "roadwright", "demo", "--files", folder]
    subprocess.run(command, env=APART, check=True, stdout=subprocess.DEVNULL)
    return folder


def expansions(network: str) -> rw.Problem:
    roads, demand = city(network)
    return rw.Widening(roads, demand, rw.Expansions.by_rule(roads, 0.1))


# By part and name: what prepares the work, which is not timed.
WORKS: dict[str, dict[str, Callable[[], Work]]] = {
    "equilibria": {
        "Sioux Falls": lambda: assigning("Sioux Falls", 1e-8),
        "Anaheim": lambda: assigning("Anaheim", 1e-8),
        "Chicago Sketch": lambda: assigning("Chicago Sketch", 1e-8),
        "Berlin Center": lambda: assigning("Berlin Center", 1e-6),
        "Austin": lambda: assigning("Austin", 1e-6),
        "bfw, Chicago Sketch": lambda: assigning("Chicago Sketch", 1e-4, "bfw"),
        "bfw, Winnipeg": lambda: assigning("Winnipeg", 1e-4, "bfw"),
    },
    "projects": {
        "SF_DNDP_10_1 batch": lambda: evaluating(projects("SF_DNDP_10_1", 1e-6), every_design(10)),
        "BMC_DNDP_10_1 batch": lambda: evaluating(
            projects("BMC_DNDP_10_1", 1e-6), every_design(10)
        ),
        "SF_DNDP_10_1 singly": lambda: evaluating_singly(
            projects("SF_DNDP_10_1", 1e-6), every_design(10)[:512]
        ),
        "SF_DNDP_10_1 repeats": lambda: evaluating_singly(
            projects("SF_DNDP_10_1", 1e-6), np.tile(every_design(10)[:16], (256, 1))
        ),
        "Chicago neighbours": lambda: evaluating(chicago_widenings(20, 1e-6), np.eye(20)),
        "enumerate, SF_DNDP_10_2": lambda: solving(projects("SF_DNDP_10_2"), "enumerate"),
        "exact, SF_DNDP_20_1": lambda: solving(projects("SF_DNDP_20_1"), "exact"),
        "auto, 30 evaluations": lambda: solving(projects("SF_DNDP_10_3"), "auto", 30),
        "annealing, SF_DNDP_10_3": lambda: solving(projects("SF_DNDP_10_3"), "annealing"),
        "tabu, SF_DNDP_20_1": lambda: solving(projects("SF_DNDP_20_1"), "tabu", 600),
        "ant, SF_DNDP_20_1": lambda: solving(projects("SF_DNDP_20_1"), "ant"),
    },
    "tolls": {
        "descent, Chicago Sketch": lambda: solving(chicago_widenings(12), "descent", 60),
        "enumerate, Chicago Sketch": lambda: solving(chicago_widenings(12), "enumerate"),
    },
    "programmes": {
        "exact, one stage": lambda: solving(programme(DATA / "programmes/one-stage.toml"), "exact"),
        "exact, three stages": lambda: solving(
            programme(DATA / "programmes/three-stages.toml"), "exact"
        ),
        "auto, three stages": lambda: solving(
            programme(DATA / "programmes/three-stages.toml"), "auto"
        ),
        "auto, Roanoke": lambda: solving(programme(ROANOKE / "model.toml"), "auto"),
    },
    "widening": {
        "widening Sioux Falls": lambda: solving(expansions("Sioux Falls"), "auto", 300),
        "widening Chicago Sketch": lambda: solving(expansions("Chicago Sketch"), "auto", 30),
    },
    "others": {
        "auto, n25_r10": lambda: solving(links("n25_r10"), "auto"),
        "auto, n35_r50": lambda: solving(links("n35_r50"), "auto"),
        "drop-add, n35_r50": lambda: solving(links("n35_r50"), "drop-add"),
        "exact, n30_r20": lambda: solving(links("n30_r20"), "exact"),
        "exact, n25_r10": lambda: solving(links("n25_r10"), "exact"),
        "exact, 20 streets": lambda: solving(streets("small"), "exact"),
        "auto, 20 streets": lambda: solving(streets("small"), "auto"),
        "auto, 99 streets": lambda: solving(streets("medium"), "auto", 200_000),
    },
    "reading": {
        "reading TNTP": lambda: partial(read, "Chicago Sketch"),
        "reading GMNS": lambda: partial(rw.read_model, DATA / "agency" / "anaheim-gmnsplus"),
        "reading GMNS with classes": lambda: partial(
            rw.read_model, DATA / "agency" / "chicago-multiclass"
        ),
        "reading a shapefile": lambda: partial(rw.read_model, town_files() / "finished.toml"),
        "reading links": lambda: partial(rw.read_network, DATA / "agency/lima/link.csv"),
        "reading trips": lambda: partial(rw.read_demand, ROANOKE / "demand.csv"),
        "reading a model file": lambda: partial(rw.read_model, ROANOKE / "model.toml"),
    },
}
EVERY_WORK = {name: work for part in WORKS.values() for name, work in part.items()}


def serve(clock: Callable[[], float]) -> None:
    """Times each work that is named on standard input. One that a release cannot do takes NaN."""
    warnings.simplefilter("ignore", rw.InputWarning)
    for line in sys.stdin:
        try:
            work = EVERY_WORK[line.strip()]()
        except AttributeError as error:
            if error.obj is not rw:
                raise
            print(math.nan, flush=True)
            continue
        began = clock()
        work()
        print(clock() - began, flush=True)


def race(names: list[str], flags: list[str]) -> list[str]:
    """Prints a table, and returns the works that have become too slow."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    slower = []
    with (
        subprocess.Popen([RELEASE, __file__, "--serve", *flags], env=APART, **pipes) as old,
        subprocess.Popen([sys.executable, __file__, "--serve", *flags], **pipes) as new,
    ):

        def seconds(side: subprocess.Popen[str], name: str) -> float:
            print(name, file=side.stdin, flush=True)
            if not (answer := side.stdout.readline()):
                sys.exit(f"{name} failed in {'the release' if side is old else 'this tree'}")
            return float(answer)

        def rows() -> Iterator[tuple[object, ...]]:
            for name in names:
                times, began = [], time.perf_counter()
                while len(times) < TURNS or time.perf_counter() - began < SECONDS:
                    times.append((seconds(old, name), seconds(new, name)))
                ratio = np.median([after / before for before, after in times])
                if ratio > SLOWEST:
                    slower.append(name)
                yield name, *(f"{s:.3g}" for s in np.median(times, axis=0)), f"{ratio:.2f}"

        print_table(("work", "release, s", "now, s", "median ratio"), rows())
    return slower


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "works", nargs="*", help=f"parts ({', '.join(WORKS)}), or any words in a work's name"
    )
    parser.add_argument("--cpu", action="store_true", help="processor time, without that of HiGHS")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.serve:
        serve(time.process_time if given.cpu else time.perf_counter)
        return
    if not DATA.is_dir():
        parser.error("the public networks are not in ../shared/data")
    names: dict[str, object] = {}
    for words in given.works or WORKS:
        if not (found := WORKS.get(words) or [name for name in EVERY_WORK if words in name]):
            parser.error(f"no work is called {words}. There are: {'; '.join(EVERY_WORK)}")
        names |= dict.fromkeys(found)
    if slower := race(list(names), ["--cpu"] * given.cpu):
        sys.exit(f"\nMore than {SLOWEST - 1:.0%} slower: {'; '.join(slower)}")


if __name__ == "__main__":
    main()
