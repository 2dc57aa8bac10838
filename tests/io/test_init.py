"""`init` drafts a model that is right as it stands."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import roadwright as rw

FOLDERS = Path(__file__).parent / "misreads"
LINKS = "from,to,capacity,time\n1,2,900,5\n2,3,900,5\n3,1,900,5\n"
TRIPS = "origin,destination,volume\n1,2,70\n2,1,30\n"
A = np.array([[0, 50, 7], [20, 0, 3], [11, 9, 0]])  # 100 trips
B = np.array([[0, 1, 9], [2, 0, 5], [3, 0, 0]])  # 20
C = np.array([[0, 0, 1], [4, 0, 0], [0, 2, 0]])  # 7


@pytest.mark.parametrize(
    ("folder", "files", "total", "left_out"),
    [
        ("init-adds-all-matrices", "links.csv demand.omx", 500, "Total, as it is the total of"),
        ("init-skims-as-trips", ".", 500, "distance, as its name is that of a skim"),
        ("init-hazard-as-trips", ".", 12286.2, '"flood.csv" looks like values by link'),
        ("init-matsim-speed", ".", 120.002, ""),
        ("message-end-columns", ".", 575, ""),
    ],
)
def test_the_draft_is_right(run, tmp_path, folder, files, total, left_out):
    shutil.copytree(FOLDERS / folder, tmp_path, dirs_exist_ok=True)
    told = run(f"init {files}").stdout
    assert left_out in told
    assert ("Left out" in told) == bool(left_out)
    result = run("assign model.toml --json")
    assert (result.data["total_travel_time"], result.warnings) == (pytest.approx(total, 1e-5), [])


def test_units_follow_the_coordinates_of_links_without_capacities(run, tmp_path):
    run(f"init . --out '{tmp_path}'", FOLDERS / "init-km")
    text = (tmp_path / "model.toml").read_text()
    assert 'length = "mile"' in text
    assert 'speed = "mph"' in text


def test_the_error_for_unknown_ends_points_to_columns(run):
    told = run("assign links.csv trips.csv", FOLDERS / "message-end-columns", status=2).stderr
    assert "under `columns`" in told


@pytest.fixture
def drafted(run, save, tmp_path):
    """The model that `init` makes of some tables, and of the matrices of an OMX file."""

    def draft(files, matrices=None):
        for name, text in ({"links.csv": LINKS} | files).items():
            save(text, name)
        if matrices:
            with h5py.File(tmp_path / "m.omx", "w") as file:
                file["lookup/zone"] = 1 + np.arange(len(next(iter(matrices.values()))))
                for name, cells in matrices.items():
                    file[f"data/{name}"] = cells
        run("init .")
        return rw.read_model(tmp_path)

    return draft


def trips_of(model):
    return sum(trips.total for trips in model.demand.values())


@pytest.mark.parametrize(
    ("matrices", "trips"),
    [
        ({"mf1": A, "mf2": B, "mf3": A + B}, 120),
        ({"SOV": A, "HOV2": B, "HOV3": C, "HOV": B + C, "AllVeh": A + B + C}, 127),
        ({"DriveAlone": A, "Walk": B, "WLK_TRN": C, "Total": A + B + C}, 100),
        ({"car_am": A, "car_pm": A.T, "car_daily": 5 * (A + A.T)}, 200),
        ({"truck": B, "Total": A + B}, 120),
        ({"car": A, "truck": B, "total_pce": A + 2 * B}, 120),
        ({"car": A, "total": A}, 100),
        ({"am": A, "pm": A}, 200),
        ({"work": 0.2 * A, "school": 0.3 * A, "other": 0.5 * A}, 100),
        ({"SOV_FREE": A, "SOV_TOLL": B, "long_distance_trips": C}, 127),
        ({"car_trips": A, "car_time": B, "car_toll": C}, 100),
        ({"auto_vehicles": A, "auto_persons": 1.3 * A, "bike": B}, 100),
        ({f"p{n}x": np.roll(A, n) + n * C for n in range(16)}, 1600 + 840),
    ],
    ids=lambda value: "-".join(value)[:30] if isinstance(value, dict) else "",
)
def test_each_vehicle_trip_is_demand_once(drafted, matrices, trips):
    assert trips_of(drafted({}, matrices)) == pytest.approx(trips)


def test_a_skim_with_no_telling_name(drafted):
    random = np.random.default_rng(0)
    points = random.random((9, 2))
    distance = 20 * np.linalg.norm(points[:, None] - points, axis=2)
    trips = np.outer(*random.uniform(1, 9, (2, 9))) * np.exp(-0.1 * distance)
    assert trips_of(drafted({}, {"mf1": trips, "mf2": distance})) == pytest.approx(trips.sum())


@pytest.mark.parametrize(
    "files",
    [
        {"trips.csv": TRIPS, "los.csv": "origin,destination,time,distance\n1,2,5,4\n"},
        {"trips.csv": TRIPS, "a.csv": "from,to,time,distance\n1,3,5,4\n"},
        {"trips.csv": TRIPS, "travel_times.csv": "zone,1,2\n1,0,5\n2,5,0\n"},
        {"trips.csv": TRIPS, "skim.csv": "origin,destination,value\n1,2,5\n"},
        {"trips.csv": TRIPS, "depth.csv": "from,to,value\n1,2,5\n3,1,2\n"},
        {"trips.csv": TRIPS, "trips_old.csv": TRIPS.replace("70", "60")},
        {"trips.csv": TRIPS, "matrix.csv": "zone,1,2\n1,0,70\n2,30,0\n"},
        {"trips.csv": TRIPS, "transit_trips.csv": TRIPS.replace("70", "6")},
        {"trips.csv": TRIPS, "zones.csv": "zone,households,jobs\n1,5,6\n2,7,8\n"},
        {"trips.csv": TRIPS.replace("70", "60"), "trips_2040.csv": TRIPS},
        {"metro_area.csv": TRIPS},
        {"od.csv": "i,j,trips\n1,2,70\n2,1,30\n"},
        {"od.csv": "origin,destination,car,truck,walk,total\n1,2,60,10,5,75\n2,1,29,1,9,39\n"},
        {"od.csv": "origin,destination,car,distance\n1,2,70,4\n2,1,30,4\n"},
        {"od.csv": "o,d,mode,trips\n1,2,car,90\n1,2,truck,10\n1,2,walk,8\n1,2,all,108\n"},
        {"od.csv": "o,d,period,trips\n1,2,am,40\n1,2,pm,60\n1,2,daily,500\n"},
    ],
    ids=lambda files: [*files][-1],
)
def test_tables_that_are_not_more_trips(drafted, files):
    model = drafted(files)
    assert (trips_of(model), model.network.num_links, model.journal.warnings) == (100, 3, [])


def test_through_trips_hold_in_every_year(drafted):
    files = {"car_2030.csv": TRIPS, "car_2040.csv": TRIPS.replace("70", "90")}
    model = drafted(files | {"car_through.csv": "origin,destination,volume\n1,3,5\n"})
    assert {year: t.total for (*_, year), t in model.demand.items()} == {2030: 105, 2040: 125}


@pytest.mark.parametrize(
    "ends",
    [
        "INODE,JNODE",
        "NodeFrom,NodeTo",
        "Link From,Link To",
        "n1,n2",
        "UpNode,DnNode",
        "the_from,to_end",
    ],
)
def test_the_ends_are_guessed(drafted, ends):
    network = drafted({"links.csv": LINKS.replace("from,to", ends), "trips.csv": TRIPS}).network
    assert (network.from_node.tolist(), network.to_node.tolist()) == ([1, 2, 3], [2, 3, 1])


@pytest.mark.parametrize(
    ("headings", "rows", "units"),
    [
        ("length,speed", ("800,13.889", "500,8.333"), ("minute", "m", "m/s")),
        ("length,speed_mph", ("2,30", "1,40"), ("minute", "mile", "mph")),
        ("length,speed", ("2,35", "1,55"), ("minute", "mile", "mph")),
        ("length,speed", ("900,50", "400,100"), ("minute", "m", "kph")),
        ("length_m,speed", ("900,35", "400,55"), ("minute", "m", "mph")),
        ("length_km,time", ("1,72", "2,100"), ("second", "km", None)),
        ("length_km,time", ("1,0.02", "2,0.03"), ("hour", "km", None)),
        ("length,time (s)", ("900,72", "400,30"), ("second", "m", None)),
        ("length,time", ("6,6", "4,4"), ("minute", None, None)),
    ],
)
def test_units_follow_the_evidence(drafted, headings, rows, units):
    links = f"from,to,capacity,{headings}\n1,2,900,{rows[0]}\n2,1,900,{rows[1]}\n"
    found = drafted({"links.csv": links, "trips.csv": TRIPS}).units
    assert (found.time, found.length, found.speed) == units


def test_a_file_of_another_program_is_named(run, save):
    save("<network>", "network.xml")
    assert "MATSim network" in run("init .", status=2).stderr


def test_taplite_declares_its_classes(drafted):
    files = {
        "link.csv": "from_node_id,to_node_id,length,free_speed,capacity\n1,2,900,50,9\n",
        "node.csv": "node_id,zone_id,x_coord,y_coord\n1,1,500,0\n2,2,1400,0\n",
        "mode_type.csv": "mode_type,vot,pce,demand_file\nsov,20,1,a.csv\napv,30,2.5,b.csv\n",
    }
    model = drafted(files | dict.fromkeys(("a.csv", "b.csv", "c.csv"), TRIPS))
    assert ([*model.classes], trips_of(model)) == (["sov", "apv"], 200)
    assert (model.classes["apv"].pce, model.classes["apv"].value_of_time) == (2.5, 30)


def test_lima_has_feet_miles_an_hour_and_trips_between_nodes(run, shared):
    run(f"init '{shared / 'agency/lima'}'")
    assert run("check model.toml --json").data["stranded_trips"] == 0
    text = Path("model.toml").read_text()
    assert all(line in text for line in ('length = "foot"', 'speed = "mph"', 'zones = "node_id"'))
