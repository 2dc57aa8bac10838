"""The baseline and limits in project selection, against trying every design."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from networks import grid, widenings
from programmes import by_hand, limits
from roadwright import reference

METHODS = ["ranking", "surrogate", "descent", "annealing", "tabu", "genetic", "ant", "ant-h7"]
NETWORK, DEMAND = grid(3)


@st.composite
def limited_models(draw):
    projects = [
        replace(
            project,
            cost=draw(st.sampled_from([0, 100, 200, 300])),
            baseline=at == 0 and draw(st.booleans()),
            requires=["p0"][: draw(st.integers(0, 3)) // 3 * (at > 0)],
            group=draw(st.sampled_from([None, None, "g", "h", "g;h"])) if at else None,
            name=f"p{at}",
            attributes={
                "county": "West" if at == 1 else draw(st.sampled_from(["West", "East"])),
                "federal": draw(st.sampled_from([0, 80, 160, -80])),
            },
        )
        for at, project in enumerate(widenings(NETWORK, 6))
    ]
    bounds = draw(st.lists(limits([]), min_size=1, max_size=2))
    return rw.Model(NETWORK, DEMAND, projects=projects, budget=500, limits=bounds)


def keeps_rules(model, design):
    staged = model.replace(appraisal=by_hand().appraisal, stages=[rw.Stage(0, model.budget)])
    paid = [option * (not p.baseline) for option, p in zip(design, model.projects, strict=True)]
    return reference.keeps_rules(staged, paid)


@pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
@settings(max_examples=settings().max_examples // 2)
@given(limited_models(), st.sampled_from(METHODS))
def test_every_method_keeps_the_limits_and_proofs_are_right(model, method):
    allowed = [design for design in product((0, 1), repeat=6) if keeps_rules(model, design)]
    if not allowed:
        with pytest.raises(rw.InputError, match=r"clash|can keep this rule"):
            rw.ProjectSelection(model)
        return
    problem = rw.ProjectSelection(model)
    best = problem.evaluate(allowed).min()
    for proof in ("exact", "auto"):
        result = rw.solve(problem, proof)
        assert (result.objective, result.status) == (pytest.approx(best, rel=1e-5), "optimal")
    result = rw.solve(problem, method, max_evaluations=30)
    assert keeps_rules(model, result.design.tolist())
    assert np.isfinite(result.objective)


def test_the_baseline_is_there_whatever_a_design_says_once_it_has_opened():
    rules = {"baseline": True, "year": 3, "build_years": 1}, {"requires": "A"}
    model = by_hand(rules=rules)
    (trips,) = model.demand.values()
    model = model.replace(demand={("car", "all", year): trips for year in (3, 4)}, budget="100%")
    problem = rw.ProjectSelection(model, year=4)
    assert problem.evaluate([[0, 0], [1, 0], [0, 1]]).tolist() == [36_000, 36_000, 24_000]
    result = rw.solve(problem)
    assert (result.chosen, result.cost, problem.budget) == (["B"], 500, 500)
    with pytest.warns(rw.InputWarning, match="B requires A, which opens only in 4"):
        earlier = rw.ProjectSelection(model, year=3)
    assert (rw.solve(earlier).chosen, earlier.evaluate([1, 0]).item()) == ([], 42_000)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (by_hand(rules=({"earliest_year": 3}, {})), "latest_year of candidates play no part"),
        (by_hand().replace(limits=[rw.Limit(stage=0, at_most=1)]), "cost in 0 plays no part"),
        (by_hand(inflation=0.1).replace(limits=[rw.Limit(at_most=999)]), "inflation plays no part"),
    ],
)
def test_what_only_a_programme_keeps_is_told_of(model, message):
    with pytest.warns(rw.InputWarning, match=message):
        assert rw.solve(rw.ProjectSelection(model)).chosen == ["A", "B"]


def test_a_design_has_a_sentence_for_each_rule_that_it_breaks():
    model = by_hand(rules=[{"group": "g"}] * 2).replace(limits=[rw.Limit(at_most=600)], budget=700)
    assert rw.ProjectSelection(model).decisions.broken_rules([1, 1]) == [
        "The plan costs 800, more than the budget of 700.",
        "The plan brings the sum of cost to 800, but it must be at most 600.",
        "The plan takes A and B, which are of one group (g).",
    ]


def test_the_appraisal_names_the_limit_that_keeps_a_project_out():
    problem = rw.ProjectSelection(by_hand().replace(limits=[rw.Limit(at_most=600)]))
    reasons = problem.appraise([0, 1]).projects["reason"].tolist()
    assert reasons == ["a limit: the sum of cost must be at most 600", ""]
