import json
import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from click.testing import CliRunner

import roadwright as rw
from processes import DEMO
from programmes import by_hand, town
from roadwright.cli import main


def test_cases_worked_out_by_hand():
    study = rw.how_sure(rw.Programme(by_hand(costs=(420, 500))), growth=0, discount_rate=0)
    assert study.cases["case"].tolist() == [
        *("as given", "value of time -25 %", "value of time +25 %", "costs -25 %", "costs +25 %")
    ]
    assert study.cases["best"] == pytest.approx([1580, 1000, 2205, 1810, 475])
    assert study.cases["loss"] == pytest.approx([0, 45, 0, 0, -875])
    assert study.cases["fits"].tolist() == [True, True, True, True, False]
    assert "spends 625 in the stage of 0, more than the budget of 600" in study.cases["note"][-1]
    assert study.projects["cases"].tolist() == [4, 4]
    assert study.always_chosen == study.never_chosen == []


def test_growth_is_compounded_from_the_base_year_also_without_forecast_years():
    problem = rw.Programme(by_hand(costs=(5000, 500), budgets=[9000]))
    study = rw.how_sure(problem, growth=0.01, value_of_time=0, costs=0, discount_rate=0.1)
    grown = [1000 * (1 + factor**9) - 500 for factor in (1, 0.99, 1.01)]
    assert study.cases["best"] == pytest.approx([*grown, 200 * (1.1 ** -np.arange(10)).sum() - 500])
    assert (study.always_chosen, study.never_chosen) == (["B"], ["A"])


def test_a_case_that_cannot_pay_for_what_is_committed_says_so():
    study = rw.how_sure(rw.Programme(by_hand(rules=({}, {"committed": True}))))
    (case,) = (case for case in study.to_dict()["cases"] if case["status"] == "infeasible")
    assert (case["case"], case["loss"]) == ("costs +25 %", None)
    assert "committed" in case["note"]


def test_one_checkpoint_serves_all_cases_and_mixes_none_up(tmp_path):
    model, file = town(5, 2), tmp_path / "run.db"
    how_sure = partial(rw.how_sure, switching_values=False)
    plain = how_sure(rw.Programme(model)).cases["best"]
    assert len(set(plain)) == 9
    for _ in range(2):
        problem = rw.Programme(model)
        assert how_sure(problem, checkpoint=file).cases["best"] == pytest.approx(plain, rel=1e-6)
    assert problem.equilibria_solved == 0


def test_ctrl_c_keeps_the_cases_so_far():
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(rw.StudyInterrupted) as caught:
        rw.how_sure(rw.Programme(by_hand()), progress=interrupt)
    assert len(caught.value.study.results) == 2


ONLY = {"growth": 0, "value_of_time": 0, "costs": 0, "discount_rate": 0, "effects": 0}


def switches(study):
    return {what: rest for what, *rest in zip(*study.switching_values.values(), strict=True)}


def with_crashes(model, value):
    """Each road is 1 long and has 100 vehicles a year, and A doubles the crashes on its road."""
    first, second = model.projects
    faster = replace(first.changes[0], effect_multipliers={"crashes": 2})
    return model.replace(
        network=model.network.replace(length=1),
        projects=[replace(first, changes=[faster]), second],
        effects={"crashes": rw.Effect(rate=0.01, value=value)},
    )


@pytest.mark.filterwarnings("ignore:effects.crashes")
def test_switching_values_worked_out_by_hand():
    # Over ten years A saves 1,000 of time and costs 305, and ten crashes.
    model = with_crashes(by_hand(costs=(305, 500), budgets=[900]), 20)
    study = rw.how_sure(rw.Programme(model), growth=0, discount_rate=0)
    assert study.cases["best"][-2:] == pytest.approx([2095, 1895])
    found = switches(study)
    values = {what: value for what, (value, _) in found.items() if not math.isnan(value)}
    assert values == pytest.approx(
        {"lower value of time": 0.5, "higher costs": 1.12, "higher value of crashes": 69.6}
    )
    assert found["higher costs"][1] == "At costs +12 %, the first stage drops A"
    assert found["lower costs"][1] == "No change was found as far as costs -75 %"
    assert study.to_dict()["switching_values"][1]["value"] is None


@pytest.mark.filterwarnings("ignore:no stage can pay")
def test_switching_values_are_those_of_a_search_at_every_step():
    problem = rw.Programme(town(5, 2, side=3, rules=False, seed=1))
    study = rw.how_sure(problem, "exact", **ONLY | {"costs": 0.25})
    given = study.results["as given"].design == 1

    def changes_at(factor):
        projects = [replace(one, cost=factor * one.cost) for one in problem.projects]
        return ((rw.solve(problem.revised(projects=projects), "exact").design == 1) != given).any()

    for side, what in ((-1, "lower costs"), (1, "higher costs")):
        factors = (1 + side * steps / 100 for steps in range(1, 76 if side < 0 else 201))
        expected = next(filter(changes_at, factors), math.nan)
        assert switches(study)[what][0] == pytest.approx(expected, nan_ok=True)


def test_switching_values_that_steer_no_driver_stand_on_the_same_equilibria():
    problem = rw.Programme(town(4, 2, side=3, rules=False))
    study = rw.how_sure(problem, growth=0)
    assert np.isfinite(study.switching_values["value"]).any()
    # For each of two forecast years, those of the searches and the tighter ones of the results.
    assert len(problem.memory.ledger.caches) <= 4


def test_what_a_method_without_proof_finds_is_marked():
    # Ranking takes A, whose ratio is higher, and then has no money for B.
    problem = rw.Programme(by_hand(costs=(200, 500), budgets=[600]))
    found = switches(rw.how_sure(problem, "ranking", **ONLY | {"costs": 0.25}))
    assert found["lower costs"][1] == "At costs -15 %, the first stage gains B (not proven)"


def test_a_percentage_is_refused():
    with pytest.raises(rw.InputError, match=r"for 25 %, write 0\.25"):
        rw.how_sure(rw.Programme(by_hand()), costs=25)


def run(command, *flags):
    done = CliRunner().invoke(main, [command, str(DEMO / "model.toml"), *map(str, flags)])
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_commands_on_the_demo_town(tmp_path):
    ranked = json.loads(run("program", "--method", "ranking", "--json"))
    assert ranked["net_present_value"] == ranked["ranking_net_present_value"] > 0
    assert "By ranking" in run("programme", "--max-evaluations", 70)
    flags = "--vary-growth", 0, "--vary-value-of-time", 0, "--vary-effects", 0, "--out", tmp_path
    printed = run("how-sure", "--method", "ranking", *flags)
    assert "discount rate 5.5 %" in printed
    assert "higher costs" in printed
    assert len((tmp_path / "how_sure_switching.csv").read_text().splitlines()) == 5
    cases = json.loads((tmp_path / "how_sure.json").read_text())["cases"]
    assert (len(cases), cases[0]["design"]) == (5, ranked["design"])
    assert len((tmp_path / "how_sure_projects.csv").read_text().splitlines()) == 17
