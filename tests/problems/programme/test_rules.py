"""Years, the baseline, limits and inflation, against the twin that tries every programme."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from programmes import by_hand, ruled_models, town
from roadwright import reference
from roadwright.design.listing import all_allowed, count_allowed, random_design

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
GENERAL = ["ranking", "surrogate", "descent", "annealing", "tabu", "genetic"]


def every_design(model):
    return list(product(range(len(model.stages) + 1), repeat=len(model.projects)))


@given(ruled_models(), st.sampled_from(GENERAL))
def test_the_rules_are_the_twins_and_every_method_keeps_them(model, method):
    designs = every_design(model)
    allowed = [reference.keeps_rules(model, design) for design in designs]
    if not any(allowed):
        with pytest.raises(rw.InputError, match=r"committed|clash|can keep this rule"):
            rw.Programme(model)
        return
    problem = rw.Programme(model)
    decisions, kept = problem.decisions, np.array(designs)[allowed]
    assert decisions.allows(designs).tolist() == allowed
    for design, is_allowed in list(zip(designs, allowed, strict=True))[::11]:
        assert bool(decisions.broken_rules(decisions.paid_years(design))) != is_allowed
    assert np.vstack(list(all_allowed(decisions))).tolist() == kept.tolist()
    assert count_allowed(decisions, 10_000) >= len(kept)
    assert decisions.allows(random_design(decisions, np.random.default_rng(0)))
    best = problem.net_present_value(kept).max()
    for proof in ("exact", "auto"):
        result = rw.solve(problem, proof)
        assert (result.net_present_value, result.status) == (
            pytest.approx(best, abs=1e-6),
            "optimal",
        )
    assert reference.net_present_value(model, result.design) == pytest.approx(best, abs=1e-6)
    result = rw.solve(problem, method, max_evaluations=40)
    assert reference.keeps_rules(model, result.design.tolist())
    assert math.isfinite(result.objective)
    assert reference.keeps_rules(model, result.statistics["ranking"][0]["design"])


def with_projects(*projects, limits, **changes):
    model = by_hand(**changes)
    return model.replace(projects=[*model.projects, *projects], limits=limits)


WEST = {"county": "West"}
PATH = rw.Project("Path", 100, attributes=WEST, yearly_benefit=4)


@pytest.mark.parametrize(
    ("model", "design", "value"),
    [
        (by_hand(rules=({}, {"earliest_year": 1})), [1, 2], 1200),
        (by_hand(rules=({"latest_year": 4}, {})), [0, 1], 1500),
        (by_hand(rules=({"year": 0, "committed": True}, {})), [1, 2], 1200),
        (by_hand(rules=({}, {"baseline": True, "yearly_benefit": 9})), [1, 0], 700),
        (
            by_hand(rules=({"requires": "B"}, {"baseline": True, "year": 2, "build_years": 1})),
            [2, 0],
            200,
        ),
        (by_hand(rules=({"group": "g;h"}, {"group": "h"})), [0, 1], 1500),
        # At 15 % a year, A costs 603 in the money of year 5.
        (by_hand(inflation=0.14), [2, 1], 1700),
        (by_hand(inflation=0.15), [0, 1], 1500),
        (by_hand(inflation=0.15, carry_over=True), [2, 1], 1700),
        (with_projects(limits=[rw.Limit(stage=0, at_most=400)]), [1, 2], 1200),
        (with_projects(PATH, limits=[rw.Limit(where=WEST, at_least=1)]), [2, 1, 1], 1640),
        (
            with_projects(PATH, limits=[rw.Limit(where={"County": "west"}, stage=5, at_least=1)]),
            [2, 1, 2],
            1620,
        ),
    ],
)
def test_values_worked_out_by_hand(model, design, value):
    result = rw.solve(rw.Programme(model))
    assert (result.design.tolist(), result.status) == (design, "optimal")
    assert result.net_present_value == pytest.approx(value)


def test_a_column_that_is_no_money_is_not_inflated():
    def built(money):
        limit = rw.Limit(sum="sites", at_most=2, money=money)
        model = by_hand(rules=[{"attributes": {"sites": 1}}] * 2, inflation=0.01)
        return rw.solve(rw.Programme(model.replace(limits=[limit]))).design.tolist()

    assert (built(money=False), built(money=True)) == ([2, 1], [0, 1])


def test_the_proof_keeps_a_dearer_beginning_that_leaves_more_money():
    """A and B are both paid for by year 2 either way, but only B first leaves enough for C."""
    terms = rw.Appraisal(base_year=0, last_year=9, discount_rate=0, carry_over=True, inflation=0.1)
    projects = [
        rw.Project("A", 100, yearly_benefit=300, latest_year=2),
        rw.Project("B", 200, yearly_benefit=200, latest_year=2),
        rw.Project("C", 100, yearly_benefit=200),
    ]
    stages = [rw.Stage(0, 200), rw.Stage(2, 150), rw.Stage(4, 120)]
    model = by_hand().replace(projects=projects, appraisal=terms, stages=stages)
    values = reference.every_programme(model)
    assert (
        tuple(rw.solve(rw.Programme(model), "exact").design)
        == max(values, key=values.get)
        == (2, 1, 3)
    )


def test_only_the_rules_that_clash_are_named():
    rules = {"committed": True, "latest_year": 3}, {"group": "g", "attributes": WEST}
    spare = rw.Project("Spare", 10, committed=True, group="other", earliest_year=2)
    limits = [rw.Limit(at_most=5000), rw.Limit(where=WEST, stage=0, at_least=1)]
    with pytest.raises(rw.InputError) as caught:
        rw.Programme(with_projects(spare, rules=rules, limits=limits))
    assert str(caught.value).split(": ")[1].split("; ") == [
        "A is committed",
        "A has the latest_year 3",
        "the budget of 0 is 600",
        "the sum of cost in 0 where county is West must be at least 1",
    ]


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        (
            {"sum": "countie", "at_most": 1},
            "no project has a value of countie. Did you mean county",
        ),
        ({"sum": "county", "at_most": 1}, "the county of Path is 'West'"),
        ({"stage": 3, "at_most": 1}, "must be the year of a stage: 0, 5"),
        ({}, "needs at_most, at_least or both"),
        ({"at_least": 2, "at_most": 1}, "at_least, 2, is more than at_most, 1"),
        ({"where": {"county": {}}, "at_most": 1}, "where: county must be text"),
        ({"where": WEST, "at_least": 101}, "can keep this rule: the sum of cost where county is"),
        ({"where": {"county": "Wets"}, "at_least": 1}, "no project's county is Wets. Did you mean"),
    ],
)
def test_bad_limits(limit, message):
    with pytest.raises(rw.InputError, match=message):
        rw.Programme(with_projects(PATH, limits=[rw.Limit(**limit)]))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            ({"baseline": True, "requires": "B"}, {}),
            "A is in the baseline, but requires B, which is not",
        ),
        (({"baseline": True, "requires": "B"}, {"baseline": True, "year": 3}), "opens later, in 3"),
        (({"baseline": True, "group": "g"},) * 2, "A, B are in the baseline and in the group g"),
    ],
)
def test_a_baseline_that_breaks_a_rule_is_refused(rules, message):
    with pytest.raises(rw.InputError, match=message):
        rw.Programme(by_hand(rules=rules))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (by_hand(rules=({"year": 3}, {})), "A has the year 3, while the stages are in 0, 5"),
        (by_hand(rules=({"group": "g"}, {"group": "g", "requires": "A"})), "of its own group, g"),
        (by_hand(rules=({"group": "g"}, {"group": "g", "baseline": True})), "B of the baseline"),
        (with_projects(limits=[rw.Limit(at_most=400)]), "B can never be built"),
        (with_projects(PATH, limits=[rw.Limit(where={"county": "Wets"}, at_most=1)]), "mean West"),
    ],
)
def test_a_rule_that_shuts_a_project_out_or_binds_none_is_told_of(model, message):
    with pytest.warns(rw.InputWarning, match=message):
        rw.Programme(model)


def test_every_rule_that_a_plan_breaks_has_a_sentence():
    projects = [
        rw.Project("Under way", 50, baseline=True, year=4),
        rw.Project("Link", 100, requires="Under way", group="g"),
        rw.Project("Promised", 100, committed=True, attributes=WEST),
    ]
    rules = {"group": "g", "earliest_year": 5}, {"requires": "A"}
    model = with_projects(*projects, rules=rules, limits=[rw.Limit(where=WEST, at_least=50)])
    broken_rules = rw.Programme(model).decisions.broken_rules
    assert broken_rules([3, -1, math.inf, 2, math.inf]) == [
        "The plan spends 900 in the stage of 0, more than the budget of 600.",
        "The plan brings the sum of cost where county is West to 0, but it must be at least 50.",
        "The plan pays for B in -1, before the first stage, 0.",
        "The plan takes A and Link, which are of one group (g).",
        "The plan opens B before A, which it requires: in -1 against 3.",
        "The plan leaves out Promised, which is committed.",
        "The plan pays for A in 3, but it has the earliest_year 5.",
        "The plan pays for Link in 2, but it may not open before Under way, which it requires "
        "and which opens in 4.",
    ]
    assert broken_rules([6, math.inf, math.inf, math.inf, 1]) == []


def test_a_plan_pays_the_prices_of_its_own_years_and_may_carry_money_over():
    model = by_hand(budgets=(500, 500), carry_over=True, inflation=0.1)
    broken_rules = rw.Programme(model).decisions.broken_rules
    assert broken_rules([5, 0]) == []
    assert broken_rules([6, 0]) == [
        "The plan spends 1,031.5 at the prices of the day by the end of the stage of 5, more than "
        "the budgets until then, which come to 1,000 with carry-over."
    ]


def test_including_and_excluding_solve_nothing_again():
    problem = rw.Programme(by_hand(costs=(600, 500)))
    assert rw.solve(problem).chosen == ["B (0)"]
    solved = problem.equilibria_solved
    forced = problem.restricted(include=["A"])
    assert rw.solve(forced).chosen == ["A (5)", "B (0)"]
    assert rw.solve(forced.with_budget(1300).restricted(exclude="B")).chosen == ["A (0)"]
    assert rw.solve(forced.revised(title="Again")).net_present_value == pytest.approx(1400)
    assert problem.equilibria_solved == solved
    with pytest.raises(rw.InputError, match="A is to be included; A is to be excluded"):
        forced.restricted(exclude=["A"])
    with pytest.raises(rw.InputError, match=r"include names a, .* Did you mean A"):
        problem.restricted(include=["a"])


@pytest.mark.parametrize("elasticity", [0, -0.5])
def test_a_baseline_that_opens_between_forecasts_has_the_twins_value(elasticity):
    model = by_hand(rules=({"baseline": True, "year": 4}, {}))
    (trips,) = model.demand.values()
    model = model.replace(
        demand={("car", "all", 2): trips, ("car", "all", 8): trips.scaled(1.5)},
        classes={"car": rw.VehicleClass(value_of_time=1, elasticity=elasticity)},
    )
    values = reference.every_programme(model)
    assert rw.Programme(model).net_present_value(list(values)) == pytest.approx(
        list(values.values()), rel=1e-5, abs=1e-6
    )


def test_the_fitted_model_finds_the_proven_best_under_every_rule():
    model = town(12, carry_over=True)
    changes = {3: {"earliest_year": 2032}, 5: {"baseline": True, "year": 2031}, 7: {"year": 2028}}
    projects = [
        replace(project, attributes={"side": at % 3}, **changes.get(at, {}))
        for at, project in enumerate(model.projects)
    ]
    money = sum(stage.budget for stage in model.stages)
    limits = [
        rw.Limit(where={"side": 0}, at_least=0.4 * money),
        rw.Limit(where={"side": 1}, at_most=0.2 * money),
    ]
    terms = replace(model.appraisal, inflation=0.02)
    model = model.replace(projects=projects, limits=limits, appraisal=terms)
    proven = rw.Programme(model)
    best = rw.solve(proven, "exact").net_present_value
    unlimited = rw.solve(proven.revised(limits=[]), "exact").net_present_value
    assert best < unlimited
    assert rw.solve(rw.Programme(model), "surrogate").net_present_value == pytest.approx(best)


def test_the_appraisal_counts_nothing_of_the_baseline():
    model = by_hand(
        rules=({"baseline": True, "year": 2, "yearly_benefit": 7}, {"earliest_year": 5})
    )
    problem = rw.Programme(model)
    table = problem.appraise([0, 2])
    assert table.years["present_value"].sum() == pytest.approx(problem.net_present_value([0, 2])[0])
    assert table.projects["reason"].tolist() == ["in the baseline", ""]
    assert problem.appraise([0, 0]).projects["year"][1] == 5
