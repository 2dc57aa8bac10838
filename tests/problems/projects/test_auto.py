"""`auto` on problems too large to enumerate, and the ranking that it must not lose to."""

import numpy as np
import pytest

import roadwright as rw
from models import town
from networks import grid, linear_network, trips, widenings
from roadwright.problems.projects.guesses import first_order_savings


def crowded(projects, seed=0, side=6):
    network, demand = grid(side, seed)
    return rw.ProjectSelection(network, demand, widenings(network, projects, seed), budget="30%")


def saving(result):
    return result.baseline - result.objective


def test_ranking_takes_projects_by_benefit_over_cost_while_they_fit():
    network = linear_network((1, 2, 1, 1), (3, 4, 1, 1), (5, 6, 1, 1))
    demand = trips((1, 2, 4), (3, 4, 6), (5, 6, 2))
    # Doubling a link saves half the square of its flow: 8, 18 and 2.
    projects = [
        rw.Project(f"link {link}", cost, [rw.LinkChange("change", link=link, capacity=2)])
        for link, cost in ((1, 2), (2, 6), (3, 4))
    ]
    problem = rw.ProjectSelection(network, demand, projects, budget=6)
    assert rw.solve(problem, "ranking").design.tolist() == [1, 0, 1]
    assert rw.solve(problem).design.tolist() == [0, 1, 0]


@pytest.mark.parametrize("seed", range(4))
def test_auto_is_no_worse_than_ranking_with_the_same_evaluations(seed):
    ranked = rw.solve(crowded(24, seed), "ranking")
    found = rw.solve(crowded(24, seed), max_evaluations=ranked.evaluations)
    assert found.evaluations <= ranked.evaluations
    assert found.objective <= ranked.objective * (1 + 1e-9)


def test_the_first_designs_are_good_ones():
    ranked = rw.solve(crowded(80), "ranking")
    assert saving(rw.solve(crowded(80), max_evaluations=6)) >= 0.95 * saving(ranked)


def test_the_first_designs_are_good_ones_on_a_model():
    def problem():
        return rw.ProjectSelection(town(projects=24), budget="30%")

    ranked = rw.solve(problem(), "ranking")
    assert saving(rw.solve(problem(), max_evaluations=6)) >= 0.9 * saving(ranked)


def test_a_new_link_is_guessed_by_what_it_saves_the_trips_that_would_take_it():
    network = linear_network((1, 2, 10, 0), (2, 3, 10, 0))
    projects = [
        rw.Project(name, 1, [rw.LinkChange("add", 1, 3, capacity=1e9, free_flow_time=time)])
        for name, time in (("quick", 12), ("slow", 25))
    ]
    problem = rw.ProjectSelection(network, trips((1, 3, 5), (1, 2, 7)), projects, budget=1)
    guesses = first_order_savings(problem.space, np.zeros(2, np.uint8), 1)
    assert guesses.tolist() == pytest.approx([-40, 0])


def test_a_proof_out_of_reach_is_given_up_unless_evaluations_are_given(monkeypatch):
    monkeypatch.setattr("roadwright.problems.projects.auto._PATIENCE", 3000 * 7000)
    left_alone = rw.solve(crowded(40, side=5))
    assert left_alone.status != "optimal"
    assert left_alone.lower_bound < left_alone.objective
    given = rw.solve(crowded(40, side=5), max_evaluations=3000)
    assert left_alone.evaluations < 1500 < 2400 < given.evaluations
