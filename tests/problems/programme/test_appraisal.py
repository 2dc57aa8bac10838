import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import roadwright as rw
from networks import grid, widenings
from programmes import by_hand, town

pytestmark = pytest.mark.filterwarnings("ignore:no stage can pay")


def table_of(model):
    problem = rw.Programme(model)
    return problem.appraise(rw.solve(problem).design)


def test_figures_worked_out_by_hand():
    table = table_of(by_hand())
    expected = {"stage": [2, 1], "year": [5, 0], "cost": [300, 500]}
    for suffix in ("alone", "given_rest"):
        expected[f"hours_saved_{suffix}"] = [100, 200]
        expected[f"benefit_{suffix}"] = [500, 2000]
        expected[f"net_value_{suffix}"] = [200, 1500]
        expected[f"ratio_{suffix}"] = [5 / 3, 4]
    for name, column in expected.items():
        assert table.projects[name] == pytest.approx(column), name
    assert table.years["spending"].tolist() == [500, 0, 0, 0, 0, 300, 0, 0, 0, 0]
    assert table.years["travel_benefit"] == pytest.approx([200] * 5 + [300] * 5)
    assert not len(table.pairs["project"])


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ({"costs": (1100, 500)}, ["not worth it", ""]),
        ({"budgets": [600]}, ["no money", ""]),
        ({"rules": ({"group": "g"}, {"group": "g"})}, ["a rival is chosen: B", ""]),
        (
            {"costs": (5000, 500), "rules": ({}, {"requires": ["A"]})},
            ["not worth it", "a missing requirement: A"],
        ),
    ],
)
def test_why_a_project_is_left_out(changes, reasons):
    assert table_of(by_hand(**changes)).projects["reason"].tolist() == reasons


def test_a_poor_design_is_told_what_it_overlooks():
    reasons = rw.Programme(by_hand()).appraise([0, 1]).projects["reason"]
    assert reasons[0].startswith("overlooked")


def test_two_bypasses_of_one_road_hurt_each_other():
    model = by_hand(costs=(1, 1), budgets=[9])
    bypass = rw.LinkChange("add", 1, 2, capacity=1, free_flow_time=150, b=0)
    projects = [model.projects[0], replace(model.projects[1], changes=[bypass])]
    pairs = table_of(model.replace(projects=projects)).pairs
    assert [own.tolist() for own in pairs.values()] == [
        ["A"],
        ["B"],
        [pytest.approx(-500)],
        ["hurt"],
    ]


@pytest.mark.parametrize("elasticity", [0, -0.4])
def test_the_table_agrees_with_the_problem(elasticity):
    problem = rw.Programme(town(6, elasticity=elasticity))
    result = rw.solve(problem)
    table, value = problem.appraise(result.design), result.net_present_value
    assert table.years["cumulative_present_value"][-1] == pytest.approx(value)
    assert table.ranking.net_present_value == pytest.approx(result.ranking_net_present_value)
    for project in np.flatnonzero(result.design):
        without = np.where(np.arange(6) == project, 0, result.design)
        expected = value - problem.net_present_value(without)[0]
        assert table.projects["net_value_given_rest"][project] == pytest.approx(expected, rel=1e-5)


def test_what_time_does_not_allow_is_left_empty():
    table = rw.Programme(town(rules=False)).appraise([0] * 9, seconds=0)
    assert np.isnan(table.projects["benefit_alone"]).all()
    assert set(table.projects["reason"]) == {"not appraised in the time"}


def test_project_selection_is_appraised_in_hours():
    network, demand = grid(4)
    problem = rw.ProjectSelection(network, demand, widenings(network, 4), budget="50%")
    table, values = problem.appraise([1, 0, 0, 0]), problem.evaluate(np.eye(5, 4, dtype=int))
    assert table.projects["hours_saved_alone"] == pytest.approx(
        (values[4] - values[:4]) / 60, abs=1e-7
    )
    assert table.years == {}


def test_the_files_hold_the_table(tmp_path):
    model = by_hand()
    table = table_of(model.replace(projects=[replace(model.projects[0], name="=1+1")]))
    first, _, years, workbook = rw.write_appraisal(tmp_path, table)
    (row,) = csv.DictReader(first.read_text("utf-8-sig").splitlines())
    assert (list(row), float(row["net_value_alone"])) == (list(table.projects), pytest.approx(700))
    assert len(years.read_text().splitlines()) == 11
    cell = openpyxl.load_workbook(workbook)["Projects"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
