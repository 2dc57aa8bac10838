"""Expansions in, corridors out, and the command."""

import json
import warnings

import numpy as np
import pytest
from click.testing import CliRunner

import roadwright as rw
from roadwright.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:.*lanes are not used")

LINKS = """link,from,to,two_way,capacity,free_flow_time,length,lanes,link_type
a,1,2,yes,1000,5,2,2,Arterial
b,2,3,no,900,4,3,1,street
c,2,3,no,500,6,1,1,street
"""
PRICED = """<NUMBER OF LINKS> 2
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type cost ;
1 2 1000 2 5 0.15 4 0 0 1 0 ;
2 3 900 3 4 0.15 4 0 0 2 2.5 ;
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "trips.csv").write_text("origin,destination,volume\n1,3,2500\n")
    (tmp_path / "priced.tntp").write_text(PRICED)
    return tmp_path


def read(files, text, **keywords):
    (files / "rows.csv").write_text(text)
    network, demand = rw.read_network("links.csv"), rw.read_demand("trips.csv")
    return rw.Widening(network, demand, rw.read_expansions("rows.csv"), **keywords)


def widen(*arguments):
    return CliRunner().invoke(main, ["widen", *arguments])


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (",1,9,1,5,", "line 2: the network has no link from 1 to 9"),
        (",2,3,1,5,", "several links run from 2 to 3"),
        (",1,,1,5,", "expected a link's from and to nodes, or its id"),
        ("b,,,1,5,\nb,2,3,1,5,", r"line 3: link b \(2 to 3\) has a row already \(.*line 2"),
        ("b,,,-1,5,", r"\(unit_cost\): expected a finite number of 0 or more"),
        ("b,,,1,,", r"\(max_added\): expected a number"),
        ("b,,,1,inf,", r"\(max_added\): expected a finite number"),
        ("b,,,1,1e200,2", "expected an amount of finite cost"),
        ("b,,,1,5,0", r"\(cost_power\): expected a number above 0"),
    ],
)
def test_a_bad_row_is_named(files, rows, complaint):
    with pytest.raises(rw.InputError, match=complaint):
        read(files, f"link,from,to,unit_cost,max_added,cost_power\n{rows}\n")


def test_a_column_that_may_matter_is_not_passed_over_in_silence(files):
    with pytest.warns(rw.InputWarning, match="fixed_cost"):
        read(files, "link,unit_cost,max_added,fixed_cost\nb,1,5,70\n")


def test_a_two_way_row_widens_both_directions_for_one_cost(files):
    with pytest.warns(rw.InputWarning, match="only its first direction is widened"):
        half = read(files, "link,unit_cost,max_added\na,2,500\n")
    both = read(files, "link,unit_cost,max_added,two_way\na,2,500,yes\n")
    assert [own.added_by_link([100]).sum() for own in (half, both)] == [100, 200]
    assert both.evaluate([100]) == pytest.approx(half.evaluate([100]))


def test_a_rule_prices_by_length_and_keeps_to_its_types():
    network = rw.read_network("links.csv")
    rows = rw.Expansions.by_rule(network, 10, max_share=0.2, link_types="Street")
    assert (rows.unit_cost.tolist(), rows.max_added.tolist()) == ([30, 10], [180, 100])
    with pytest.raises(rw.InputError, match="its types are Arterial, street"):
        rw.Expansions.by_rule(network, 10, link_types=["avenue"])
    with pytest.raises(rw.InputError, match="have no lengths"):
        rw.Expansions.by_rule(network.replace(length=0), 10)
    with pytest.warns(rw.InputWarning, match="would cost nothing"):
        assert len(rw.Expansions.by_rule(network.replace(length=[1, 1, 0, 1]), 10)) == 3


def test_steps_may_be_each_links_own_lane(files):
    text = "from,to,link,unit_cost,max_added\n1,2,,0.1,1200\n,,b,0.1,1000\n"
    assert rw.solve(read(files, text, step="lane")).added.tolist() == [1000, 900]
    with pytest.warns(rw.InputWarning, match="one step is more than may be added to link b"):
        read(files, text, step=1100)
    with pytest.raises(rw.InputError, match="no link may gain as much as one step"):
        read(files, text, step=1800)


def crossing(**columns):
    """Roads from west to east and from south to north, through node 5; and a ring apart."""
    ends = [(1, 5), (5, 2), (2, 5), (3, 5), (5, 4), (4, 6), (7, 8), (8, 9), (9, 7)]
    points = {1: (-1, 0), 2: (1, 0), 3: (0, -1), 4: (0, 1), 5: (0, 0), 6: (1, 1)}
    tails, heads = zip(*ends, strict=True)
    network = rw.Network(
        **{"from_node": tails, "to_node": heads, "capacity": 10, "free_flow_time": 1, "length": 2},
        coordinates=points,
        **columns,
    )
    demand = rw.Demand(origin=[1], destination=[6], volume=[20])
    return rw.Widening(network, demand, rw.Expansions.by_rule(network, 1))


def test_corridors_go_straight_on_at_junctions_or_follow_a_name():
    def runs(problem, added):
        return {own.name: sorted(own.links.tolist()) for own in problem.corridors(added)}

    assert runs(crossing(), [5] * 9) == {
        "Corridor 1 to 2": [0, 1, 2],
        "Corridor 3 to 6": [3, 4, 5],
        "Corridor 7 to 7": [6, 7, 8],
    }
    named = crossing(name=["High St", "", "", "", "High St", "Lane", "", "", ""])
    assert runs(named, [5, 5, 0, 0, 5, 5, 0, 0, 0]) == {
        "High St, 1 to 4": [0, 4],
        "Corridor 5 to 2": [1],
        "Lane, 4 to 6": [5],
    }
    first = crossing().corridors([5, 4, 3, 0, 0, 0, 0, 0, 1])[0]
    assert (first.cost, first.length, first.most_added) == (24, 4, 5)


def test_what_the_command_writes_reads_back_as_the_same_design():
    rule = "--unit-cost", "0.2", "--budget", "40%", "--max-evaluations", "60"
    done = widen("links.csv", "trips.csv", *rule, "--json", "--out", "out")
    assert done.exit_code == 0, done.output
    told = json.loads(done.stdout)
    assert "design" not in told
    network, demand = rw.read_network("links.csv"), rw.read_demand("trips.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = rw.Widening(network, demand, rw.read_expansions("out/expansions.csv"), budget=0)
        chosen = rw.ProjectSelection(network, demand, rw.read_projects("out/projects.csv"))
    everything = np.ones(len(chosen.projects))
    assert again.evaluate(told["added"])[0] == pytest.approx(told["objective"])
    assert chosen.evaluate(everything)[0] == pytest.approx(told["travel_time"])
    assert chosen.decisions.cost(everything) == pytest.approx(told["cost"])


def test_a_tntp_file_prices_links_that_exist():
    done = widen("priced.tntp", "trips.csv", "--json", "--max-share", "0.25")
    assert (json.loads(done.stdout)["added"], done.stderr) == ([225], "")
    by_type = widen("priced.tntp", "trips.csv", "--unit-cost", "1", "--link-type", "1")
    assert "1-2 +500" in by_type.stdout
    assert "2-3" not in by_type.stdout


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "give --expansions or --unit-cost"),
        ("--unit-cost 1 --expansions links.csv", "not both"),
        ("--link-type street", "goes with --unit-cost"),
        ("--expansions links.csv", "unit_cost"),
        ("--expansions links.csv --max-share 1", "leave out --max-share"),
        ("--unit-cost 1 --step wide", "expected a capacity such as 1800"),
        ("--unit-cost 1 --step 0", "step must be a finite number above 0"),
        ("--unit-cost -1", "unit_cost must be"),
    ],
)
def test_the_command_says_what_is_wrong(arguments, complaint):
    done = widen("links.csv", "trips.csv", *arguments.split())
    assert done.exit_code == 2
    assert complaint in done.stderr


@pytest.mark.parametrize(
    ("name", "trips", "rows"),
    [("SF_CNDP_10_1", "SiouxFalls", 10), ("BMC_CNDP_30_1", "Berlin-Mitte-Center", 30)],
)
def test_the_published_files_read_and_solve(shared, name, trips, rows):
    (demand,) = (shared / "tntp" / trips).glob("*_trips.tntp")
    path = shared / "widening" / "rey" / f"{name}.txt"
    done = widen(str(path), str(demand), "--json", "--max-evaluations", "60")
    told = json.loads(done.stdout)
    assert len(told["added"]) == rows
    assert told["lower_bound"] < told["objective"] < told["baseline"]
