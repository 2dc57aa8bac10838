"""Which changes to a model need its equilibria again, and that the accounts still add up."""

from dataclasses import replace

import pytest

import roadwright as rw
from programmes import town

PLAIN = rw.VehicleClass(value_of_time=6, cost_per_length=0.1)
GROWING = replace(PLAIN, value_of_time_growth=0.03)
CO2 = rw.Effect(rate=[(5, 0.4), (30, 0.2)], value=0.1)


VAN = rw.VehicleClass(value_of_time=9, cost_per_length=0.3)


def two_classes(car=PLAIN, van=VAN, **changes):
    """They share their origins, but go to different places."""
    model = town(3, 2, side=3, rules=False)
    demand = {}
    for (_, *when), trips in model.demand.items():
        is_van = trips.destination % 3 == 0
        for name, rows in (("car", ~is_van), ("van", is_van)):
            columns = {n: getattr(trips, n)[rows] for n in ("origin", "destination", "volume")}
            demand[(name, *when)] = rw.Demand(**columns)
    nodes, links = model.network.nodes, model.network.num_links
    given = {
        "network": model.network.replace(length=[0.3 + at % 4 for at in range(links)]),
        "units": rw.Units(length="km", speed="kph"),
        "demand": demand,
        "classes": {"car": car, "van": van},
        "effects": {"co2": CO2},
        "zones": rw.Zones({"zone": nodes, "side": nodes % 2}, areas="side"),
        "projects": [replace(project, cost=project.cost / 10) for project in model.projects],
    }
    return model.replace(**given | changes)


@pytest.mark.parametrize("through", ["revised", "checkpoint"])
@pytest.mark.parametrize(
    "changes",
    [
        {"classes": {"car": GROWING, "van": replace(VAN, value_of_time_growth=0.01)}},
        {"effects": {"co2": replace(CO2, value=0.7, value_growth=0.02)}},
        {"effects": {}},
        {"appraisal": rw.Appraisal(base_year=2026, last_year=2050, discount_rate=0.01)},
    ],
)
def test_money_that_steers_no_driver_solves_nothing_again(tmp_path, changes, through):
    first, file = rw.Programme(two_classes(), gap=1e-12), tmp_path / "run.db"
    before = rw.solve(first, "enumerate", checkpoint=file)
    cold = rw.solve(rw.Programme(two_classes(**changes), gap=1e-12), "enumerate")
    if through == "revised":
        result = rw.solve(again := first.revised(**changes), "enumerate")
    else:
        again = rw.Programme(two_classes(**changes), gap=1e-12)
        result = rw.solve(again, "enumerate", checkpoint=file)
    assert again.equilibria_solved == 0
    assert result.net_present_value != pytest.approx(before.net_present_value)
    assert result.accounts.present_values == pytest.approx(cold.accounts.present_values, rel=1e-5)


def test_areas_that_are_added_after_a_search_are_in_the_next_result(tmp_path):
    first, file = rw.Programme(two_classes(zones=None)), tmp_path / "run.db"
    rw.solve(first, "exact", checkpoint=file)
    again = rw.Programme(two_classes())
    gains = rw.solve(again, "exact", checkpoint=file).accounts.areas["side"]
    assert gains == pytest.approx(rw.solve(rw.Programme(again.model)).accounts.areas["side"], 1e-5)
    assert again.equilibria_solved < first.equilibria_solved


def test_gains_add_up_where_classes_of_one_layer_differ_in_growth():
    model = two_classes(van=GROWING)
    accounts = rw.Programme(model).value({one.name: 2028 for one in model.projects}).accounts
    values = accounts.present_values
    for gains in (accounts.classes, accounts.areas["side"]):
        assert sum(gains.values()) == pytest.approx(values["time"] + values["operating"], rel=1e-9)


def test_classes_of_one_layer_have_their_own_running_costs():
    """From one origin cars go to 2 and vans to 3. Only the vans' road is shortened, by 10."""
    roads = rw.Network(
        from_node=[1, 1], to_node=[2, 3], capacity=1, free_flow_time=6, b=0, length=20
    )
    model = rw.Model(
        roads,
        {"origin": 1, "destination": [2, 3], "volume": 5, "class": ["car", "van"]},
        classes={"car": GROWING, "van": GROWING},
        periods={"day": rw.Period(per_year=2)},
        projects=[
            rw.Project("Cut", 1, [rw.LinkChange("change", 1, 3, length=10, free_flow_time=6)])
        ],
        appraisal=rw.Appraisal(base_year=0, last_year=29, discount_rate=0),
        stages=[rw.Stage(0, 1)],
    )
    gains = rw.solve(rw.Programme(model)).accounts.classes
    assert gains == pytest.approx({"car": 0, "van": 30 * 10 * 10 * 0.1}, abs=1e-9)
