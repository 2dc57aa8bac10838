"""A GIS file is read as a GIS program shows it, and lines that fail to meet are warned of."""

import json
import sqlite3
from contextlib import closing
from itertools import permutations, product
from pathlib import PureWindowsPath

import numpy as np
import pyogrio.raw
import pytest
import shapely

import roadwright as rw
from roadwright.tables.dialects.aequilibrae import read_only_uri

UTM, MAIN = "EPSG:32632", "LINESTRING (0 0, 500 0, 1000 0)"


@pytest.fixture
def layer(tmp_path):
    """Writes shapes, given in metres from a corner, and returns the file's path."""

    def write(name, shapes, crs=UTM, **columns):
        moved = shapely.transform(shapely.from_wkt(shapes), lambda p: np.add(p, (5e5, 55e5)))
        values = [np.resize(cells, len(shapes)) for cells in columns.values()]
        kind = "Point" if "POINT" in shapes[0] else "Unknown"
        path = tmp_path / name
        pyogrio.raw.write(
            path, shapely.to_wkb(moved), values, list(columns), geometry_type=kind, crs=crs
        )
        return path

    return write


@pytest.fixture
def lines(layer):
    def read(*shapes, crs=UTM, node_crs=UTM):
        nodes = layer("nodes.gpkg", ["POINT (0 0)", "POINT (1000 0)"], node_crs, node=[1, 2])
        return rw.read_network(layer("links.gpkg", shapes, crs, capacity=900, time=1), nodes=nodes)

    return read


def test_parts_in_any_order_and_direction_are_one_line(save):
    parts = [("0 0", "3 1"), ("3 1", "7 1"), ("7 1", "10 0")]
    nodes = save("node,x,y\n1,0,0\n2,10,0\n", "nodes.csv")
    for order, steps in product(permutations(parts), product((1, -1), repeat=3)):
        text = ", ".join(f"({', '.join(p[::s])})" for p, s in zip(order, steps, strict=True))
        feature = {"type": "Feature", "properties": {"capacity": 9, "time": 1}}
        feature["geometry"] = json.loads(
            shapely.to_geojson(shapely.from_wkt(f"MULTILINESTRING ({text})"))
        )
        path = save(json.dumps({"type": "FeatureCollection", "features": [feature]}), "l.geojson")
        assert rw.read_network(path, nodes=nodes).nodes.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("others", "warning"),
    [
        (["LINESTRING (500 0, 500 400)"], "feature 2 ends on feature 1"),
        (["LINESTRING (300 400, 300 2)"], "feature 2 ends 2 m from feature 1"),
        (["LINESTRING (1003 0, 1500 0)"], "feature 1 ends 3 m from feature 2"),
        (
            [f"LINESTRING ({a}, {b})" for a, b in product(("1000 0", "1000 0.2"), ("9 900",))]
            + ["LINESTRING (1000 0.2, 2000 0)"],
            "0.2 m from",
        ),
        (["MULTILINESTRING ((1000 0, 1200 0), (1300 0, 1500 0))"], "feature 2: its parts"),
    ],
)
def test_lines_that_fail_to_meet(lines, others, warning):
    with pytest.warns(rw.InputWarning, match=warning):
        lines(MAIN, *others)


@pytest.mark.parametrize(
    "others",
    [
        ["LINESTRING (300 -200, 300 200)"],  # a bridge
        ["LINESTRING (300 400, 300 30)"],  # a dead end
        ["LINESTRING (1000 0, 1000 0.5)", "LINESTRING (1000 0.5, 2000 0)"],
        ["LINESTRING (1000 0, 0 0)"],
    ],
)
def test_lines_that_are_meant_so(lines, others):
    assert lines(MAIN, *others).num_links == 1 + len(others)


@pytest.mark.parametrize("crs", ["EPSG:32632+5773", "EPSG:25832", 'LOCAL_CS["site",UNIT["m",1]]'])
def test_a_crs_that_moves_no_point_is_the_same(lines, crs):
    assert lines(MAIN, node_crs=crs).nodes.tolist() == [1, 2]


@pytest.mark.parametrize(
    "crs",
    [
        'ENGCRS["Undefined Cartesian SRS",EDATUM[""],CS[Cartesian,2],AXIS["x",east],'
        'AXIS["y",north],LENGTHUNIT["unknown",1]]',
        'GEOGCS["Undefined",DATUM["u",SPHEROID["u",6378137,298.25]],UNIT["degree",0.01745329252]]',
        "IAU_2015:49910",
    ],
)
def test_an_odd_crs_costs_only_the_geojson(layer, run, save, tmp_path, crs):
    layer("links.gpkg", [MAIN], crs, A=1, B=2, capacity=9, time=1), save("o,d,trips\n1,2,5\n")
    run("assign links.gpkg table.csv --out out")
    suffixes = {path.suffix for path in (tmp_path / "out").iterdir()}
    assert {".csv", ".html"} <= suffixes
    assert ".geojson" not in suffixes


def test_nodes_in_degrees_beside_projected_lines(layer, save):
    links = layer("links.gpkg", [MAIN], A=1, B=2, capacity=9, time=1)
    network = rw.read_network(links, nodes=save("node,lon,lat\n1,9,49.65\n2,9.01,49.65\n"))
    assert network.coordinates[2] == (501_000, 5_500_000)


def test_headings_cut_to_ten_characters(layer, save):
    columns = {"A": 1, "B": 2, "capacity": 9, "travel_tim": 3, "allowed_us": "bus"}
    network = rw.read_network(layer("links.shp", [MAIN], **columns, capacity_f=2))
    assert (network.free_flow_time, network.capacity_factor, network.allowed_uses) == (3, 2, "bus")
    with pytest.warns(rw.InputWarning, match="'free_flo_1' is not read; if it means free_"):
        rw.read_network(save("from,to,capacity,time,free_flo_1\n1,2,9,1,50\n"))


def test_the_ids_of_point_features(save):
    point = {"type": "Point", "coordinates": [10, 50]}
    feature = {"type": "Feature", "id": 7, "properties": {"x": 1, "y": 1}, "geometry": point}
    path = save(json.dumps({"type": "FeatureCollection", "features": [feature]}), "n.geojson")
    assert rw.read_nodes(path) == {7: (10, 50)}


@pytest.mark.parametrize("name", ["links.shp", "links.gpkg", "links.geojson", "a;b.gpkg"])
def test_an_exclamation_mark_in_the_path(layer, tmp_path, name):
    (tmp_path / "new").mkdir()
    path = layer(f"new/{name.replace(';', '')}", [MAIN], A=1, B=2, capacity=9, time=1)
    path.rename(path.with_name(name))
    network = rw.read_network((tmp_path / "new").rename(tmp_path / "!final!") / name)
    assert (network.num_links, network.crs) == (1, UTM)


def test_sqlite_opens_a_file_on_a_network_share(tmp_path):
    uri = read_only_uri(PureWindowsPath(r"\\server\share\a b#.sqlite"))
    assert uri == "file:////server/share/a%20b%23.sqlite?mode=ro"
    assert read_only_uri(PureWindowsPath(r"C:\a.sqlite")) == "file:///C:/a.sqlite?mode=ro"
    (path := tmp_path / "50% #1.sqlite").touch()
    with closing(sqlite3.connect(read_only_uri(path), uri=True)) as base:
        assert base.execute("select count(*) from sqlite_master").fetchone() == (0,)
