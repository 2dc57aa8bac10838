"""Projects on models: what they can change, and every way of searching among them."""

import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import roadwright as rw
from models import CURVES, town
from networks import every_design, linear_network, trips
from processes import finish, posix_only, start_script
from roadwright.methods.catalogue import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
OF_OTHER_PROBLEMS = {"immigrant-genetic", "drop-add", "dual-ascent", "benders", "quasi-newton"}


def corridor(**keywords):
    """From 1 to 3: by 2 in 10 minutes and one for every ten cars, or straight in 30."""
    network = linear_network((1, 2, 5, 0.1), (2, 3, 5, 0), (1, 3, 30, 0), lanes=2, **keywords)
    classes = {
        "car": rw.VehicleClass(value_of_time=60),
        "truck": rw.VehicleClass(value_of_time=120, pce=2),
    }
    demand = {"car": trips((1, 3, 60)), "truck": trips((1, 3, 20))}
    return rw.Model(network, demand, classes=classes, periods={"am": rw.Period(per_year=10)})


@pytest.mark.parametrize(
    ("change", "minutes"),
    [
        (rw.LinkChange("change", 1, 2, lanes=4), 80 * 15),
        (rw.LinkChange("change", 1, 2, lanes=0), 80 * 30),
        (rw.LinkChange("change", 1, 2, preload=50), 80 * 25),
        (rw.LinkChange("change", 2, 3, allowed_uses="car"), 60 * 16 + 20 * 30),
        (rw.LinkChange("change", 2, 3, toll=20), 60 * 30 + 20 * 14),
        (rw.LinkChange("change", 2, 3, class_tolls={"truck": 40}), 60 * 16 + 20 * 30),
        (rw.LinkChange("change", 1, 3, via=2, penalty=2), 80 * 22),
        (rw.LinkChange("change", 1, 3, via=2, penalty=2, capacity=100, b=1, power=1), 80 * 24),
        (rw.LinkChange("close", 1, 3, via=2), 80 * 30),
        (
            rw.LinkChange("add", 1, 3, capacity=9, free_flow_time=7, b=0, allowed_uses="truck"),
            60 * 16 + 20 * 7,
        ),
    ],
)
def test_what_a_project_can_change(change, minutes):
    problem = rw.ProjectSelection(corridor(), [rw.Project("scheme", 1, change)])
    assert problem.evaluate([[0], [1]]) == pytest.approx([10 * 80 * 20, 10 * minutes])
    assert rw.assign(problem.designed_model([1])).total_travel_time == pytest.approx(minutes)


def test_a_project_can_lift_a_ban():
    model = corridor(turns=rw.Turns(from_node=[1], via=2, to_node=3, penalty="banned"))
    problem = rw.ProjectSelection(model, [rw.Project("open", 1, rw.LinkChange("add", 1, 3, via=2))])
    assert problem.evaluate([[0], [1]]) == pytest.approx([10 * 80 * 30, 10 * 80 * 20])


@pytest.mark.parametrize("method", ["auto", "exact", "enumerate", "descent", "tabu", "genetic"])
def test_no_money_goes_on_banning_turns_that_nobody_makes(method):
    model = rw.read_model(Path(__file__).parents[3] / "data" / "demo" / "model.toml")
    bans = [
        rw.Project(f"ban {via}", 1, rw.LinkChange("close", start, end, via=via))
        for start, via, end in [(144, 156, 157), (108, 120, 108)]
    ]
    assert not rw.solve(rw.ProjectSelection(model, bans, year=2030), method).chosen


def test_a_design_that_strands_one_class_in_one_period_is_infinite():
    model = corridor(allowed_uses=["", "", "car"])
    model = model.replace(
        demand={("car", "am"): trips((1, 3, 60)), ("truck", "night"): trips((1, 3, 5))},
        periods={"am": rw.Period(), "night": rw.Period()},
    )
    ban = rw.Project("ban", 0, rw.LinkChange("change", 1, 2, allowed_uses="car"))
    problem = rw.ProjectSelection(model, [ban])
    assert problem.evaluate([[0], [1]]) == pytest.approx([60 * 16 + 5 * 11, math.inf])
    assert not rw.solve(problem).chosen


def test_a_model_with_several_years_needs_one_chosen():
    model = corridor().replace(
        demand={("car", "am", 2030): trips((1, 3, 50)), ("car", "am", 2040): trips((1, 3, 100))},
        projects=[rw.Project("widen", 1, rw.LinkChange("change", 1, 2, lanes=4))],
    )
    with pytest.raises(rw.InputError, match="2030, 2040: choose one"):
        rw.ProjectSelection(model)
    assert rw.ProjectSelection(model, year=2040).evaluate([1])[0] == pytest.approx(10 * 100 * 15)


@pytest.fixture(scope="module")
def values():
    """Of every design of the town."""
    return rw.ProjectSelection(town()).evaluate(every_design(6))


def least(problem, values):
    return values[problem.decisions.allows(every_design(6))].min()


@pytest.mark.parametrize("committed", [False, True])
@pytest.mark.parametrize("method", sorted(METHODS.keys() - OF_OTHER_PROBLEMS))
def test_every_general_method(method, committed, values):
    model = town()
    projects = list(model.projects)
    worst = int(np.argmax(values[1 << np.arange(6)[::-1]]))
    projects[worst] = replace(projects[worst], committed=committed)
    problem = rw.ProjectSelection(model, projects)
    result = rw.solve(problem, method, max_evaluations=80)
    best = least(problem, values)
    assert problem.decisions.allows(result.design)
    assert result.design[worst] or not committed
    assert result.objective == pytest.approx(values[result.design @ (1 << np.arange(6)[::-1])])
    assert (result.lower_bound or 0) <= best * (1 + 1e-6)
    if method in ("auto", "exact", "enumerate"):
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))


def test_committed_projects_past_the_budget_are_refused():
    model = town()
    with pytest.raises(rw.InputError, match="committed"):
        rw.ProjectSelection(model, [replace(p, committed=True) for p in model.projects])


def test_a_flattening_curve_leaves_no_bound_but_exact_still_proves():
    model = town()
    model = model.replace(network=model.network.replace(delay_function="flattening", curves=CURVES))
    problem = rw.ProjectSelection(model)
    assert not rw.solve(problem, "exact", max_evaluations=3).lower_bound
    result, best = rw.solve(problem, "exact"), least(problem, problem.evaluate(every_design(6)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))


def test_same_result_on_any_threads_and_after_pickling():
    problem = rw.ProjectSelection(town())
    first = rw.solve(problem, "genetic", max_evaluations=20, threads=1)
    second = rw.solve(pickle.loads(pickle.dumps(problem)), "genetic", max_evaluations=20, threads=2)
    assert (first.objective, first.chosen) == (second.objective, second.chosen)


def test_a_checkpoint_answers_for_its_model_and_for_no_other(tmp_path):
    model, path = town(), tmp_path / "town.db"
    first = rw.solve(rw.ProjectSelection(model), "exact", checkpoint=path)
    again = rw.solve(rw.ProjectSelection(town()), "exact", checkpoint=path)
    assert (again.evaluations, again.objective) == (0, first.objective)
    network, turns = model.network, model.network.turns.rows
    pm, van = model.periods["pm"], model.classes["van"]
    for changes in [
        {"periods": model.periods | {"pm": replace(pm, per_year=99)}},
        {"periods": model.periods | {"pm": replace(pm, capacity_factor=3)}},
        {"classes": model.classes | {"van": replace(van, pce=1.4)}},
        {"classes": model.classes | {"van": replace(van, value_of_time=16)}},
        {"demand": model.demand | {("van", "pm", None): trips((1, 2, 3))}},
        {"network": network.replace(preload=1)},
        {"network": network.replace(allowed_uses="")},
        {"network": network.replace(delay_function="bpr")},
        {"network": network.replace(u_turns=True)},
        {"network": network.replace(turns=rw.Turns.of(turns[1:]))},
    ]:
        with pytest.raises(rw.InputError, match="another"):
            rw.solve(rw.ProjectSelection(model.replace(**changes)), checkpoint=path)


def test_sweep_and_compare(values):
    problem = rw.ProjectSelection(town())
    swept = [result.objective for result in rw.sweep(problem, [0, "50%", "100%"], "exact").results]
    assert swept == pytest.approx([values[0], least(problem, values), values.min()], rel=1e-4)
    scores = rw.compare(problem, ["enumerate", "exact"], seeds=1, tolerance=1e-4).scores
    assert [score.hits for score in scores] == [1, 1]


@posix_only
def test_ctrl_c_keeps_the_best_design():
    script = """
    import os, signal, threading
    import numpy as np
    import roadwright as rw
    from models import town

    problem = rw.ProjectSelection(town(5, projects=18))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))

    def arm(progress):
        if progress.evaluations > 1 and timer.ident is None:
            timer.start()

    try:
        rw.solve(problem, "enumerate", progress=arm)
    except rw.Interrupted as stop:
        print(np.isclose(problem.evaluate(stop.result.design)[0], stop.result.objective))
    """
    assert finish(start_script(script))[:2] == (0, "True\n")
