"""The ant system, its hybrids and the genetic algorithm on the ten Sioux Falls projects."""

from __future__ import annotations

import csv
import functools
from statistics import fmean

import roadwright as rw
from common import DATA, THREADS, main, print_table, verdict

FOLDER = DATA / "classic" / "sioux-falls-10"
METHODS = ["ant", *(f"ant-h{number}" for number in range(1, 8)), "genetic"]
SEEDS = 50
# Doing nothing and the ten single projects, which the paper does not count either.
SET_UP = 11
# Poorzahedy and Rouhani, table 2: hits of 50 and designs a run at budget 8330.
PAPER = {
    "ant": (41, 25.1),
    "ant-h1": (42, 24.8),
    "ant-h2": (46, 27.0),
    "ant-h3": (44, 23.6),
    "ant-h4": (46, 23.6),
    "ant-h5": (45, 26.7),
    "ant-h6": (44, 21.2),
    "ant-h7": (48, 24.2),
}


@functools.cache
def optima() -> dict[int, float]:
    with (FOLDER / "optima.csv").open() as file:
        return {int(row["budget"]): float(row["objective"]) for row in csv.DictReader(file)}


@functools.cache
def scores(budget: int, max_evaluations: int | None = None) -> dict[str, tuple[int, float]]:
    """By method: the hits, and the mean number of distinct designs after the set-up."""
    problem = rw.ProjectSelection(
        rw.read_network(FOLDER / "net.tntp"),
        rw.read_demand(FOLDER / "trips.tntp"),
        rw.read_projects(FOLDER / "projects.csv"),
        budget=budget,
    )
    study = rw.compare(
        problem,
        METHODS if max_evaluations is None else ["genetic"],
        seeds=SEEDS,
        best=optima()[budget],
        share_cache=True,
        max_evaluations=max_evaluations,
        threads=THREADS,
    )
    return {
        s.method: (s.hits, s.mean_evaluations - (1 if s.method == "genetic" else SET_UP))
        for s in study.scores
    }


def row(label: str, method: str, max_evaluations: int | None = None) -> list[object]:
    hits, designs = zip(*(scores(b, max_evaluations)[method] for b in optima()), strict=True)
    return [label, *hits, sum(hits), f"{fmean(designs):.1f}"]


def budgets() -> None:
    rows = [row(method, method) for method in METHODS]
    rows.append(row("genetic, 39 evaluations", "genetic", 28 + SET_UP))
    print_table(["Method", *map(str, optima()), "Hits of 400", "Designs a run"], rows)
    hits, designs = zip(*(scores(budget, None)["ant"] for budget in optima()), strict=True)
    target = "ant: at least 350 of 400 at no more than 28 designs"
    print(f"\n{target}: {verdict(target, sum(hits) >= 350 and fmean(designs) <= 28)}")


def hybrids() -> None:
    found = scores(8330, None)
    print_table(
        ["Method, budget 8330", "Hits of 50", "Designs a run", "Paper's hits", "Paper's designs"],
        ([m, hits, f"{n:.1f}", *PAPER.get(m, ("", ""))] for m, (hits, n) in found.items()),
    )
    hits, designs = found["ant-h7"]
    target = "ant-h7: at least 45 of 50 at no more than 28 designs"
    print(f"\n{target}: {verdict(target, hits >= 45 and designs <= 28)}")


if __name__ == "__main__":
    main({"budgets": budgets, "hybrids": hybrids})
