import json
import math
import pickle

import numpy as np
import pytest
from click.testing import CliRunner

import roadwright as rw
from formulas import FormulaProjects, knapsack
from programmes import by_hand
from roadwright.cli import main
from roadwright.demo import town as demo_town


@pytest.fixture
def problem():
    return knapsack([10, 8, 7], [3, 2, 2], budget=4)


def test_sweep_finds_the_best_design_at_each_budget(problem):
    study = rw.sweep(problem, [4, "100%", 0, 3, 3], "enumerate")
    assert study.budgets == (0, 3, 4, 7)
    assert [result.objective for result in study.results] == [1000, 990, 985, 975]
    assert problem.budget == 4


def test_sweep_shares_one_evaluator(problem, monkeypatch):
    made, make = [], FormulaProjects.new_evaluator
    monkeypatch.setattr(FormulaProjects, "new_evaluator", lambda p: made.append(p) or make(p))
    rw.sweep(problem, [2, 3, 4], "descent")
    assert len(made) == 1


def test_more_money_never_does_worse():
    # Ants spend all they can, and the third project does harm.
    problem = knapsack([10, 8, -7], [1, 1, 1])
    assert rw.solve(problem, "ant").objective == 989
    last = rw.sweep(problem, [2, 3], "ant").results[-1]
    assert (last.chosen, last.cost, last.objective) == (["P0", "P1"], 2, 982)


def test_compare_scores_each_method(problem):
    study = rw.compare(problem, ["descent", "enumerate"], seeds=[3, 5])
    descent, enumerate_ = study.scores
    assert study.best == 985
    assert (descent.runs, descent.hits, descent.mean_gap) == (2, 0, pytest.approx(5 / 985))
    assert (enumerate_.hits, enumerate_.worst_gap, enumerate_.mean_evaluations) == (2, 0, 5)
    assert [result.seed for result in study.results["descent"]] == [3, 5]


def test_compare_takes_labels_and_a_known_best(problem):
    methods = {"once": "descent", "often": rw.methods.Descent(restarts=20)}
    study = rw.compare(problem, methods, seeds=1, best=980, tolerance=0.006)
    assert [(score.method, score.hits) for score in study.scores] == [("once", 0), ("often", 1)]


def test_runs_that_find_nothing_are_strict_json():
    study = rw.compare(FormulaProjects([1], lambda design: math.inf), ["descent"], seeds=1)
    assert study.scores[0].hits == 0
    assert json.loads(json.dumps(study.to_dict(), allow_nan=False))["best"] is None


@pytest.mark.parametrize(
    ("study", "arguments", "options", "cause"),
    [
        (rw.sweep, [], {}, "budgets is empty"),
        (rw.sweep, "50%", {}, "must be a list"),
        (rw.sweep, [-1], {}, "budget"),
        (rw.compare, ["descent", "nope"], {}, "method must be one of"),
        (rw.compare, ["descent", rw.methods.Descent(restarts=1)], {}, "two methods"),
        (rw.compare, ["descent"], {"seeds": 0}, "seeds"),
        (rw.compare, ["descent"], {"share_cache": True, "time_limit": 1}, "favour"),
    ],
)
def test_bad_input_is_refused_before_any_run(problem, study, arguments, options, cause):
    with pytest.raises(rw.InputError, match=cause):
        study(problem, arguments, **options)
    assert not problem.log


def test_ctrl_c_keeps_the_finished_runs(problem):
    def progress(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(rw.StudyInterrupted) as caught:
        rw.compare(problem, ["descent", "genetic"], progress=progress)
    assert [score.runs for score in caught.value.study.scores] == [2, 1]
    with pytest.raises(rw.StudyInterrupted) as caught:
        rw.sweep(problem, range(9), "descent", progress=progress)
    assert caught.value.study.budgets == (0, 1, 2)


def test_a_study_pickles():
    town = rw.ProjectSelection(demo_town.network(), demo_town.demand(), demo_town.projects())
    study = pickle.loads(pickle.dumps(rw.compare(town, ["genetic"], seeds=[1], max_evaluations=5)))
    alone = rw.solve(town, "genetic", seed=1, max_evaluations=5)
    assert np.array_equal(alone.design, study.results["genetic"][0].design)


def command(shared, *words):
    folder = shared / "classic" / "gao-12"
    files = [folder / "net.tntp", folder / "trips.tntp", "--projects", folder / "projects.csv"]
    return CliRunner().invoke(main, [*words, *map(str, files)])


def test_the_sweep_command(shared):
    printed = json.loads(
        command(shared, "sweep", "projects", "--budgets", "30,10", "--json").stdout
    )
    found = [(row["budget"], row["objective"]) for row in printed["results"]]
    assert found == [(10, pytest.approx(4077.862)), (30, pytest.approx(2671.202))]
    assert "2,671.2" in command(shared, "sweep", "projects", "--budgets", "30").stdout
    assert command(shared, "sweep", "projects", "--budgets", "1,000").exit_code == 2


def test_the_compare_command(shared):
    words = ["compare", "projects", "--budget", "30", "--methods", "ant,enumerate", "--seeds", "2"]
    assert json.loads(command(shared, *words, "--json").stdout)["best"] == pytest.approx(2671.202)
    assert command(shared, *words).stdout.splitlines()[-1].split()[:4] == [
        *("enumerate", "2", "of", "2")
    ]


def test_a_programme_that_is_taken_over_from_another_budget_brings_its_plan_and_accounts():
    class OnlyWhenPoor(rw.methods.Method):
        def run(self, search):
            if search.decisions.budget < 1000:
                search.value([1, 0])

    poor, rich = rw.sweep(rw.Programme(by_hand()), [800, 2000], OnlyWhenPoor()).results
    assert (rich.plan, rich.chosen) == ({"A": 0}, poor.chosen)
    assert rich.accounts.net_present_value == pytest.approx(rich.net_present_value)
