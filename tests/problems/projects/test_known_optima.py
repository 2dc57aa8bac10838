import csv
import json

import pytest
from click.testing import CliRunner

import roadwright as rw
from roadwright.cli import main


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("instance", ["gao-12", "sioux-falls-10"])
def test_the_command_returns_every_classic_optimum(shared, instance):
    folder = shared / "classic" / instance
    files = [folder / "net.tntp", folder / "trips.tntp", "--projects", folder / "projects.csv"]
    rows = rows_of(folder / "optima.csv")
    assert len(rows) >= 7
    for row in rows:
        arguments = ["projects", *map(str, files), "--budget", row["budget"], "--json"]
        result = json.loads(CliRunner().invoke(main, arguments).stdout)
        assert "".join(map(str, result["design"])) == row["design"]
        assert result["objective"] == pytest.approx(float(row["objective"]), abs=1e-3)
        assert result["status"] == "optimal"


@pytest.mark.parametrize(
    ("instance", "budget", "method"),
    [
        ("SF_DNDP_10_1", "25%", "enumerate"),
        ("SF_DNDP_10_4", "75%", "enumerate"),
        ("EM_DNDP_10_2", "25%", "enumerate"),
        ("BMC_DNDP_10_3", "50%", "enumerate"),
        ("SF_DNDP_20_1", "25%", "exact"),
        ("EM_DNDP_20_2", "50%", "exact"),
    ],
)
def test_candidate_link_optima(shared, instance, budget, method):
    rows = rows_of(shared / "dndp" / "optima.csv")
    (row,) = (row for row in rows if (row["instance"], row["budget"]) == (instance, budget))
    folder = shared / "dndp" / row["network"]
    path = folder / f"{instance}.txt"
    demand = rw.read_demand(folder / "trips.txt").scaled(float(row["demand_scale"]))
    problem = rw.ProjectSelection(
        rw.read_network(path), demand, rw.read_projects(path), budget=budget
    )
    result = rw.solve(problem, method)
    assert result.status == "optimal"
    tolerance = 1e-6 if method == "enumerate" else 1e-4
    assert result.objective == pytest.approx(float(row["objective"]), rel=tolerance)


@pytest.mark.parametrize("design", ["10010100100000111101", "10010000100101001110"])
def test_the_gap_does_not_crawl_where_slopes_differ_by_many_orders(shared, design):
    folder = shared / "dndp" / "EasternMassachusetts"
    path, demand = folder / "EM_DNDP_20_4.txt", rw.read_demand(folder / "trips.txt").scaled(4)
    problem = rw.ProjectSelection(rw.read_network(path), demand, rw.read_projects(path))
    network = problem.designed_network([int(option) for option in design])
    assert rw.assign(network, demand, gap=1e-11, max_iterations=100).converged
