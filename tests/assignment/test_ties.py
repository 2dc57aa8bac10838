"""Where equilibria differ in travel time, the quickest is taken, whatever the start."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from hard_cases import least_travel_time, tied
from networks import every_design, grid, plain, trips
from roadwright import LinkChange, Project, reference

ALGORITHMS = ["paths", "fw", "cfw", "bfw"]


def roads(*links, capacity=1):
    """Links as (from, to, time, toll, b)."""
    tail, head, time, toll, b = map(np.array, zip(*links, strict=True))
    columns = {"free_flow_time": time, "toll": toll, "b": b, "capacity": capacity}
    return rw.Network(from_node=tail, to_node=head, power=1, toll_factor=1, **columns)


FREE, TOLLED = (1, 2, 10, 0, 0), (1, 2, 5, 5, 0)


@pytest.mark.parametrize("objective", ["user", "system"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("links", [(FREE, TOLLED), (TOLLED, FREE)])
def test_of_two_equally_costly_roads_drivers_take_the_quicker(links, algorithm, objective):
    found = rw.assign(roads(*links), trips((1, 2, 100)), algorithm=algorithm, objective=objective)
    assert (found.total_travel_time, found.converged) == (500, True)


@pytest.mark.parametrize("gap", [1e-2, 1e-8, 1e-13])
@pytest.mark.parametrize("others", [0, 1e9])
def test_a_warm_start_on_the_slower_road_leaves_it(gap, others):
    """However small a part of all traffic the tie concerns."""
    demand = trips((1, 2, 100), (3, 4, others))
    network = roads(FREE, TOLLED, (3, 4, 1, 0, 0))
    start = rw.assign(network.replace(toll=[0, 9, 0]), demand)
    assert start.flow[0] == 100
    assert rw.assign(network, demand, start=start, gap=gap).flow[:2].tolist() == [0, 100]


def test_a_capacity_that_stands_for_no_limit_counts_as_none():
    network = roads(FREE, TOLLED, capacity=99999).replace(b=0.15, power=4)
    start = rw.assign(network.replace(toll=[0, 9]), trips((1, 2, 100)))
    found = rw.assign(network, trips((1, 2, 100)), start=start)
    assert found.total_travel_time == pytest.approx(500)


def test_a_road_that_is_dearer_by_a_hair_is_not_taken():
    found = rw.assign(roads(FREE, (1, 2, 5, 5 + 1e-6, 0)), trips((1, 2, 100)), gap=1e-9)
    assert (found.total_travel_time, found.relative_gap) == (1000, 0)


@pytest.mark.parametrize("first_toll", [0, 4, 9])
def test_two_pairs_that_could_trade_places_on_congested_roads(first_toll):
    """Trips from 1 and from 2 share the roads 3-5 and 4-5. Each has a toll road to one of them."""
    approaches = [(1, 3, 1, 4, 0), (1, 4, 5, 0, 0), (2, 3, 5, 0, 0), (2, 4, 1, 4, 0)]
    network = roads(*approaches, (3, 5, 1, 0, 1), (4, 5, 1, 0, 1))
    demand = trips((1, 5, 10), (2, 5, 6))
    start = rw.assign(network.replace(toll=[first_toll, 0, 0, first_toll, 0, 0]), demand)
    found = rw.assign(network, demand, start=start, gap=1e-12)
    assert found.flow == pytest.approx([8, 2, 0, 6, 8, 8], abs=1e-4)


@given(st.data())
def test_designs_have_one_value_in_any_order(data):
    """Small whole times and tolls make ties common."""
    node, number = st.integers(1, 4), st.integers(0, 3)
    link = st.tuples(node, node, st.integers(1, 4), number, st.sampled_from([0, 0, 0.5]))
    ring = [(n, n % 4 + 1, 4, 0, 0) for n in range(1, 5)]
    network = roads(*ring, *data.draw(st.lists(link, max_size=5)))
    demand = trips(*data.draw(st.lists(st.tuples(node, node, st.integers(1, 9)), min_size=1)))
    added = [
        LinkChange("add", tail, head, free_flow_time=time, toll=toll, b=b, power=1, capacity=1)
        for tail, head, time, toll, b in data.draw(st.lists(link, min_size=3, max_size=3))
    ]
    problem = rw.ProjectSelection(
        network, demand, [Project(f"{a}", 1, [added[a]]) for a in range(3)]
    )
    for design in data.draw(st.permutations(every_design(3).tolist())):
        built = problem.designed_network(design)
        found = rw.assign(built, demand, gap=1e-12)
        assert problem.evaluate(design) == pytest.approx([found.total_travel_time], rel=1e-4)
        links, pairs, zones = plain(built, demand)
        assert reference.relative_gap(links, pairs, found.flow, zones) < 1e-11


@pytest.mark.parametrize("time", [0, 1e-9])
@pytest.mark.parametrize("seed", [0, 11, 39, 54])
def test_no_trips_run_in_circles_on_links_that_take_no_time(seed, time):
    network, demand = grid(6, seed)
    half = network.num_links // 2
    free = np.tile(np.random.default_rng(seed).random(half) < 0.3, 2)
    network = network.replace(free_flow_time=np.where(free, time, network.free_flow_time))
    first = demand.origin == demand.origin[0]
    rows = zip(
        demand.origin[first], demand.destination[first], 12 * demand.volume[first], strict=True
    )
    there, back = rw.assign(network, trips(*rows), gap=1e-11).flow.reshape(2, half)
    assert np.minimum(there, back).max() < 1e-6


def cars_and_trucks(truck_tolls, projects=()):
    """From 1 and 2, the 500 car equivalents of either class fill the free road from 4 to 6."""
    approaches = [(tail, head, 1, 0, 0) for tail in (1, 2) for head in (3, 4)]
    tolled = [(3, 5, 5, 2, 0), (5, 6, 5, 3, 0)]
    network = roads(*approaches, *tolled, (4, 6, 10, 0, 1), capacity=1000)
    network = network.replace(class_tolls={"truck": [0, 0, 0, 0, *truck_tolls, 0]})
    classes = {"car": rw.VehicleClass(), "truck": rw.VehicleClass(pce=2.5)}
    demand = {("car", "all"): trips((2, 6, 500)), ("truck", "all"): trips((1, 6, 200))}
    return rw.Model(
        network, demand, classes=classes, periods={"all": rw.Period()}, projects=projects
    )


@pytest.mark.parametrize("truck_tolls", [(2, 3), (4, 1)])
def test_in_a_tie_the_smaller_vehicles_get_the_quicker_way(truck_tolls):
    start = rw.assign(cars_and_trucks((0, 0)))
    assert start.total_travel_time == pytest.approx(10_200, rel=1e-5)
    for found in (rw.assign(cars_and_trucks(truck_tolls), start=one) for one in (None, start)):
        assert found.total_travel_time == pytest.approx(8_700)
        assert found.classes["truck"].flow[-1] == pytest.approx(200)


def test_designs_are_valued_at_the_quickest_tie_of_classes():
    free = Project("free", 1, [LinkChange("change", 5, 6, class_tolls={"truck": 0})])
    problem = rw.ProjectSelection(cars_and_trucks((2, 3), [free]))
    assert problem.evaluate([1]) == pytest.approx([10_200], rel=1e-5)
    assert problem.evaluate([0]) == pytest.approx([8_700])


@pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
def test_no_equilibrium_of_several_classes_is_quicker():
    for model in map(tied, range(120)):
        least = least_travel_time(model, rw.assign(model, gap=1e-14))
        start = rw.assign(model.replace(network=model.network.replace(toll=0)))
        for found in (rw.assign(model), rw.assign(model, start=start)):
            assert found.total_travel_time == pytest.approx(least, rel=1e-5)
