"""Zones, counts and years are what the files say, and `check` finds what other commands warn of."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import roadwright as rw
from roadwright.support.limits import LIMITS

FOLDERS = Path(__file__).parent / "misreads"
ASSIGN = "assign links.csv trips.csv --json"
# Each lists zone 3, which has no trips.
LISTING = {
    "matrix": ("zone,1,2,3\n1,0,100,0\n2,0,0,0\n3,0,0,0\n", "trips.csv"),
    "rows": ("origin,destination,volume\n1,2,100\n1,3,0\n", "trips.csv --demand-scale 1"),
    "tntp": ("<NUMBER OF ZONES> 3\n<END OF METADATA>\nOrigin 1\n2 : 100; 3 : 0;\n", "trips.csv"),
    "omx": ("", "trips.omx"),
    "centroids": ("origin,destination,volume\n1,2,100\n", "trips.csv --nodes centroids.csv"),
}


@pytest.fixture
def folder(tmp_path):
    return lambda name: shutil.copytree(FOLDERS / name, tmp_path, dirs_exist_ok=True)


@pytest.fixture(params=LISTING)
def listing(request, save, tmp_path):
    """Writes the trips in one of those ways, and gives the words that name them."""

    def write():
        text, words = LISTING[request.param]
        save(text, "trips.csv"), save("node,centroid\n1,1\n2,1\n3,1\n", "centroids.csv")
        with h5py.File(tmp_path / "trips.omx", "w") as file:
            file["data/cars"], file["lookup/zone"] = [[0, 100, 0], [0] * 3, [0] * 3], [1, 2, 3]
        return words

    return write


def test_a_zone_without_trips_is_closed_too(run, folder, listing):
    folder("empty-zone-open")
    result = run(f"assign links.csv {listing()} --no-through-zones --json")
    assert result.data["total_travel_time"] == pytest.approx(1200)


def test_a_node_that_is_its_own_zone_is_closed_too(run, folder, save):
    folder("empty-zone-open"), save("origin,destination,volume\n1,2,100\n", "trips.csv")
    save("node,x,y,zone\n1,0,0,1\n2,3,0,2\n3,1,1,3\n11,1,0,3\n12,2,0,\n", "nodes.csv")
    result = run(f"{ASSIGN} --nodes nodes.csv --zones node_id --no-through-zones")
    assert result.data["total_travel_time"] == pytest.approx(1200)


def test_a_zone_without_trips_has_skims(run, folder, listing, tmp_path):
    folder("skims-drop-empty-zone")
    run(f"assign links.csv {listing()} --skims s.omx")
    with h5py.File(tmp_path / "s.omx") as file:
        assert file["data/car_time"][()].tolist() == [[0, 3, 5], [3, 0, 6], [5, 6, 0]]


def test_skims_as_a_table(run, folder, tmp_path):
    folder("skims-drop-empty-zone"), run(f"{ASSIGN} --skims s.csv")
    times = pd.read_csv(tmp_path / "s.csv").set_index(["origin", "destination"])["time"]
    assert (len(times), times[1, 3]) == (9, 5)


def test_skims_of_empty_zones_follow_congestion_turns_and_tolls():
    links = {"from": [1, 2, 3, 2, 4, 4], "to": [2, 3, 4, 4, 1, 2], "cap": 100, "time": 2}
    links |= {"toll": [0, 1, 0, 3, 0, 0], "length": [1, 2, 3, 4, 5, 6]}
    turns = rw.Turns({"from": [1, 4], "via": 2, "to": [4, 3], "penalty": ["banned", 1.5]})
    classes = {"car": {"value_of_time": 20}, "truck": {"value_of_time": 60}}

    def skims(few):
        trips = {"origin": [1, 2, 3], "destination": [4, 3, 2], "volume": [150, few, few]}
        model = rw.Model(
            rw.Network(links, turns=turns), dict.fromkeys(classes, trips), classes=classes
        )
        return rw.assign(model).skims("truck")

    empty, used = skims(0), skims(1e-9)
    assert empty.zones.tolist() == [1, 2, 3, 4]
    for name in ("time", "distance", "toll", "cost"):
        np.testing.assert_allclose(getattr(empty, name), getattr(used, name), rtol=1e-7)


@pytest.mark.parametrize(("link", "trips"), [("7", 1650), ("1,2", 950), ("'7 reverse'", 700)])
def test_the_id_of_a_two_way_row_selects_both_ways(run, link, trips):
    result = run(f"{ASSIGN} --select-link {link}", FOLDERS / "select-two-way-id")
    assert result.data["select_link"]["trips"] == pytest.approx(trips)


@pytest.mark.parametrize(
    ("name", "count"),
    [("count-station-twice", 1800), ("turn-counts-as-links", 900), ("refuse-count-minus-one", 100)],
)
def test_one_count_that_is_met(run, name, count):
    result = run(f"{ASSIGN} --counts counts.csv", FOLDERS / name)
    (found,) = result.data["counts"]["worst"]
    assert (found["count"], found["modelled"], result.warnings) == (count, pytest.approx(count), [])


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("per-year-missing", "pm has no per_year"),
        ("undated-trips-add-up", "demand[1] (a.csv): trips of car in am have no year"),
        ("check-misses-class-year", "truck has trips in day, but none there in 2039"),
    ],
)
def test_one_finding_reaches_check_the_commands_python_and_the_page(run, folder, name, told):
    folder(name)
    (finding,) = run("check model.toml --json").data["findings"]
    assert told in finding
    for command in ("programme model.toml", "assign model.toml"):
        assert run(command).warnings == [f"Warning: {finding}"]
    with pytest.warns(rw.InputWarning) as heard:
        model = rw.Programme(rw.read_model("model.toml").scaled(2)).model
    assert [str(warning.message) for warning in heard] == model.journal.warnings == [finding]


def test_a_missing_capacity_factor_is_named_beside_one_that_is_given(run, folder):
    path = folder("per-year-missing") / "model.toml"
    assert "capacity_factor" not in run("assign model.toml").stderr
    path.write_text(path.read_text().replace("per_year=250", "capacity_factor=3"))
    assert "pm has no capacity_factor" in run("assign model.toml").stderr


def test_a_model_made_in_python_warns_unless_once_a_year_is_said():
    links, trips = {"from": 1, "to": 2, "cap": 9, "time": 1}, {"o": 1, "d": 2, "volume": 5}
    demand = {("car", "am"): trips, ("car", "fair"): trips}
    with pytest.warns(rw.InputWarning, match="fair has no per_year"):
        rw.Model(links, demand, periods={"am": {"per_year": 250}, "fair": {}})
    said = rw.Model(links, demand, periods={"am": {"per_year": 250}, "fair": {"per_year": 1}})
    assert not said.journal.warnings


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("budget = 20e6", "budget = 5", "no stage can pay for Express"),
        ("year = 2033", "year = 2070", "the stage of 2070 comes after last_year"),
        ("value_of_time = 40", "pce = 2", "truck needs a value_of_time"),
    ],
)
def test_check_finds_what_a_programme_would(run, folder, old, new, told):
    path = folder("check-toll-class") / "model.toml"
    path.write_text(path.read_text().replace(old, new))
    assert any(told in finding for finding in run("check model.toml --json").data["findings"])


def test_check_knows_the_classes_that_pay_a_projects_toll(run):
    findings = run("check model.toml --json", FOLDERS / "check-toll-class").data["findings"]
    assert not [finding for finding in findings if "toll_truck" in finding]


def test_python_warns_of_tolls_that_nothing_prices(recwarn):
    roads = rw.Network({"from": [1], "to": [2], "cap": 9, "time": 1, "toll": 2})
    trips = rw.Demand(origin=[1], destination=[2], volume=[5])
    rw.assign(roads, trips, toll_factor=0), rw.assign(roads, trips, toll_factor=2)
    assert not recwarn
    with pytest.warns(rw.InputWarning, match="take no notice"):
        rw.assign(roads, trips)


@pytest.mark.parametrize("command", ["check", "assign", "projects --projects p.csv --budget 1"])
def test_every_command_warns_once_of_tolls_that_nothing_prices(run, save, command):
    save("from,to,capacity,time,toll\n1,2,9,1,2\n", "links.csv")
    save("origin,destination,volume\n1,2,5\n", "trips.csv")
    save("project,cost,action,from,to,capacity\nA,1,change,1,2,20\n", "p.csv")
    assert run(f"{command} links.csv trips.csv").output.count("take no notice") == 1


def test_too_many_pairs_in_omx_are_refused_before_any_is_kept(tmp_path, monkeypatch):
    monkeypatch.setitem(LIMITS, "pairs with trips", 8)
    with h5py.File(tmp_path / "m.omx", "w") as file:
        file["data/full"], file["data/sparse"] = np.ones((3, 3)), np.eye(3)
    assert rw.read_demand(tmp_path / "m.omx", matrix="sparse", mapping="1..n").total == 3
    monkeypatch.delattr(np, "nonzero")
    with pytest.raises(rw.InputError, match=r"m\.omx: .*pairs with trips are more than the limit"):
        rw.read_demand(tmp_path / "m.omx", matrix="full", mapping="1..n")


@pytest.mark.parametrize(("zones", "total"), [(3, 1200), (2, 400)])
def test_a_tntp_matrix_lists_the_zones_that_it_declares(run, save, zones, total):
    trips = save(f"<NUMBER OF ZONES> {zones}\n<END OF METADATA>\nOrigin 1\n2 : 100;\n", "t.tntp")
    folder = Path(__file__).parent / "misreads/empty-zone-open"
    result = run(f"assign links.csv '{trips}' --no-through-zones --json", folder)
    assert result.data["total_travel_time"] == total


def test_the_node_of_a_turn_may_be_headed_at_node(run, save):
    counts = save("from_node,at_node,to_node,count\n1,2,3,900\n")
    folder = Path(__file__).parent / "misreads/turn-counts-as-links"
    result = run(f"assign links.csv trips.csv --counts '{counts}' --json", folder)
    assert result.data["counts"]["ratio"] == 1


@pytest.mark.parametrize(("middle", "is_turn"), [(2, True), (3, False), ("High St", False)])
def test_an_unread_column_that_makes_turns_of_the_counts_is_named(run, save, middle, is_turn):
    counts = save(f"from,junction,to,count\n1,{middle},3,900\n")
    folder = Path(__file__).parent / "misreads/turn-counts-as-links"
    result = run(f"assign links.csv trips.csv --counts '{counts}'", folder)
    assert sum("'junction' is not read" in warning for warning in result.warnings) == is_turn
