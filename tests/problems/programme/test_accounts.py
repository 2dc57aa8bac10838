"""The accounts of plans, against figures worked out by hand and by a separate script."""

import csv
import json
from dataclasses import replace

import pytest

import roadwright as rw
from programmes import by_hand, town


def test_a_plan_by_hand_in_years_that_are_no_stages():
    rules = {"build_years": 2, "life": 10, "maintenance": 4}, {"yearly_benefit": 7}
    problem = rw.Programme(by_hand(rules=rules, budgets=(600, 400), spread_costs=True))
    result = problem.value({"B": 6, "A": 1})
    # A is open for 7 years and saves 100 in each; B for 4, and saves 200.
    assert result.accounts.present_values == pytest.approx(
        {
            **{"time": 1500, "operating": 0, "other": 28, "maintenance": -28, "works": 0},
            **{"residual": 90, "capital": -800},
        }
    )
    assert result.accounts.streams["capital"].tolist() == [0, -150, -150, 0, 0, 0, -500, 0, 0, 0]
    assert result.net_present_value == pytest.approx(790)
    assert result.accounts.benefit_cost_ratio == pytest.approx(1590 / 800)
    assert (result.plan, result.chosen) == ({"A": 1, "B": 6}, ["A (1)", "B (6)"])
    assert result.status == "infeasible"
    assert [rule for rule in result.broken_rules if "500" in rule and "400" in rule]


def test_the_rate_of_return_and_the_payback_year():
    accounts = rw.Programme(by_hand()).value({"A": 0}).accounts
    at_that_rate = rw.Programme(by_hand(discount_rate=accounts.rate_of_return))
    assert at_that_rate.net_present_value({"A": 0}) == pytest.approx([0], abs=1e-6)
    assert accounts.payback_year == 2
    assert rw.Programme(by_hand()).value({"B": 9}).accounts.payback_year is None


def test_a_cost_that_is_spread_beyond_the_last_year_counts_whole():
    model = by_hand(rules=({"build_years": 4}, {}), spread_costs=True, discount_rate=0.1)
    capital = rw.Programme(model).value({"A": 8}).accounts.present_values["capital"]
    assert capital == pytest.approx(-sum(75 / 1.1**year for year in range(8, 12)))


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [({"a": 0}, "no project.*A"), ({"A": 10}, "runs from 0 to 9"), ({"A": None}, "year of A")],
)
def test_a_plan_that_cannot_be_valued_is_refused(plan, complaint):
    with pytest.raises(rw.InputError, match=complaint):
        rw.Programme(by_hand()).value(plan)


def rich_town(**changes):
    """With induced traffic, tolls, running costs, growth, effects and areas."""
    model = town(5, 2, rules=False)
    trips = {
        (name, *key[1:]): demand.scaled(share)
        for key, demand in model.demand.items()
        for name, share in (("car", 0.8), ("van", 0.15))
    }
    nodes = model.network.nodes.tolist()
    return model.replace(
        **{
            "network": model.network.replace(
                length=model.network.free_flow_time / 2, toll=[0.1, 0] * 24
            ),
            "units": rw.Units(length="km", speed="kph"),
            "demand": trips,
            "classes": {
                "car": rw.VehicleClass(value_of_time=6, elasticity=-0.3, value_of_time_growth=0.02),
                "van": rw.VehicleClass(value_of_time=9, cost_per_length=0.1, pce=1.5),
            },
            "effects": {"co2": rw.Effect(rate=[(5, 0.4), (30, 0.2)], value=0.1, value_growth=0.01)},
            "zones": rw.Zones(
                {"zone": nodes, "side": [node % 3 for node in nodes]}, areas=["side"]
            ),
        }
        | changes
    )


def test_the_accounts_add_up_with_induced_traffic_and_growth():
    problem = rw.Programme(rich_town())
    result = rw.solve(problem, "exact")
    accounts, values = result.accounts, result.accounts.present_values
    assert result.plan
    assert accounts.net_present_value == pytest.approx(result.net_present_value, rel=1e-9)
    assert values["co2"]
    assert accounts.toll_revenue
    for gains in (accounts.classes, accounts.areas["side"]):
        total = sum(gains.values()) + accounts.toll_revenue
        assert total == pytest.approx(values["time"] + values["operating"], rel=1e-9)
    own = rw.Programme(rich_town()).value(result.plan)
    assert own.net_present_value == pytest.approx(result.net_present_value, rel=1e-6)


def test_money_that_steers_no_driver_solves_nothing_again():
    model = rich_town()
    problem, design = rw.Programme(model), [1, 2, 0, 1, 0]
    before = problem.net_present_value(design)[0]
    changes = {
        "effects": {"co2": replace(model.effects["co2"], value=3, value_growth=0.03)},
        "classes": {
            n: replace(kind, value_of_time_growth=0.01) for n, kind in model.classes.items()
        },
        "projects": [replace(project, life=30, maintenance=5) for project in model.projects],
    }
    other = problem.revised(**changes)
    value = other.net_present_value(design)[0]
    assert (other.equilibria_solved, value != pytest.approx(before)) == (0, True)
    assert value == pytest.approx(rw.Programme(rich_town(**changes)).net_present_value(design)[0])


def flat(figures):
    values = {key: figures[key] for key in ("net_present_value", "toll_revenue") if key in figures}
    return values | figures["present_values"] | figures.get("areas", {}).get("county", {})


@pytest.mark.parametrize("name", ["overlapping", "full"])
def test_the_figures_of_a_separate_script(shared, name):
    folder = shared / "plans" / name
    right = json.loads((folder / "right.json").read_text())
    with (folder / "plan.csv").open() as file:
        plan = {row["project"]: int(row["year"]) for row in csv.DictReader(file)}
    problem, expected = rw.Programme(rw.read_model(folder / "model.toml")), right["plan.csv"]
    found, margin = problem.value(plan).to_dict(), 1e-6 * expected["net_present_value"]
    assert {key: flat(found)[key] for key in flat(expected)} == pytest.approx(
        flat(expected), abs=margin
    )
    assert found["benefit_cost_ratio"] == pytest.approx(expected["benefit_cost_ratio"], rel=1e-6)
    best = rw.solve(problem)
    assert (best.status, best.plan) == ("optimal", right["best"]["plan"])
    assert best.net_present_value == pytest.approx(right["best"]["net_present_value"], rel=1e-6)


def test_a_programmes_own_plan_has_its_value_on_a_large_network(shared):
    model = rw.read_model(shared / "agency" / "roanoke" / "model.toml")
    result = rw.solve(rw.Programme(model), "ranking")
    again = rw.Programme(model).value(result.plan)
    assert again.net_present_value == pytest.approx(result.net_present_value, rel=1e-6)
    assert result.ranking_net_present_value == result.net_present_value
