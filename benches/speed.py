"""Equilibrium and evaluation, beside pytraf and AequilibraE."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np

import roadwright as rw
from common import THREADS, in_turns, main, print_table, timed
from gaps import Numbered
from instances import (
    chicago_widenings,
    city,
    corridor_projects,
    dndp,
    dndp_rows,
    every_design,
    read,
)
from peers import RACE, Peer, aequilibrae_solve, pytraf_solve, race
from roadwright.assignment.cases import cases_of

Row = tuple[object, ...]
PATHS = {"Sioux Falls": 1e-8, "Anaheim": 1e-8, "Chicago Sketch": 1e-8, "Berlin Center": 1e-6}
BFW = dict.fromkeys(("Chicago Sketch", "Barcelona", "Winnipeg", "Berlin Center"), 1e-4)
# By instance: how many of its 1,024 designs the peer has time for.
BATCHES = {"SF_DNDP_10_1": 1024, "BMC_DNDP_10_1": 256}


def races(gaps: dict[str, float], algorithm: str, peer: Peer) -> None:
    rows = ([n, *race(rw.Model(*city(n)), gap, algorithm, peer)] for n, gap in gaps.items())
    print_table(("network", *RACE), rows)


def paths() -> None:
    races(PATHS, "paths", pytraf_solve)


def austin() -> None:
    races({"Austin": 1e-6}, "paths", pytraf_solve)


def bfw() -> None:
    races(BFW, "bfw", aequilibrae_solve)


def batch(instance: str, threads: int, designs: int = 1024) -> tuple[float, np.ndarray]:
    """On a new problem, since an old one answers from its cache."""
    problem = dndp(dndp_rows(instance)[0], gap=1e-6)
    return timed(partial(problem.evaluate, every_design(10)[:designs], threads=threads))


def pytraf_design(problem: rw.ProjectSelection, design: np.ndarray) -> tuple[float, float]:
    built = Numbered(problem.designed_model(design))
    seconds, flows = timed(pytraf_solve(built, 1e-6))
    return seconds, built.volumes(flows) @ built.times(flows)


def batches() -> None:
    """Each side solves each design once."""

    def rows() -> Iterator[Row]:
        for instance, count in BATCHES.items():
            problem = dndp(dndp_rows(instance)[0])
            theirs = [pytraf_design(problem, design) for design in every_design(10)[:count]]
            (peer, values), (seconds, ours) = np.transpose(theirs), batch(instance, THREADS, count)
            figures = (
                f"{seconds:.3g}",
                f"{peer.sum():.3g}",
                f"{np.abs(values / ours - 1).max():.0e}",
            )
            yield instance, count, *figures, f"{peer.sum() / seconds:.0f}"

    print_table(("", "designs", "ours, s", "pytraf, s", "largest difference", "ratio"), rows())


def warm() -> None:
    def rows() -> Iterator[Row]:
        for gap in (1e-6, 1e-8):
            problem = chicago_widenings(20, gap)
            fresh = [chicago_widenings(20, gap) for _ in range(3)]
            cold = min(timed(partial(p.evaluate, np.zeros(20), threads=THREADS))[0] for p in fresh)
            problem.evaluate(np.zeros(20))
            near = median(
                timed(partial(problem.evaluate, d, threads=THREADS))[0] for d in np.eye(20)
            )
            yield f"{gap:.0e}", f"{cold:.3g}", f"{near:.3g}", f"{near / cold:.2f}"

    print_table(("Chicago Sketch, gap", "cold, s", "one project away, s", "share"), rows())


def outcomes() -> None:
    """Each side has a new problem in each turn, since an old one answers from its cache."""
    network, demand = city("Chicago Sketch")
    projects = corridor_projects("Chicago Sketch", 20)
    designs = np.random.default_rng(0).integers(0, 2, (96, len(projects)))
    new = partial(rw.ProjectSelection, network, demand, projects)
    plain, with_flows = in_turns(
        lambda: partial(new().evaluate, designs, threads=THREADS),
        lambda: partial(new().outcomes, designs, keep=["flow"], threads=THREADS),
        repeat_for=20,
    )
    times = f"{plain.seconds:.3g}", f"{with_flows.seconds:.3g}"
    print_table(
        ("Chicago Sketch", "evaluate, s", "outcomes with flows, s", "ratio"),
        [("96 designs", *times, f"{with_flows.seconds / plain.seconds:.2f}")],
    )
    problem, out = new(gap=1e-13), with_flows.result
    tight, errors = problem.outcomes(designs, keep=["flow"], threads=THREADS), []
    for row, design in enumerate(designs):
        built = problem.designed_network(design)
        exact, usual = (rw.assign(built, demand, gap=gap).flow for gap in (1e-13, 1e-8))
        is_built = np.isin(out.link_ids, built.link_ids)
        flows = tight.flow[row, is_built], out.flow[row, is_built], usual
        errors.append(np.abs(np.array(flows) - exact).max(axis=1))
    names = "outcomes at 1e-13", "outcomes at its default, 1e-8", "a cold assign at 1e-8"
    worst = (f"{error:.2g}" for error in np.max(errors, axis=0))
    print_table(("", "most vehicles off a cold assign at 1e-13"), zip(names, worst, strict=True))


def threads() -> None:
    """Single runs swing by a third on a shared host, so the two are run in turns."""

    def berlin(count: int) -> tuple[float, object]:
        return timed(partial(rw.assign, *city("Berlin Center"), gap=1e-6, threads=count))

    def rows() -> Iterator[Row]:
        works = {name: partial(batch, name) for name in BATCHES}
        for name, work in (works | {"Berlin Center, one solve": berlin}).items():
            one, two = np.median([(work(1)[0], work(2)[0]) for _ in range(7)], axis=0)
            yield name, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}"

    print_table(("work", "one thread, s", "two, s", "ratio"), rows())


def trees() -> None:
    """A search for stranded pairs sets the weights and grows every tree once, on one thread."""

    def rows() -> Iterator[Row]:
        for name in ("Chicago Sketch", "Berlin Center", "Austin"):
            network, demand = city(name)
            model = rw.Model(network, demand)
            (case,) = cases_of(model, model.scenarios())
            grow = partial(case.traffic.stranded, 0, network.free_flow_time + 1)
            seconds, _ = timed(grow, repeat_for=1)
            origins = len(np.unique(demand.origin[demand.origin != demand.destination]))
            yield name, f"{1e3 * seconds:.1f}", f"{1e9 * seconds / origins / network.num_links:.2f}"

    print_table(("network", "all trees, ms", "ns for one link of one tree"), rows())


def start() -> None:
    command = [sys.executable, "-m", "roadwright", "--help"]
    works = {
        "reading Chicago Sketch": partial(read, "Chicago Sketch"),
        "roadwright --help": partial(subprocess.run, command, capture_output=True, check=True),
    }
    print_table(
        ("", "s"), ((n, f"{timed(work, repeat_for=2)[0]:.3f}") for n, work in works.items())
    )


if __name__ == "__main__":
    parts = (paths, bfw, batches, warm, outcomes, threads, trees, start, austin)
    main({part.__name__: part for part in parts}, slow=["austin"])
