"""`optimal` and what is chosen stay true, however the equilibria err."""

import math
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import programmes
import roadwright as rw
from networks import grid, widenings
from roadwright.cli import main
from roadwright.evaluation.measures import Selection
from roadwright.evaluation.solver import Solver


def with_empty_roads(model, count=6):
    """Slow detours that nobody takes, each with a widening that costs next to nothing."""
    roads = model.network
    columns = {name: getattr(roads, name) for name in ("from_node", "to_node", "capacity")}
    network = rw.Network(
        **{name: np.append(column, column[:count]) for name, column in columns.items()},
        free_flow_time=np.append(roads.free_flow_time, np.full(count, 1e4)),
    )
    empty = [
        rw.Project(f"Empty {at}", 1e-9, rw.LinkChange("change", link=link, capacity=999))
        for at, link in enumerate(network.link_ids[-count:].tolist())
    ]
    return model.replace(network=network, projects=[*model.projects, *empty])


@pytest.fixture
def erring_solver(kind, monkeypatch):
    """Each project after the fourth seems to save a share of travel that grows with the gap, as it
    may by chance in a large network. In a small one the solver is too exact to be tempted."""

    def solve(self, designs, asked, terms, batch, take):
        def take_with_error(rows, cells):
            factors = 1 - error * terms.tightest * designs[rows, 4:].sum(axis=1, keepdims=True)
            cells = cells.copy()
            cells[:, [0, *range(3, asked.width)]] *= factors
            take(rows, cells)

        true_solve(self, designs, asked, terms, batch, take_with_error)

    # A selection solves its best designs to a far tighter gap than the one given.
    true_solve, error = Solver.solve, 1 if kind is rw.Programme else 100
    monkeypatch.setattr(Solver, "solve", solve)


@pytest.mark.usefixtures("erring_solver")
@pytest.mark.parametrize("method", ["auto", "exact", "ranking", "annealing"])
@pytest.mark.parametrize("kind", [rw.Programme, rw.ProjectSelection])
def test_no_project_is_bought_for_the_solvers_error(kind, method):
    model = programmes.town(4, 1, side=5, rules=False)
    model = model.replace(projects=[replace(p, cost=p.cost / 100) for p in model.projects])
    terms = {"gap": 1e-6} | ({} if kind is rw.Programme else {"budget": "60%", "year": 2030})
    plain = rw.solve(kind(model, **terms), method, max_evaluations=1500)
    result = rw.solve(kind(with_empty_roads(model), **terms), method, max_evaluations=1500)
    assert plain.chosen
    assert result.chosen == plain.chosen
    assert result.status == plain.status or method == "annealing"


def test_roanoke_buys_no_widening_of_a_road_that_carries_nothing(shared):
    model = rw.read_model(shared / "agency" / "roanoke" / "model.toml")
    network, today = model.network, rw.assign(model, gap=1e-8)
    unused = np.flatnonzero((today.flow == 0) & np.isfinite(network.capacity * today.time))[::150][
        :5
    ]
    empty = [
        rw.Project(f"Empty {link}", 1, rw.LinkChange("change", link=link, capacity=99_999))
        for link in network.link_ids[unused].tolist()
    ]
    useful = [replace(project, cost=1e5) for project in model.projects[:2]]
    result = rw.solve(rw.Programme(model, useful + empty))
    assert len(empty) == 5
    assert result.chosen
    assert not [name for name in result.chosen if name.startswith("Empty")]


def test_a_small_saving_is_kept():
    times = {"capacity": 1, "free_flow_time": [1e7, 4], "b": 0}
    roads = rw.Network(from_node=[1, 3], to_node=[2, 4], **times)
    trips = rw.Demand(origin=[1, 3], destination=[2, 4], volume=[1, 1])
    slight = rw.Project("Slight", 1, rw.LinkChange("change", 3, 4, free_flow_time=3.5))
    for method in ("auto", "exact"):
        result = rw.solve(rw.ProjectSelection(roads, trips, [slight]), method)
        assert (result.chosen, result.status) == (["Slight"], "optimal")


@pytest.mark.parametrize("kind", [rw.Programme, rw.ProjectSelection])
def test_equilibria_that_did_not_converge_prove_nothing_and_are_not_stored(
    kind, tmp_path, monkeypatch
):
    def stalled(self, designs, raw):
        raw[:, 2] = 1e-3
        return from_raw(self, designs, raw)

    from_raw, model = Selection.from_raw, programmes.town(2, 1, rules=False)
    monkeypatch.setattr(Selection, "from_raw", stalled)
    terms = {} if kind is rw.Programme else {"year": 2030}
    for _ in range(2):
        with pytest.warns(rw.ConvergenceWarning):
            result = rw.solve(kind(model, **terms), "enumerate", checkpoint=tmp_path / "run.db")
        assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_tolerance_is_a_share_of_the_saving():
    network, demand = grid(3)
    search = rw.Search(rw.ProjectSelection(network, demand, widenings(network, 2)))
    search.incumbent.proof.start = search.value([0, 0])
    saving = search.incumbent.proof.start - search.value([1, 1])
    assert search.cutoff(0.01) == pytest.approx(search.best_objective - 0.01 * saving, rel=1e-12)
    search.prove(search.best_objective - 0.02 * saving, tolerance=0.01)
    assert not search.is_proven


def test_a_limit_before_the_first_design_says_so(tmp_path):
    done = CliRunner().invoke(main, ["demo", "--time-limit", "0", "--out", str(tmp_path)])
    for told in (done.stdout, (tmp_path / "report.html").read_text("utf-8")):
        assert "ended before the first design" in told
        assert "gives all trips a route" not in told
    assert math.isnan(rw.solve(rw.random_fixed_charge(5), time_limit=0).baseline)
