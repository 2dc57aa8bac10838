"""Against the plain twin, which tries every programme year by year."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings

import roadwright as rw
from programmes import programme_models
from roadwright import reference

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")


def every_design(model):
    return list(product(range(len(model.stages) + 1), repeat=len(model.projects)))


def built(model):
    try:
        return rw.Programme(model)
    except rw.StrandedDemandError:
        assume(False)


@settings(max_examples=settings().max_examples // 2)
@given(programme_models(most=5))
def test_the_rules_are_the_twins_and_the_methods_find_the_best_of_all(model):
    designs = every_design(model)
    allowed = [reference.keeps_rules(model, design) for design in designs]
    if not any(allowed):
        with pytest.raises(rw.InputError, match="committed"):
            built(model)
        return
    problem = built(model)
    assert problem.decisions.allows(designs).tolist() == allowed
    best = problem.evaluate(np.array(designs)[allowed]).min()
    for method in ("exact", "auto", "enumerate"):
        result = rw.solve(problem, method)
        assert result.objective == pytest.approx(best, rel=1e-7, abs=1e-7)
        assert result.status == ("optimal" if best < np.inf else "infeasible")
    assert reference.keeps_rules(model, rw.solve(problem, max_evaluations=3).design.tolist())
    for method in ("ranking", "surrogate"):
        result = rw.solve(problem, method)
        assert reference.keeps_rules(model, result.design.tolist())
        assert result.net_present_value >= result.ranking_net_present_value


@settings(max_examples=settings().max_examples // 6)
@given(programme_models())
def test_every_programme_has_the_twins_value(model):
    assume(any(reference.keeps_rules(model, design) for design in every_design(model)))
    problem, values = built(model), reference.every_programme(model)
    slack = 1e-5 * problem.evaluate(problem.decisions.nothing())[0] + 1e-9
    found = problem.net_present_value(list(values))
    assert found.tolist() == pytest.approx(list(values.values()), abs=slack)
    best = rw.solve(problem, "exact").net_present_value
    assert best == pytest.approx(max(values.values()), abs=slack)


@settings(max_examples=settings().max_examples // 6)
@given(programme_models(most=1, elasticities=(-0.3, -1, 0)))
def test_induced_traffic_has_the_twins_benefit(model):
    assume(reference.keeps_rules(model, [1]))
    problem = built(model)
    slack = 1e-5 * problem.evaluate([0])[0] + 1e-9
    expected = reference.net_present_value(model, [1])
    assert problem.net_present_value([1])[0] == pytest.approx(expected, abs=slack)
