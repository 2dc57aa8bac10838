"""No bound may exceed the objective of a design that it covers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from networks import every_design, grid, project_cases, widenings
from roadwright.design.partial import UNDECIDED, built, propagate
from roadwright.problems.projects.exact import BranchAndBound
from roadwright.problems.projects.nodes import least_loss
from roadwright.problems.projects.relaxation import Relaxation

# What an equilibrium at gap 1e-12 may be off by.
SLACK = 1 + 1e-5
partial_designs = st.lists(st.sampled_from([UNDECIDED, UNDECIDED, 0, 1]), min_size=6, max_size=6)


def relaxation_of(problem):
    return Relaxation(problem.space, rw.Search(problem).evaluators.relax)


def allowed_completions(problem, partial):
    designs = every_design(len(partial))
    matching = ((designs == partial) | (partial == UNDECIDED)).all(axis=1)
    return designs[matching & problem.decisions.allows(designs)]


@given(
    st.booleans().flatmap(lambda tolls: project_cases(most=6, tolls=tolls)),
    st.integers(0, 15),
    partial_designs,
    st.sampled_from([0.05, 0.5]),
)
def test_cuts_hold_for_every_completion(case, budget, options, weight):
    problem = rw.ProjectSelection(*case, budget=budget, gap=1e-12)
    given_partial = np.array([options[: len(case[2])]], dtype=np.uint8)
    designs = allowed_completions(problem, given_partial[0])
    partial, viable = propagate(problem.decisions, given_partial)
    assert viable[0] == (len(designs) > 0)
    if not viable[0]:
        return
    assert len(allowed_completions(problem, partial[0])) == len(designs)

    relaxation, values = relaxation_of(problem), problem.evaluate(designs)
    cuts = [relaxation.cuts(partial), relaxation.cuts(partial, cutoff=values.min() / 2)]
    ceiling = relaxation.equilibria(built(partial))[1]
    if relaxation.improves[partial[0] == UNDECIDED].all() and np.isfinite(ceiling[0]):
        cuts.append(relaxation.beckmann_cuts(partial, math.nan, np.array([weight]), ceiling))
    for base, loss, _ in cuts:
        each = base[0] + loss[0, np.arange(designs.shape[1]), designs].sum(axis=1)
        assert (each <= values * SLACK + 1e-9).all()
        assert base[0] + least_loss(problem.decisions, partial, loss)[0] <= each.min() + 1e-6


@given(project_cases(most=7), st.integers(0, 15))
def test_branch_and_bound_alone_agrees_with_enumeration(case, budget):
    problem = rw.ProjectSelection(*case, budget=budget)
    best = rw.solve(problem, "enumerate").objective
    search = rw.Search(problem)
    BranchAndBound(search, problem, tolerance=0).run()
    assert search.is_proven
    assert search.best_objective == pytest.approx(best, rel=1e-4)
    assert all((step.lower_bound or 0) <= best * (1 + 1e-4) for step in search.result("").history)


@pytest.fixture(scope="module")
def widened():
    network, demand = grid(4, seed=1)
    problem = rw.ProjectSelection(network, demand, widenings(network, 13), budget="50%")
    return problem, rw.solve(problem, "enumerate")


def test_exact_prunes_and_its_bound_is_valid_whenever_it_stops(widened):
    problem, best = widened
    result = rw.solve(problem, "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(best.objective, rel=1e-4))
    assert result.evaluations < best.evaluations
    for limit in (2, result.evaluations // 2):
        stopped = rw.solve(problem, "exact", max_evaluations=limit)
        assert stopped.status == "feasible"
        assert 0 < stopped.lower_bound < best.objective


def test_a_wider_tolerance_proves_less_sooner(widened):
    tight, wide = (rw.solve(widened[0], rw.methods.Exact(tolerance=t)) for t in (1e-4, 0.03))
    assert wide.status == "optimal"
    assert wide.evaluations < tight.evaluations
    assert wide.lower_bound >= 0.97 * wide.objective


def test_budget_and_beckmann_cuts_each_beat_the_system_optimum(widened):
    problem = widened[0]
    relaxation = relaxation_of(problem)
    root = np.full((1, 13), UNDECIDED, dtype=np.uint8)
    assert least_loss(problem.decisions, root, relaxation.cuts(root).loss)[0] > 0
    leaf = widened[1].design[None]
    ceiling = relaxation.equilibria(leaf)[1]
    tighter = relaxation.beckmann_cuts(leaf, math.nan, np.array([0.1]), ceiling)
    assert relaxation.cuts(leaf).base[0] < tighter.base[0] <= widened[1].objective


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_small_saving_beside_a_huge_total_is_found_and_proven(method):
    side_roads = range(1, 15)
    network = rw.Network(
        from_node=[100, *side_roads],
        to_node=[101] + [50] * 14,
        capacity=1000,
        free_flow_time=[60] + [10] * 14,
        b=0,
    )
    demand = rw.Demand(
        origin=network.from_node, destination=network.to_node, volume=[2e6] + [100] * 14
    )
    projects = [
        rw.Project(f"P{node}", 1, [rw.LinkChange("change", node, 50, free_flow_time=5)])
        for node in side_roads
    ]
    result = rw.solve(rw.ProjectSelection(network, demand, projects, budget=7), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(120_010_500, abs=1))
