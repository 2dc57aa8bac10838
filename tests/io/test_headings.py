"""A heading means the same in every table, and each producer's table follows its own rules."""

import io
import math

import pandas as pd
import pytest

import roadwright as rw
from roadwright import InputError
from strictness import no_warnings

pytestmark = no_warnings

BOTH, FORTH, BACK = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}


def frame(text):
    return pd.read_csv(io.StringIO(text))


def open_ends(network):
    ends = zip(network.from_node.tolist(), network.to_node.tolist(), strict=True)
    times = network.free_flow_time
    return {pair for pair, time in zip(ends, times, strict=True) if time < math.inf}


@pytest.mark.parametrize(
    ("heading", "cell", "ways"),
    [
        *(("DIR", 0, BOTH), ("direction", 1, FORTH), ("Dir", -1, BACK), ("two_way", "yes", BOTH)),
        *(("two way", "no", FORTH), ("oneway", "False", BOTH), ("ONEWAY", -1, BACK)),
        *(("oneway", "FT", FORTH), ("oneway", "TF", BACK), ("oneway", "B", BOTH)),
        *(("directed", 0, BOTH), ("directed", "TRUE", FORTH)),
    ],
)
def test_directions(save, heading, cell, ways):
    def table(headings, cells):
        return f"from,to,{heading},{headings}\n1,2,{cell},{cells}\n"

    links, streets = table("capacity,time", "9,1"), table("length", "1")
    assert open_ends(rw.read_network(save(links))) == open_ends(rw.Network(frame(links))) == ways
    for found in (rw.read_streets(save(streets)), rw.Streets(frame(streets))):
        assert open_ends(found.network) == ways
    trips = rw.Demand(origin=[], destination=[], volume=[])
    costs = table("unit_cost,fixed_cost", "1,1")
    for problem in (rw.read_fixed_charge(save(costs), trips), rw.FixedCharge(frame(costs), trips)):
        assert open_ends(problem.full) == ways
    (project,) = rw.read_projects(save(table("project,cost,action", "A,1,close")))
    (change,) = project.changes
    assert (BOTH if change.two_way else {(change.from_node, change.to_node)}) == ways


def test_beside_b_for_both_f_is_forwards(save):
    network = rw.read_network(save("from,to,cap,time,oneway\n1,2,9,1,F\n3,4,9,1,T\n5,6,9,1,B\n"))
    assert open_ends(network) == {(1, 2), (4, 3), (5, 6), (6, 5)}


def test_columns_that_disagree_on_the_direction(save):
    with pytest.raises(InputError, match="the same direction"):
        rw.read_network(save("from,to,capacity,time,dir,two_way\n1,2,9,1,0,no\n"))


@pytest.mark.parametrize(
    "headings",
    [
        "AB_CAP,BA_CAP,AB_TIME,BA_TIME,AB_LANES,BA_LANES",
        "cap_ab,cap_ba,t0_ab,t0_ba,lanes_ab,lanes_ba",
    ],
)
@pytest.mark.parametrize(("heading", "cell"), [("DIR", 0), ("remark", "none")])
def test_pairs_of_columns(save, headings, heading, cell):
    text = f"A,B,{heading},{headings}\n1,2,{cell},900,700,3,4,2,1\n"
    per_lane = {"capacity_per_lane": True}
    for network in (rw.read_network(save(text), **per_lane), rw.Network(frame(text), **per_lane)):
        assert network.capacity.tolist() == [1800, 700]
        assert network.free_flow_time.tolist() == [3, 4]


def test_a_project_with_a_way_back_of_its_own(save):
    text = "project,cost,action,from,to,AB_CAP,BA_CAP\nA,1,change,1,2,900,700\n"
    changes = rw.read_projects(save(text))[0].changes
    assert [(change.from_node, change.capacity) for change in changes] == [(1, 900), (2, 700)]


@pytest.mark.parametrize("heading", ["modes", "allowed_uses", "allowed_use"])
def test_uses(save, heading):
    text = f"from,to,capacity,time,{heading}\n1,2,9,1,wb\n1,2,9,2,t\n1,2,9,3,cwb\n"
    trips = rw.Demand(origin=[1], destination=[2], volume=[1])
    for network in (rw.read_network(save(text)), rw.Network(frame(text))):
        assert rw.assign(network, trips).flow.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "headings", ["alpha,beta", "b,power", "BPR_ALPHA,BPR_BETA", "vdf_alpha,vdf_beta"]
)
def test_delay_parameters(save, headings):
    text = f"from,to,capacity,length,{headings}\n1,2,9,1,0.5,2\n"
    links = text.replace("length", "time")
    streets = rw.read_streets(save(text)), rw.Streets(frame(text))
    networks = rw.read_network(save(links)), rw.Network(frame(links))
    for network in (*networks, *(own.network for own in streets)):
        assert (network.b[0], network.power[0]) == (0.5, 2)


OSMNX = (
    "u,v,key,osmid,oneway,lanes,length,travel_time,capacity\n"
    "1,2,0,7,False,4,500,30,900\n2,1,0,7,False,4,500,30,900\n2,3,0,8,True,3,900,90,900\n"
)


def test_osmnx(save):
    edges, per_lane = frame(OSMNX).set_index(["u", "v", "key"]), {"capacity_per_lane": True}
    for network in (rw.read_network(save(OSMNX), **per_lane), rw.Network(edges, **per_lane)):
        assert network.free_flow_time.tolist() == [0.5, 0.5, 1.5]
        assert network.capacity.tolist() == [1800, 1800, 2700]


def test_aequilibrae(save):
    text = (
        "link_id,a_node,b_node,direction,distance,modes,speed_ab,speed_ba,capacity_ab,capacity_ba,"
        "lanes_ab,lanes_ba\n1,1,2,0,1000,ct,60,30,1800,900,2,1\n2,2,3,-1,500,c,,60,,700,,1\n"
    )
    network = rw.read_network(save(text))
    assert network.from_node.tolist() == [1, 3, 2]
    assert network.capacity.tolist() == [1800, 700, 900]
    assert network.free_flow_time.tolist() == [1, 0.5, 2]


def test_a_taplite_folder_is_a_model(run, save):
    save("node_id,zone_id\n1,1\n2,2\n3,0\n", "node.csv")
    save(
        "link_id,from_node_id,to_node_id,lanes,capacity,length,free_speed,vdf_plf,allowed_use,toll_sov\n"
        "1,1,2,2,500,1000,60,0.5,,2\n2,1,3,1,9e9,3000,60,1,sov,0\n3,3,2,1,9e9,1000,60,1,,0\n",
        "link.csv",
    )
    save("demand_period_starting_hours,demand_period_ending_hours\n7,9\n", "settings.csv")
    save("mode_type,vot,pce,demand_file\nsov,20,1,s.csv\ntrk,30,2,t.csv\n", "mode_type.csv")
    for name in "st":
        save("o_zone_id,d_zone_id,volume\n1,2,500\n", f"{name}.csv")
    result = run("assign . --json")
    times = {name: own["travel_time"] for name, own in result.data["classes"].items()}
    assert times == pytest.approx({"sov": 500 * 4, "trk": 500 * 1.15})
    assert "rules of TAPLite" in result.stderr
    assert not result.warnings


@pytest.mark.parametrize("heading", ["two_way", "DIR"])
def test_a_road_listed_twice_is_not_doubled(save, heading):
    def table(headings, cells):
        said = {"two_way": "yes", "DIR": 0}[heading]
        return f"from,to,{heading},{headings}\n1,2,{said},{cells}\n2,1,{said},{cells}\n"

    links, streets = table("capacity,time", "9,1"), table("length", "1")
    projects = table("project,cost,action,capacity,time", "A,1,add,9,1")
    for count in (
        lambda: rw.read_network(save(links)).num_links,
        lambda: rw.Network(frame(links)).num_links,
        lambda: rw.read_streets(save(streets)).network.num_links,
        lambda: rw.Streets(frame(streets)).network.num_links,
        lambda: sum(1 + c.two_way for c in rw.read_projects(save(projects))[0].changes),
    ):
        with pytest.warns(rw.InputWarning, match="opposite is listed too"):
            assert count() == 2


def test_streets_with_lanes_and_times_by_direction(save):
    text = "from,to,capacity,AB_lanes,BA_lanes,length_ab,length_ba\n1,2,900,2,1,3,4\n"
    for read in (rw.read_streets, lambda path, **rule: rw.Streets(pd.read_csv(path), **rule)):
        assert read(save(text), capacity_per_lane=True).network.capacity.tolist() == [1800, 900]
        timed = read(save("from,to,ab_time,ba_time\n1,2,3,4\n"))
        assert timed.network.free_flow_time.tolist() == [3, 4]
        halves = read(save("from,to,length,dir\n1,2,3,1\n1,2,4,-1\n"))
        assert (halves.network.free_flow_time.tolist(), halves.locked.tolist()) == ([3, 4], [False])


def test_fixed_charge_links_in_a_data_frame(save):
    text = "a,b,routing_cost,building_cost,group,modes\n"
    text += '1,2,1,"$1,200,000",-,c\n2,3,1,5,-,\n1,3,1,1,,w\n'
    for read in (rw.read_fixed_charge, lambda path: rw.FixedCharge(pd.read_csv(path))):
        with pytest.warns(rw.InputWarning, match="not for cars"):
            problem = read(save(text))
        assert rw.solve(problem).objective == 1_200_005 + 8


@pytest.mark.parametrize(
    "read", [rw.read_fixed_charge, lambda path: rw.FixedCharge(pd.read_csv(path))]
)
def test_fixed_charge_costs_by_direction(save, read):
    text = "from,to,DIR,AB_unit_cost,BA_unit_cost,fixed_cost_ab,fixed_cost_ba\n"
    text += "1,2,1,3,99,10,99\n1,2,-1,,4,,20\n2,3,0,5,5,30,\n"
    problem = read(save(text))
    assert problem.from_node.tolist() == [1, 2, 2]
    assert (problem.unit_cost.tolist(), problem.fixed_cost.tolist()) == ([3, 4, 5], [10, 20, 30])
    for row, column in (("3,4,0,1,2,7,", "BA_unit_cost"), ("3,4,0,1,1,7,7", "fixed_cost_ba")):
        with pytest.raises(rw.InputError, match=f"{column}.*give each direction a row"):
            read(save(text + row))


@pytest.mark.parametrize(
    ("columns", "capacity", "time"),
    [
        ({"vdf_fftt": 3, "vdf_type": 0}, 1800, 3),
        ({"vdf_length_mi": 1, "vdf_free_speed_mph": 30, "free_speed": 50}, 1800, 2),
        ({"osm_way_id": 77, "length": 1000, "free_speed": 30}, 900, 2),
    ],
)
def test_a_data_frame_follows_its_producer(save, columns, capacity, time):
    table = pd.DataFrame({"from_node_id": [1], "to_node_id": 2, "lanes": 2, "capacity": 900})
    table = table.assign(**columns)
    for network in (rw.Network(table), rw.read_network(save(table.to_csv(index=False)))):
        assert (network.capacity[0], network.free_flow_time[0]) == pytest.approx((capacity, time))


def test_a_data_frame_of_speeds_needs_its_units():
    table = frame("from,to,capacity,length,speed\n1,2,900,2,60\n")
    with pytest.raises(InputError, match="units=Units"):
        rw.Network(table)
    assert rw.Network(table, units=rw.Units(length="km", speed="kph")).free_flow_time[0] == 2


def test_both_directions_of_a_road_under_one_id(save):
    path = save("id,from,to,capacity,time,dir\n7,1,2,9,1,0\n7,2,1,9,1,0\n")
    assert rw.read_network(path, directed=True).link_ids.tolist() == ["7", "7 reverse"]


def test_osmnx_ways_that_it_has_joined(save):
    text = "u,v,key,osmid,highway,lanes,oneway,reversed,travel_time\n"
    text += """1,2,0,"[7, 8]","['primary', 'trunk']","['6', '4']",False,True,90\n"""
    lookup = save("highway,capacity\nprimary,900\n", "types.csv")
    network = rw.read_network(save(text), lookup=lookup, capacity_per_lane=True)
    assert (network.capacity.tolist(), network.free_flow_time[0]) == ([1800, 1800], 1.5)


def test_a_minus_sign_is_never_dropped(save):
    assert open_ends(rw.read_network(save("from,to,cap,time,dir\n1,2,9,1,\u22121\n"))) == BACK
    with pytest.raises(InputError, match="found '1-'"):
        rw.read_network(save("from,to,cap,time,dir\n1,2,9,1,1-\n"))
