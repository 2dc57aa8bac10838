"""Corridors by name and by line. Coordinates are metres."""

import csv
import math
import warnings
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

import roadwright as rw
from roadwright.errors import InputError, InputWarning
from roadwright.model.corridors.finder import CorridorFinder
from roadwright.model.geometry import line_text, points_of

pytestmark = pytest.mark.filterwarnings("error::roadwright.errors.InputWarning")


def town(points, *roads, **options):
    """A road is its name and its nodes, and then perhaps `one-way` or `ramp`."""
    rows = []
    for name, nodes, *kind in roads:
        for a, b in pairwise(nodes):
            ways = [(a, b)] if kind else [(a, b), (b, a)]
            rows += [(*way, name, "".join(kind), math.dist(points[a], points[b])) for way in ways]
    tails, heads, names, kinds, metres = zip(*rows, strict=True)
    given = {"coordinates": points, "units": rw.Units(length="km")} | options
    return rw.Network(
        **{"from_node": tails, "to_node": heads, "name": names, "link_type": kinds},
        **{"length": np.array(metres) / 1000, "capacity": 1000, "free_flow_time": 1, **given},
    )


# Three rows of five nodes, 400 m apart: 1 to 5, 11 to 15 and 21 to 25.
GRID = {10 * y + x + 1: (400.0 * x, 400.0 * y) for x in range(5) for y in range(3)}
CROSS = [(name, [x, 10 + x, 20 + x]) for x, name in enumerate(["Ash", "Birch", "Cedar", "Elm"], 1)]
MAIN = ("Main Street", [11, 12, 13, 14, 15])
PLAIN = town(GRID, MAIN, ("Low Road", [1, 2, 3, 4, 5]), *CROSS)
# The same, with eastbound nodes 11 to 15 and westbound ones 31 to 35.
WIDE = GRID | {31 + x: (400.0 * x, 440.0) for x in range(5)}
ACROSS = [(name, [a, b, b + 20, c]) for name, (a, b, c) in CROSS]
EAST, WEST = (*MAIN, "one-way"), ("Main Street", [35, 34, 33, 32, 31], "one-way")
DIVIDED = town(WIDE, EAST, WEST, *ACROSS)


def changes(network, *ends, action="change", line=None, **given):
    geometry = line and line_text(np.array(line, dtype=float))
    change = rw.LinkChange(action, *ends, geometry=geometry, **given)
    return CorridorFinder(network).per_link(change, "project P")


def found(*arguments, **given):
    return [(change.from_node, change.to_node) for change in changes(*arguments, **given)]


def run(*nodes):
    return list(pairwise(nodes))


@pytest.mark.parametrize(
    "ends", [("Birch", "Elm"), (12, 14), (" birch", 14), ("Birch & Main Street", "ELM")]
)
def test_a_street_between_nodes_or_crossing_streets(ends):
    assert found(PLAIN, *ends, along="main  street") == run(12, 13, 14)
    both = found(PLAIN, *ends, along="Main Street", two_way=True, action="close")
    assert both == run(12, 13, 14, 13, 12)


@pytest.mark.parametrize(
    ("along", "ends", "message"),
    [
        ("Mian Street", (11, 12), "no street named 'Mian Street'. Did you mean Main Street"),
        ("Main Street", ("Birch Avenue", 14), "Did you mean Birch"),
        ("Main Street", ("Low Road", 14), "does not meet Main Street. The streets that meet .*Ash"),
        ("Main Street", (2, 14), r"node 2 \(Birch & Low Road\) is not on Main Street"),
        ("Main Street", ("Birch", 12), "the same place"),
        ("Main Street", ("Main Street", 12), "cannot end at itself"),
    ],
)
def test_a_wrong_name_or_end_is_refused_with_the_choices(along, ends, message):
    with pytest.raises(InputError, match=f"project P: .*{message}"):
        found(PLAIN, *ends, along=along)


def test_streets_as_ends_without_along_get_a_hint():
    project = rw.Project("P", 1, rw.LinkChange("close", "Birch", "Elm"))
    with pytest.raises(InputError, match="name its street under along"):
        rw.ProjectSelection(PLAIN, rw.Demand(origin=[11], destination=[12], volume=[1]), [project])


def test_a_street_that_crosses_twice_is_no_end():
    network = town(GRID, MAIN, ("Crescent", [12, 22, 23, 24, 14]))
    with pytest.raises(InputError, match=r"in 2 places: node 12 .*; node 14"):
        found(network, 11, "Crescent", along="Main Street")


def test_the_two_halves_of_a_ring_are_a_choice():
    network = town(GRID, ("Ring", [1, 2, 12, 11, 1]))
    with pytest.raises(InputError, match="equally short"):
        found(network, 1, 12, along="Ring")
    assert found(network, 1, 11, along="Ring") == run(1, 11)


def test_parallel_links_of_one_name_are_a_choice():
    with pytest.raises(InputError, match="several links from 12 to 13"):
        found(town(GRID, MAIN, ("Main Street", [12, 13])), 11, 15, along="Main Street")


def test_a_short_gap_in_a_name_is_bridged_with_a_warning_and_a_long_one_refused():
    network = town(GRID, ("Main", [11, 12, 13]), ("Bridge", [13, 14]), ("Main", [14, 15]))
    with pytest.warns(InputWarning, match="has a gap.*Bridge from node 13 to node 14"):
        assert found(network, 11, 15, along="Main") == run(11, 12, 13, 14, 15)
    network = town(GRID, ("Main", [11, 12]), ("Bridge", [12, 13, 14]), ("Main", [14, 15]))
    with pytest.raises(InputError, match="other names: Bridge from node 12 to node 14"):
        found(network, 11, 15, along="Main")


@pytest.mark.parametrize("has_coordinates", [True, False])
@pytest.mark.parametrize("ends", [("Birch", "Elm"), (12, 14), (32, 34), (12, "Elm")])
def test_the_way_back_of_a_divided_road_is_the_other_carriageway(ends, has_coordinates):
    network = DIVIDED if has_coordinates else DIVIDED.replace(coordinates={})
    both = found(network, *ends, along="Main Street", two_way=True)
    assert both == run(12, 13, 14) + run(34, 33, 32)


def test_a_divided_crossing_street_is_one_junction():
    assert found(DIVIDED, 2, "Main Street", along="Birch", two_way=True) == run(2, 12, 2)


def test_a_wide_junction_is_warned_of():
    network = town(WIDE | {32: (400.0, 600.0)}, EAST, WEST, *ACROSS)
    with pytest.warns(InputWarning, match="200 m apart, and the corridor ends at the nearest"):
        assert found(network, 2, "Main Street", along="Birch") == run(2, 12)


def test_carriageways_may_be_named_by_their_direction():
    network = town(WIDE, ("A1 East", *EAST[1:]), ("A1 West", *WEST[1:]), *ACROSS)
    both = found(network, 12, 14, along="A1 East", two_way=True)
    assert both == run(12, 13, 14) + run(34, 33, 32)


def test_a_one_way_street_has_no_way_back_and_one_direction():
    network = town(WIDE, EAST, ("Back Lane", *WEST[1:]), *ACROSS)
    with pytest.raises(InputError, match=r"no single way back .* nearest is Back Lane"):
        found(network, 12, 14, along="Main Street", two_way=True)
    with pytest.raises(InputError, match="runs from 12 to 14 there"):
        found(network, 14, 12, along="Main Street")


def test_a_freeway_ends_at_the_ramps_of_an_interchange_and_keeps_off_them():
    points = {1: (0, 0), 2: (1000, 0), 6: (1300, -200), 3: (1600, 0), 4: (3000, 0)}
    points |= {7: (1300, 80), 8: (1300, 900), 9: (2500, 500), 10: (2500, -500)}
    roads = [("M1", [1, 2, 6, 3, 4], "one-way"), ("M1", [2, 7, 3], "ramp"), ("Oak", [7, 8])]
    network = town(points, *roads, ("Flyover", [9, 10]))
    assert found(network, 1, 4, along="M1") == run(1, 2, 6, 3, 4)
    with pytest.warns(InputWarning, match="only by ramps"):
        assert found(network, "Oak", 4, along="M1") == run(3, 4)
    with pytest.raises(InputError, match=r"on a bridge.*node 3 .*node 4"):
        found(network, 1, "Flyover", along="M1")


def test_length_time_and_toll_are_of_the_whole_corridor():
    network = town({1: (0, 0), 2: (100, 0), 3: (400, 0)}, ("Main", [1, 2, 3]))
    values = {"length": 2, "free_flow_time": 8, "toll": 4, "capacity": 5}
    with pytest.warns(InputWarning, match="toll is read as that of the whole corridor"):
        made = changes(network, 1, 3, along="Main", two_way=True, **values)
    shares = [1 / 4, 3 / 4, 3 / 4, 1 / 4]
    expected = [(2 * share, 8 * share, 4 * share, 5) for share in shares]
    assert np.allclose([(c.length, c.free_flow_time, c.toll, c.capacity) for c in made], expected)


@pytest.mark.parametrize(
    "line",
    [
        [(400, 400), (1200, 400)],
        [(415, 430), (790, 425), (1220, 435)],
        [(340, 385), (1270, 380)],
        [(450, 410), (1140, 410)],
    ],
)
def test_a_line_that_is_drawn_off_or_too_long_or_too_short(line):
    assert found(PLAIN, line=line) == run(12, 13, 14)
    assert found(PLAIN, line=line[::-1]) == run(14, 13, 12)
    assert found(PLAIN, line=line, two_way=True) == run(12, 13, 14, 13, 12)


def test_a_line_may_turn_corners_and_close_a_ring():
    line = [(410, 10), (810, 10), (810, 410), (410, 410), (410, 10)]
    assert found(PLAIN, line=line) == run(2, 3, 13, 12, 2)


def test_a_line_in_several_parts():
    geometry = "MULTILINESTRING ((400 400, 800 400), (1200 400, 800 400))"
    made = CorridorFinder(PLAIN).per_link(rw.LinkChange("close", geometry=geometry), "")
    assert [change.to_node for change in made] == [13, 14]


@pytest.mark.parametrize("y", [385, 420, 455])
@pytest.mark.parametrize("order", [1, -1])
def test_a_two_way_line_takes_both_carriageways(y, order):
    both = found(DIVIDED, line=[(400, y), (1200, y)][::order], two_way=True)
    assert sorted(both) == sorted(run(12, 13, 14) + run(34, 33, 32))


@pytest.mark.parametrize(
    ("network", "line", "message"),
    [
        (PLAIN, [(0, 0), (800, 800)], "follows no run of links"),
        (PLAIN, [(410, 410), (570, 570)], "follows no run of links"),
        (town(GRID, MAIN), [(600, 370), (600, 430)], "follows no run of links"),
        (PLAIN, [(400, 400), (2600, 400)], "have no link beside them"),
        (PLAIN, [(0, 3000), (900, 3000)], "no link lies near the line"),
        (PLAIN, [(5e5, 4e6), (5e5, 4.1e6)], "different coordinate systems"),
        (PLAIN, [(5, 5), (5, 5)], "fewer than two distinct points"),
        (PLAIN.replace(coordinates={}), [(0, 0), (800, 0)], "needs a network with coordinates"),
        (town(GRID, EAST), [(1200, 400), (400, 400)], "drawn against its traffic"),
    ],
)
def test_a_poor_match_is_refused(network, line, message):
    with pytest.raises(InputError, match=message):
        found(network, line=line)


def test_a_line_midway_between_two_roads_is_a_choice_that_along_settles():
    network, line = town(WIDE, MAIN, ("Service Road", WEST[1])), [(400, 420), (1200, 420)]
    with pytest.raises(InputError, match=r"could follow .*, or .*") as error:
        found(network, line=line)
    assert "Main Street" in str(error.value)
    assert "Service Road" in str(error.value)
    assert found(network, line=line, along="Service Road") == run(32, 33, 34)


def test_a_line_that_ends_far_from_a_node_is_warned_of():
    with pytest.warns(InputWarning, match="links are not cut"):
        assert found(PLAIN, line=[(400, 400), (960, 400)]) == run(12, 13)


def test_a_line_does_not_follow_a_centroid_connector():
    network = town(GRID, MAIN, ("", [12, 22]), no_through_nodes=[22])
    with pytest.raises(InputError, match="follows no run"):
        found(network, line=[(400, 400), (400, 800)])


NEW = {"action": "add", "capacity": 900, "free_speed": 60}


def test_a_new_road_joins_the_nearest_nodes_and_is_as_long_as_its_line():
    (road,) = changes(PLAIN, line=[(10, 15), (0, -300), (400, -300), (390, -20)], **NEW)
    assert (road.from_node, road.to_node, road.length) == (1, 2, pytest.approx(1.0))
    assert points_of(road.geometry)[[0, -1]].tolist() == [[0, 0], [400, 0]]
    with pytest.raises(InputError, match=r"200 m from node 1 .*, and 200 m from node 2"):
        changes(PLAIN, line=[(200, 0), (800, 800)], **NEW)
    with pytest.raises(InputError, match="end is near no node"):
        changes(PLAIN, line=[(0, 0), (0, -900)], **NEW)
    with pytest.warns(InputWarning, match="end is 150 m from node 2"):
        changes(PLAIN, line=[(0, 0), (400, -150)], **NEW)


def test_a_new_road_between_junctions_takes_its_name_from_along():
    (road,) = changes(PLAIN, "Ash & Low Road", "Birch & Main Street", along="Link Road", **NEW)
    assert (road.from_node, road.to_node, road.name) == (1, 12, "Link Road")
    assert found(PLAIN, "Elm", 99, along="Main Street", **NEW) == run(14, 99)
    with pytest.raises(InputError, match="cannot end at 'Ash'"):
        changes(PLAIN, "Ash", 12, along="Link Road", **NEW)


def test_a_line_in_another_coordinate_system():
    pyproj = pytest.importorskip("pyproj")
    points = {node: (x + 5e5, y + 4e6) for node, (x, y) in GRID.items()}
    degrees = pyproj.Transformer.from_crs(32617, 4326, always_xy=True).transform
    line = [degrees(*points[node]) for node in (12, 14)]
    network = town(points, MAIN, *CROSS, crs="EPSG:32617")
    assert found(network, line=line, crs="EPSG:4326") == run(12, 13, 14)


@pytest.fixture(scope="module")
def roanoke(shared):
    pytest.importorskip("pyogrio")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rw.read_model(shared / "agency/roanoke-study/corridors.toml")


def test_the_corridors_of_roanoke(roanoke, shared):
    expected, finder = defaultdict(set), CorridorFinder(roanoke.network)
    with (shared / "agency/roanoke-study/corridor_links.csv").open() as file:
        for row in csv.DictReader(file):
            expected[row["project"]].add(int(row["link"]))
    links = {p.name: {c.link for c in finder.per_link(*p.changes, "")} for p in roanoke.projects}
    assert links == expected


@pytest.mark.parametrize("street", ["I-81", "VA-419", "PETERS CREEK RD", "GRANDIN RD SW"])
def test_rough_drawings_of_roanoke_s_streets(roanoke, street):
    network, finder = roanoke.network, CorridorFinder(roanoke.network)
    roads, random = finder.roads, np.random.default_rng(1)
    links = [int(random.choice(np.flatnonzero((network.name == street) & ~roads.is_ramp)))]
    while roads.metres[links].sum() < 2500:
        ahead = [a for a in roads.leaving[roads.head[links[-1]]] if network.name[a] == street]
        heading = np.diff(roads.lines[links[-1]], axis=0)[-1]
        ahead = [a for a in ahead if np.diff(roads.lines[a], axis=0)[0] @ heading > 0]
        if not (ahead := [a for a in ahead if not roads.is_ramp[a]]):
            break
        links.append(ahead[0])
    points = roads.points[[roads.tail[links[0]], *roads.head[links]]]
    points = np.vstack([points[:-1:2], points[-1:]])
    points += random.normal((15, -15), 4, points.shape)
    line = line_text(points / roads.in_metres(np.ones(2)))
    made = finder.per_link(rw.LinkChange("close", geometry=line), street)
    wrong = {change.link for change in made} ^ set(network.link_ids[links].tolist())
    assert roads.metres[np.isin(network.link_ids, list(wrong))].sum() < 0.05 * 2500
