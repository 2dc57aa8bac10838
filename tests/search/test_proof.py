"""A bound that a design refutes never ends as a proof."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import roadwright as rw
from networks import grid, widenings
from roadwright.problems.fixed_charge.bounds import Bounds


@pytest.fixture(scope="module")
def problem():
    network, demand = grid(3)
    return rw.ProjectSelection(network, demand, widenings(network, 4), budget="100%")


@dataclass(frozen=True)
class Scripted(rw.methods.Method):
    script: object

    def run(self, search):
        self.script(search)


def assert_withdrawn(result):
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert {state.lower_bound for state in result.history} == {None}


@pytest.mark.parametrize("bound", [1e30, math.inf])
def test_a_bound_above_the_best_design(problem, bound):
    with pytest.warns(rw.BoundWarning, match="withdrawn"):
        assert_withdrawn(rw.solve(problem, Scripted(lambda search: search.prove(bound))))


def test_a_design_below_an_earlier_bound_and_no_later_bound_is_trusted(problem):
    def script(search):
        search.prove_rest()
        assert search.is_proven
        search.value([1, 1, 1, 1])
        search.prove_rest()

    with pytest.warns(rw.BoundWarning) as caught:
        assert_withdrawn(rw.solve(problem, Scripted(script)))
    assert len(caught) == 1


def test_a_design_in_the_checkpoint_refutes_too(problem, tmp_path):
    rw.solve(problem, "descent", checkpoint=tmp_path / "run.db")
    hasty = Scripted(lambda search: search.prove_rest())
    with pytest.warns(rw.BoundWarning):
        assert_withdrawn(rw.solve(problem, hasty, checkpoint=tmp_path / "run.db"))


def test_another_run_of_a_study_refutes_too(problem):
    hasty = Scripted(lambda search: search.prove_rest())
    with pytest.warns(rw.BoundWarning):
        study = rw.compare(problem, {"hasty": hasty, "all": "enumerate"}, seeds=1)
    assert_withdrawn(study.results["hasty"][0])
    assert study.results["all"][0].status == "optimal"

    def only_when_poor(search):
        if search.decisions.budget < problem.budget:
            rw.methods.Enumerate().run(search)
        search.prove_rest()

    with pytest.warns(rw.BoundWarning):
        poor, rich = rw.sweep(problem, ["60%", "100%"], Scripted(only_when_poor)).results
    assert (poor.status, rich.status, rich.lower_bound) == ("optimal", "feasible", None)


def test_a_false_dual_bound_is_not_hidden_by_the_goal():
    def script(search):
        search.value(np.ones(len(search.decisions)))
        Bounds(search).prove(1.5 * search.best_objective)

    with pytest.warns(rw.BoundWarning):
        assert_withdrawn(rw.solve(rw.random_fixed_charge(6), Scripted(script)))


def test_rounding_refutes_nothing(problem):
    result = rw.solve(problem, Scripted(lambda s: s.prove(s.best_objective * (1 + 1e-9))))
    assert (result.status, result.lower_bound) == ("optimal", result.objective)


def test_the_rest_may_lie_above_or_below_the_best(problem):
    above = rw.solve(problem, Scripted(lambda search: search.prove_rest(1e30)))
    below = rw.solve(problem, Scripted(lambda search: search.prove_rest(1.0)))
    assert (above.status, above.lower_bound) == ("optimal", above.objective)
    assert (below.status, below.lower_bound) == ("feasible", 1.0)


def test_nan_is_no_bound(problem):
    with pytest.raises(rw.InputError, match="nan"):
        rw.solve(problem, Scripted(lambda search: search.prove(math.nan)))
