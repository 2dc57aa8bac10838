"""`roadwright check`, and the readers' options as flags."""

import json
import re
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import roadwright
from roadwright.cli import main

PACKAGE = Path(roadwright.__file__).parent
LINKS = "from,to,capacity,time\n1,2,900,3\n2,3,900,4\n"
DEMAND = "origin,destination,volume\n1,3,10\n"


def run(*arguments):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


def test_check_of_sound_files(save):
    output = run("check", save(LINKS), save(DEMAND, "demand.csv"))
    assert re.search(r"Trips loaded +10\n", output)
    assert output.endswith("Nothing looks wrong.\n")


def test_check_counts_and_lists(save):
    net = save(
        "<NUMBER OF NODES> 9\n<NUMBER OF LINKS> 5\n<DEMAND MULTIPLIER> 2\n<END OF METADATA>\n"
        "1 2 900 1 3 0.15 4\n1 2 800 1 3 0.15 4\n2 3 900 1 4 0.15 4\n3 1 0 1 4 0.15 4\n"
    )
    demand = save(DEMAND + "2,2,3\n3,1,1\n", "demand.csv")
    projects = save(
        "project,cost,action,from,to,capacity\nsame,1,change,2,3,900\nlost,2,close,3,2,\n"
        "fine,4,change,3,1,500\n",
        "projects.csv",
    )
    report = run("check", net, demand, "--projects", projects, "--json")
    findings, columns = report.pop("findings"), report.pop("columns")
    assert (columns[0]["heading"], columns[0]["read_as"]) == ("column 1", "from")
    assert report == {
        **{"nodes": 3, "links": 4, "zones": 3, "projects": 3, "project_cost": 7},
        **{"trips": 28, "loaded_trips": 20, "intrazonal_trips": 6, "stranded_trips": 2},
        **{"turns": None, "conventions": []},
    }
    expected = [
        "5 declared, 4 found",
        "9 declared, 3 in use",
        "parallel links (2): link 1 (1 to 2), link 2 (1 to 2)",
        "zero capacity (1): link 4",
        "no route: 3 to 1",
        "project same changes nothing",
        "line 3: project lost: the network has no link from 3 to 2",
    ]
    assert all(part in finding for part, finding in zip(expected, findings, strict=True))


def test_check_finds_the_faults_of_each_project_beside_those_it_requires(save):
    rows = "A,1,add,new,7,8,9,1,\nB,1,change,new,,,5,,A\nC,1,close,new,,,,,\nD,1,close,99,,,,,\n"
    projects = save(f"project,cost,action,link,from,to,capacity,time,requires\n{rows}", "p.csv")
    first, second = run("check", save(LINKS), "--projects", projects, "--json")["findings"]
    assert "project C: link new (7 to 8) is there only once project A is built" in first
    assert "project D: the network has no link with the id 99" in second


def test_check_counts_candidate_links(shared):
    assert run("check", shared / "dndp/SiouxFalls/SF_DNDP_10_1.txt", "--json")["projects"] == 10


def test_table_flags_reach_the_readers(save, tmp_path):
    book = openpyxl.Workbook()
    for name, volume in (("am", 1), ("pm", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["origin", "destination", "volume"])
        sheet.append(["Пляж", 2, volume])
    book.save(tmp_path / "trips.xlsx")
    links = save("from;to;capacity;time;b\nПляж;2;9;1.200;0\n".encode("cp1251"))
    flags = ["--encoding", "cp1251", "--decimal", ",", "--sheet", "pm", "--json"]
    assert run("assign", links, tmp_path / "trips.xlsx", *flags)["total_travel_time"] == 2400


def test_gmns_and_omx_flags_reach_the_readers(shared):
    lima = shared / "gmns/Lima"
    flags = ["--length-unit", "ft", "--speed-unit", "mph", "--zones", "node_id", "--json"]
    assert run("check", lima, lima / "demand.csv", *flags)["stranded_trips"] == 0
    flags = ["--matrix", "m2", "--mapping", "1..n", "--json"]
    report = run("check", shared / "gmns/Sioux_Falls", shared / "omx/no_index.omx", *flags)
    trips = roadwright.read_demand(shared / "omx/no_index.omx", matrix="m2", mapping="1..n")
    assert (report["zones"], report["trips"]) == (24, pytest.approx(trips.total))


@pytest.mark.parametrize("command", ["assign", "projects", "check"])
def test_every_option_that_a_reader_names_is_a_flag(command):
    files = [p for name in ("io", "tables") for p in (PACKAGE / name).rglob("*.py")]
    sources = "".join(path.read_text("utf-8") for path in files)
    named = set(re.findall(r"""option\(["'](\w+)""", sources))
    assert (
        {"decimal", "length_unit"}
        < named
        <= {p.name for p in main.get_command(None, command).params}
    )
