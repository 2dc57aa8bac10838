"""Folders of misreads/ whose links, nodes or cells are easily read wrong in silence."""

import json
import re
import shutil
from pathlib import Path

import pytest

FOLDERS = Path(__file__).parent / "misreads"
ASSIGN, NET = "assign links.csv trips.csv", "assign net"
LOOKUP = f"{ASSIGN} --lookup lookup.csv --length-unit mile --speed-unit mph --capacity-per-lane"
LINES = "assign links.geojson trips.csv --nodes nodes.geojson"
TOO_SHORT = "link.csv: .* far too short for the coordinates, and no unit fits. Check both$"

# The folder, the command, the total travel time, and the one warning if there is any.
READ = [
    ("closed-access-unwarned", ASSIGN, 500, "links.csv, line 2: .*'no' under 'access'"),
    ("closed-type-unwarned", ASSIGN, 500, "'proposed' under 'highway'"),
    ("closed-oneway-n", ASSIGN, 2000, None),
    ("oneway-f-t", ASSIGN, 500, r"\(oneway\): 'F' and 'T' are read as false and true"),
    ("modes-a-is-walk", ASSIGN, 2000, "links.csv: Modes has both a and c"),
    ("modes-word-as-letters", ASSIGN, 2000, None),
    ("lookup-opens-closed-link", LOOKUP, 500, r"\(lanes\): link 1 has 0 .* the lookup"),
    ("gmns-movement-use-group", NET, 200.003, None),
    ("gmns-currency-cents", NET, 200.003, None),
    ("taplite-first-through-0", NET, 200.003, None),
    ("taplite-node-order", NET, 1200.02, None),
    ("taplite-conic-columns", NET, 154_462, None),
    ("taplite-operating-cost-config", NET, 1200.02, None),
    ("taplite-unmarked-settings", NET, 10_350, None),
    ("taplite-unmarked-settings", f"{NET} --length-unit m --speed-unit kph", 10_350, None),
    ("taplite-allowed-substring", NET, 200.003, None),
    ("taplite-shared-link-id", NET, 200.003, "a later link has the id 7 too"),
    ("gis-multipart-ends", LINES, 500, None),
    ("gis-unjoined-ends", LINES, 2000, "feature 3 ends 0.0071 m from feature 4, but .* not meet"),
    ("gis-3d-crs", LINES, 500, None),
    ("shapefile-10-chars", "assign links.shp trips.csv", 600.009, "'background' .* preload"),
    ("null-as-zero-time", "assign links.dbf trips.csv", 0, r"feature 1, column 6 \(TIME\)"),
    ("xlsx-hidden-rows", "assign links.csv trips.xlsx", 800, "row 3 is hidden, and is read"),
    ("ids-rounded", ASSIGN, 500, r"line 3, column 1 \(from\): the id 1.23457E\+11 .* rounded"),
    ("demand-tod-adds-up", ASSIGN, 3400, "trips.csv, line 3: .*'TOD' .* 'AM' and 'PM'"),
    ("length-unit-silenced", NET, 0.6, TOO_SHORT),
    ("length-unit-silenced", f"{NET} --length-unit m", 0.6, TOO_SHORT),
    ("refuse-maxspeed-mph", ASSIGN, 200, None),
    ("noise-double-warning", ASSIGN, 2000, "links.csv: modes names artificial"),
    ("noise-lat-lon", f"{ASSIGN} --nodes nodes.csv", 500, None),
    ("lookup-two-keys", LOOKUP, 46_000, None),
]


@pytest.mark.parametrize(("folder", "command", "total", "warning"), READ)
def test_read_right(run, folder, command, total, warning):
    result = run(f"{command} --json", FOLDERS / folder)
    assert result.data["total_travel_time"] == pytest.approx(total, rel=2e-5)
    assert len(result.warnings) == bool(warning), result.warnings
    assert not warning or re.search(warning, result.warnings[0])


@pytest.mark.parametrize(
    ("command", "cell"),
    [
        ("assign links.csv trips.xlsx", "C3"),
        ("projects links.csv trips.csv --projects projects.xlsx --budget 100", "B3"),
    ],
)
def test_a_formula_that_was_never_calculated(run, command, cell):
    result = run(command, FOLDERS / "xlsx-formula-cached-zero", status=2)
    assert f"the formula in {cell} was never calculated" in result.stderr


def test_a_local_crs_costs_only_the_geojson(run, tmp_path):
    command = f"assign links.shp trips.csv --json --out '{tmp_path / 'out'}'"
    result = run(command, FOLDERS / "gis-local-crs")
    assert result.data["total_travel_time"] == pytest.approx(200.003)
    suffixes = {path.suffix for path in (tmp_path / "out").iterdir()}
    assert {".csv", ".html"} <= suffixes
    assert ".geojson" not in suffixes


def test_points_go_before_attributes(run, tmp_path):
    command = f"{ASSIGN} --nodes nodes.shp --out '{tmp_path / 'out'}'"
    assert not run(command, FOLDERS / "gis-node-attrs-over-geometry").warnings
    features = json.loads((tmp_path / "out/link_results.geojson").read_text("utf-8"))["features"]
    assert features[0]["geometry"]["coordinates"][0] == pytest.approx([-75, 40.651], abs=1e-3)


def test_a_features_id_is_its_links(run):
    command = "assign links.geojson trips.csv --counts counts.csv --json"
    assert run(command, FOLDERS / "geojson-feature-id").data["counts"]["rmse_percent"] == 0


def test_negative_money(run):
    result = run("programme model.toml --json", FOLDERS / "negative-money")
    assert result.data["net_present_value"] == pytest.approx(2_090_000)


@pytest.mark.parametrize("currency", ["thousand USD", "USD x 1000", "$000", "mills (USD)"])
def test_a_multiple_of_the_currency_is_warned_of(run, tmp_path, currency):
    shutil.copytree(FOLDERS / "gmns-currency-cents/net", tmp_path / "net")
    config = tmp_path / "net/config.csv"
    config.write_text(config.read_text("utf-8").replace("US cents", currency), "utf-8")
    (warning,) = run(NET).warnings
    assert f"the tolls are in {currency!r}" in warning


@pytest.mark.parametrize("other", ["OEV", "Rad", "Fuss", "SCHBUS", "TC", "fiets"])
def test_init_leaves_out_other_modes_by_their_names_abroad(run, save, other):
    save("from,to,capacity,time,alpha\n1,2,1000,5,0\n", "links.csv")
    save(f"origin,destination,PKW,{other}\n1,2,100,30\n", "trips.csv")
    run("init .")
    assert run("assign model.toml --json").data["total_travel_time"] == 500
