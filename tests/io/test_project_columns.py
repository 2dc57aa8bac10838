"""The columns of projects for corridors, edits that combine, years and appraisal."""

import json

import pytest

import roadwright as rw
from roadwright import InputError, InputWarning, LinkChange, Project, read_projects

pytestmark = pytest.mark.filterwarnings("error::roadwright.errors.InputWarning")


def test_a_corridor_with_its_works_and_its_years(save):
    text = (
        "project,cost,action,along,from,to,two_way,period,lanes_added,capacity_multiplier,"
        "free_speed,link_type,during,works_share,crashes_multiplier,group,earliest_year,life\n"
        "A,9,change,Main St,Oak Rd,17,yes,am; pm,-1,,50,avenue,,0.5,0.7,g1;g2,2034,40\n"
        "A,,change,,16,17,,,,0.8,,,Works,,,,,\n"
        "Greenway,3,,,,,,,,,,,,,,,,\n"
    )
    corridor = {"along": "Main St", "two_way": True, "period": ("am", "pm"), "lanes_added": -1}
    corridor |= {"free_speed": 50, "link_type": "avenue", "effect_multipliers": {"crashes": 0.7}}
    works = LinkChange("change", 16, 17, capacity_multiplier=0.8, during="works", works_share=0.5)
    changes = [LinkChange("change", "Oak Rd", 17, **corridor), works]
    first, greenway = read_projects(save(text))
    assert first == Project("A", 9, changes, group="g1;g2", earliest_year=2034, life=40)
    assert (first.groups, first.works_share) == (("g1", "g2"), 0.5)
    assert greenway == Project("Greenway", 3)


def test_other_columns_are_attributes_and_are_warned_of(save):
    text = (
        "project;cost;action;from;to;Federal;county;code\n"
        "A;1,5;close;1;2;1.200,5;West;007\nA;;close;2;1;;East;\nB;2;;;;;;\n"
    )
    with pytest.warns(InputWarning, match="'Federal', 'county', 'code' are not read"):
        first, second = read_projects(save(text))
    assert first.attributes == {"Federal": 1200.5, "county": "West; East", "code": "007"}
    assert second.attributes == {}


def test_columns_that_limits_name_are_not_warned_of(save, run):
    save("from,to,capacity,time\n1,2,10,5\n", "links.csv")
    save("origin,destination,trips\n1,2,10\n", "trips.csv")
    save("project,cost,action,from,to,capacity,federal,note\nA,1,change,1,2,20,1,x\n", "p.csv")
    model = '[network]\nlinks="links.csv"\n[[demand]]\nfile="trips.csv"\n[projects]\nfile="p.csv"\n'
    save(model + '[[limits]]\nsum="federal"\nat_most=5\n', "model.toml")
    for flags in ("", "--projects p.csv"):
        (warning,) = set(run(f"projects model.toml --budget 1 {flags}").warnings)
        assert "the column 'note' is not read" in warning


def test_a_speed_under_a_heading_of_another_unit_is_warned_of(save):
    save("from,to,capacity,length,speed\n1,2,1000,5,60\n", "links.csv")
    save("origin,destination,trips\n1,2,10\n", "trips.csv")
    save("project,cost,action,from,to,speed_mph\nA,1,change,1,2,50\n", "p.csv")
    model = '[network]\nlinks="links.csv"\n[[demand]]\nfile="trips.csv"\n[projects]\nfile="p.csv"\n'
    with pytest.warns(InputWarning, match="'speed_mph' is read in the unit kph"):
        rw.read_model(save(model + '[units]\nlength="km"\nspeed="kph"\n', "model.toml"))


def test_a_baseline_project_needs_no_cost(save):
    (project,) = read_projects(save("project,cost,action,from,to,baseline\nA,,close,1,2,yes\n"))
    assert (project.baseline, project.cost) == (True, 0)


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("from,to", ",1,2", "action.*expected add or change or close"),
        ("lanes_added", ",1", "action.*expected add or change or close"),
        ("along,from", "close,Main,Oak", "give its from and to"),
        ("along,link", "close,Main,7", "not both"),
        ("link,during", "close,7,always", "during.*expected works"),
        ("link,during,works_share", "close,7,works,50", "from 0 to 1"),
        ("link,capacity_multiplier", "change,7,-1", "0 or more"),
        ("link,free_speed", "change,7,0", "above 0"),
        ("link,lanes_added", "change,7,inf", "lanes_added"),
        ("link,year", "close,7,2030.5", "whole number"),
        ("link,earliest_year,latest_year", "close,7,2040,2030", "line 2.*after its latest_year"),
        ("from,via,to,lanes_added", "change,1,2,3,1", "a turn has no lanes_added"),
        ("from,to,capacity", "add,1,2,900", "free_flow_time, its free_speed, or a link_type"),
    ],
)
def test_a_bad_row_is_refused(save, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read_projects(save(f"project,cost,action,{headings}\nA,1,{cells}\n"))


@pytest.mark.parametrize(
    ("table", "travel_time"),
    [
        ("link,capacity\nWiden,10,change,7,200", 1009.375),
        ("link,capacity\nWiden,10,change,7,200\nWiden,,change,7 reverse,200", 1009.375),
        ("link,capacity,two_way\nWiden,10,change,7,200,no", 1079.6875),
        ("link,capacity,from,to\nWiden,10,change,7,200,1,2", 1079.6875),
    ],
)
def test_the_id_of_a_two_way_row_means_both_directions(save, run, table, travel_time):
    save("link,from,to,dir,capacity,time\n7,1,2,0,100,5\n", "links.csv")
    save("origin,destination,trips\n1,2,100\n2,1,100\n", "trips.csv")
    save(f"project,cost,action,{table}\n", "projects.csv")
    done = run("projects links.csv trips.csv --projects projects.csv --budget 10 --json")
    assert done.data["objective"] == pytest.approx(travel_time)


def test_a_line_keeps_its_file_s_coordinate_system(save):
    pytest.importorskip("pyogrio")
    line = {"type": "LineString", "coordinates": [[-80, 37], [-80.01, 37]]}
    features = [
        {"type": "Feature", "properties": {"project": name, "cost": 1, "action": action}}
        | {"geometry": line}
        for name, action in (("Closure", "close"), ("Greenway", None))
    ]
    path = save(json.dumps({"type": "FeatureCollection", "features": features}), "lines.geojson")
    with pytest.warns(InputWarning, match="feature 2: the row has a line but no action"):
        closure, greenway = rw.read_projects(path)
    assert (closure.changes[0].crs, greenway.changes) == ("EPSG:4326", ())
