"""Whatever is given and not used is told of; and a typo or placeholder never becomes a name."""

import re

import pandas as pd
import pytest

import roadwright as rw
from roadwright import InputError, InputWarning
from strictness import no_warnings

pytestmark = no_warnings

LINKS = "from,to,capacity,time\n1,2,900,3\n2,3,900,4\n"
TRIPS = "origin,destination,volume\n1,3,10\n"
PROJECTS = "project,cost,action,from,to\nA,1,close,1,2\nB,1,close,2,3\n"
GMNS = "link_id,from_node_id,to_node_id,capacity,VDF_fftt1\n1,1,2,900,3\n2,2,3,900,4\n"


def with_column(text, heading, *cells):
    header, *rows = text.splitlines()
    cells = cells * len(rows)
    return f"{header},{heading}\n" + "".join(
        f"{r},{c}\n" for r, c in zip(rows, cells, strict=False)
    )


@pytest.fixture
def town(save):
    save(LINKS, "links.csv"), save(TRIPS, "trips.csv"), save(PROJECTS, "projects.csv")


@pytest.mark.parametrize(
    ("read", "build", "text", "heading"),
    [
        *((rw.read_network, rw.Network, LINKS, h) for h in ("TOLL_RATE", "cap_pm", "is_open")),
        *((rw.read_demand, rw.Demand, TRIPS, h) for h in ("trucks", "hov2")),
        (rw.read_streets, rw.Streets, "from,to,length\n1,2,3\n", "lanes"),
        (rw.read_projects, None, PROJECTS, "anything"),
        (rw.read_fixed_charge, None, "from,to,unit_cost,fixed_cost\n1,2,3,4\n", "capacity"),
    ],
)
def test_an_unread_column_that_may_matter(save, read, build, text, heading):
    path = save(with_column(text, heading, 2))
    if heading == "TOLL_RATE":  # a class's toll, until a model says which classes there are
        with pytest.warns(InputWarning, match="no class of that name"):
            rw.assign(read(path), rw.read_demand(save(TRIPS, "trips.csv")))
        return
    with pytest.warns(InputWarning, match=heading):
        read(path)
    read(path, ignore=[heading])
    if build:
        with pytest.warns(InputWarning, match=heading):
            build(pd.read_csv(path))


def test_check_lists_every_column(run, save):
    save("A,B,CAP,TIME,COUNTY,toll\n1,2,900,3,Kent,\n")
    columns = run("check table.csv --json").data["columns"]
    assert [(c["heading"], c["read_as"], c["filled"]) for c in columns] == [
        *(("A", "from", True), ("B", "to", True), ("CAP", "capacity", True)),
        *(("TIME", "free_flow_time", True), ("COUNTY", None, True), ("toll", "toll", False)),
    ]


def test_an_empty_column_does_not_hide_its_twin(save):
    network = rw.read_network(save("from,to,capacity,cap,time\n1,2,,900,3\n"))
    assert network.capacity.tolist() == [900]


@pytest.mark.parametrize(
    "name",
    [
        *(f"{n}.csv" for n in ["link_tod", "segment", "lane", "zone", "mode_type", "toll"]),
        "settings.yml",
    ],
)
def test_a_gmns_file_that_is_not_applied(save, name):
    folder = save(GMNS, "link.csv").parent
    save("node_id\n1\n2\n3\n", "node.csv"), save("zone_id,link_id\n1,1\n", name)
    with pytest.warns(InputWarning, match=f"{name} is not applied"):
        rw.read_network(folder)
    rw.read_network(folder, ignore=[name])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--gap 1e-4 --gap 1e-6", "--gap is given 2 times"),
        ("--through-zones --no-through-zones", "given 2 times"),
        ("--toll-factor 2", "no link has a toll"),
        ("--distance-factor 2", "no link has a length"),
        ("--speed-unit mph", "--speed-unit mph .* nothing to act on"),
        ("--length-unit km", "--length-unit km .* nothing to act on"),
        ("--zones zone_id", "--zones zone_id .* nothing to act on"),
        ("--capacity-per-lane", "no column gives lanes"),
        ("--sheet am", "no file is a workbook"),
        ("--ignore nothing", "--ignore nothing has nothing to act on"),
    ],
)
@pytest.mark.parametrize("command", ["assign", "projects --projects projects.csv --budget 0"])
def test_idle_and_repeated_flags(run, town, command, flags, message):
    (warning,) = run(f"{command} links.csv trips.csv {flags}").warnings
    assert re.search(message, warning)


def test_repeated_matrices_add_up(run, town, save):
    save("origin,destination,am,pm,nt\n1,3,1,2,4\n", "wide.csv")
    result = run("check links.csv wide.csv --matrix am --matrix PM --json")
    assert (result.data["trips"], result.data["findings"]) == (3, [])
    assert "Did you mean am?" in run("check links.csv wide.csv --matrix amm", status=2).stderr


def test_classes_that_add_up_are_told_of(save):
    path = save(with_column(TRIPS + "1,2,5\n", "class", "car", "truck"))
    for read in (rw.read_demand, lambda path: rw.Demand(pd.read_csv(path))):
        with pytest.warns(InputWarning, match="class.* add up"):
            assert read(path).total == 15


@pytest.mark.parametrize("cell", ["-", "NA", "NaN", "n/a", "NULL", "None", "none", "?"])
@pytest.mark.parametrize("column", ["group", "requires"])
def test_a_placeholder_is_no_group_or_project(save, column, cell):
    projects = rw.read_projects(save(with_column(PROJECTS, column, cell)))
    assert [(project.group, project.requires) for project in projects] == [(None, ())] * 2


def test_zero_as_a_group(save):
    with pytest.warns(InputWarning, match="0 is read as a group's name"):
        rw.read_projects(save(with_column(PROJECTS, "group", 0)))


def builders(ids):
    ends = {"from": ids, "to": ["x"] * len(ids)}
    yield lambda: rw.Network({**ends, "capacity": 9, "free_flow_time": 1})
    yield lambda: rw.Network({**ends, "cap": 9, "time": 1})
    yield lambda: rw.Streets({**ends, "length": 1})
    yield lambda: rw.Demand({"origin": ids, "destination": ids[::-1], "volume": 1})
    yield lambda: rw.Demand({**ends, "trips": 1})


@pytest.mark.parametrize("cell", ["-", "NA", "#N/A"])
def test_a_placeholder_is_no_id_in_a_data_frame(cell):
    for build in builders(["1", cell]):
        with pytest.raises(InputError, match=f"expected an id, found '{cell}'"):
            build()


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (["North", "north"], "'North' and 'north'"),
        (["1", "2", "3", "4", "5", "l0"], "'l0' stands among ids that are numbers"),
        (["1", "2.5"], "2.5 is not a whole number"),
    ],
)
def test_typos_in_ids(save, ids, message):
    path = save("from,to,capacity,time\n" + "".join(f"{node},{ids[0]},9,1\n" for node in ids))
    for build in (lambda: rw.read_network(path), *builders(ids)):
        with pytest.warns(InputWarning, match=message):
            build()


def test_classes_that_differ_in_case():
    trips = {"origin": 1, "destination": 2, "volume": [1, 2], "class": ["Car", "car"]}
    with pytest.warns(InputWarning, match="'Car' and 'car'"):
        rw.Model({"from": [1], "to": [2], "capacity": 9, "free_flow_time": 1}, trips)


@pytest.mark.parametrize("corner", ["to\\from", "Destination", "D/O", "d_zone_id", "dest zone"])
def test_a_corner_that_says_that_rows_are_destinations(save, corner):
    with pytest.warns(InputWarning, match="transpose"):
        rw.read_demand(save(f"{corner},1,2\n1,0,5\n2,7,0\n"))


@pytest.mark.parametrize("cell", ["$1,200,000", "1 200 000 €", "US$1200000", "£ 1,200,000.00"])
def test_an_amount_of_money(save, cell):
    (project,) = rw.read_projects(save(f'project,cost,action,link\nA,"{cell}",close,1\n'))
    assert project.cost == 1_200_000


def test_not_available_is_an_empty_cell(save):
    with pytest.warns(InputWarning, match=r"line 2, column 5 \(toll\): #N/A is read as an empty"):
        assert rw.read_network(save(with_column(LINKS, "toll", "#N/A", 2))).toll.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"BZh91AY&SY\x81", "bzip2"),
        (b"PAR1\0", "Parquet"),
        (b"%PDF-1", "PDF"),
        (b"\xfe\0\1", "binary"),
    ],
)
def test_a_binary_file_is_named(save, start, kind):
    with pytest.raises(InputError, match=kind):
        rw.read_network(save(start + bytes(range(256))))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("capacity,time,lanes\n1,3,5400,1,3", "--capacity-per-lane", "no lane carries"),
        ("capacity,time,lanes\n1,3,150,1,3", "--capacity-per-link", "only 50"),
        ("capacity,length,speed\n1,3,900,1,900", "KM", "speed is 900 km/h"),
        ("capacity,length (m),speed\n1,3,900,100,50", "KM", "in the unit km, not m"),
        ("capacity,length,speed_mph\n1,3,900,1,50", "KM", "in the unit kph, not mph"),
        ("capacity,time\n1,3,9,1\n1,2,0,1", "", "closed for want of capacity: link 2"),
    ],
)
def test_implausible_links(run, town, save, text, flags, message):
    save(f"from,to,{text}\n")
    (warning,) = run(f"assign table.csv trips.csv {flags}").warnings
    assert message in warning


def test_routes_through_connectors(run, save):
    rows = ["1,11,99999,1", "11,12,900,30", "12,2,99999,1", "11,3,99999,1", "3,12,99999,1"]
    save("\n".join(["from,to,capacity,time", *rows]))
    save("origin,destination,volume\n1,2,1\n3,2,1\n", "trips.csv")
    assert "through the zones 3" in run("assign table.csv trips.csv").warnings[0]
    closed = run("assign table.csv trips.csv --no-through-zones --json")
    assert (round(closed.data["total_travel_time"]), closed.warnings) == (34, [])
    assert not run("assign table.csv trips.csv --through-zones").warnings


def test_a_widening_that_lowers_capacity(run, town, save):
    save("project,cost,action,from,to,capacity\nWiden Main St,1,change,1,2,500\n", "less.csv")
    assert (
        "capacity" in run("projects links.csv trips.csv --projects less.csv --budget 1").warnings[0]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column(LINKS, "reversible", 1), "'reversible' is not read"),
        (with_column(LINKS, "length,distance", "1,2"), "'distance' is not read"),
        (with_column(LINKS, "allowed_uses,modes", "auto,w"), "modes is not read"),
        ("from,to,cap,length,time\n1,2,9,1,0\n", "no link takes any time"),
        (with_column(LINKS, "lanes", 0), "lanes are not used"),
        (with_column(LINKS, "alpha,beta", "4,0.15"), "swapped"),
        (with_column(LINKS, "dir,ba_time", "0,0"), "the way back takes no time"),
        (LINKS.replace("time", "Time (s)"), "is read in the unit minute, not second"),
        (with_column(LINKS, "highway", "primary", "footway"), "'footway' under 'highway' is open"),
        (with_column(LINKS + "-9999,1,9,1\n", "name", "x"), "'-9999' is read as an id"),
    ],
)
def test_doubtful_links(save, text, message):
    for read in (rw.read_network, lambda path: rw.Network(pd.read_csv(path))):
        with pytest.warns(InputWarning, match=message):
            read(save(text))


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("cost ($M),capacity", "5,950", "not as millions"),
        ("Cost [£000s],capacity", "5,950", "not as thousands"),
        ("cost,capacity,yearly_benefit (bn)", "5,950,1", "not as billions"),
        ("cost,capacity", "5,+950", r"'\+950' is read as the new value"),
        ("cost,BA_lanes", "5,+1", r"'\+1' is read as the new value"),
    ],
)
def test_numbers_that_mean_more_than_they_say(save, headings, cells, message):
    path = save(f"project,action,from,to,dir,{headings}\nA,change,1,2,0,{cells}\n")
    for given in (path, pd.read_csv(path, dtype=str)):
        with pytest.warns(InputWarning, match=message):
            rw.read_projects(given)


def test_a_currency_in_a_heading_is_no_multiple(save):
    for unit in ("$", "MXN", "2025 kr", "USD 2000"):
        assert rw.read_projects(save(PROJECTS.replace("cost", f"cost ({unit})")))[0].cost == 1


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ('turns = "more.csv"', "from,via,to,penalty (s)\n1,2,3,30\n"),
        ('[projects]\nfile = "more.csv"', "project,cost,action,link,time (s)\nA,1,change,1,90\n"),
    ],
)
def test_times_in_another_unit_than_the_models(save, town, keys, text):
    save(text, "more.csv")
    model = f'[[demand]]\nfile = "trips.csv"\n[network]\nlinks = "links.csv"\n{keys}\n'
    with pytest.warns(InputWarning, match="more.csv.*is read in the unit minute, not second"):
        rw.read_model(save(model, "model.toml"))


def test_any_other_numbers_beside_trips(save):
    with pytest.warns(InputWarning, match="'lorries' is not read"):
        rw.read_demand(save(with_column(TRIPS, "lorries", 4)))
    assert rw.read_demand(save(with_column(TRIPS, "district,distance", "Kent,4"))).total == 10


def test_a_pivot_table():
    trips = pd.DataFrame({"origin": [1, 2], "destination": [2, 1], "volume": [5, 7]})
    matrix = trips.pivot(index="origin", columns="destination", values="volume")
    with pytest.warns(InputWarning, match="NaN is read as no trips"):
        assert rw.Demand.from_matrix(matrix).total == 12
    with pytest.warns(InputWarning, match="transpose"):
        rw.Demand.from_matrix(matrix.T.fillna(0))


def test_zones_of_nodes_that_are_not_used(run, town, save):
    save("node,x,y,zone\n1,0,0,3\n2,1,1,\n3,2,2,1\n", "nodes.csv")
    assert "zones are not used" in run("assign links.csv trips.csv --nodes nodes.csv").warnings[0]
    assert not run("assign links.csv trips.csv --nodes nodes.csv --zones node_id").warnings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,add,1,3,900,1,2\n", "its lanes are not used"),
        ("A,1,add,1,3,900,1,\nA,1,add,1,3,900,1,\n", "adds a second link from 1 to 3"),
    ],
)
def test_doubtful_projects(run, town, save, rows, message):
    save("project,cost,action,from,to,capacity,time,lanes\n" + rows)
    (warning,) = run("projects links.csv trips.csv --projects table.csv --budget 1").warnings
    assert message in warning


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("settings.csv", "demand_period_starting_hours\n0700\n", "expected hours"),
        ("settings.csv", "demand_period_starting_hours\n7\n16\n", "one row of settings"),
        ("node.csv", "node_id,zone_id\n1,1\n2,\n3,3\n2,1\n", "twice, in different zones"),
    ],
)
def test_a_taplite_folder_that_contradicts_itself(save, name, text, message):
    folder = save(with_column(GMNS, "vdf_plf", 1), "link.csv").parent
    save("node_id\n1\n2\n3\n", "node.csv"), save(text, name)
    with pytest.raises(InputError, match=message):
        rw.read_network(folder)


def test_what_another_file_or_column_overrides(run, save):
    save(with_column(GMNS, "VDF_cap1", 500), "link.csv"), save("node_id\n1\n2\n3\n", "node.csv")
    save("ib_link_id,ob_link_id\n1,2\n", "movement.csv"), save(TRIPS, "demand.csv")
    save("from,via,to,penalty\n1,2,3,1\n", "turns.csv")
    result = run("assign . --turns turns.csv")
    (warning,) = result.warnings
    assert "movement.csv is not applied" in warning
    assert "VDF_cap1 holds" in result.stderr
