"""The rules of time and money, from the files to the commands' answers."""

import json
import shutil
from pathlib import Path

import pytest

import roadwright as rw

FOLDERS = Path(__file__).parent / "misreads"
PROGRAMME = "programme model.toml --json"
ACCESS = FOLDERS / "committed-access-road"


@pytest.mark.parametrize(
    ("folder", "value"), [("ranking-requirement", 800), ("ranking-committed", -306)]
)
def test_ranking_has_the_same_rules_as_the_search(run, folder, value):
    found = run(PROGRAMME, FOLDERS / folder).data
    assert round(found["net_present_value"]) == round(found["ranking_net_present_value"]) == value


def test_a_project_may_be_in_several_groups(run):
    command = "projects links.csv trips.csv --projects projects.csv --budget 2 --json"
    assert run(command, FOLDERS / "group-list").data["objective"] == pytest.approx(
        49_390.6, abs=0.1
    )


@pytest.mark.parametrize("command", ["programme", "check"])
def test_a_requirement_within_a_group_is_told_of(run, command):
    result = run(f"{command} model.toml --projects grouped.csv", FOLDERS / "phases-on-one-link")
    assert "Phase 2 can never be built: it requires Phase 1, of its own group" in result.output


def test_trips_may_depend_on_the_baseline_but_not_on_what_is_committed(run):
    refusal = run(PROGRAMME, ACCESS, status=2).stderr
    for words in ("1 to 3 (100 trips)", "which the project Access adds", "column baseline"):
        assert words in refusal
    found = run(f"{PROGRAMME} --projects baseline.csv", ACCESS).data
    assert (found["chosen"], found["cost"]) == (["Fast"], 1)
    assert found["net_present_value"] == pytest.approx(3_749_999, abs=0.01)


def test_trips_that_count_before_their_road_opens(run, tmp_path):
    shutil.copytree(ACCESS, tmp_path, dirs_exist_ok=True)
    late = (ACCESS / "baseline.csv").read_text().replace("2030", "2035")
    (tmp_path / "projects.csv").write_text(late)
    refusal = run(PROGRAMME, status=2).stderr
    assert "Access adds only in 2035" in refusal
    assert "The trips of 2039 count from 2031 on" in refusal
    dropped = run(f"{PROGRAMME} --drop-stranded").data
    assert dropped["net_present_value"] == pytest.approx(2_499_999, abs=0.01)
    with (tmp_path / "trips.csv").open("a") as trips:
        trips.write("1,2,2034,100\n")
    assert run(PROGRAMME).data["net_present_value"] == pytest.approx(3_249_999, abs=0.01)


def test_projects_has_the_baseline_of_its_year(run, tmp_path):
    command = "projects model.toml --projects baseline.csv --year 2039 --budget 1 --json"
    found = run(f"{command} --out {tmp_path.as_posix()}", ACCESS).data
    assert (found["chosen"], found["design"], found["cost"]) == (["Fast"], [1, 1], 1)
    assert (found["baseline"], found["objective"]) == pytest.approx(
        (250 * 4500, 250 * 2500), rel=1e-5
    )
    assert "in the baseline" in (tmp_path / "appraisal.csv").read_text()


@pytest.fixture
def limited(tmp_path):
    """Writes the model of A and B with more lines. A pays, and B requires it and does not."""
    shutil.copytree(FOLDERS / "ranking-requirement", tmp_path, dirs_exist_ok=True)
    rows = (tmp_path / "projects.csv").read_text().splitlines()
    cells = ("County,federal ($)", "East,150", "West,0")
    (tmp_path / "projects.csv").write_text("\n".join(map(",".join, zip(rows, cells, strict=True))))
    model = (tmp_path / "model.toml").read_text()
    return lambda lines: (tmp_path / "model.toml").write_text(f"{model}\n[[limits]]\n{lines}\n")


@pytest.mark.parametrize(
    ("lines", "flags", "chosen"),
    [
        ('sum = "federal"\nstage = 2030\nat_most = 149', "", []),
        ('where = { county = ["West", "East"] }\nat_most = 200', "", ["A"]),
        ('where = { county = "West" }\nat_least = 1', "", ["A", "B"]),
        ("at_most = 1e9", "--include B", ["A", "B"]),
        ("at_most = 1e9", "--exclude A", []),
    ],
)
def test_limits_and_flags_steer_the_programme(run, limited, lines, flags, chosen):
    limited(lines)
    result = run(f"{PROGRAMME} {flags} --out out")
    assert (result.data["chosen"], result.data["status"]) == (chosen, "optimal")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("at_mots = 1", "limits[1].at_mots is not known. Did you mean at_most?"),
        ('where = "West"\nat_most = 1', "limits[1].where: expected values by column"),
        ("stage = 2030", "model.toml: limits[1]: a limit needs at_most, at_least or both"),
        ("at_least = 300\nat_most = 400", "at most 400; the sum of cost must be at least 300"),
    ],
)
def test_bad_limits_are_named(run, limited, lines, message):
    limited(lines)
    assert message in run(PROGRAMME, status=2).stderr


@pytest.mark.parametrize(("cell", "column"), [("150", "federal ($)"), ("East", "County")])
def test_a_failed_formula_is_not_left_out_of_a_limit(run, limited, tmp_path, cell, column):
    limited('sum = "federal"\nwhere = { county = "East" }\nat_most = 1')
    table = tmp_path / "projects.csv"
    table.write_text(table.read_text().replace(cell, "#REF!"))
    assert f"{column} of A is the spreadsheet's error #REF!" in run(PROGRAMME, status=2).stderr


def test_the_best_of_the_overlapping_projects_is_proven(shared):
    folder = shared / "plans/overlapping"
    best = json.loads((folder / "right.json").read_text())["best"]
    result = rw.solve(rw.Programme(rw.read_model(folder / "model.toml")))
    assert result.status == "optimal"
    assert result.net_present_value == pytest.approx(best["net_present_value"], rel=1e-6)
    assert set(result.chosen) == {f"{name} ({year})" for name, year in best["plan"].items()}
