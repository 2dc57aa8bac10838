import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from networks import braess, every_design, grid, linear_network, project_cases, trips, widenings
from roadwright.design.listing import all_allowed, count_allowed, random_design
from roadwright.design.neighbours import allowed_designs, changes

METHODS = ["auto", "enumerate", "descent", "exact", "surrogate"]


def widening_problem(count, budget="40%", side=4):
    network, demand = grid(side)
    return rw.ProjectSelection(network, demand, widenings(network, count), budget=budget)


@pytest.mark.parametrize("method", METHODS)
def test_a_project_that_backfires_is_not_built(method):
    network, demand, shortcut = braess()
    result = rw.solve(rw.ProjectSelection(network, demand, [shortcut], budget=9), method)
    assert (result.chosen, result.cost, result.method) == ([], 0, method)
    assert result.objective == result.baseline == pytest.approx(498)
    assert result.status == ("feasible" if method in ("descent", "surrogate") else "optimal")


@pytest.mark.parametrize("method", METHODS)
def test_no_projects_at_all(method):
    result = rw.solve(rw.ProjectSelection(*braess()[:2], []), method)
    assert (result.design.tolist(), result.objective) == ([], pytest.approx(498))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 2])
def test_when_doing_nothing_strands_demand(method, budget):
    road = {"capacity": 1, "free_flow_time": 2, "b": 0}
    projects = [rw.Project(f"to {n}", 1, [rw.LinkChange("add", n - 1, n, **road)]) for n in (3, 4)]
    network = linear_network((1, 2, 1, 0))
    problem = rw.ProjectSelection(network, trips((1, 4, 10)), projects, budget=budget)
    result = rw.solve(problem, method)
    assert result.baseline == math.inf
    assert result.objective == (50 if budget == 2 else math.inf)
    assert (result.status == "infeasible") == (budget == 1)


def test_costs_that_fit_the_budget_but_for_rounding_are_allowed():
    decisions = rw.Decisions("ab", [[0, 0.1], [0, 0.2]], budget=0.3)
    assert decisions.allows(np.array([1, 1]))


@given(project_cases(most=6), st.integers(0, 12))
def test_listings_agree_with_the_rules(case, budget):
    projects = case[2]
    decisions = rw.ProjectSelection(*case, budget=budget).decisions

    def allowed(design):
        built = [project for project, option in zip(projects, design, strict=True) if option]
        groups = [project.group for project in built if project.group]
        needed = {name for project in built for name in project.requires}
        fits = sum(project.cost for project in built) <= budget
        return fits and len(groups) == len(set(groups)) and needed <= {p.name for p in built}

    expected = [design for design in every_design(len(projects)).tolist() if allowed(design)]
    assert np.vstack(list(all_allowed(decisions))).tolist() == expected
    assert count_allowed(decisions, 1000) == len(expected)
    assert count_allowed(decisions, 2) == min(len(expected), 3)
    last = np.array(expected[-1], dtype=np.uint8)
    assert all(map(allowed, allowed_designs(decisions, last, changes(decisions, last))))


@given(project_cases(), st.integers(0, 12), st.sampled_from(METHODS))
def test_results_are_allowed_and_proofs_are_right(case, budget, method):
    problem = rw.ProjectSelection(*case, budget=budget)
    designs = every_design(len(case[2]))
    best = problem.evaluate(designs[problem.decisions.allows(designs)]).min()
    result = rw.solve(problem, method)
    assert problem.decisions.allows(result.design)
    assert result.objective == pytest.approx(problem.evaluate(result.design)[0], rel=1e-4)
    assert result.objective <= result.baseline
    if method in ("auto", "enumerate", "exact"):
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=2e-4))


def test_descent_ends_where_no_add_drop_or_swap_improves():
    problem = widening_problem(9)
    result = rw.solve(problem, "descent")
    designs = every_design(9)
    change = designs.astype(int) - result.design
    near = ((change > 0).sum(axis=1) <= 1) & ((change < 0).sum(axis=1) <= 1)
    values = problem.evaluate(designs[near & problem.decisions.allows(designs)])
    assert values.min() == pytest.approx(result.objective, rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_an_evaluation_limit_holds_and_threads_change_nothing(method):
    problem = widening_problem(16)
    runs = [rw.solve(problem, method, seed=3, max_evaluations=40, threads=n) for n in (1, 2, 4)]
    assert all(0 < run.evaluations <= 40 for run in runs)
    assert len({(run.design.tobytes(), run.objective, run.evaluations) for run in runs}) == 1
    objectives = [step.objective for step in runs[0].history]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] == runs[0].objective


def test_a_time_limit_ends_a_search_that_would_take_hours():
    seen = []
    problem = widening_problem(24, budget=None, side=7)
    result = rw.solve(problem, "enumerate", time_limit=1, progress=seen.append)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert 0 < seen[-1].evaluations <= result.evaluations < 2**24


def test_no_time_at_all_is_no_claim_of_infeasibility():
    result = rw.solve(widening_problem(3), time_limit=0)
    assert (result.status, result.to_dict()["objective"]) == ("interrupted", None)


def test_surrogate_needs_few_evaluations():
    problem = widening_problem(14)
    best = rw.solve(problem, "enumerate")
    found = rw.solve(problem, "surrogate", max_evaluations=60)
    assert best.evaluations > 3000
    assert found.objective == pytest.approx(best.objective, rel=1e-3)


@pytest.mark.parametrize("evaluations", [60, 330])
def test_surrogate_scales_to_200_projects(evaluations):
    network, demand = grid(8, zones=10)
    problem = rw.ProjectSelection(network, demand, widenings(network, 200), budget="10%")
    result = rw.solve(problem, "surrogate", max_evaluations=evaluations)
    rng = np.random.default_rng(0)
    chance = [random_design(problem.decisions, rng) for _ in range(evaluations)]
    assert result.objective < problem.evaluate(chance).min()


@pytest.mark.parametrize(
    "option", [{"method": "best"}, {"seed": -1}, {"time_limit": -1}, {"max_evaluations": 0}]
)
def test_bad_options_are_named(option):
    with pytest.raises(rw.InputError, match=next(iter(option))):
        rw.solve(widening_problem(2), **option)
