import json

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
    plain = rw.how_sure(rw.Programme(model)).cases["best"]
    assert len(set(plain)) == 9
    for _ in range(2):
        problem = rw.Programme(model)
        assert rw.how_sure(problem, checkpoint=file).cases["best"] == pytest.approx(plain, rel=1e-6)
    assert problem.equilibria_solved == 0


def test_ctrl_c_keeps_the_cases_so_far():
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(rw.StudyInterrupted) as caught:
        rw.how_sure(rw.Programme(by_hand()), progress=interrupt)
    assert len(caught.value.study.results) == 2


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
    flags = "--vary-growth", 0, "--vary-value-of-time", 0, "--out", tmp_path
    assert "discount rate 5.5 %" in run("how-sure", "--method", "ranking", *flags)
    cases = json.loads((tmp_path / "how_sure.json").read_text())["cases"]
    assert (len(cases), cases[0]["design"]) == (5, ranked["design"])
    assert len((tmp_path / "how_sure_projects.csv").read_text().splitlines()) == 17
