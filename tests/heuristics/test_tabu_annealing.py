"""Tabu search and annealing on objectives given as plain functions."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from roadwright.design.decisions import Decisions
from roadwright.evaluation.evaluator import Evaluator
from roadwright.heuristics.neighbourhood import Neighbourhood
from roadwright.heuristics.tabu import _Trajectory
from roadwright.methods import Annealing, Tabu

QUICK = [Tabu(patience=25), Annealing(sweeps=40)]


class Formula(rw.Problem):
    def __init__(self, objective, costs, **rules):
        names = [f"d{decision}" for decision in range(len(costs))]
        super().__init__(Decisions(names, np.outer(costs, [0, 1]), **rules))
        self.objective = objective

    def new_evaluator(self):
        return Scorer(self.objective)


class Scorer(Evaluator):
    def __init__(self, objective):
        self.objective = objective

    def evaluate(self, designs, values, batch):
        values[:] = [self.objective(design.astype(int)) for design in designs]


def ridge(design):
    """All-zero is a local optimum, and all-one is the best."""
    return [5, 6, 7, 3, 1][design.sum()]


def knapsack(seed):
    rng = np.random.default_rng(seed)
    gains, joint = rng.random(6), rng.normal(0, 0.2, (6, 6))
    return Formula(
        lambda design: 20 - gains @ design - design @ joint @ design,
        rng.integers(1, 5, 6),
        budget="50%",
        groups=["g", "g"],
        requires={"d2": ["d3"], "d3": ["d4"]},
    )


def test_greedy_stops_at_a_ridge_that_the_others_cross():
    problem = Formula(ridge, [1] * 4)
    assert rw.solve(problem, "greedy").objective == 5
    for method in ["tabu", "annealing", Tabu(tenure="varying", start_from="best", starts=2)]:
        assert rw.solve(problem, method).objective == 1


@pytest.mark.parametrize("method", ["greedy", *QUICK])
def test_a_swap_moves_along_a_tight_budget(method):
    problem = Formula(lambda design: 20 - design @ np.arange(1, 9), [1] * 8, budget=2)
    assert rw.solve(problem, method).chosen == ["d6", "d7"]


@pytest.mark.parametrize("method", QUICK)
def test_a_stranded_start_is_mended_within_a_budget_that_chance_would_miss(method):
    costs = [1] * 15 + [2] * 15
    problem = Formula(lambda design: 1 if design[:15].all() else math.inf, costs, budget=15)
    assert rw.solve(problem, method).design.tolist() == [1] * 15 + [0] * 15


@pytest.mark.parametrize("method", QUICK)
def test_hopeless_and_empty_problems_end(method):
    assert rw.solve(Formula(lambda design: math.inf, [1] * 3), method).status == "infeasible"
    assert rw.solve(Formula(lambda design: 2, [], budget=1), method).objective == 2


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_every_neighbour_keeps_the_rules(seed):
    search = rw.Search(knapsack(seed), seed=seed)
    design, neighbourhood = search.decisions.nothing(), Neighbourhood(search)
    for _ in range(6):
        moves = neighbourhood.around(design)
        assert search.decisions.allows(moves.designs(design)).all()
        assert moves.changing(design).all()
        design = moves.made(design, search.rng.integers(len(moves)))


@pytest.mark.parametrize("method", QUICK)
def test_small_problems_with_rules_are_solved(method):
    for problem in map(knapsack, range(6)):
        assert rw.solve(problem, method).objective == rw.solve(problem, "enumerate").objective


def trajectory(tenure, **more):
    """The (decisions taken, tenure) after each step up a slope on which every step costs."""
    problem = Formula(lambda design: 1 + design @ 2.0 ** np.arange(12), [1] * 12)
    method = Tabu(tenure=tenure, iterations=1, patience=0, **more)
    path = _Trajectory(method, rw.Search(problem), problem.decisions.nothing())
    while True:
        path.explore(1)
        yield np.flatnonzero(path.design).tolist(), path.tenure


def test_a_move_stays_tabu_for_its_tenure():
    steps = trajectory("fixed", max_tenure=2)
    assert [next(steps)[0] for _ in range(4)] == [[0], [0, 1], [0, 1, 2], [1, 2]]


def test_a_varying_tenure_shrinks_uphill_and_grows_downhill():
    steps = trajectory("varying")
    assert [next(steps)[1] for _ in range(5)] == [5, 4, 3, 3, 4]


def test_diversification_returns_to_the_best_and_leaves_by_another_way():
    steps = trajectory("diversifying")
    taken = [next(steps)[0] for _ in range(7)]
    assert taken == [[0], [0, 1], [], [2], [2, 3], [], [4]]


@pytest.mark.parametrize(("keep_list", "expected"), [(False, [0, 0]), (True, [1, 1])])
def test_the_list_is_emptied_or_kept_at_a_new_best(keep_list, expected):
    problem = Formula(lambda design: 5 + design @ [-1, 3], [1, 1])
    method = Tabu(iterations=1, patience=0, keep_list=keep_list)
    path = _Trajectory(method, rw.Search(problem), problem.decisions.nothing()).descend()
    path.explore(1)
    assert path.design.tolist() == expected


def slope(design):
    """A descent takes four steps down, and a fifth scan that finds nothing."""
    return 9 - design.sum()


@pytest.mark.parametrize(
    ("options", "iterations"),
    [
        ({}, [5]),
        ({"min_iterations": 3}, [5]),
        ({"min_iterations": 8, "starts": 2}, [8, 8]),
        ({"min_iterations": 8, "iterations": 2}, [2]),
        ({"min_iterations": 8, "starts": 2, "start_from": "best"}, [16, 0]),
    ],
    ids=str,
)
def test_tabu_iterations_follow_the_descent_down_to_a_floor(options, iterations):
    starts = rw.solve(Formula(slope, [1] * 4), Tabu(patience=0, **options)).statistics["starts"]
    assert [row["tabu_iterations"] for row in starts] == iterations
    assert {row["descent_iterations"] for row in starts} == {5}


@pytest.mark.parametrize("tenure", ["fixed", "alternating", "varying", "diversifying"])
def test_the_published_searches_go_on_after_a_descent_that_ends_at_once(tenure):
    result = rw.solve(Formula(ridge, [1] * 4), f"tabu-{tenure}")
    descent = {"descent_objective": 5, "descent_iterations": 1}
    assert result.objective == 1
    assert result.statistics == {
        "starts": [{"start": 1, **descent, "objective": 1, "tabu_iterations": 200}]
    }


def test_a_start_that_is_cut_short_is_tabulated():
    result = rw.solve(Formula(ridge, [1] * 4), Tabu(starts=3), max_evaluations=9)
    (row,) = result.statistics["starts"]
    assert (row["descent_iterations"], row["objective"]) == (1, result.objective)
    assert row["tabu_iterations"] > 0


@pytest.mark.parametrize(
    ("moves", "tenures"),
    [(10, (3, 6)), (32, (3, 8)), (40, (3, 10)), (80, (4, 10)), (198, (10, 20))],
)
def test_default_tenures(moves, tenures):
    problem = Formula(slope, [1] * moves)
    path = _Trajectory(Tabu(), rw.Search(problem), problem.decisions.nothing())
    assert (path.shortest, path.longest) == tenures


@pytest.mark.parametrize("method", QUICK)
def test_an_evaluation_limit_holds(method):
    assert rw.solve(knapsack(1), method, max_evaluations=5).evaluations == 5


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        (Tabu, {"tenure": "long"}),
        (Tabu, {"min_tenure": 5, "max_tenure": 5}),
        (Tabu, {"tenure": "fixed", "min_tenure": 2}),
        (Tabu, {"starts": 0}),
        (Tabu, {"min_iterations": -1}),
        (Tabu, {"keep_list": "no"}),
        (Annealing, {"sweeps": 0}),
        (Annealing, {"end_temperature": 9}),
    ],
)
def test_bad_parameters_are_named(kind, keywords):
    with pytest.raises(rw.InputError, match=list(keywords)[-1]):
        kind(**keywords)
