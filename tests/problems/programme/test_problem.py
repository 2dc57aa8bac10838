import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest

import roadwright as rw
from programmes import by_hand, town
from roadwright.evaluation.evaluator import Batch


@pytest.mark.parametrize(
    ("changes", "design", "value"),
    [
        ({}, [2, 1], 1700),
        ({"costs": (1100, 2100), "budgets": [5000]}, [0, 0], 0),
        ({"costs": (600, 500)}, [0, 1], 1500),
        ({"rules": ({"committed": True}, {}), "costs": (600, 500)}, [2, 1], 1400),
        ({"rules": ({}, {"requires": ["A"]})}, [1, 2], 1200),
        ({"rules": ({"group": "g"}, {"group": "g"})}, [0, 1], 1500),
        ({"rules": ({"build_years": 3}, {})}, [0, 1], 1500),
        ({"rules": ({"yearly_benefit": 200}, {})}, [1, 2], 3200),
        ({"budgets": (400, 400), "carry_over": True}, [1, 2], 1200),
        ({"discount_rate": 0.5}, [0, 1], 200 * 3 * (1 - 1.5**-10) - 500),
    ],
)
def test_values_worked_out_by_hand(changes, design, value):
    result = rw.solve(rw.Programme(by_hand(**changes)))
    assert (result.design.tolist(), result.status) == (design, "optimal")
    assert result.net_present_value == pytest.approx(value)


@pytest.mark.parametrize("name", ["one-stage", "three-stages"])
def test_known_optima_and_their_rankings(shared, name):
    rows = csv.DictReader((shared / "programmes/optima.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["model"] == name)
    problem = rw.Programme(rw.read_model(shared / f"programmes/{name}.toml"))
    best, ranked = rw.solve(problem, "exact"), rw.solve(problem, "ranking")
    assert (" ".join(map(str, best.design)), best.status) == (row["design"], "optimal")
    assert best.net_present_value == pytest.approx(float(row["net_present_value"]), rel=1e-6)
    expected = pytest.approx(float(row["ranking_by_benefit_over_cost"]), rel=1e-6)
    assert ranked.net_present_value == expected
    assert best.ranking_net_present_value == expected


@pytest.mark.parametrize(
    ("elasticity", "trips", "benefit"), [(-0.3, 452_946.41, 37_299.888), (0, 396_660, 43_238.996)]
)
def test_known_induced_traffic(shared, elasticity, trips, benefit):
    folder = shared / "classic/sioux-falls-10"
    problem = rw.Programme(
        rw.Model(
            rw.read_network(folder / "net.tntp"),
            rw.read_demand(folder / "trips.tntp"),
            units=rw.Units(time="hour"),
            classes={"car": rw.VehicleClass(value_of_time=1, elasticity=elasticity)},
            projects=[replace(own, cost=0) for own in rw.read_projects(folder / "projects.csv")],
            appraisal=rw.Appraisal(base_year=2030, last_year=2030, discount_rate=0),
            stages=[rw.Stage(2030, 0)],
        )
    )
    assert problem.net_present_value([1] * 10)[0] == pytest.approx(benefit, rel=1e-6)
    found = problem.new_evaluator().equilibria.outcomes(
        0, np.ones((1, 10), np.uint8), ("class_trips",), Batch()
    )
    assert found["class_trips"].item() == pytest.approx(trips, rel=1e-6)


def test_warm_elastic_solves_are_the_cold_ones():
    model = town(side=6, elasticity=-0.6, rules=False)
    designs = np.random.default_rng(0).integers(0, 4, (40, 9))
    problem = rw.Programme(model)
    warm = [problem.evaluate(design)[0] for design in designs]
    cold = [rw.Programme(model).evaluate(design)[0] for design in designs[::8]]
    assert warm[::8] == pytest.approx(cold, rel=1e-8)


def test_a_set_is_solved_once_and_only_in_the_years_that_weigh_on_it():
    model = town(rules=False).replace(stages=[rw.Stage(2026, 1e9), rw.Stage(2030, 1e9)])
    problem = rw.Programme(model)
    problem.evaluate([1, 2, *[0] * 7])
    assert problem.equilibria_solved == 1 + 2
    problem.evaluate([[2, 1, *[0] * 7], [1, 1, *[0] * 7]])
    assert problem.equilibria_solved == 1 + 2 + 1


def test_another_rate_or_less_money_solves_nothing_again(tmp_path):
    model, file = town(6), tmp_path / "run.db"
    problem = rw.Programme(model)
    rw.solve(problem, "exact", checkpoint=file)
    changes = {
        "appraisal": replace(model.appraisal, discount_rate=0.09),
        "stages": [*model.stages[:2], rw.Stage(model.stages[2].year, 0)],
    }
    fresh = rw.solve(rw.Programme(model.replace(**changes)), "exact")
    for other, stored in (
        (problem.revised(**changes), None),
        (rw.Programme(model.replace(**changes)), file),
    ):
        result = rw.solve(other, "exact", checkpoint=stored)
        assert other.equilibria_solved == 0
        assert result.objective == pytest.approx(fresh.objective, rel=1e-8)
        assert result.design.tolist() == fresh.design.tolist()


def test_what_depends_on_a_change_is_not_recalled(tmp_path):
    model, file = town(6), tmp_path / "run.db"
    problem = rw.Programme(model)
    rw.solve(problem, "ranking", checkpoint=file)
    for changes in (
        {"demand": model.scaled(1.1).demand},
        {"classes": {"car": rw.VehicleClass(value_of_time=6, elasticity=-0.2)}},
        {"projects": model.projects[::-1]},
    ):
        fresh, revised = rw.Programme(model.replace(**changes)), problem.revised(**changes)
        designs = np.eye(6, dtype=int)
        assert revised.evaluate(designs) == pytest.approx(fresh.evaluate(designs), rel=1e-8)
        with pytest.raises(rw.InputError, match="another problem"):
            rw.solve(fresh, checkpoint=file)


def test_a_problem_and_its_result_pickle():
    problem = rw.Programme(by_hand())
    problem, result = pickle.loads(pickle.dumps((problem, rw.solve(problem))))
    assert rw.solve(problem).net_present_value == result.net_present_value == pytest.approx(1700)


def two_periods_of_which_one_lacks_a_year():
    trips = rw.Demand(origin=[1], destination=[3], volume=[1])
    keys = ("car", "am", 1), ("car", "pm", 1), ("car", "am", 5)
    return by_hand().replace(demand=dict.fromkeys(keys, trips), periods=None)


COMMITTED = ({"committed": True}, {"committed": True})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: by_hand(last_year=4), "the stage of 5 comes after last_year, 4"),
        (lambda: by_hand(base_year=1), "the stage of 0 comes before base_year, 1"),
        (lambda: by_hand(discount_rate=7), "for 7 %, write 0.07"),
        (two_periods_of_which_one_lacks_a_year, "the period pm has no demand in 5"),
        (lambda: by_hand(rules=COMMITTED, budgets=[700]), "cost 800, more than the 700"),
        (
            lambda: by_hand(rules=COMMITTED, budgets=[400, 400]),
            "B is committed; the budget of 0 is 400; the budget of 5 is 400",
        ),
        (lambda: by_hand().replace(classes=None), "the class car needs a value_of_time"),
        (lambda: by_hand().replace(appraisal=None), r"needs \[appraisal\]"),
        (lambda: by_hand(budgets=[]), r"\[\[stages\]\]"),
        (lambda: by_hand().replace(stages=[rw.Stage(3, 1)] * 2), "must rise, but 3 follows 3"),
        (lambda: by_hand().replace(projects=[]), "there are no projects"),
    ],
)
def test_bad_input(model, message):
    with pytest.raises(rw.InputError, match=message):
        rw.Programme(model())


@pytest.mark.parametrize(("years", "counting"), [((2030, 2045), 2030), ((1, 5), 5)])
def test_forecast_years_outside_the_appraisal_are_told_of(years, counting):
    model = by_hand(base_year=10, last_year=19).replace(stages=[rw.Stage(10, 600)])
    trips = next(iter(model.demand.values()))
    period = next(iter(model.periods))
    with pytest.warns(rw.InputWarning, match=f"only the trips of {counting} count"):
        rw.Programme(model.replace(demand={("car", period, year): trips for year in years}))


def test_projects_that_cannot_matter_are_told_of():
    with pytest.warns(rw.InputWarning, match="no stage can pay for B. With carry_over"):
        rw.Programme(by_hand(budgets=(400, 400)))
    with pytest.warns(rw.InputWarning, match="A cannot open by last_year"):
        rw.Programme(by_hand(rules=({"build_years": 10}, {})))
