"""`--out` folders as the releases wrote them. The archives must never be written again.

Each holds the inputs, the commands, and the folder that each command wrote.
"""

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import roadwright as rw
from reports import rows
from roadwright.cli import main

ARCHIVES = {
    release: Path(__file__).with_name(f"out-folders-{release}.zip")
    for release in ("24afd8e", "2c9db54")
}
COMMANDS = {
    (release, command.split()[0]): command.split()
    for release, archive in ARCHIVES.items()
    for command in zipfile.Path(archive, "commands.txt").read_text().splitlines()
}
# These tell of the search and not of its answer, or are sentences.
FREE_TO_CHANGE = {"mean_seconds", "mean_evaluations", "lower_bound", "note"}


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    with zipfile.ZipFile(ARCHIVES[release]) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(*arguments):
    done = CliRunner().invoke(main, arguments)
    assert done.exit_code == 0, done.output
    return done.stdout


def headings(folder):
    """The keys of the JSON files, and the sheets of the workbooks."""
    found = {(p.name, key) for p in folder.glob("[!.]*.json") for key in json.loads(p.read_text())}
    for path in folder.glob("*.xlsx"):
        found |= {(path.name, sheet) for sheet in openpyxl.load_workbook(path).sheetnames}
    return found


def tables(folder):
    found = {path.relative_to(folder): rows(path) for path in folder.rglob("*.csv")}
    for path in folder.glob("*.geojson"):
        features = json.loads(path.read_text())["features"]
        found[Path(path.name)] = [feature["properties"] for feature in features]
    return found


def value(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell


@pytest.mark.parametrize(("release", "name"), COMMANDS)
def test_the_folder_is_replaced_by_one_with_all_its_files_and_columns(release, name, stored):
    out = stored / name
    files, old, keys = set(out.rglob("*")), tables(out), headings(out)
    summary = out / ("how_sure.xlsx" if name == "how-sure" else "report.html")
    written = summary.read_bytes()

    run(*COMMANDS[release, name])

    assert summary.read_bytes() != written
    assert files <= set(out.rglob("*"))
    assert keys <= headings(out)
    new = tables(out)
    for file, table in old.items():
        for before, now in zip(table, new[file], strict=True):
            assert set(before) <= set(now), file
            # The GMNS files now fill the cells that their schema requires.
            if file.parent.name != "gmns":
                kept = {column: value(before[column]) for column in set(before) - FREE_TO_CHANGE}
                assert {column: value(now[column]) for column in kept} == pytest.approx(kept), file


@pytest.mark.parametrize("release", ["24afd8e"])
def test_a_report_may_still_go_beside_its_inputs(release, stored):
    given = (stored / "projects.csv").read_bytes()
    run(*COMMANDS[release, "projects"][:-1], ".")
    assert (stored / "projects.csv").read_bytes() == given


@pytest.mark.parametrize("release", ["2c9db54"])
@pytest.mark.parametrize(("name", "key"), [("projects", "objective"), ("widen", "travel_time")])
def test_the_designed_model_opens_and_gives_the_stored_travel_time(name, key, stored):
    model = rw.read_model(stored / name / "gmns" / "model.toml")
    assert (list(model.classes), len(model.stages)) == (["car", "truck"], 2)
    yearly = model.periods["am"].per_year * rw.assign(model, year=2030, gap=1e-10).total_travel_time
    assert yearly == pytest.approx(json.loads((stored / name / "result.json").read_text())[key])


@pytest.mark.parametrize("release", ["2c9db54"])
def test_the_corridors_of_a_widening_are_still_projects(stored):
    flags = "--year", "2030", "--projects", "widen/projects.csv", "--json"
    built = json.loads(run("projects", "model.toml", *flags))
    widened = json.loads((stored / "widen" / "result.json").read_text())
    assert built["objective"] == pytest.approx(widened["travel_time"])
