"""Tables of projects whose rows depend on each other, through the command line."""

import csv
import json

import pytest
from click.testing import CliRunner

from roadwright.cli import main

MODEL = """
[units]
time = "minute"
length = "km"
speed = "kph"
[network]
links = "links.csv"
nodes = "nodes.csv"
capacity_per_lane = true
through_zones = true
[classes.car]
value_of_time = 20
[periods.am]
per_year = 250
[periods.pm]
per_year = 250
[[demand]]
file = "trips.csv"
period = "am"
[[demand]]
file = "trips.csv"
period = "pm"
[projects]
file = "projects.csv"
"""
STAGES = """
[appraisal]
base_year = 2026
last_year = 2050
discount_rate = 0.04
[[stages]]
year = 2028
budget = 130
[[stages]]
year = 2034
budget = 110
"""
# The corners of a square of 2 km, in metres. Its sides take 3 minutes.
FILES = {
    "nodes.csv": "node,x,y\n1,0,0\n2,2000,0\n3,2000,2000\n4,0,2000\n",
    "links.csv": "from,to,lanes,capacity,length,free_flow_time,b\n"
    + "".join(
        f"{a},{b},2,900,2,3,0\n" for a, b in ["12", "21", "23", "32", "34", "43", "41", "14"]
    ),
    "trips.csv": "origin,destination,volume\n1,3,100\n",
}
NEW = "project,cost,action,two_way,lanes,capacity,free_speed,from,to,group,geometry\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, projects, more=""):
        for name, text in (FILES | {"projects.csv": projects, "model.toml": MODEL + more}).items():
            (tmp_path / name).write_text(text)
        name, *options = command.split()
        result = CliRunner().invoke(main, [name, "model.toml", "--json", *options])
        return json.loads(result.stdout)

    return run


def road(name, line, ends=",", group=""):
    return f'{name},1,add,yes,1,900,60,{ends},{group},"LINESTRING ({line})"\n'


def coded_ends():
    with open("out/project_links.csv", encoding="utf-8-sig") as file:
        return [(row["project"], row["from"], row["to"]) for row in csv.DictReader(file)][::2]


def test_drawn_roads_that_meet_away_from_the_network_share_a_new_node(run):
    table = NEW + road("A", "0 0, 1000 1000") + road("B", "1008 995, 2000 2000")
    assert run("check --out out", table)["findings"] == []
    assert coded_ends() == [("A", "1", "5"), ("B", "5", "3")]
    result = run("projects --budget 2", table)
    assert result["objective"] == pytest.approx(250 * 2 * 100 * 8**0.5 * (1 + 0.15 / 9**4))


def test_a_new_node_within_reach_of_an_old_one_is_told_of(run):
    table = NEW + road("A", "2000 2000, 200 300") + road("B", "200 300, 0 2000")
    first, _ = run("check --out out", table)["findings"]
    assert "joins the new node 5, where new roads meet, and not node 1, which is 361 m" in first
    assert coded_ends() == [("A", "3", "5"), ("B", "5", "4")]


def test_a_drawn_road_joins_a_node_that_another_row_brings(run):
    table = NEW + road("A", "60 50, 2000 2000", ends="3,5") + road("B", "2000 0, 58 50")
    assert run("check --out out", table)["findings"] == []
    assert coded_ends() == [("A", "3", "5"), ("B", "2", "5")]


@pytest.mark.parametrize(
    "rows",
    [
        road("A", "2000 2000, 40 40") + road("B", "2000 0, 40 40"),  # both aim at the node
        road("A", "2000 2000, 200 10") + road("B", "0 2000, 200 10"),  # or at the road
        road("A", "2000 2000, 99 99") + road("B", "2000 2000, 900 1500, 99 99"),  # side by side
        road("A", "2000 2000, 99 99", group="g") + road("B", "2000 0, 99 99", group="g"),
    ],
)
def test_roads_that_only_end_alike_make_no_new_node(run, rows):
    run("check --out out", NEW + rows)
    assert [head for *_, head in coded_ends()] == ["1", "1"]


def test_a_fault_of_one_road_is_not_blamed_on_those_that_meet(run):
    table = NEW + road("A", "0 0, 1000 1000") + road("B", "1000 1000, 2000 2000")
    table += road("C", "1000 1000, 1000 -900")
    (finding,) = run("check --out out", table)["findings"]
    assert "project C: the line's end is near no node" in finding


DIETS = "project,cost,action,from,to,two_way,lanes_added,period,group,requires\n"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["A,-2,,,"], "project A takes the last lane from link 1 (1 to 2), which closes it"),
        (["A,-1,,,", "B,-1,,,A"], "project B takes the last lane"),
        (["A,-1,,,", "B,-1,am,,"], "project A and project B together take the last lane"),
        (["A,-1,pm,,", "B,-1,am,,"], None),
        (["A,-1,,g,", "B,-1,,g,"], None),
        (["A,-1,,,"], None),
    ],
)
def test_a_road_that_loses_its_last_lane_is_told_of(run, rows, words):
    table = DIETS + "".join(row.replace(",", ",1,change,1,2,yes,", 1) + "\n" for row in rows)
    findings = run("check", table)["findings"]
    assert [words in finding for finding in findings] == [True] * bool(words)


def test_the_cost_of_all_projects_leaves_out_the_baseline(run):
    table = "project,cost,baseline,yearly_benefit,action\nA,7,,1,\nB,30,yes,,\n"
    assert run("check", table, STAGES)["project_cost"] == 7


def test_a_project_that_no_stage_can_take_is_told_what_bars_each(run):
    limit = '[[limits]]\nsum = "federal"\nstage = 2028\nat_most = 60\n'
    table = "project,cost,federal,yearly_benefit,action\nA,114,91,50,\n"
    assert run("check", table, STAGES + limit)["findings"] == [
        "A can never be built, as it is too much for every stage by itself: the sum of federal in "
        "2028 must be at most 60, and the budget of 2034 is 110"
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "A,1,,2028,B,\nB,1,2034,,,",
            "A can never be built: it requires B, which opens in 2034 at",
        ),
        ("A,1,,,B,\nB,1,,,C,\nC,999,,,,", "A can never be built: it requires B, which cannot be"),
        ("A,1,,2034,B,\nB,1,2034,,,", None),
    ],
)
def test_a_project_that_its_requirement_shuts_out_is_told_of(run, rows, words):
    table = f"project,cost,earliest_year,latest_year,requires,action\n{rows}\n"
    findings = [found for found in run("check", table, STAGES)["findings"] if found[0] == "A"]
    assert [words in finding for finding in findings] == [True] * bool(words)


ROWS = "project,cost,action,from,to,lanes,lanes_added,baseline,year,during,build_years\n"


def test_lanes_that_are_added_may_be_those_of_both_directions_too(run):
    (finding,) = run("check", ROWS + "A,1,change,1,2,,6,,,,\n")["findings"]
    assert "from 2 to 8 lanes. The column lanes_added counts one direction" in finding


@pytest.mark.parametrize(("year", "count"), [("2040", 0), ("", 1)])
def test_a_project_may_bring_forward_what_the_baseline_does_later(run, year, count):
    table = ROWS + f"Later,,change,1,2,3,,yes,{year},,\nSooner,1,change,1,2,3,,,,,\n"
    findings = run("check", table, STAGES)["findings"]
    assert findings == ["project Sooner changes nothing: its links stay as they are"] * count


def test_a_link_that_the_baseline_closes_later_is_not_said_to_stay_closed(run):
    table = ROWS + "Later,,close,1,2,,,yes,2040,,2\nA,1,change,1,2,3,,,,,\n"
    (finding,) = run("check", table, STAGES)["findings"]
    assert finding.endswith("project Later closes in 2042, so the change counts only until then")


@pytest.mark.parametrize(("head", "count"), [(4, 1), (None, 0)])
def test_check_finds_works_that_strand_trips(run, head, count):
    table = ROWS + "A,1,change,1,2,3,,,,,2\nA,,close,1,2,,,,,works,\n"
    table += f"A,,close,1,{head},,,,,works,\n" * count
    findings = run("check", table, STAGES)["findings"]
    assert ["works of A leave some trips without a route" in f for f in findings] == [True] * count


@pytest.mark.parametrize("inflation", [0, 0.03])
def test_a_sweep_says_when_costs_and_budgets_are_in_different_money(run, inflation):
    stages = STAGES.replace("[appraisal]", f"[appraisal]\ninflation = {inflation}")
    run("check", ROWS + "A,1,change,1,2,3,,,,,\n", stages)
    result = CliRunner().invoke(main, ["sweep", "programme", "model.toml", "--budgets", "1,9"])
    assert result.exit_code == 0
    assert ("Cost at constant prices" in result.stdout) == bool(inflation)


def test_a_line_follows_new_roads_both_ways_through_their_new_nodes(run):
    table = NEW.replace("group", "requires") + road("A", "0 0, 700 700")
    table += road("A", "1400 1400, 700 700") + road("A", "2000 2000, 1400 1400")
    table += 'B,1,change,yes,2,,,,,A,"LINESTRING (0 0, 2000 2000)"\n'
    assert run("check --out out", table)["findings"] == []
    assert [name for name, *_ in coded_ends()] == [*"AAABBB"]
