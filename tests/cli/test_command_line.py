import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import roadwright as rw
from contents import contents
from roadwright.cli import main
from roadwright.demo import town as demo_town

DEMO = Path(__file__).parents[2] / "data" / "demo"
FILES = [str(DEMO / "net.tntp"), str(DEMO / "trips.tntp")]
PROJECTS = ["projects", *FILES, "--projects", str(DEMO / "projects.csv")]


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def json_of(*arguments):
    return json.loads(run(*arguments, "--json").stdout, parse_constant=pytest.fail)


def test_the_demo_files_hold_the_demo_town():
    network = rw.read_network(DEMO / "net.tntp", nodes=DEMO / "nodes.tntp")
    assert contents(network) == contents(demo_town.network())
    assert network.coordinates.items() <= demo_town.network().coordinates.items()
    assert set(network.coordinates) == set(network.nodes.tolist())
    assert contents(rw.read_demand(DEMO / "trips.tntp")) == contents(demo_town.demand())
    assert rw.read_projects(DEMO / "projects.csv") == demo_town.projects()


def test_one_demo_project_backfires():
    problem = rw.ProjectSelection(demo_town.network(), demo_town.demand(), demo_town.projects())
    alone = problem.evaluate(np.eye(16)) / problem.evaluate(np.zeros(16))
    assert problem.chosen(alone > 1.001) == ["Market flyover"]


def test_the_demo_summary_and_its_files_agree():
    result = json_of(*PROJECTS, "--budget", "60")
    summary = run("demo").stdout
    assert result["status"] == "optimal"
    assert result["objective"] < 0.9 * result["baseline"]
    for text in (*result["chosen"], f"{result['objective']:,.1f}", f"{result['baseline']:,.1f}"):
        assert text in summary


def test_assign_passes_its_flags_on():
    flags = ["--algorithm", "bfw", "--objective", "system", "--gap", "1e-3", "--demand-scale", "2"]
    result = json_of("assign", *FILES, *flags, "--distance-factor", "0.5")
    expected = rw.assign(
        demo_town.network(),
        demo_town.demand().scaled(2),
        algorithm="bfw",
        objective="system",
        gap=1e-3,
        distance_factor=0.5,
    )
    assert result | {"seconds": 0} == expected.to_dict() | {"seconds": 0}


def test_a_warning_goes_to_standard_error():
    result = run("assign", *FILES, "--max-iterations", "1", "--json")
    assert json.loads(result.stdout)["converged"] is False
    assert result.stderr.startswith("Warning: the assignment stopped at gap")


def test_search_flags_reach_the_result():
    flags = ["--method", "descent", "--seed", "7", "--max-evaluations", "9", "--threads", "1"]
    result = json_of(*PROJECTS, "--budget", "10%", *flags)
    assert (result["method"], result["seed"], result["evaluations"]) == ("descent", 7, 9)
    assert result["lower_bound"] is None
    assert result["cost"] <= 0.1 * sum(project.cost for project in demo_town.projects())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["assign", "missing.tntp", FILES[1]], "missing.tntp"),
        (["assign", *FILES[::-1]], "trips.tntp"),
        (["assign", *FILES, "--gap", "nan"], "gap"),
        (["assign", *FILES, "--demand-scale", "-1"], "demand scale"),
        ([*PROJECTS, "--budget", "lots"], "budget"),
        ([*PROJECTS, "--budget", "5", "--threads", "0"], "threads"),
        ([*PROJECTS, "--budget", "5", "--method", "benders"], "FixedCharge"),
        (["projects", *FILES, "--budget", "5"], "no projects"),
    ],
)
def test_bad_input_exits_2_with_one_message(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert len(result.stderr.splitlines()) == 1
    assert message in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_only_on_a_terminal():
    command = [sys.executable, "-m", "roadwright", "demo", "--json", "--max-evaluations", "300"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=environment)
    assert b"Searching" in os.read(screen, 10_000)
    assert json.loads(done.stdout)["evaluations"] <= 300


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        ("streets", "from,to,length\n1,2,5\n3,4,5\n"),
        ("fixed-charge", "from,to,unit_cost,fixed_cost\n1,2,5,9\n3,4,5,9\n"),
    ],
)
def test_check_reads_the_files_of_the_other_problems(tmp_path, kind, table):
    (tmp_path / "links.csv").write_text(table)
    (tmp_path / "trips.csv").write_text("origin,destination,volume\n2,1,7\n1,4,3\n")
    files = [str(tmp_path / "links.csv"), str(tmp_path / "trips.csv")]
    found = json_of("check", *files, "--kind", kind)
    assert (found["links"], found["loaded_trips"], found["stranded_trips"]) == (4, 7, 3)
    assert "1 to 4" in found["findings"][0]
