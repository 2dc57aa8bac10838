"""GIS files as tables of links, nodes, projects and counts."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

import roadwright as rw
from roadwright import InputError, InputWarning
from strictness import no_warnings

pytestmark = no_warnings

# Metres of the British grid, in London.
EAST, NORTH, CRS = 530_000, 180_000, "EPSG:27700"
ROADS = {"A": [1, 2], "B": [2, 3], "DIR": [0, 1], "CAP": [900, 600], "TIME": [2.0, 3.5]}
LABELS = {"RTE_NAME": ["Straße", "Mill Lane"], "FACTYPE": ["main", "minor"]}
LINES = [[(0, 0), (500, 90), (1000, 0)], [(1000, 0), (1000, 800)]]
TRIPS = "origin,destination,volume\n1,3,300\n"
FORMATS = ["roads.shp", "roads.gpkg", "roads.geojson"]


@pytest.fixture
def layer(tmp_path):
    def write(name, columns, shapes=(), crs=CRS, **options):
        placed = [np.add(shape, (EAST, NORTH)) for shape in shapes]
        made = [shapely.LineString(p) if p.ndim == 2 else shapely.Point(p) for p in placed]
        fields = [np.array(v, object if isinstance(v[0], str) else None) for v in columns.values()]
        kind = made[0].geom_type if made else None
        wkb = shapely.to_wkb(made) if made else None
        path = tmp_path / name
        pyogrio.raw.write(
            str(path), wkb, fields, list(columns), crs=crs, geometry_type=kind, **options
        )
        return path

    return write


@pytest.mark.parametrize("name", FORMATS)
def test_links(layer, name):
    network = rw.read_network(layer(name, ROADS | LABELS, LINES))
    assert network.from_node.tolist() == [1, 2, 2]
    assert network.free_flow_time.tolist() == [2, 3.5, 2]
    assert network.name.tolist() == ["Straße", "Mill Lane", "Straße"]
    assert network.link_type.tolist() == ["main", "minor", "main"]
    assert network.coordinates[3] == (EAST + 1000, NORTH + 800)
    assert network.crs == CRS


def test_a_shapefile_as_windows_leaves_it(layer, tmp_path):
    layer("roads.shp", ROADS | LABELS, LINES, encoding="cp1252")
    (tmp_path / "roads.cpg").unlink(missing_ok=True)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name(path.name.upper()))
    for name in ("ROADS.SHP", "ROADS.DBF"):
        assert rw.read_network(tmp_path / name).name[0] == "Straße"


def test_a_shapefile_in_another_code_page(layer, tmp_path):
    path = layer("roads.shp", ROADS | {"NAME": ["Мост", "Луг"]}, LINES, encoding="cp1251")
    assert rw.read_network(path).name[0] == "Мост"
    (tmp_path / "roads.cpg").unlink()
    assert rw.read_network(path, encoding="cp1251").name[0] == "Мост"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_geojson_as_an_editor_saves_it(layer, encoding):
    path = layer("roads.geojson", ROADS | LABELS, LINES)
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    if encoding == "utf-16":
        with pytest.raises(InputError, match="expected GeoJSON in UTF-8"):
            rw.read_network(path)
    else:
        assert rw.read_network(path).name[0] == "Straße"


def test_nodes_from_the_ends_of_lines(layer):
    columns = {name: ROADS[name] for name in ("CAP", "TIME")}
    path = layer("roads.gpkg", columns, LINES)
    with pytest.warns(InputWarning, match="numbered 1 to 3"):
        assert rw.read_network(path).to_node.tolist() == [2, 3]
    zones = layer("zones.shp", {"N": [70, 30]}, [(1000, 800), (0, 0)])
    network = rw.read_network(path, nodes=zones)
    assert (network.from_node.tolist(), network.to_node.tolist()) == ([30, 71], [71, 70])


def test_layers_of_a_geopackage(layer):
    layer("town.gpkg", {"node_id": [1, 2, 3]}, [(0, 0), (9, 9), (1000, 800)], layer="nodes")
    path = layer("town.gpkg", ROADS, LINES, layer="today")
    assert rw.read_network(path).coordinates[2] == (EAST + 9, NORTH + 9)
    layer("town.gpkg", ROADS | {"CAP": [1, 2]}, LINES, layer="future")
    with pytest.raises(InputError, match=r"could be the layer 'today'.* 'future'"):
        rw.read_network(path)
    assert rw.read_network(path, sheet="Future").capacity[0] == 1


@pytest.mark.parametrize("lines", [LINES, ()])
def test_a_whole_study_in_one_geopackage(layer, lines):
    path = layer("town.gpkg", ROADS | {"VOLUME": [7, 8]}, lines, layer="roads")
    bypass = {"PROJECT": ["Bypass"], "COST": [5], "ACTION": ["add"], "A": [1], "B": [3]}
    layer("town.gpkg", bypass | {"CAP": [50], "TIME": [1]}, LINES[:1], layer="plans")
    layer("town.gpkg", {"A": [1], "B": [2], "AADT": [400]}, [(500, 90)], layer="stations")
    layer("town.gpkg", {"A": [1], "VIA": [2], "B": [3], "PENALTY": [0.5]}, layer="junctions")
    assert rw.read_counts(path).volume.tolist() == [400]
    network = rw.read_network(path, turns=path)
    assert network.capacity.tolist() == [900, 600, 900]
    assert len(network.turns) == 1


def test_counts_are_not_taken_from_a_layer_for_its_shape(layer):
    path = layer("town.gpkg", ROADS | {"VOLUME": [7, 8]}, LINES, layer="today")
    layer("town.gpkg", {"A": [1], "B": [2], "AADT": [400]}, [(500, 90)], layer="stations")
    with pytest.raises(InputError, match=r"could be the layer .*'stations'"):
        rw.read_counts(path)


def test_projects_and_counts(run, layer, save, tmp_path):
    layer("roads.shp", ROADS | LABELS, LINES), save(TRIPS)
    bypass = {"PROJECT": ["Bypass"], "COST": [5], "ACTION": ["add"], "A": [1], "B": [3]}
    bypass |= {"CAP": [900], "TIME": [1], "STREET": ["New Road"]}
    layer("plans.gpkg", bypass, [[(0, 0), (0, 700), (1000, 800)]])
    layer("counts.dbf", {"A": [1], "B": [2], "AADT": [400]}, driver="ESRI Shapefile")
    assert (
        run("assign roads.shp table.csv --counts counts.dbf --json").data["counts"]["ratio"] == 0.75
    )
    run("projects roads.shp table.csv --projects plans.gpkg --budget 5 --out out")
    (written,) = (tmp_path / "out").glob("*.geojson")
    features = json.loads(written.read_text("utf-8"))["features"]
    lines = {f["properties"]["name"]: f["geometry"]["coordinates"] for f in features}
    assert {name: len(line) for name, line in lines.items()} == {
        "Straße": 3,
        "Mill Lane": 2,
        "New Road": 3,
    }
    assert lines["New Road"][0] == pytest.approx([-0.128, 51.504], abs=1e-3)


def test_no_geojson_where_the_crs_is_not_known(run, layer, save, tmp_path):
    layer("roads.shp", ROADS, LINES), save(TRIPS)
    (tmp_path / "roads.prj").unlink()
    run("assign roads.shp table.csv --out out")
    assert not list((tmp_path / "out").glob("*.geojson"))


def test_refusals(layer, save, tmp_path):
    path = layer("roads.shp", ROADS | {"CAP": [900, -1]}, LINES)
    with pytest.raises(InputError, match=r"feature 2, column 4 \(CAP\)"):
        rw.read_network(path)
    with pytest.raises(InputError, match="is not that of the links"):
        rw.read_network(path, nodes=layer("nodes.gpkg", {"N": [1]}, [(0, 0)], crs="EPSG:3857"))
    with pytest.raises(InputError, match="part of a shapefile"):
        rw.read_network(tmp_path / "roads.shx")
    with pytest.raises(InputError, match=r"not a \.gpkg file"):
        rw.read_network(save(TRIPS, "text.gpkg"))
    (tmp_path / "roads.dbf").unlink()
    with pytest.raises(InputError, match=r"needs its \.dbf"):
        rw.read_network(path)


def test_an_aequilibrae_project(layer, save):
    links = {"link_id": [7, 8], "a_node": [1, 2], "b_node": [2, 3], "direction": [0, -1]}
    links |= {"modes": ["cw", "w"], "link_type": ["main", "path"], "distance": [1000, 800]}
    links |= {"speed_ab": [30, np.nan], "speed_ba": [60, np.nan], "capacity_ab": [np.nan] * 2}
    nodes = {"node_id": [1, 2, 3], "is_centroid": [1, 0, 0]}
    path = layer("all.gpkg", links, LINES, layer="links")
    layer("all.gpkg", nodes, [(0, 0), (1000, 0), (1000, 800)], layer="nodes")
    with pytest.raises(InputError, match="a lookup can give one"):
        rw.read_network(path)
    network = rw.read_network(path, lookup=save("link_type,capacity\nmain,900\npath,1\n"))
    assert network.link_ids.tolist() == ["7", "8", "7 reverse"]
    assert network.free_flow_time.tolist() == [2, np.inf, 1]
    assert network.no_through_nodes.tolist() == [1]


@pytest.fixture
def project(layer):
    """From 1 to 3 by 2 takes two minutes, by either of two links. By 4 it takes ten."""

    def write(*restrictions, u_turns="0"):
        links = {"link_id": [1, 2, 3, 4, 5], "a_node": [1, 1, 2, 1, 4], "b_node": [2, 2, 3, 4, 3]}
        links |= {"direction": [0] * 5, "modes": ["ct"] * 5, "capacity": [1e9] * 5}
        links["travel_time"] = [1, 1, 1, 5, 5]
        path = layer("project.gpkg", links, LINES[:1] * 5, layer="links")
        columns = ["from_node", "via_node", "to_node", "penalty", "modes"]
        turns = dict(
            zip(columns, zip((3, 4, 1, 1.0, "c"), *restrictions, strict=True), strict=True)
        )
        layer("project.gpkg", turns, LINES[:1] * len(turns["modes"]), layer="turn_restrictions")
        with closing(sqlite3.connect(path)) as base, base:
            base.execute("delete from turn_restrictions where fid = 1")
            base.execute("create table about (infoname, infovalue)")
            base.execute("insert into about values ('allow_uturns', ?)", [u_turns])
        return path

    return write


def minutes(network):
    return rw.assign(network, rw.Demand(origin=[1], destination=[3], volume=[1])).total_travel_time


@pytest.mark.parametrize(
    ("restrictions", "time"),
    [
        ([], 2),
        ([(1, 2, 3, np.nan, "ct")], 10),
        ([(1, 2, 3, 0.5, "c")], 2.5),
        ([(1, 2, 3, np.nan, "t")], 2),
        ([(1, 2, 3, np.nan, "t"), (1, 2, 3, 3.0, "c")], 5),
    ],
)
def test_an_aequilibrae_projects_turn_restrictions(project, restrictions, time):
    path = project(*restrictions)
    assert minutes(rw.read_network(path)) == pytest.approx(time)
    assert minutes(rw.read_network(path, sheet="links")) == pytest.approx(time)
    assert minutes(rw.read_network(path, ignore=["turn_restrictions"])) == pytest.approx(2)


@pytest.mark.parametrize("allowed", [False, True])
def test_an_aequilibrae_projects_u_turns(project, allowed):
    path = project((1, 2, 3, np.nan, "c"), u_turns=str(int(allowed)))
    assert rw.read_network(path).u_turns is allowed
    assert rw.read_network(path, u_turns=not allowed).u_turns is not allowed


def test_turn_restrictions_that_differ_by_class_are_told_of(project, save):
    path = project((1, 2, 3, np.nan, "t"), (1, 2, 3, 3.0, "c"))
    trips = save("origin,destination,volume,class\n1,3,1,car\n1,3,1,truck\n")
    model = f"[network]\nlinks = '{path}'\n[[demand]]\nfile = '{trips}'\n"
    model += "[classes.car]\nuse = 'c'\n[classes.truck]\nuse = 't'\n"
    with pytest.warns(InputWarning, match="the same for all classes"):
        read = rw.read_model(save(model, "model.toml"))
    assert rw.assign(read).total_travel_time == pytest.approx(10)


def test_a_turn_restriction_off_the_network(project):
    with pytest.raises(InputError, match=r"turn_restrictions.*no links lead from 1 by 3 to 2"):
        rw.read_network(project((1, 3, 2, np.nan, "c")))
