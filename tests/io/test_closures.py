"""No car uses a link that any column closes, unless a warning names the column and the value."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import roadwright as rw


def links(heading, first, others, more=""):
    """A short link, and a detour of two."""
    header, cells = (f",{more.split('=')[0]}", f",{more.split('=')[1]}") if more else ("", "")
    rows = zip(("1,2,1000,5", "1,3,1000,10", "3,2,1000,10"), (first, others, others), strict=True)
    return f"from,to,capacity,time,{heading}{header}\n" + "".join(
        f'{row},"{cell}"{cells}\n' for row, cell in rows
    )


def read(reader, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return reader(*arguments, **options), [str(warning.message) for warning in caught]


def flows(network):
    return rw.assign(network, rw.Demand(origin=[1], destination=[2], volume=[1])).flow.tolist()[:3]


@pytest.mark.parametrize(
    ("heading", "closed", "usual"),
    [
        ("access", "no", ""),
        ("access", "private", "yes"),
        ("access", "['no', 'yes']", ""),
        ("motor_vehicle", "no", ""),
        ("motorcar", "no", "yes"),
        ("AR_AUTO", "N", "Y"),
        ("car", "0", "1"),
        ("drivable", "False", "True"),
        ("open", "no", ""),
        ("BUS_ONLY", "1", "0"),
        ("PedOnly", "Y", ""),
        ("no_cars", "x", ""),
        ("is_rail", "true", "false"),
        ("TRAFF_PHB", "Y", ""),
        ("hov", "designated", ""),
        ("status", "Under construction", "Existing"),
        ("phase", "Planned", "In service"),
        ("highway", "construction", "primary"),
        ("highway", "path", "primary"),
        ("highway", "bus_guideway", "primary"),
        ("highway", "['residential', 'steps']", "primary"),
        ("facility_type", "Light Rail", "Arterial"),
        ("FTYPE", "Transit-only link", "Freeway"),
        ("type", "WalkAccess", "Road"),
        ("fclass", "cycleway", "secondary"),
        ("street_type", "Pedestrian mall", "Local"),
        ("notes", "CLOSED", "resurfaced after construction"),
        ("Art", "Bike path", "Road"),
        ("motorcar", "delivery", ""),
        ("LIMIT", "2", "0"),
        ("MANAGED", "1", "0"),
        ("TRANSIT", "only", ""),
        ("In_Network", "0", "1"),
        ("highway", "corridor", "primary"),
        ("type", "Radweg", "Hauptstrasse"),
        ("FT_NAME", "Walk Access", "Arterial"),
        ("TSysSet", "B,W", "C,B,W"),
        ("construction", "primary", ""),
        ("service", "emergency_access", "alley"),
        ("lifecycle", "decommissioned", "in service"),
        ("phase", "Out of service", "In service"),
    ],
)
def test_one_warning_names_the_column_and_the_value(save, heading, closed, usual):
    text = links(heading, closed, usual)
    _, (warning,) = read(rw.read_network, save(text))
    assert heading in warning
    assert repr(closed) in warning
    assert not read(rw.read_network, save(text), ignore=[heading])[1]
    _, (of_frame,) = read(rw.Network, pd.read_csv(io.StringIO(text)))
    assert heading in of_frame


@pytest.mark.parametrize(
    ("heading", "first", "others", "more"),
    [
        ("name", "Railway", "Construction Road", ""),
        ("route", "US 11 Bus", "Rail Street West", ""),
        ("bike_facility", "Bike Lane", "Shared use path", ""),
        ("sidewalk", "no", "both", ""),
        ("bridge", "no", "yes", ""),
        ("district", "Metro", "Rural", ""),
        ("MPO", "Metro", "Rural", ""),
        ("road", "No 5", "A1", ""),
        ("left_only", "1", "0", ""),
        ("read_only", "1", "0", ""),
        ("type", "Strategic corridor", "Local", ""),
        ("construction", "concrete", "asphalt", ""),
        ("car", "0", "1250", ""),
        ("auto", "0", "0", ""),
        ("highway", "Arterial with bike lane", "primary", ""),
        ("highway", "footway", "primary", "allowed_uses=auto"),
    ],
)
def test_what_closes_nothing_gives_no_warning(save, heading, first, others, more):
    network, warned = read(rw.read_network, save(links(heading, first, others, more)))
    assert (flows(network), warned) == ([1, 0, 0], [])


def test_a_link_that_is_closed_anyway_gives_no_warning(save):
    text = links("highway", "proposed", "primary")
    lookup = save("highway,allowed_uses\nproposed,none\nprimary,all\n", "types.csv")
    network, warned = read(rw.read_network, save(text), lookup=lookup)
    assert (flows(network), warned) == ([0, 1, 1], [])


def test_streets_are_warned_of_too(save):
    text = "from,to,length,kind\n1,2,5,pedestrian\n1,3,9,street\n"
    with pytest.warns(rw.InputWarning, match="'pedestrian' under 'kind'"):
        rw.read_streets(save(text))


@pytest.mark.parametrize(
    ("heading", "cell", "others", "expected", "warning"),
    [
        ("oneway", "N", "B", [0, 1, 1], None),
        ("oneway", "n", "FT", [0, 1, 1], "closed both ways"),
        ("direction", "N", "FT", [0, 1, 1], "closed both ways"),
        ("oneway", "N", "Y", [1, 0, 0], None),
        ("oneway", "F", "", [1, 0, 0], "'F' and 'T'"),
        ("oneway", "f", "t", [1, 0, 0], None),
        ("modes", "metro", "car", [0, 1, 1], None),
        ("modes", "tramway", "cw", [0, 1, 1], "names tramway"),
        ("modes", "privat", "car", [0, 1, 1], "names privat"),
        ("modes", "ahv", "av", [1, 0, 0], None),
        ("modes", "c", "ab", [0, 1, 1], "Cars are taken to be a"),
        ("allowed_uses", "a", "ca", [0, 1, 1], "Cars are taken to be c"),
        ("allowed_uses", "path", "auto", [0, 1, 1], None),
        ("allowed_uses", "-car", "auto", [1, 0, 0], "keeps none of them out"),
    ],
)
def test_directions_and_modes(save, heading, cell, others, expected, warning):
    network, found = read(rw.read_network, save(links(heading, cell, others)))
    assert [warning in message for message in found] == [True] * bool(warning)
    assert flows(network) == expected


def test_a_class_says_which_letter_is_its_own(save):
    save(links("modes", "haf", "hcf"), "links.csv"), save("from,to,trips\n1,2,1\n", "trips.csv")
    text = '[network]\nlinks="links.csv"\n[classes.car]\nuse="c"\n[[demand]]\nfile="trips.csv"\n'
    assert rw.assign(rw.read_model(save(text, "model.toml"))).flow.tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("columns", "rows", "named"),
    [
        ("capacity,lanes", ["0,1", "900,1", "900,1"], "capacity"),
        ("two_way,lanes_ab,lanes_ba", ["y,1,1", "y,1,0", "n,1,0"], "lanes_ba"),
        ("capacity,lanes", ["0,0", "0,0", "0,0"], None),
    ],
)
def test_a_lookup_that_opens_a_link(save, columns, rows, named):
    ends = ("1,2", "1,3", "3,2")
    text = f"from,to,kind,time,{columns}\n" + "".join(map("{},1,5,{}\n".format, ends, rows))
    lookup = save("kind,capacity,lanes\n1,900,2\n", "types.csv")
    _, found = read(rw.read_network, save(text), lookup=lookup, capacity_per_lane=True)
    assert [f"({named})" in message for message in found] == [True] * bool(named)


def test_no_lanes_beside_the_whole_links_capacity(save):
    with pytest.warns(rw.InputWarning, match=r"\(lanes\): link 1 has 0 here, but it is open"):
        rw.read_network(save(links("lanes", "0", "2")), capacity_per_lane=False)


@pytest.mark.parametrize(
    ("lookup", "capacities"),
    [
        ("AT,FT,capacity\n1,1,100\n1,2,200\n2,1,300\n", [100, 300, 200]),
        ("FT,lanes,capacity\n1,1,100\n1,2,200\n2,1,300\n", [100, 200, 300]),
        ("FT,AT,lanes,capacity\n1,1,9,100\n1,2,9,200\n2,1,9,300\n", [100, 200, 300]),
    ],
)
def test_a_lookup_by_several_columns(save, lookup, capacities):
    text = "from,to,time,FT,AT,lanes\n1,2,1,1,1,1\n2,3,1,1,2,2\n3,4,1,2,1,1\n"
    network = rw.read_network(save(text), lookup=save(lookup, "t.csv"), capacity_per_lane=False)
    assert network.capacity.tolist() == capacities
    with pytest.raises(rw.InputError, match=r"'1' with '1' .*is listed twice"):
        rw.read_network(save(text), lookup=save(lookup + lookup.split("\n")[1], "t.csv"))
    with pytest.raises(rw.InputError, match=r"line 2, column [34] \(capacity\)"):
        rw.read_network(save(text), lookup=save(lookup.replace("100", "x"), "t.csv"))


@pytest.mark.parametrize(
    ("cell", "kph"),
    [("50", 50), ("30 mph", 48.28032), ("['60', '25 mph']", 40.2336), ("50;30", 30), ("9 km/h", 9)],
)
@pytest.mark.parametrize("options", [{}, {"speed_unit": "mph"}])
def test_a_speed_limit_is_in_kph_unless_it_says_mph(save, cell, kph, options):
    text = f'u,v,key,maxspeed,length,capacity\n1,2,0,"{cell}",1000,900\n'
    assert rw.read_network(save(text), **options).free_flow_time == pytest.approx(60 / kph)
    assert rw.Network(pd.read_csv(save(text))).free_flow_time == pytest.approx(60 / kph)


def test_speed_limits_and_a_lookup(save):
    text = (
        "u,v,key,highway,maxspeed,length,capacity\n1,2,0,a,30 mph,1609.344,9\n2,3,0,b,none,500,9\n"
    )
    with pytest.raises(rw.InputError, match=r"\(maxspeed\): expected a speed.*lookup.*'none'"):
        rw.read_network(save(text))
    options = {"lookup": save("highway,speed\na,10\nb,30\n", "t.csv")}
    network = rw.read_network(save(text), columns={"free_speed": "maxspeed"}, **options)
    assert np.allclose(network.free_flow_time, [2, 1])


def test_check_accounts_for_every_column(run, save):
    save(links("motor_vehicle", "no", "", "colour=red"), "links.csv")
    columns = run("check links.csv --json").data["columns"][3:]
    assert [(c["read_as"], c["may_matter"]) for c in columns] == [
        ("free_flow_time", False),
        (None, True),
        (None, False),
    ]


def test_a_tick_beside_directions_along_the_line_is_warned_of(save):
    with pytest.warns(rw.InputWarning, match="'X' stands beside FT or TF"):
        rw.read_network(save(links("oneway", "X", "FT")))


@pytest.mark.parametrize("column", ["capacity", "lanes"])
def test_a_zero_among_empty_cells_that_a_lookup_opens(save, column):
    text = f"from,to,time,FT,{column}\n1,2,5,1,0\n1,3,10,1,\n3,2,10,1,\n"
    lookup = save("FT,capacity,lanes\n1,1000,2\n", "types.csv")
    _, (warning,) = read(rw.read_network, save(text), lookup=lookup, capacity_per_lane=True)
    assert f"({column}): link 1 has 0 here, but it is open" in warning
