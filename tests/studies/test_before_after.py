"""A report's traffic comes from the evaluator. Cold assignments are the reference."""

import ast
from pathlib import Path

import numpy as np
import pytest

import roadwright as rw
from reports import rows
from roadwright.evaluation.resources import Resources
from roadwright.studies.before_after import Decided
from roadwright.studies.traffic import Traffic

PROJECTS = [
    rw.Project("Shortcut", 1, rw.LinkChange("add", 1, 4, capacity=300, free_flow_time=6)),
    rw.Project("Closure", 1, rw.LinkChange("close", 2, 3)),
    rw.Project("Idle", 1, rw.LinkChange("add", 3, 2, capacity=300, free_flow_time=1)),
    rw.Project("Given", 1, rw.LinkChange("change", 3, 4, capacity=900), baseline=True),
]


def town(classes, **more):
    network = rw.Network(
        {"from": [1, 2, 1, 2, 3, 4], "to": [2, 3, 3, 4, 4, 1], "time": [3, 1, 6, 6, 3, 5]},
        capacity=400,
        length=2,
        turns=rw.Turns({"from": [1], "via": [2], "to": [4], "penalty": [0.5]}),
    )
    trips = [{"origin": 1, "destination": 4, "volume": 700, "class": name} for name in classes]
    return rw.Model(
        network,
        {key: [row[key] for row in trips] for key in trips[0]},
        classes=classes,
        periods={"peak": rw.Period(capacity_factor=1.5, per_year=100)},
        **more,
    )


@pytest.mark.parametrize("names", [["car"], ["car", "lorry"]])
def test_outcomes_give_what_an_assignment_gives(names, monkeypatch):
    model = town({name: rw.VehicleClass(pce=pce) for pce, name in enumerate(names, start=1)})
    change = Decided(rw.ProjectSelection(model, PROJECTS), [1, 1, 0, 1], Resources())
    with monkeypatch.context() as patch:
        patch.setattr("roadwright.studies.traffic.assign", None)
        both, without = (change.before, change.after), change.flows_without(60)
    for found in both:
        cold = Traffic.assigned(found.model, found.scenario, 1e-12, None)
        for name in ("flow", "time", "vehicles", "capacity_slopes"):
            assert getattr(found, name) == pytest.approx(getattr(cold, name), rel=1e-4, abs=1e-3)
        for part in ("totals", "turns"):
            for name, column in getattr(cold.equilibrium, part).items():
                same = pytest.approx(column, abs=1e-2) if column.dtype == float else list(column)
                assert list(getattr(found.equilibrium, part)[name]) == same
    assert 900 in change.before.network.capacity
    alone = change.problem.outcomes([[0, 1, 0, 1], [1, 0, 0, 1]], keep=["flow"])
    assert without == pytest.approx(alone.flow, abs=1e-3)


def programme(elasticity=0):
    model = town(
        {"car": rw.VehicleClass(value_of_time=10, elasticity=elasticity)},
        appraisal=rw.Appraisal(base_year=2030, last_year=2039, discount_rate=0),
        stages=[rw.Stage(2030, 5)],
    )
    return rw.Programme(model, PROJECTS)


def test_a_programmes_links_carry_the_induced_traffic(tmp_path):
    problem = programme(elasticity=-0.5)
    result = problem.value({"Shortcut": 2030})
    rw.report.write(tmp_path, problem, result)
    leaving = [row for row in rows(tmp_path / "link_results.csv") if row["from"] == "1"]
    before, after = (sum(float(r[key] or 0) for r in leaving) for key in ("flow_before", "flow"))
    assert before == pytest.approx(700)
    assert after > 705
    flow = problem.outcomes([result.design], keep=["flow"]).flow[0]
    assert after == pytest.approx(flow[problem.space.network.from_node == 1].sum())


def test_a_checkpoint_spares_a_reports_solves(tmp_path):
    solved = []
    for _ in range(2):
        problem, counts = programme(), []
        result = problem.value({"Shortcut": 2030})
        more = {"checkpoint": tmp_path / "kept.db", "progress": counts.append}
        rw.report.write(tmp_path / "out", problem, result, **more)
        assert (np.diff(counts) >= 0).all()
        solved.append(counts[-1])
    assert 0 < solved[1] < solved[0]


def test_no_page_asks_a_problem_to_solve():
    """.importlinter keeps the solvers themselves out of `report`."""
    solving = {"appraise", "evaluate", "evaluating", "new_evaluator", "outcomes", "valued"}
    for path in Path(rw.report.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        called = {getattr(node.func, "attr", "") for node in nodes if isinstance(node, ast.Call)}
        assert not called & solving, path


def test_a_cluster_solves_a_reports_traffic(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    problem = programme()
    result = problem.value({"Shortcut": 2030})
    rw.report.write(tmp_path / "here", problem, result)
    monkeypatch.setattr("roadwright.evaluation.equilibria.Equilibria._solve_here", None)
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        change = Decided(problem, result.design, Resources(executor=client))
        flows = change.after.flow
    here = [row["flow"] for row in rows(tmp_path / "here" / "link_results.csv")]
    assert flows == pytest.approx([float(flow) for flow in here if flow], abs=1e-3)
