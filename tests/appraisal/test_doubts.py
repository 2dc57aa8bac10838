"""What is wrong with the inputs of an appraisal, or plays no part in it, is told."""

import json
import warnings
from dataclasses import replace

import pandas as pd
import pytest
from click.testing import CliRunner

import roadwright as rw
from programmes import by_hand
from roadwright.cli import main

FILES = {
    "links.csv": "from,to,link_type,capacity,length,free_speed\n1,2,a,900,6,60\n2,1,a,900,6,60\n",
    "types.csv": "link_type,Crash rate\na,1e-6\n",
    "trips.csv": "origin,destination,volume\n1,2,300\n2,1,100\n",
    "projects.csv": "project,cost,action,from,to,Crashes multiplier\nSafer,5,change,1,2,0.5\n",
    "zones.csv": "TAZ,TOWN,people\n1,Ash,10\n2,Elm,20.5\n",
    "model.toml": """
        units = { length = "km", speed = "kph" }
        network = { links = "links.csv", lookup = "types.csv" }
        classes.car = { value_of_time = 20 }
        periods.day = { per_year = 1000 }
        demand = [{ file = "trips.csv" }]
        projects = { file = "projects.csv" }
        appraisal = { base_year = 2030, last_year = 2030, discount_rate = 0 }
        stages = [{ year = 2030, budget = 9 }]
        zones = { file = "zones.csv", areas = ["town"] }
        effects.crashes = { unit = "crash", rate = "crash_rate", value = 100000 }
        effects.co2 = { unit = "kg", rate = [[10, 0.3], [60, 0.2]], value = 0.1 }
    """,
}
# Half of the crashes of 300,000 vehicles on 6 km.
SAVED = 0.5 * 1e-6 * 300_000 * 6 * 100_000


@pytest.fixture
def model_with(tmp_path):
    def write(*changes):
        for name, text in FILES.items():
            for old, new in zip(changes[::2], changes[1::2], strict=True):
                text = text.replace(old, new)
            (tmp_path / name).write_text(text)
        return tmp_path / "model.toml"

    return write


def findings(path):
    done = CliRunner().invoke(main, ["check", str(path), "--json"])
    return json.loads(done.stdout)["findings"] if done.exit_code == 0 else [done.output]


def test_headings_are_read_whatever_their_case_and_nothing_is_doubted(model_with):
    model = rw.read_model(path := model_with())
    accounts = rw.Programme(model).value({"Safer": 2030}).accounts
    assert accounts.present_values["crashes"] == pytest.approx(SAVED)
    assert list(accounts.areas["town"]) == ["Ash", "Elm"]
    assert model.zones.columns["people"].tolist() == [10, 20.5]
    assert findings(path) == []


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        (("1e-6", "0.6"), "crashes: a rate of 0.6 crash for each vehicle and km is far too high"),
        (("1e-6", "1e-14"), "far too low"),
        (("1e-6", "0"), "its rate is 0 on every link"),
        (("1e-6", "-1"), "types.csv, line 2, column 2"),
        (("a,1e-6", "b,1e-6"), "link 1 (1 to 2) and 1 more has no crash_rate"),
        (('"crash_rate"', '"crash_rates"'), "the column crash_rates, which neither"),
        (('"crash_rate"', '"1e-6"'), "Write a number without quotes"),
        ((', rate = "crash_rate"', ""), "effects.crashes.rate is missing"),
        ((", value = 100000", ""), "effects.crashes.value is missing"),
        (("100000", "0.1"), "makes one crash worth 0.005 hours"),
        (("100000", "-100000"), "its value is below 0"),
        (("0.3], [60, 0.2", "300], [60, 200"), "co2: a rate of 250 kg"),
        (('"kg"', '"tonnes CO2e"'), "co2: a rate of 0.25 tonnes CO2e"),
        (("value = 0.1", "value = 100"), "makes one kg worth 5 hours"),
        (("[10, 0.3], [60, 0.2]", "[0.2, 60], [0.3, 10]"), "not the speeds of traffic"),
        (('co2 = { unit = "kg"', 'noise = { unit = "dB"', "0.1 }", "900 }"), "as much as 11 hours"),
        (("effects.co2", "effects.Crashes"), "has a meaning already"),
        (("Crashes mult", "crash_mult"), "no effect is named crash. Did you mean crashes?"),
        (("multiplier\n", "multiplier,during\n", ",0.5\n", ",0.5,works\n"), "without build_years"),
        (("multiplier\n", "multiplier,during\n", ",0.5\n", ",0.5,works\n"), "multipliers in the"),
        (("2,Elm", "3,Elm"), "trips start in the zone 2, which the table of zones does not list"),
        (("1,Ash", "7,Ash", "2,Elm", "8,Elm"), "the trips start in none of them"),
        (("2,Elm", "1,Elm"), "zones.csv, line 3, column 1 (TAZ): the zone '1' is listed on line 2"),
        (("Elm", "#REF!"), "zones.csv, line 3, column 2 (TOWN): expected an area's name"),
        (("Elm", "ash"), "'Ash' and 'ash' are read as two areas"),
        (("TOWN", "towns"), "Did you mean towns?"),
        (("TAZ", "N"), 'columns = { zone = "ID" }'),
        (('"types.csv"', '"types.csv", distance_factor = 0.5'), "by the distance_factor"),
    ],
)
def test_check_finds(model_with, changes, told):
    assert told in " ".join(findings(model_with(*changes)))


def test_areas_keep_their_codes_under_any_heading(model_with):
    named = '["town", "zone"], columns = { zone = "N", town = "TRACT" }'
    path = model_with("TAZ,TOWN", "N,TRACT", '["town"]', named, "Ash", "01.10", "Elm", "3.0")
    areas = rw.Programme(rw.read_model(path)).value({}).accounts.areas
    assert {name: list(gains) for name, gains in areas.items()} == {
        "town": ["01.10", "3"],
        "zone": ["1", "2"],
    }


def test_a_rate_column_reaches_a_model_from_a_frame_and_from_read_network(model_with):
    model = rw.read_model(path := model_with())
    links = pd.read_csv(path.with_name("links.csv"))
    rates = pd.read_csv(path.with_name("types.csv"))
    read = rw.read_network(
        path.with_name("links.csv"),
        lookup=path.with_name("types.csv"),
        attributes=["crash_rate"],
        length_unit="km",
        speed_unit="kph",
    )
    one_row = links.merge(rates)[:1].assign(two_way=True)
    for network in (rw.Network(one_row, units=model.units).replace(b=0), read):
        accounts = rw.Programme(model.replace(network=network)).value({"Safer": 2030}).accounts
        assert accounts.present_values["crashes"] == pytest.approx(SAVED)


def test_a_frame_of_zones_may_have_gaps():
    zones = pd.DataFrame({"zone": [1, 3], "ward": pd.array([None, 4], dtype="Int64")})
    model = by_hand().replace(zones=rw.Zones(zones, areas="ward"))
    gains = rw.Programme(model).value({"A": 0}).accounts.areas["ward"]
    assert gains == pytest.approx({"(none)": 1000, "4": 0})


def test_what_counts_only_travel_time_says_what_it_leaves_out(model_with):
    model = rw.read_model(model_with())
    works = rw.LinkChange("change", 1, 2, capacity=400, during="works")
    projects = [replace(model.projects[0], changes=[works], maintenance=1, life=40)]
    with pytest.warns(rw.InputWarning, match="counts effects, maintenance, life, works"):
        rw.ProjectSelection(model, projects=projects)
    with pytest.warns(rw.InputWarning, match="counts effects.* in widening"):
        rw.Widening(model, expansions={"link": [1], "unit_cost": [1], "max_added": [9]})


def test_a_separate_scripts_model_raises_no_doubt_of_its_effects(shared):
    with warnings.catch_warnings():
        warnings.simplefilter("error", rw.InputWarning)
        warnings.filterwarnings("ignore", "New road can never be built")
        assert rw.Programme(rw.read_model(shared / "plans" / "full" / "model.toml")).model.effects
