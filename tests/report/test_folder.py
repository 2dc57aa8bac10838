"""The output folder, when a run ends halfway or has company."""

from pathlib import Path

import pytest

from processes import DEMO, finish, start_command, start_script
from roadwright.report.export.folder import Folder

ASSIGN = ["assign", DEMO / "net.tntp", DEMO / "trips.tntp", "--out"]


def test_the_next_run_clears_up_after_a_killed_one(tmp_path):
    script = """
    import os
    from roadwright.cli import main

    os.fsync = lambda _: os._exit(9)
    main(sys.argv[1:])
    """
    assert finish(start_script(script, *ASSIGN, tmp_path))[0] == 9
    assert list(tmp_path.glob(".writing-*"))
    assert finish(start_command(*ASSIGN, tmp_path))[0] == 0
    assert [path.name for path in tmp_path.rglob(".*")] == [".roadwright.json"]


def test_a_live_runs_scratch_is_left_alone(tmp_path):
    with Folder(tmp_path).adding() as scratch:
        (scratch / "result.json").write_text("{}")
        Folder(tmp_path).clear()
    assert (tmp_path / "result.json").read_text() == "{}"


def test_a_file_caught_between_two_versions_is_not_taken_for_the_users(tmp_path, monkeypatch):
    folder = Folder(tmp_path)

    def add(text):
        with folder.adding() as scratch:
            (scratch / "decisions.csv").write_text(text)

    def interrupt(*_):
        raise KeyboardInterrupt

    add("first")
    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        add("second")
    Folder(tmp_path).clear()
    assert [path.name for path in tmp_path.iterdir()] == [".roadwright.json"]
