"""`roadwright demo --files`."""

import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import roadwright as rw
from roadwright.cli import main

DEMO = Path(__file__).parents[2] / "data" / "demo"


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_the_shapefiles_and_spreadsheets_hold_the_town_of_the_tables(tmp_path):
    assert run("demo", "--files", tmp_path).exit_code == 0
    written, kept = rw.read_model(tmp_path / "finished.toml"), rw.read_model(DEMO / "model.toml")
    assert written.projects == kept.projects
    for period in ("am", "pm"):
        one = rw.assign(written, period=period, year=2026, gap=1e-11)
        other = rw.assign(kept, period=period, year=2030, gap=1e-11)
        assert one.total_travel_time == pytest.approx(other.total_travel_time, rel=1e-7)
    assert "Worth a look" not in run("check", tmp_path / "finished.toml").stdout


def test_nothing_is_written_over_a_file_or_beside_it(tmp_path):
    (tmp_path / "schemes.xlsx").write_text("mine")
    done = run("demo", "--files", tmp_path)
    assert done.exit_code == 2
    assert "schemes.xlsx already" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("schemes.xlsx", "mine")
    ]


def test_a_file_in_the_folders_place_is_an_error(tmp_path):
    (tmp_path / "town").touch()
    assert "cannot write the files" in run("demo", "--files", tmp_path / "town").stderr


def test_a_flag_of_the_search_is_refused(tmp_path):
    assert "leave out --budget" in run("demo", "--files", tmp_path, "--budget", 60).stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(("module", "extra"), [("pyogrio", "gis"), ("python_calamine", "excel")])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"[{extra}]" in run("demo", "--files", tmp_path).stderr
    assert not any(tmp_path.iterdir())
