"""`roadwright check --out`."""

import csv
import html
import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from roadwright.cli import main

DEMO = Path(__file__).parents[2] / "data" / "demo"
LINKS = """link,from,to,two_way,name,lanes,capacity,length,free_speed
a,1,2,yes,Main Street,1,900,2,60
b,2,3,yes,Main Street,2,900,1,60
c,1,4,yes,Oak Road,1,900,1,60
d,3,5,yes,Elm Road,1,900,1,60
"""
MODEL = """[units]
length = "km"
speed = "kph"
[network]
links = "links.csv"
capacity_per_lane = true
through_zones = true
[[demand]]
file = "trips.csv"
[projects]
file = "projects.csv"
"""
HEADER = "project,cost,action,along,from,to,two_way,lanes,lanes_added,requires,baseline,length\n"


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def review(tmp_path):
    """Returns the page as plain text, the rows of project_links.csv, and the findings."""

    def write(rows):
        files = {"links.csv": LINKS, "trips.csv": "origin,destination,trips\n1,3,10\n"}
        for name, text in (files | {"model.toml": MODEL, "projects.csv": HEADER + rows}).items():
            (tmp_path / name).write_text(text)
        done = check(tmp_path / "model.toml", "--out", tmp_path / "out", "--json")
        assert done.exit_code == 0, done.output
        page = (tmp_path / "out" / "report.html").read_text("utf-8")
        assert str(tmp_path) not in page
        text = " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())
        with (tmp_path / "out" / "project_links.csv").open() as file:
            return text, list(csv.DictReader(file)), json.loads(done.stdout)["findings"]

    return write


def test_phases_on_a_baseline_are_shown_before_and_after(review):
    text, rows, findings = review(
        "Under way,,change,,2,3,yes,,1,,yes,\n"
        "Phase 2,4,change,Main Street,1,2,yes,4,,Phase 1,,\n"
        "Phase 1,30,change,Main Street,Oak Road,Elm Road,yes,3,,,,\n"
    )
    assert findings == []
    assert "3 projects: nothing in their coding looks wrong" in text
    assert "4 links of Main Street between Oak Road and Elm Road 3 1–3 → 3–4" in text  # noqa: RUF001
    assert "Phase 1 Phase 2 2 2 both set lanes, and Phase 2 holds" in text
    assert "requires Phase 1" in text
    shown = ("lanes_before", "lanes_after", "capacity_after", "lane_km_added", "shared_with")
    found = {(row["project"], row["link"]): [row[name] for name in shown] for row in rows}
    assert len(rows) == len(found) == 8
    assert found["Phase 1", "a"] == ["1", "3", "2700", "4", "Phase 2"]
    assert found["Phase 1", "b reverse"] == ["3", "4", "3600", "1", "Under way"]
    assert found["Phase 2", "a"] == ["3", "4", "3600", "2", "Phase 1"]
    costs = [float(row["cost"]) for row in rows if row["project"] == "Phase 1"]
    assert costs == pytest.approx([10, 5, 5, 10])


def test_projects_that_cannot_be_placed_do_not_hide_the_others(review):
    text, rows, findings = review(
        "Typo,1,change,Mian Street,1,2,yes,3,,,,\n"
        "Typo 2,1,close,,1,9,,,,,,\n"
        "<b>Good</b>,1,close,Oak Road,1,4,yes,,,,,\n"
    )
    assert "2 cannot be placed" in text
    assert "Did you mean Main Street? (projects.csv, line 2)" in text
    assert "<b>Good</b> Closes 2 links of Oak Road" in text
    assert [(row["action"], row["lanes_after"]) for row in rows] == [("close", "")] * 2
    assert len(findings) == 2


def test_what_is_allowed_but_unlikely_is_flagged(review):
    _, _, findings = review(
        "Half,1,change,,1,4,,,1,,,\n"
        "Dear,900,change,,3,5,yes,,1,,,\n"
        "Usual,4,change,,1,2,yes,,1,,,\n"
        "Twin,4,change,Main Street,2,1,yes,,1,,,\n"
        "Free,0,,,,,,,,,,\n"
    )
    assert findings == [
        "project Half: it changes only one direction of a two-way road. For both, set two_way",
        "project Dear: for the lanes that it adds, it costs 450 times as much as the median "
        "project. Are its cost and its ends right?",
        "project Free: it costs nothing",
        "project Free: it has no links and no yearly_benefit, so nothing speaks for it",
        "project Twin does the same to the same links as project Usual",
    ]


def test_the_results_of_a_search_are_not_replaced(tmp_path):
    (tmp_path / "result.json").write_text("{}")
    done = check(DEMO / "model.toml", "--out", tmp_path)
    assert "holds the results of a run" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]


def test_a_page_needs_projects(tmp_path):
    assert "there are none" in check(DEMO / "net.tntp", "--out", tmp_path).stderr
