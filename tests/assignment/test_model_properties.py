"""Classes, turns, curves and preloads against `roadwright.reference`, and against each other."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from models import CONVEX, SMOOTH, flows_of, models
from roadwright import reference
from roadwright.model.network import keywords_of, link_table

TIGHT = 1e-12
# In vehicles: what a gap of TIGHT leaves open on links that hardly congest.
NEAR = 2e-3
algorithms = st.sampled_from(["paths", "fw", "cfw", "bfw"])
pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
stops_short = pytest.mark.filterwarnings("ignore::roadwright.ConvergenceWarning")


def total_cost(world, flows):
    """What the system optimum minimises."""
    volumes = reference.volumes_of(world, flows)
    total = sum(x * world.delays[step].time(x) for step, x in volumes.items() if x > 0)
    for name, kind in world.classes.items():
        on_links = (flows[name].get(link, 0) for link in range(len(world.ends)))
        total += kind.pce * sum(
            x * paid for x, paid in zip(on_links, kind.surcharges, strict=True) if x
        )
    return total


@given(models())
def test_the_twin_finds_the_class_flows_in_equilibrium(model):
    result, world = rw.assign(model, gap=TIGHT), reference.world_of(model)
    flows = flows_of(result)
    assert abs(reference.class_gap(world, flows)) < 1e-8
    assert result.total_travel_time == pytest.approx(reference.vehicle_time(world, flows))
    for name, own in result.classes.items():
        costs, trips = reference.least_costs(world, flows, name), world.classes[name].trips
        assert own.total_cost == pytest.approx(sum(trips[pair] * costs[pair] for pair in trips))
        assert own.trips == pytest.approx(sum(trips.values()))


@given(models())
def test_times_equal_the_twins(model):
    world = reference.world_of(model)
    slow = reference.class_equilibrium(world, max_iterations=15)
    fast, volumes = rw.assign(model, gap=TIGHT), reference.volumes_of(world, slow)
    # Between any flows and the equilibrium, Σ change of flow * change of time <= the excess cost.
    apart = sum(
        (volumes[link] - flow) * (world.delays[link].time(volumes[link]) - time)
        for link, (flow, time) in enumerate(zip(fast.flow, fast.time, strict=True))
    )
    assert apart <= total_cost(world, slow) * (reference.class_gap(world, slow) + 1e-9)
    assert fast.time == pytest.approx([world.delays[at].time(x) for at, x in enumerate(fast.flow)])


@stops_short
@given(models(functions=SMOOTH), st.sampled_from(["fw", "cfw", "bfw"]), st.booleans())
def test_frank_wolfe_reports_the_figures_of_its_flows(model, algorithm, system):
    objective, world = "system" if system else "user", reference.world_of(model)
    result = rw.assign(model, algorithm=algorithm, objective=objective, max_iterations=9)
    flows = flows_of(result)
    gap = reference.class_gap(world, flows, system=system)
    assert result.relative_gap == pytest.approx(gap, abs=1e-7)
    assert result.total_travel_time == pytest.approx(reference.vehicle_time(world, flows))


@stops_short
@given(models(), algorithms)
def test_every_algorithm_nears_the_same_beckmann_value(model, algorithm):
    best = rw.assign(model, gap=TIGHT).beckmann
    result = rw.assign(model, algorithm=algorithm, gap=1e-3)
    assert result.converged
    excess = result.relative_gap * total_cost(reference.world_of(model), flows_of(result))
    assert best * (1 - 1e-10) <= result.beckmann <= best * (1 + 1e-10) + excess


@stops_short
@given(models(), algorithms)
def test_each_class_is_conserved_and_keeps_to_its_links_and_turns(model, algorithm):
    world, result = reference.world_of(model), rw.assign(model, algorithm=algorithm, gap=1e-4)
    for name, flows in flows_of(result).items():
        kind, balance, turning = world.classes[name], Counter(), Counter()
        for (origin, destination), trips in kind.trips.items():
            balance.update({origin: trips})
            balance.update({destination: -trips})
        for link, (tail, head) in enumerate(world.ends):
            balance.update({tail: -flows[link]})
            balance.update({head: flows[link]})
            assert flows[link] == 0 or kind.surcharges[link] < math.inf
        assert list(balance.values()) == pytest.approx([0] * len(balance), abs=1e-6)
        for turn in (step for step in flows if isinstance(step, tuple)):
            assert world.delays[turn].free_flow_time < math.inf
            turning[turn[0]] += flows[turn]
        assert all(flow <= flows[link] + 1e-6 for link, flow in turning.items())


@given(models(functions=SMOOTH))
def test_the_twin_finds_the_system_optimum_level_in_marginal_costs(model):
    flows = flows_of(rw.assign(model, objective="system", gap=TIGHT))
    assert abs(reference.class_gap(reference.world_of(model), flows, system=True)) < 1e-7


@given(models(functions=CONVEX))
def test_no_flows_cost_less_than_the_system_optimum(model):
    world = reference.world_of(model)
    result = rw.assign(model, objective="system")
    least = total_cost(world, flows_of(result))
    assert result.total_travel_time == pytest.approx(
        reference.vehicle_time(world, flows_of(result))
    )
    slow = reference.class_equilibrium(world, system=True, max_iterations=8)
    for other in (slow, flows_of(rw.assign(model))):
        # The solver rounds each kink off over a millionth of the capacity.
        assert least <= total_cost(world, other) * (1 + 1e-6)


@given(models(classes=1), st.sampled_from([0.5, 0.2]))
def test_two_like_classes_equal_one_with_their_sum(model, share):
    (demand,), kind = model.demand.values(), model.classes["car"]
    parted = model.replace(
        demand={"car": demand.scaled(share), "taxi": demand.scaled(1 - share)},
        classes={"car": kind, "taxi": replace(kind, use="car")},
    )
    one, two = rw.assign(model, gap=TIGHT), rw.assign(parted, gap=TIGHT)
    assert two.total_travel_time == pytest.approx(one.total_travel_time, rel=1e-5)
    assert two.classes["car"].flow == pytest.approx(share * one.classes["car"].flow, abs=NEAR)


@given(models(pces=[1]))
def test_a_class_of_pce_2_equals_twice_the_cars(model):
    large = model.replace(classes=model.classes | {"car": replace(model.classes["car"], pce=2)})
    many = model.replace(
        demand=model.demand | {("car", "am", None): model.demand["car", "am", None].scaled(2)}
    )
    large, many = rw.assign(large, gap=TIGHT), rw.assign(many, gap=TIGHT)
    assert large.flow == pytest.approx(many.flow, abs=NEAR)
    # In a tie with another class, which of them gets the quicker way depends on their sizes.
    if len(model.classes) == 1 or np.array_equal(large.classes["car"].cost, large.time):
        assert 2 * large.classes["car"].flow == pytest.approx(many.classes["car"].flow, abs=NEAR)
    halved = many.total_travel_time - many.classes["car"].travel_time / 2
    assert large.total_travel_time <= halved * (1 + 1e-5)
    assert 2 * large.classes["car"].total_cost == pytest.approx(
        many.classes["car"].total_cost, rel=1e-5
    )


def expanded(model):
    """Every link gets two nodes of its own, and every turn a link between such nodes."""
    network, world = model.network_in("am"), reference.world_of(model)
    factor, added = model.periods["am"].capacity_factor, []
    for step, delay in world.delays.items():
        if isinstance(step, tuple):
            ends = f"end {step[0]}", f"start {step[1]}"
            added.append((*ends, delay.free_flow_time, delay.capacity / factor))
        else:
            added.append((f"from {world.ends[step][0]}", f"start {step}", 0, math.inf))
            added.append((f"end {step}", f"to {world.ends[step][1]}", 0, math.inf))
    tails, heads, times, capacities = zip(*added, strict=True)
    columns, links = link_table(network), range(network.num_links)
    columns["from_node"], columns["to_node"] = (
        [f"{e} {n}" for n in links] for e in ("start", "end")
    )
    more = {"from_node": tails, "to_node": heads, "free_flow_time": times, "capacity": capacities}
    usual = {"b": 0.15, "power": 4, "delay_function": "", "allowed_uses": ""}
    del columns["link_ids"]
    columns = {n: [*v, *more.get(n, [usual.get(n, 0)] * len(added))] for n, v in columns.items()}
    demand = {
        key: rw.Demand(
            origin=[f"from {node}" for node in trips.origin],
            destination=[f"to {node}" for node in trips.destination],
            volume=trips.volume * (trips.origin != trips.destination),
        )
        for key, trips in model.demand.items()
    }
    return model.replace(
        network=rw.Network(**keywords_of(columns), curves=network.curves),
        demand=demand,
        periods={"am": rw.Period(capacity_factor=factor)},
    )


@given(models())
def test_turns_equal_the_network_expanded_by_hand(model):
    turning, plain = rw.assign(model, gap=TIGHT), rw.assign(expanded(model), gap=TIGHT)
    assert turning.flow == pytest.approx(plain.flow[: len(turning.flow)], abs=NEAR)
    assert turning.beckmann == pytest.approx(plain.beckmann, rel=1e-10)


@given(models(classes=2), st.data())
def test_a_preload_equals_a_class_with_one_route(model, data):
    network = model.network
    link = data.draw(st.integers(0, network.num_links - 1))
    own = np.arange(network.num_links) == link
    uses = [
        (use or "car;van") + ";bus" * int(flag)
        for use, flag in zip(network.allowed_uses, own, strict=True)
    ]
    buses = rw.Demand(origin=network.from_node[own], destination=network.to_node[own], volume=[3])
    routed = model.replace(
        network=network.replace(allowed_uses=uses),
        demand=model.demand | {("bus", "am", None): buses},
        classes=model.classes | {"bus": rw.VehicleClass(pce=2, value_of_time=9)},
    )
    loaded = model.replace(network=network.replace(preload=network.preload + 6 * own))
    routed, loaded = rw.assign(routed, gap=TIGHT), rw.assign(loaded, gap=TIGHT)
    assert routed.flow == pytest.approx(loaded.flow + 6 * own, abs=NEAR)
    assert routed.time == pytest.approx(loaded.time, rel=1e-4)


@given(models(periods=2), st.data())
def test_warm_equals_cold_in_flows_by_class_too(model, data):
    network = model.network
    tolls = data.draw(st.permutations(network.toll.tolist()))
    before = model.replace(network=network.replace(toll=tolls, capacity=network.capacity[::-1]))
    start = rw.assign(before.scaled(1.5), period="am")
    warm, cold = (rw.assign(model, period="am", gap=TIGHT, start=s) for s in (start, None))
    assert warm.beckmann == pytest.approx(cold.beckmann, rel=1e-10)
    assert warm.total_travel_time == pytest.approx(cold.total_travel_time, rel=1e-5)
    for name, own in cold.classes.items():
        assert warm.classes[name].flow == pytest.approx(own.flow, abs=NEAR)


@given(models(), algorithms)
def test_skims_are_least_costs_and_their_parts_add_up(model, algorithm):
    world, result = reference.world_of(model), rw.assign(model, algorithm=algorithm, gap=1e-3)
    for name, kind in model.classes.items():
        skims = result.skims(name)
        at = {zone: number for number, zone in enumerate(skims.zones.tolist())}
        for (origin, end), cost in reference.least_costs(world, flows_of(result), name).items():
            assert skims.cost[at[origin], at[end]] == pytest.approx(cost, rel=1e-2)
        money = skims.toll + kind.cost_per_length * np.nan_to_num(skims.distance)
        assert skims.cost == pytest.approx(skims.time + 60 / kind.value_of_time * money)


@given(models())
def test_trips_times_skims_are_the_totals_of_each_class(model):
    result = rw.assign(model, gap=TIGHT)
    for name, own in result.classes.items():
        skims, trips = result.skims(name), model.demand[name, "am", None]
        cells = tuple(
            np.searchsorted(skims.zones, ends) for ends in (trips.origin, trips.destination)
        )
        assert trips.volume @ skims.cost[cells] == pytest.approx(own.total_cost)
        assert trips.volume @ skims.time[cells] == pytest.approx(own.travel_time, rel=1e-5)
        assert trips.volume @ skims.distance[cells] == pytest.approx(own.distance, rel=1e-5)


@given(models(), st.data())
def test_selected_trips_are_those_on_the_link_and_run_between_their_pairs(model, data):
    result, network = rw.assign(model, gap=TIGHT), model.network
    link = data.draw(st.integers(0, network.num_links - 1))
    selected = result.select_link(link + 1)
    for name, own in result.classes.items():
        flow, rows = selected.class_flows[name], selected.pairs["class"] == name
        origin, end, trips = (
            selected.pairs[key][rows] for key in ("origin", "destination", "trips")
        )
        assert [flow[link], trips.sum()] == pytest.approx([own.flow[link]] * 2, abs=1e-6)
        assert (flow <= own.flow + 1e-6).all()
        leaving = np.bincount(network.from_node, flow, 6) - np.bincount(network.to_node, flow, 6)
        assert leaving == pytest.approx(
            np.bincount(origin, trips, 6) - np.bincount(end, trips, 6), abs=1e-6
        )
    everyone = result.select_link(*network.link_ids.tolist())
    travelling = sum(own.trips for own in result.classes.values()) - result.intrazonal_trips
    assert everyone.trips == pytest.approx(travelling)
