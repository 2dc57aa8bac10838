"""Widening on random models, against cold solves and the plain twin."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from models import CONVEX, SMOOTH, models, town
from roadwright import reference

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.errors.InputWarning")


@st.composite
def widenings(draw, *, most=5, **keywords):
    model = draw(models(periods=2, **keywords))
    links = draw(st.permutations(model.network.link_ids.tolist()))[: draw(st.integers(1, most))]
    rows = [
        {
            "link": link,
            "unit_cost": draw(st.sampled_from([0.0, 0.05, 1.0, 30.0])),
            "max_added": draw(st.sampled_from([4.0, 9.0, 30.0])),
            "cost_power": draw(st.sampled_from([1, 1, 2, 0.7])),
        }
        for link in links
    ]
    return model, rows


def problem_of(model, rows, **keywords):
    return rw.Widening(model, {name: [row[name] for row in rows] for name in rows[0]}, **keywords)


def cold(problem, added):
    model = problem.designed_model(added)
    time = sum(
        period.per_year * rw.assign(model, period=name, gap=1e-11).total_travel_time
        for name, period in model.periods.items()
    )
    return time + problem.cost_factor * float(problem.decisions.cost(added))


# Classes of different size that are indifferent between routes have no one travel time.
@settings(max_examples=20)
@given(widenings(functions=SMOOTH, pces=(1.5,)), st.integers(0, 99))
def test_the_objective_is_the_twins(case, seed):
    model, rows = case
    problem = problem_of(model, rows, cost_factor=0.7)
    added = np.random.default_rng(seed).uniform(0, problem.expansions.max_added)
    twin = reference.evaluate_widening(model, rows, added, cost_factor=0.7)
    assert problem.evaluate(added)[0] == pytest.approx(twin, rel=1e-4)


@given(
    widenings(),
    st.sampled_from([None, None, "0%", "3%", "40%", "100%"]),
    st.sampled_from([None, None, 2.0]),
    st.sampled_from([None, None, 0.3]),
    st.sampled_from(["auto", "auto", "quasi-newton"]),
)
def test_results_keep_the_rules_and_equal_a_cold_solve(case, budget, step, factor, method):
    model, rows = case
    problem = problem_of(model, rows, budget=budget, step=step, cost_factor=factor)
    result = rw.solve(problem, method, max_evaluations=60)
    added, tops = result.added, np.array([row["max_added"] for row in rows])
    assert result.evaluations <= 60
    assert (added >= 0).all()
    assert (added <= tops).all()
    assert result.cost == pytest.approx(reference.widening_cost(rows, added))
    assert result.cost <= problem.budget * (1 + 1e-9)
    assert step is None or not (added % step).any()
    assert result.objective <= result.baseline
    assert result.objective == pytest.approx(cold(problem, added), rel=1e-5, abs=1e-9)
    if result.lower_bound is not None:
        corners = np.array(list(itertools.product([0, 1], repeat=len(rows)))) * tops
        tried = np.vstack([corners, np.random.default_rng(0).uniform(0, tops, (10, len(rows)))])
        tried = np.floor(tried / step) * step if step else tried
        tried = tried[problem.decisions.allows(tried)]
        assert result.lower_bound <= problem.evaluate(tried).min() * (1 + 1e-6)


@settings(max_examples=15)
@given(widenings(most=3, functions=CONVEX), st.sampled_from([None, "30%"]))
def test_few_designs_in_steps_are_proven_and_none_is_below_the_bound(case, budget):
    problem = problem_of(*case, budget=budget, step=[row["max_added"] / 4 for row in case[1]])
    levels = itertools.product(range(5), repeat=len(case[1]))
    designs = np.array(list(levels)) * problem.decisions.step
    least = problem.evaluate(designs[problem.decisions.allows(designs)]).min()
    result = rw.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-6))
    loose = rw.solve(problem_of(*case, budget=budget), max_evaluations=60)
    assert loose.lower_bound <= least * (1 + 1e-6)


def test_slopes_are_those_of_finite_differences_on_a_whole_model():
    model = town(3)
    rows = {"link": model.network.link_ids[:8], "unit_cost": 0, "max_added": 100}
    problem, added = rw.Widening(model, rows, gap=1e-13), np.full(8, 10.0)
    nudges = 0.01 * np.eye(8)
    expected = (problem.evaluate(added + nudges) - problem.evaluate(added - nudges)) / 0.02
    slopes = problem.new_evaluator().slopes(added, rw.Batch())
    assert slopes == pytest.approx(expected, abs=1e-3 * abs(expected).max())


def test_a_link_that_is_closed_in_a_period_stays_closed_there():
    network = rw.Network(from_node=[1, 1], to_node=[2, 2], capacity=10, free_flow_time=[1, 5])
    trips = rw.Demand(origin=[1], destination=[2], volume=[20])
    periods = {"am": rw.Period(), "pm": rw.Period(columns={"capacity": [0, 10]})}
    model = rw.Model(network, {("car", name): trips for name in periods}, periods=periods)
    rows = [{"link": 1, "unit_cost": 0.1, "max_added": 10}]
    problem = problem_of(model, rows)
    result = rw.solve(problem, "quasi-newton")
    assert result.objective == pytest.approx(20 * 1.15 + 20 * 5 * (1 + 0.15 * 16) + 1)
    assert result.objective == pytest.approx(cold(problem, result.added))
    assert math.isclose(result.objective, reference.evaluate_widening(model, rows, result.added))
    with pytest.warns(rw.InputWarning, match="period pm has capacities of its own"):
        problem.projects(result.added)
