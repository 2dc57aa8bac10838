import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import roadwright as rw
from programmes import by_hand, programme_models, ruled_models, town
from roadwright.problems.programme import inclusion

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
RIVALS = {"group": "g"}, {"group": "g"}


def table_of(model, plan=None):
    problem = rw.Programme(model)
    return problem.appraise(rw.solve(problem).plan if plan is None else plan)


@pytest.mark.parametrize(
    ("changes", "of_a", "of_b"),
    [
        (
            {},
            "Given the rest, it adds 200 when paid for in 5; moving it to 0 would add 500 more, "
            "but the budget "
            "of 0 is 200 short.",
            "Given the rest, it adds 1,500 when paid for in 0.",
        ),
        ({"costs": (1100, 500)}, "It would lose 100 even in its best stage, 0.", None),
        (
            {"costs": (550, 500)},
            "It would add 450 if paid for in 0, but the budget of 0 is 450 short; "
            "it would lose 50 if paid for in 5.",
            None,
        ),
        (
            {"budgets": (600, 100), "carry_over": True},
            "It would add 700 if paid for in 0, but the budget of 0 is 200 short; "
            "it would add 200 if paid for in 5, but "
            "the budgets up to 5 are 100 short with carry-over.",
            None,
        ),
        (
            {"rules": RIVALS},
            "In place of the rival B, it would lose 800 even in its best stage, 0.",
            None,
        ),
        (
            {"costs": (5000, 500), "rules": ({}, {"requires": ["A"]})},
            None,
            "Together with A, which it requires, it would lose 2,500 even in its best stage, 0.",
        ),
        (
            {"costs": (1100, 500), "budgets": [2000], "rules": ({}, {"requires": ["A"]})},
            "Given the rest, it loses 100 when paid for in 0, but B requires it.",
            None,
        ),
        (
            {"costs": (600, 500), "rules": ({"committed": True, "year": 5}, {})},
            "Given the rest, it loses 100 when paid for in 5, but it is committed.",
            None,
        ),
        (
            {"rules": ({"baseline": True, "year": 3}, {})},
            "It is in the baseline, so it is there from 3 whatever is decided.",
            None,
        ),
        (
            {"budgets": (550, 600), "rules": ({"build_years": 1}, {"requires": ["A"]})},
            "Given the rest, it adds 600 when paid for in 0, and B requires it.",
            "Given the rest, it adds 500 when paid for in 5.",
        ),
        ({"costs": (1000, 500), "budgets": [2000]}, "It would add nothing if paid for in 0.", None),
    ],
)
def test_the_sentence_names_what_really_decides(changes, of_a, of_b):
    sentences = table_of(by_hand(**changes)).projects["explanation"]
    for sentence, expected in zip(sentences, (of_a, of_b), strict=True):
        assert sentence == expected or expected is None


def test_a_limit_is_named_whether_it_keeps_out_or_puts_in():
    capped = table_of(by_hand(budgets=[900]).replace(limits=[rw.Limit(at_most=700)])).projects
    assert capped["explanation"][0] == (
        "It would add 700 if paid for in 0, but a limit would be missed by 100 "
        "(the sum of cost must be at "
        "most 700)."
    )
    model = by_hand(costs=(1100, 500), budgets=[2000]).replace(limits=[rw.Limit(at_least=1000)])
    assert (
        "but without it a limit would be missed by 500"
        in table_of(model).projects["explanation"][0]
    )


def test_a_requirement_that_must_come_sooner_is_named():
    model = by_hand(rules=({"build_years": 1}, {"requires": ["A"]}), budgets=(200, 900))
    rows = table_of(model, {"A": 5}).projects
    assert math.isnan(rows["net_value_0"][1])
    assert rows["explanation"][1] == (
        "It would add 1,000 if paid for in 5 with its requirement A moved to 0, "
        "but the budget of 0 "
        "is 100 short."
    )


def test_a_gain_within_the_solvers_error_is_no_gain():
    table = rw.Programme(by_hand(costs=(999.999, 500), budgets=[2000]), gap=1e-4).appraise({"B": 0})
    assert table.projects["reason"][0] == "not worth it"
    assert "nothing beyond the solver's error of 0.0055" in table.projects["explanation"][0]


def test_a_plan_between_the_stages_is_appraised_in_its_own_years():
    table = table_of(by_hand(rules=({"latest_year": 4}, {})), {"B": 2})
    rows = table.projects
    assert rows["net_value_given_rest"] == pytest.approx([700, 1100])
    assert rows["net_value_0"] == pytest.approx([700, 1500])
    assert rows["net_value_5"] == pytest.approx([math.nan, 500], nan_ok=True)
    assert (rows["chosen"].tolist(), rows["year"].tolist()) == ([False, True], [0, 2])
    assert table.accounts.net_present_value == pytest.approx(1100)
    assert table.years["time"] == pytest.approx([0] * 2 + [200] * 8)
    assert table.years["capital"].tolist() == [0, 0, -500] + [0] * 7


def test_the_projects_own_columns_are_carried_and_sum_the_spending():
    cells = (
        {"attributes": {"county": "West", "federal": 80.0, "reason": "old"}},
        {"attributes": {"county": "East", "federal": 90.0}},
    )
    limits = [rw.Limit(sum="federal", at_most=500)]
    table = table_of(by_hand(rules=cells, budgets=[600]).replace(limits=limits))
    assert table.projects["county"].tolist() == ["West", "East"]
    assert table.projects["project_reason"].tolist() == ["old", None]
    assert list(zip(*table.spending.values(), strict=True)) == [
        ("county", "East", 500, 1),
        ("county", "West", 0, 0),
        ("reason", "(none)", 500, 1),
        ("reason", "old", 0, 0),
    ]


def test_what_it_takes_to_get_in_by_hand():
    rows = table_of(by_hand(budgets=[600])).projects
    assert (rows["loss_if_included"][0], rows["pushes_out"][0]) == (pytest.approx(800), "B")
    assert rows["if_included"][0] == (
        "The best programme with it is worth 800 less: it pushes out B. It would get in at a cost "
        "of 100, in place of 300."
    )


def best_with(model, project, cost=None):
    """By trying every programme: the highest net present value of one that has the project."""
    projects = list(model.projects)
    projects[project] = replace(
        projects[project], cost=projects[project].cost if cost is None else cost
    )
    try:
        problem = rw.Programme(model, projects)
    except rw.InputError:
        return -math.inf
    options = [range(len(model.stages) + 1)] * len(projects)
    designs = np.array(list(itertools.product(*options)), dtype=np.uint8)
    designs = designs[problem.decisions.allows(designs) & (designs[:, project] > 0)]
    return problem.net_present_value(designs).max(initial=-math.inf)


def check_against_every_programme(model, *, is_proven):
    problem = rw.Programme(model)
    result = rw.solve(problem, "exact")
    rows, value = problem.appraise(result.design).projects, result.net_present_value
    error, checked = 1e-7 * abs(result.baseline), 0
    assert not any(reason.startswith("overlooked") for reason in rows["reason"])
    for project in np.flatnonzero(~np.isnan(rows["loss_if_included"])):
        loss, cost = rows["loss_if_included"][project], rows["break_even_cost"][project]
        least, price = value - best_with(model, project), model.projects[project].cost
        assert loss == pytest.approx(least, abs=error) if is_proven else loss >= least - error
        assert rows["loss_is_proven"][project] == is_proven or loss == math.inf
        if not math.isnan(cost):
            assert best_with(model, project, cost) >= value - error
            checked += 1
        if rows["break_even_is_proven"][project]:
            dearer = 0 if math.isnan(cost) else cost + 1e-3 * price
            assert best_with(model, project, dearer) < value + error * math.isnan(cost)
    return checked


@settings(max_examples=40)
@given(ruled_models())
def test_losses_and_break_even_costs_under_every_rule(model):
    try:
        rw.Programme(model)
    except rw.InputError:
        assume(False)
    check_against_every_programme(model, is_proven=True)


@pytest.mark.parametrize("is_proven", [True, False])
def test_losses_and_break_even_costs_under_congestion(is_proven, monkeypatch):
    if not is_proven:
        monkeypatch.setattr(inclusion, "_MOST_SETS", 0)
    assert check_against_every_programme(town(7, 2, seed=1), is_proven=is_proven) >= 2


@settings(max_examples=30)
@given(st.one_of(ruled_models(), programme_models()), st.data())
def test_any_plan_is_appraised_in_its_own_years_whatever_it_breaks(model, data):
    try:
        problem = rw.Programme(model)
    except rw.InputError:
        assume(False)
    names = [project.name for project in model.projects if not project.baseline]
    years = st.integers(model.appraisal.base_year, model.appraisal.last_year)
    plan = data.draw(st.dictionaries(st.sampled_from(names), years)) if names else {}
    rows, (objective,) = problem.appraise(plan).projects, problem.evaluate(plan)
    assert all(text.endswith(".") and "no time" not in text for text in rows["explanation"])
    for name, gain in zip(rows["project"], rows["net_value_given_rest"], strict=True):
        if name in plan and math.isfinite(objective):
            (without,) = problem.evaluate({other: plan[other] for other in plan if other != name})
            assert gain == pytest.approx(without - objective, abs=1e-5 * abs(objective) + 1e-9)


def test_a_slight_loss_is_settled_on_tighter_equilibria():
    """At this gap the solver may be off by 1 % of all travel, which is 70."""
    table = rw.Programme(by_hand(costs=(1020, 500), budgets=(2000,)), gap=0.01).appraise([0, 1])
    assert table.projects["explanation"][0] == "It would lose 20 if paid for in 0."
