"""Classes, periods, turns and curves, on cases to check by hand and on the published models."""

import csv
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import roadwright as rw
from models import CURVES, town
from networks import linear_network, trips
from roadwright import reference

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
ALGORITHMS = ["paths", "fw", "cfw", "bfw"]
CLASSES = {
    "car": rw.VehicleClass(value_of_time=60),
    "truck": rw.VehicleClass(value_of_time=120, pce=2),
}


def two_roads(cars, trucks, **keywords):
    """Each takes 10 minutes, and one more for every ten cars."""
    network = linear_network((1, 2, 10, 0.1), (1, 2, 10, 0.1), **keywords)
    demand = {"car": trips((1, 2, cars)), "truck": trips((1, 2, trucks))}
    return rw.Model(network, demand, classes=CLASSES)


@pytest.mark.parametrize("algorithm", ["paths", "cfw", "bfw"])
def test_a_toll_sorts_classes_by_their_value_of_time(algorithm):
    model = two_roads(100, 10, toll=[0, 4], length=[3, 5], link_type=["street", "motorway"])
    result = rw.assign(model, algorithm=algorithm, gap=1e-9)
    car, truck = result.classes["car"], result.classes["truck"]
    assert result.time == pytest.approx([18, 14])
    assert [*car.flow, *truck.flow] == pytest.approx([80, 20, 0, 10], abs=1e-5)
    assert [*car.cost, *truck.cost] == pytest.approx([18, 18, 18, 16])
    assert truck.to_dict() == pytest.approx(
        {"trips": 10, "travel_time": 140, "distance": 50, "total_cost": 160}
    )
    assert result.total_travel_time == pytest.approx(80 * 18 + 30 * 14)
    skims = result.skims("truck")
    assert [m[0, 1] for m in (skims.time, skims.distance, skims.toll)] == pytest.approx([14, 5, 4])
    totals = pd.DataFrame(result.totals).set_index(["class", "link_type"])
    assert totals.loc["car", "street"].tolist() == pytest.approx([24, 240, 80 * 8 / 60])
    assert totals.loc["truck", "motorway"].tolist() == pytest.approx([14 / 6, 50, 4 / 6])


def test_indifferent_classes_split_in_one_proportion():
    model = two_roads(100, 25)
    result = rw.assign(
        model.replace(network=model.network.replace(free_flow_time=[10, 13], b=[0.01, 0.1 / 13])),
        gap=1e-12,
    )
    assert result.classes["car"].flow == pytest.approx([60, 40])
    assert result.classes["truck"].flow == pytest.approx([15, 10])
    selected = result.select_link(2)
    assert selected.to_dict()["pairs"] == [
        {"class": "car", "origin": 1, "destination": 2, "trips": pytest.approx(40)},
        {"class": "truck", "origin": 1, "destination": 2, "trips": pytest.approx(10)},
    ]


@pytest.mark.filterwarnings("ignore::roadwright.ConvergenceWarning")
def test_a_class_that_has_nearly_left_a_dear_road_is_not_spread_over_it_again():
    start = rw.assign(two_roads(99.98, 50.01, class_tolls={"truck": [0, 1e-6]}), gap=1e-12)
    dear = two_roads(99.98, 50.01, class_tolls={"truck": [0, 20]})
    result = rw.assign(dear, start=start, gap=1e-3)
    assert result.classes["truck"].flow[1] < 0.02


def test_a_class_with_no_route_is_named_or_left_out():
    model = two_roads(100, 10, allowed_uses="car")
    with pytest.raises(rw.StrandedDemandError, match="truck"):
        rw.assign(model)
    result = rw.assign(model, drop_stranded=True)
    assert (result.dropped_trips, result.flow.sum()) == (10, pytest.approx(100))
    assert result.classes["truck"].flow.tolist() == [0, 0]
    assert result.skims("truck").time[0, 1] == math.inf


def test_periods_and_years_from_data_frames():
    links = pd.DataFrame(
        {"from": ["a"], "to": "b", "capacity": 100, "free_flow_time": 10, "alpha": 1, "beta": 1}
    )
    rows = [("car", "am", 2030, 100), ("truck", "am", 2030, 50), ("car", "pm", 2030, 300)]
    rows += [("car", "am", 2040, 400)]
    demand = pd.DataFrame(rows, columns=["class", "period", "year", "volume"])
    periods = {"am": rw.Period(capacity_factor=2), "pm": rw.Period(columns={"capacity": [600]})}
    model = rw.Model(
        links, demand.assign(origin="a", destination="b"), classes=CLASSES, periods=periods
    )
    times = [rw.assign(model, period=p, year=y).time[0] for p, y in model.scenarios()]
    assert times == pytest.approx([20, 15, 30])
    with pytest.raises(rw.InputError, match="choose with period and year"):
        rw.assign(model, year=2030)


CLASS_TABLE = {"class": ["car", "truck"], "value_of_time": [60, 120], "pce": [None, 2]}


@pytest.mark.parametrize(
    "classes",
    [
        CLASS_TABLE,
        pd.DataFrame(CLASS_TABLE),
        pd.DataFrame(CLASS_TABLE).set_index("class"),
        {"car": {"value_of_time": 60}, "truck": {"value_of_time": 120, "pce": 2}},
    ],
)
def test_classes_as_plain_tables(classes):
    assert two_roads(100, 10).replace(classes=classes).classes == CLASSES


@pytest.mark.parametrize(
    ("classes", "complaint"),
    [
        (CLASS_TABLE | {"class": ["car", "car"]}, "row 2.*no other row"),
        (CLASS_TABLE | {"pce": [1, 0]}, "classes.truck: pce must be"),
        ({"car": {"pcu": 1}}, "classes.car: pcu .* pce"),
        (["car", "truck"], "a dict by name or a table"),
    ],
)
def test_mistakes_in_a_table_of_classes(classes, complaint):
    with pytest.raises(rw.InputError, match=complaint):
        two_roads(100, 10).replace(classes=classes)


def test_periods_and_projects_as_data_frames():
    periods = pd.DataFrame({"period": ["am"], "capacity_factor": 2, "per_year": 5})
    ban = {"project": ["ban"], "cost": 1, "action": "change", "link": 1, "allowed_uses": "car"}
    model = two_roads(20, 40)
    model = model.replace(
        demand={name: model.demand[name, "all", None] for name in CLASSES},
        periods=periods,
        projects=rw.read_projects(pd.DataFrame(ban)),
    )
    minutes = [60 * 12.5, 20 * 11 + 40 * 14]
    assert rw.ProjectSelection(model).evaluate([[0], [1]]) / 5 == pytest.approx(minutes)


def test_a_period_takes_alpha_for_b():
    model = two_roads(100, 0).replace(periods={"all": {"columns": {"alpha": 0}}})
    assert rw.assign(model).time.tolist() == [10, 10]


@pytest.mark.parametrize(
    ("columns", "time"),
    [
        ({"delay_function": "bpr"}, 11.5),
        ({"linear_term": 0.5}, 16.5),
        ({"linear_term": 0.5, "b": 0}, 15),
        ({"delay_function": "conical", "b": 4}, 20),
        ({"delay_function": "akcelik", "b": 15, "power": 1, "length": 2}, 13),
        ({"delay_function": "steepening"}, 16),
    ],
)
def test_each_curve_at_capacity_with_a_preload(columns, time):
    road = {"from_node": [1], "to_node": [2], "capacity": 100, "free_flow_time": 10, "preload": 30}
    result = rw.assign(rw.Network(**road, **columns, curves=CURVES), trips((1, 2, 70)))
    assert [*result.flow, result.total_travel_time] == pytest.approx([70, 70 * time])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("function", ["bpr", "conical", "akcelik", *CURVES])
def test_the_system_optimum_of_two_roads_is_the_least_of_all_splits(function, algorithm):
    network = rw.Network(
        from_node=[1, 1],
        to_node=[2, 2],
        capacity=[100, 60],
        free_flow_time=[10, 13],
        length=1,
        b=4,
        power=7 / 6,
        delay_function=function,
        curves=CURVES,
    )
    first, second = reference.world_of(rw.Model(network, trips((1, 2, 66)))).delays.values()
    least = min(
        x * first.time(x) + (66 - x) * second.time(66 - x) for x in np.arange(0, 66.01, 0.05)
    )
    result = rw.assign(
        network, trips((1, 2, 66)), objective="system", algorithm=algorithm, gap=1e-8
    )
    assert result.total_travel_time == pytest.approx(least, rel=1e-6)


def junction(**turns):
    """From 1 by 2 to 3 takes 2 minutes; round the block by 4 and 5, 5; back from 4, 4."""
    ends = [(1, 2), (2, 3), (2, 4), (4, 5), (5, 2), (4, 2)]
    return linear_network(*((*pair, 1, 0) for pair in ends), **turns)


@pytest.mark.parametrize(
    ("penalty", "u_turns", "time"),
    [(0.5, False, 2.5), (9, False, 5), ("banned", False, 5), ("banned", True, 4)],
)
def test_a_route_goes_round_a_dear_turn(penalty, u_turns, time):
    turns = pd.DataFrame({"from": [1], "via": 2, "to": 3, "penalty": penalty})
    network = junction(turns=turns, u_turns=u_turns)
    result = rw.assign(network, trips((1, 3, 10)))
    assert result.total_travel_time == pytest.approx(10 * time)
    assert result.skims().time[0, 1] == rw.shortest_route(network, 1, 3).cost == pytest.approx(time)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_turn_with_a_capacity_congests_and_has_a_volume(algorithm):
    turns = rw.Turns(from_link=[1], to_link=2, penalty=1, capacity=2, alpha=1, beta=1)
    model = rw.Model(
        junction(turns=turns), trips((1, 3, 10)), periods={"am": rw.Period(capacity_factor=1.5)}
    )
    result = rw.assign(model, algorithm=algorithm, gap=1e-10)
    made = pd.DataFrame(result.turns).set_index(["from", "via", "to"])
    assert made.loc[(1, 2, 3), ["flow", "time"]].tolist() == pytest.approx([6, 3])
    assert made.flow[[(1, 2, 4), (5, 2, 3), (4, 2, 3)]].tolist() == pytest.approx([4, 4, 0])
    assert result.totals["vehicle_hours"].sum() == pytest.approx(50 / 60)


def test_select_link_follows_the_trips_both_ways():
    ends = [(1, 3), (2, 3), (3, 4), (3, 4), (4, 5), (4, 6)]
    network = linear_network(*((*pair, 1, 0.1) for pair in ends))
    result = rw.assign(network, trips((1, 5, 8), (2, 6, 4), (1, 3, 7)), gap=1e-12)
    selected = result.select_link(3)
    assert selected.flow == pytest.approx([4, 2, 6, 0, 4, 2])
    assert (selected.pairs["origin"].tolist(), selected.trips) == ([1, 2], pytest.approx(6))
    assert result.select_link((1, 3), (4, 5)).trips == pytest.approx(15)


@pytest.mark.parametrize(
    ("ask", "complaint"),
    [
        (lambda result: result.select_link(), "needs a link"),
        (lambda result: result.select_link(9), "no link with the id 9"),
        (lambda result: result.select_link((1, 2)), "several links"),
        (lambda result: result.select_link((1, 2, 3)), "tuple of two nodes"),
        (lambda result: result.select_link([1, 2]), "tuple of two nodes"),
        (lambda result: result.skims(), "one of car, truck"),
        (lambda result: pickle.loads(pickle.dumps(result)).select_link(1), "has no routes"),
    ],
)
def test_questions_that_have_no_answer(ask, complaint):
    with pytest.raises(rw.InputError, match=complaint):
        ask(rw.assign(two_roads(100, 10)))


def test_skims_as_csv_and_as_omx(tmp_path):
    result = rw.assign(town(), period="am")
    skims = result.skims("truck")
    table = pd.read_csv(rw.write_skims(tmp_path / "skims.csv", result))
    cells = table[table["class"] == "truck"].pivot(index="origin", columns="destination")
    for kind in ("time", "distance", "toll", "cost"):
        assert cells[kind].to_numpy() == pytest.approx(getattr(skims, kind))
    read = rw.read_demand(rw.write_skims(tmp_path / "skims.omx", result), matrix="truck_time")
    assert read.volume == pytest.approx(skims.time[read.origin - 1, read.destination - 1])
    assert read.total == pytest.approx(skims.time.sum())


def test_models_and_their_results_pickle():
    result = rw.assign(pickle.loads(pickle.dumps(town())), period="pm")
    copy = pickle.loads(pickle.dumps(result))
    assert copy.flow.tolist() == rw.assign(town(), period="pm").flow.tolist()
    assert copy.to_dict() == result.to_dict()
    assert copy.turns["flow_van"].tolist() == result.turns["flow_van"].tolist()
    assert "Trips, truck" in copy._repr_html_()


@pytest.mark.parametrize("algorithm", ["paths", "bfw"])
def test_same_bits_on_one_thread_and_on_two(algorithm):
    model, found = town(11, zones=40), set()  # Large enough to be spread over threads.
    for threads in (1, 2):
        result = rw.assign(model, period="am", algorithm=algorithm, gap=1e-3, threads=threads)
        parts = [result.flow, result.classes["van"].flow, result.turns["flow"]]
        parts += [result.skims("truck").time]
        parts += [result.select_link(60).flow] if algorithm == "paths" else []
        found.add(b"".join(part.tobytes() for part in parts))
    assert len(found) == 1


def column_of(path, name):
    return [float(row[name]) for row in csv.DictReader(path.read_text().splitlines())]


@pytest.mark.parametrize("name", ["classes", "turns", "conical", "everything"])
def test_models_solved_elsewhere(shared, name):
    folder = shared / "models"
    result = rw.assign(rw.read_model(folder / name / "model.toml"), gap=1e-10)
    assert result.flow == pytest.approx(column_of(folder / name / "volumes.csv", "volume"), abs=0.1)
    costs = pd.read_csv(folder / "total_costs.csv", index_col=["model", "class"]).total_cost[name]
    found = {kind: own.total_cost for kind, own in result.classes.items()}
    assert found == pytest.approx(costs.to_dict(), rel=1e-7)


@pytest.mark.parametrize("gap", [1e-8, 1e-10])
def test_skims_count_the_routes_that_few_trips_take(shared, gap):
    model = rw.read_model(shared / "models" / "everything" / "model.toml")
    result = rw.assign(model, gap=gap)
    for name, own in result.classes.items():
        demand = model.demand[name, "am", None]
        distances = result.skims(name).distance[demand.origin - 1, demand.destination - 1]
        assert demand.volume @ distances == pytest.approx(own.distance, rel=1e-6)


@pytest.mark.filterwarnings("error::roadwright.ConvergenceWarning")
def test_chicago_with_six_classes(shared):
    folder = shared / "agency" / "chicago-multiclass"
    model = rw.read_model(folder)
    result = rw.assign(model)
    assert result.total_travel_time == pytest.approx(19_274_358.7, rel=1e-6)
    uses = pd.read_csv(folder / "link.csv").allowed_use.str.split(";")
    closed = {name: np.array([name not in own for own in uses]) for name in result.classes}
    assert len(closed) == 6
    assert any(links.any() for links in closed.values())
    assert not any(own.flow[closed[name]].any() for name, own in result.classes.items())
    # At the default gap, even the sum of the classes can be a few vehicles off.
    cold = rw.assign(model, gap=1e-10)
    other = rw.assign(model, start=rw.assign(model.scaled(1.3), gap=1e-4), gap=1e-10)
    for name, own in cold.classes.items():
        assert other.classes[name].flow == pytest.approx(own.flow, abs=1)
