"""Real models, read as their owners keep them."""

import numpy as np
import pandas as pd
import pyogrio
import pytest

import roadwright as rw


@pytest.mark.parametrize(
    ("folder", "total"),
    [
        ("anaheim-gmnsplus", 1_419_913.85),
        ("chicago-multiclass", 19_274_358.7),
        ("nvta-ffx134", 41_526.547),
        ("roanoke/model.toml", 1_851_548.5),
    ],
)
def test_totals(run, shared, folder, total):
    result = run(f"assign {folder} --json", shared / "agency")
    assert result.data["total_travel_time"] == pytest.approx(total, rel=1e-6)
    assert not result.warnings


def test_anaheim_meets_its_published_volumes(run, shared):
    result = run("assign . demand.csv --json", shared / "agency/anaheim-gmnsplus")
    assert result.data["counts"]["rmse_percent"] < 0.1


def test_lima_keeps_to_its_movements(shared):
    options = {"length_unit": "foot", "zones": "node_id", "ignore": ["lane.csv", "segment.csv"]}
    model = rw.read_model(shared / "agency/lima", **options)
    listed = np.loadtxt(shared / "agency/lima/movement.csv", str, delimiter=",", usecols=(1, 3, 6))
    allowed, nodes = {(into, out) for _, into, out in listed.tolist()}, set(listed[:, 0].tolist())
    turns = rw.assign(model).turns
    rows = zip(
        *(turns[name].tolist() for name in ("via", "from_link", "to_link", "flow")), strict=True
    )
    taken = {(into, out) for via, into, out, flow in rows if flow > 0 and str(via) in nodes}
    assert len(taken) > 1000
    assert taken <= allowed


def test_osm2gmns_gives_the_whole_links_capacity(run, shared):
    assert rw.read_network(shared / "agency/helsinki-osm2gmns").capacity[0] == 1600
    assert run("check helsinki-osm2gmns --json", shared / "agency").data["findings"] == []


@pytest.mark.parametrize(
    "files",
    [
        "gmns/Sioux_Falls",
        "gmns/Lima --zones node_id --length-unit foot",
        "classic/gao-12/net.tntp classic/gao-12/trips.tntp",
        *(f"models/{name}" for name in ("classes", "conical", "turns", "everything")),
        *(f"tntp/{n}/{n}_net.tntp tntp/{n}/{n}_trips.tntp" for n in ("SiouxFalls", "Anaheim")),
    ],
)
def test_clean_files_give_no_warning(run, shared, files):
    assert run(f"assign {files} --gap 1e-3", shared).warnings == []


@pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
@pytest.mark.parametrize(
    ("path", "causes"),
    [
        ("roanoke-study/corridors.toml", []),
        ("lima", ["segment.csv is not applied", "lane.csv is not applied", "they fit foot"]),
    ],
)
def test_only_true_warnings(shared, path, causes):
    found = rw.read_model(shared / "agency" / path).journal.warnings
    assert len(found) == len(causes), found
    assert all(cause in warning for cause, warning in zip(causes, found, strict=True))


def test_check_finds_nothing_in_a_model_with_projects(run, shared):
    findings = run("check roanoke --json", shared / "agency").data["findings"]
    assert [
        finding for finding in findings if "closes 13" not in finding and "closed" not in finding
    ] == []


def test_roanoke_on_its_shapefile(run, save, shared, tmp_path):
    """It has posted speeds and no uses, so it is held against the GMNS files with those."""
    folder = shared / "agency/roanoke"
    kinds = pd.read_csv(folder / "link_types.csv").assign(FACTYPE=[*range(1, 13), 0], speed=30)
    save(kinds[["FACTYPE", "capacity", "lanes", "speed"]].to_csv(index=False), "types.csv")
    files = " ".join(
        f"'{folder / name}'" for name in ("links_shape.shp", "nodes_from_cube.dbf", "demand.csv")
    )
    run(f"init {files} types.csv")
    text = (
        (tmp_path / "model.toml")
        .read_text("utf-8")
        .replace("columns = {", 'columns = { length = "DISTANCE",')
    )
    (tmp_path / "model.toml").write_text(
        text.replace('["ID"]', '["ID", "TRK_PHB", "PED_PHB", "TRAFF_PHB", "CAP_R"]'), "utf-8"
    )
    result = run("assign model.toml --no-through-zones --json")
    assert not result.warnings

    twin = rw.read_model(folder)
    fields, _, _, cells = pyogrio.raw.read(folder / "links_shape.shp")
    shape = pd.DataFrame(dict(zip(fields["fields"], cells, strict=True))).set_index(["A", "B"])
    links = pd.read_csv(folder / "link.csv", index_col=["from_node_id", "to_node_id"])
    links["free_speed"] = shape["POST_SPD"].replace(0, 30)
    path = save(links.drop(columns="allowed_uses").to_csv(), "twin/link.csv")
    options = {"nodes": folder / "node.csv", "lookup": folder / "link_types.csv", "directed": True}
    network = rw.read_network(path, length_unit="mile", speed_unit="mph", **options)
    expected = rw.assign(twin.replace(network=network)).total_travel_time
    assert result.data["total_travel_time"] == pytest.approx(expected, rel=1e-6)
