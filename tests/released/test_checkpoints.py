"""Checkpoints as release 24afd8e wrote them. The files must never be written again.

Each is the outcome of `rw.solve(problem, method, checkpoint=file)` for its methods in turn.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import roadwright as rw

HERE = Path(__file__).parent
TOWN = HERE / "town"  # The demo's files as they were then.


def town(budget, **factors):
    return rw.ProjectSelection(
        rw.read_network(TOWN / "net.tntp"),
        rw.read_demand(TOWN / "trips.tntp"),
        rw.read_projects(TOWN / "projects.csv"),
        budget=budget,
        **factors,
    )


def widenings():
    """A congested grid of four by four nodes, on which every kind of bound is used."""
    across = [(node, node + 1) for node in range(16) if node % 4 < 3]
    ends = across + [(node, node + 4) for node in range(12)]
    tails, heads = zip(*ends, *(pair[::-1] for pair in ends), strict=True)
    capacity = [9 + 7 * link % 17 for link in range(48)]
    times = [1 + 5 * link % 11 / 5 for link in range(48)]
    network = rw.Network(from_node=tails, to_node=heads, capacity=capacity, free_flow_time=times)
    matrix = [[(3 * start + 5 * end) % 7 / 3 for end in range(16)] for start in range(16)]
    projects = [
        rw.Project(f"{n}", 1 + n % 7, rw.LinkChange("change", link=n + 1, capacity=2 * capacity[n]))
        for n in range(0, 48, 4)
    ]
    demand = rw.Demand.from_matrix(matrix, zones=range(16))
    return rw.ProjectSelection(network, demand, projects, budget="50%")


def links():
    tails, heads = [1, 1, 1, 2, 2, 3, 4, 5], [2, 3, 4, 3, 5, 4, 5, 3]
    return rw.FixedCharge(
        from_node=tails,
        to_node=heads,
        unit_cost=[3, 5, 4, 2, 6, 3, 2, 4],
        fixed_cost=[9, 7, 12, 8, 5, 10, 6, 4],
        directed=[0, 0, 0, 0, 0, 0, 0, 1],
        existing=[1, 0, 0, 0, 0, 0, 0, 0],
    )


def streets(**options):
    ends = {"from_node": [1, 2, 3, 4, 1], "to_node": [2, 3, 4, 1, 3]}
    given = rw.Streets(**ends, length=[4, 3, 5, 2, 6], capacity=[9, 7, 8, 6, 5])
    demand = rw.Demand(origin=[1, 2, 3, 4], destination=[3, 4, 2, 3], volume=[12, 8, 5, 9])
    return rw.StreetDirections(given, demand, alpha=0.7, **options)


# The release proved the widenings to 1e-4 of their objective, which is this share of their saving.
AS_RELEASED = rw.methods.Exact(tolerance=1e-4 * 1287.73 / 66.587)
CASES = {
    "projects": (widenings, [AS_RELEASED, "auto"]),
    "projects-with-distance": (lambda: town(16, distance_factor=0.5), ["exact", "auto"]),
    "fixed-charge": (links, ["enumerate"]),
    "one-way": (streets, ["enumerate"]),
    "one-way-congested": (lambda: streets(congested=True), ["enumerate"]),
}


@pytest.mark.parametrize("name", CASES)
def test_nothing_is_solved_again(name, tmp_path):
    make, methods = CASES[name]
    path = shutil.copy(HERE / f"{name}.db", tmp_path)
    for method in methods:
        result = rw.solve(make(), method, checkpoint=path)
        assert result.evaluations == 0
        assert result.objective == pytest.approx(make().evaluate(result.design)[0], rel=1e-6)


def test_the_projects_file_holds_relaxations_of_every_kind(tmp_path):
    with closing(sqlite3.connect(shutil.copy(HERE / "projects.db", tmp_path))) as database:
        weights = {row[0][-8:] for row in database.execute("SELECT question FROM relaxations")}
    assert len(weights) > 2
