"""All that an appraisal counts, against the plain twin."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import roadwright as rw
from programmes import appraised_models
from roadwright import reference

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")


def few(share):
    return settings(max_examples=max(int(settings().max_examples * share), 1))


def built(model):
    """The problem, and the error that the twin's rougher equilibria may make."""
    try:
        problem = rw.Programme(model)
    except rw.StrandedDemandError:
        assume(False)
    travel = rw.Programme(model.replace(effects={})).value({}).baseline
    return problem, 1e-5 * travel + 1e-9


def check_accounts(model, data):
    problem, slack = built(model)
    years = {project.name: st.integers(2000, 2010) for project in model.projects}
    last = model.projects[-1].name
    plan = data.draw(st.fixed_dictionaries({last: years.pop(last)}, optional=years))
    result, twin = problem.value(plan), reference.accounts(model, plan)
    expected = sum(twin["present_values"].values())
    assert result.net_present_value == pytest.approx(expected, abs=slack)
    if (accounts := result.accounts) is None:
        assert expected == -float("inf")
        return
    for key in ("present_values", "toll_revenue", "classes"):
        assert getattr(accounts, key) == pytest.approx(twin[key], abs=slack)
    # Where only time grows in value, an area's gain depends on whose trips take which route.
    grows = any(kind.value_of_time_growth for kind in model.classes.values())
    gains, plain = accounts.areas["side"], twin["areas"]["side"]
    if not grows or len(plain) == 1:
        assert gains == pytest.approx(dict.fromkeys(gains, 0) | plain, abs=slack)
    assert sum(gains.values()) == pytest.approx(sum(plain.values()), abs=slack)


@few(0.2)
@given(appraised_models(), st.data())
def test_a_plan_has_the_twins_accounts(model, data):
    check_accounts(model, data)


@few(0.05)
@given(appraised_models(most=2, elasticities=(-0.3, -1, 0)), st.data())
def test_a_plan_has_the_twins_accounts_with_induced_traffic(model, data):
    check_accounts(model, data)


@few(0.1)
@given(appraised_models())
def test_every_method_has_the_twins_values(model):
    problem, slack = built(model)
    values = reference.every_programme(model)
    found = problem.net_present_value(list(values))
    assert found.tolist() == pytest.approx(list(values.values()), abs=slack)
    for method in ("exact", "auto", "ranking", "surrogate", "descent"):
        result = rw.solve(problem, method)
        twin = values[tuple(result.design.tolist())]
        assert result.net_present_value == pytest.approx(twin, abs=slack)
        if method in ("exact", "auto"):
            assert twin == pytest.approx(max(values.values()), abs=slack)


@few(0.1)
@given(appraised_models())
def test_ranking_takes_projects_by_the_twins_ratios(model):
    plain = [replace(one, group=None, requires=(), cost=one.cost + 0.1) for one in model.projects]
    model = model.replace(projects=plain, stages=model.stages[:1])
    (stage,), (problem, slack) = model.stages, built(model)
    ratios = {}
    for project in (project for project in plain if not project.baseline):
        values = reference.accounts(model, {project.name: stage.year})["present_values"]
        assume(abs(sum(values.values())) > slack)
        ratios[project] = sum(values.values()) / -values["capital"]
    left, taken = stage.budget / (1 + model.appraisal.inflation) ** (stage.year - 2000), set()
    for project in sorted(ratios, key=ratios.get, reverse=True):
        if ratios[project] > 0 and project.cost <= left:
            left, taken = left - project.cost, taken | {project.name}
    assume(len({round(ratio, 4) for ratio in ratios.values()}) == len(ratios))
    assume(problem.net_present_value(dict.fromkeys(taken, stage.year))[0] > -float("inf"))
    assert set(rw.solve(problem, "ranking").plan) == taken
