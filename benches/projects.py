"""Project selection: enumerate, auto and exact against the known optima, and on a large network."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

import roadwright as rw
from common import DATA, THREADS, main, print_table, verdict
from instances import chicago_widenings, dndp, dndp_rows
from roadwright.methods.catalogue import METHODS

Row = tuple[object, ...]


def excess(result: rw.Result, row: dict[str, str]) -> float:
    return result.objective / float(row["objective"]) - 1


def enumeration() -> None:
    rows = dndp_rows("_DNDP_10_")
    results = [rw.solve(dndp(row), "enumerate", threads=THREADS) for row in rows]
    worst = max(abs(excess(*pair)) for pair in zip(results, rows, strict=True))
    seconds = sum(result.seconds for result in results)
    met = verdict("enumerate", worst <= 1e-6)
    header = ("rows", "largest difference", "target", "s in all", "")
    print_table(header, [(len(rows), f"{worst:.1e}", "1e-6", f"{seconds:.0f}", met)])


def few() -> None:
    folder = DATA / "classic" / "sioux-falls-10"
    network, demand = rw.read_network(folder / "net.tntp"), rw.read_demand(folder / "trips.tntp")
    projects, hits = rw.read_projects(folder / "projects.csv"), {}
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        problem = rw.ProjectSelection(network, demand, projects, budget=row["budget"])
        runs = (rw.solve(problem, seed=s, max_evaluations=30, threads=THREADS) for s in range(50))
        hits[row["budget"]] = sum(excess(run, row) <= 1e-6 for run in runs)
    total = sum(hits.values())
    met = verdict("auto with 30 evaluations", total >= 390)
    print_table(("budget", *hits, "all", "target", ""), [("hits", *hits.values(), total, 390, met)])


def auto() -> None:
    def rows() -> Iterator[Row]:
        for family in (f"{city}_DNDP_{size}" for size in (10, 20) for city in ("SF", "EM", "BMC")):
            known = dndp_rows(family)
            results = [rw.solve(dndp(row), time_limit=10, threads=THREADS) for row in known]
            gaps = [excess(*pair) for pair in zip(results, known, strict=True)]
            proven = sum(result.status == "optimal" for result in results)
            seconds = median(result.seconds for result in results)
            met = verdict(f"auto on {family}", max(gaps) <= 1e-4)
            spread = f"{min(gaps):+.0e} to {max(gaps):+.0e}"
            yield family, len(known), spread, proven, f"{seconds:.2f}", met

    print_table(("instances", "rows", "against the table", "proven", "median s", ""), rows())


def exact() -> None:
    def rows() -> Iterator[Row]:
        for family, usual, most in (("SF", 2, 30), ("EM", 60, 60), ("BMC", 60, 60)):
            known = dndp_rows(f"{family}_DNDP_20")
            results = [rw.solve(dndp(r), "exact", time_limit=120, threads=THREADS) for r in known]
            right = sum(
                result.status == "optimal"
                and excess(result, row) <= 1e-4
                and (result.lower_bound or 0) <= float(row["objective"]) * (1 + 1e-6)
                for result, row in zip(results, known, strict=True)
            )
            seconds = [result.seconds for result in results]
            quick = median(seconds) <= usual and max(seconds) <= most
            met = verdict(f"exact on {family}", right == len(known) and quick)
            times = (f"{median(seconds):.2f}", f"{max(seconds):.1f}", f"{usual}, {most}")
            yield f"{family}_DNDP_20", f"{right} of {len(known)}", *times, met

    print_table(("instances", "proven", "median s", "longest s", "targets", ""), rows())


def ranked(problem: rw.ProjectSelection) -> np.ndarray:
    """Builds by each project's own benefit over its cost, while the money lasts."""
    design = problem.decisions.nothing()
    benefit = problem.evaluate(design) - problem.evaluate(np.eye(len(design)))
    for project in np.argsort(-benefit / problem.decisions.costs[:, 1]):
        design[project] = benefit[project] > 0
        design[project] &= problem.decisions.allows(design)
    return design


def chicago() -> None:
    problem = chicago_widenings(100)

    def value(design: np.ndarray) -> float:
        return rw.assign(
            problem.designed_network(design), problem.demand, gap=1e-10
        ).total_travel_time

    def rows() -> Iterator[Row]:
        today, rivals = value(problem.decisions.nothing()), [value(ranked(problem))]
        yield "benefit over cost", f"{today - rivals[0]:,.0f}", 101, "", ""
        # The paper's eight rounds would leave most of the time unused.
        ants = replace(METHODS["ant-h7"], rounds=1000)
        for name, method in (("ant-h7", ants), ("genetic", "genetic"), ("auto", "auto")):
            result = rw.solve(problem, method, time_limit=120, threads=THREADS)
            found = value(result.design)
            met = verdict("auto on Chicago", found <= min(rivals)) if name == "auto" else ""
            yield name, f"{today - found:,.0f}", result.evaluations, f"{result.seconds:.0f}", met
            rivals.append(found)

    print_table(("method", "travel time saved", "evaluations", "s", ""), rows())


if __name__ == "__main__":
    main({part.__name__: part for part in (enumeration, few, auto, exact, chicago)})
