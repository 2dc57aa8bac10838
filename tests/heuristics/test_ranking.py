"""Ranking is the opponent of every other method, so it gets the same rules and care."""

import pytest

import roadwright as rw
from programmes import by_hand

WEST = {"county": "West"}


def selection(rows, budget, limits=()):
    """Each row is a project's name, cost, the time that it saves, and its other arguments."""
    nodes = range(1, len(rows) + 2)
    road = rw.Network(from_node=nodes[:-1], to_node=nodes[1:], capacity=1, free_flow_time=100, b=0)
    projects = [
        rw.Project(
            name, cost, [rw.LinkChange("change", link=at, free_flow_time=100 - saved)], **more
        )
        for at, (name, cost, saved, more) in enumerate(rows, 1)
    ]
    trips = {"origin": [1], "destination": [nodes[-1]], "volume": [1]}
    return rw.ProjectSelection(
        rw.Model(road, trips, projects=projects, budget=budget, limits=limits)
    )


def programme(*projects, limits=(), **terms):
    return rw.Programme(by_hand(**terms).replace(projects=projects, limits=limits))


def ranked(problem):
    return rw.solve(problem, "ranking").chosen


def test_a_project_loses_the_benefit_of_a_requirement_that_is_taken():
    rows = [("A", 1, 50, {}), ("B", 5, 1, {"requires": "A"}), ("C", 5, 10, {})]
    assert ranked(selection(rows, 6)) == ["A", "C"]


def test_a_project_loses_the_cost_of_a_requirement_that_is_taken():
    needing = {"requires": "A"}
    rows = [("A", 10, 0, {}), ("B", 1, 90, needing), ("C", 1, 5, needing), ("D", 1, 2, {})]
    assert ranked(selection(rows, 12)) == ["A", "B", "C"]


def test_a_minimum_is_met_by_what_harms_least_and_its_money_is_kept_back():
    west = {"attributes": WEST}
    rows = [("A", 5, 50, {}), ("B", 5, 40, {}), ("Cheap", 1, -30, west), ("Dear", 4, -1, west)]
    assert ranked(selection(rows, 10, [rw.Limit(where=WEST, at_least=1)])) == ["A", "Dear"]


def test_nothing_is_bought_for_a_minimum_that_the_ranking_meets_by_itself():
    west = {"attributes": WEST}
    rows = [("Good", 5, 50, west), ("Token", 1, 0, west)]
    assert ranked(selection(rows, 10, [rw.Limit(where=WEST, at_least=1)])) == ["Good"]


@pytest.mark.parametrize(
    ("yearly_benefit", "chosen"),
    [
        (0, ["Promised (5)", "Good (0)"]),
        (150, ["Promised (5)", "Good (0)"]),
        (900, ["Promised (0)", "Good (5)"]),
    ],
)
def test_what_is_committed_takes_its_turn_by_its_ratio(yearly_benefit, chosen):
    promised = rw.Project("Promised", 500, committed=True, yearly_benefit=yearly_benefit)
    good = rw.Project("Good", 500, yearly_benefit=400)
    assert ranked(programme(promised, good, discount_rate=0.05)) == chosen


def test_a_slight_gain_does_not_push_a_minimum_onto_a_great_loss():
    projects = [
        rw.Project("Slight", 300, yearly_benefit=31),
        rw.Project("Fair", 400, yearly_benefit=39, attributes=WEST),
        rw.Project("Bad", 300, yearly_benefit=-50, attributes=WEST),
    ]
    problem = programme(*projects, limits=[rw.Limit(where=WEST, at_least=1)], budgets=[600])
    assert ranked(problem) == ["Fair"]
