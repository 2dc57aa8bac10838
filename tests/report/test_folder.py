"""The output folder, when a run ends halfway or has company."""

import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from processes import DEMO, finish, start_command, start_script
from roadwright import InputError
from roadwright.report.export.folder import Folder, keeping_results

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


FILES = ("result.json", "appraisal.xlsx", "gmns/link.csv", "report.html")


def write(path, text, names=FILES, then=lambda: None):
    with Folder(path).drafting() as draft:
        for name in names:
            with draft.adding() as scratch:
                (scratch / name).parent.mkdir(exist_ok=True)
                (scratch / name).write_text(text)
        then()


def held(path):
    return {name: (path / name).read_text() for name in FILES if (path / name).exists()}


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_the_run_that_ends_last_has_the_whole_folder(tmp_path):
    write(tmp_path, "slow", FILES[:2], then=lambda: write(tmp_path, "quick"))
    assert held(tmp_path) == dict.fromkeys(FILES[:2], "slow")
    write(tmp_path, "next")


def test_runs_that_end_together_do_not_mix(tmp_path):
    for _ in range(10):
        together = threading.Barrier(4, timeout=60)
        runs = [
            threading.Thread(target=write, args=(tmp_path, text, FILES, together.wait))
            for text in "abcd"
        ]
        [run.start() for run in runs]
        [run.join() for run in runs]
        assert list(held(tmp_path).values()) in [[text] * 4 for text in "abcd"]
        assert not (tmp_path / "new-results").exists()


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_draft_that_fails_is_kept_beside_the_earlier_report(tmp_path, error):
    write(tmp_path, "old")
    for kept in ("new-results", "new-results-2"):
        with pytest.raises((KeyboardInterrupt, InputError)) as caught:
            write(tmp_path, kept, FILES[:1], then=raising(error))
        told = [str(caught.value), *getattr(caught.value, "__notes__", ())]
        assert told[-1].endswith(str(tmp_path / kept))
        assert held(tmp_path) == dict.fromkeys(FILES, "old")
        assert held(tmp_path / kept) == {"result.json": kept}


def test_part_of_a_report_goes_into_a_folder_that_has_none(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "new", FILES[:1], then=raising(KeyboardInterrupt()))
    assert held(tmp_path) == {"result.json": "new"}


def test_a_workbook_that_is_open_is_named_and_nothing_is_lost(tmp_path, monkeypatch):
    write(tmp_path, "old")
    replace = Path.replace

    def as_on_windows(source, target):
        if source == tmp_path / "appraisal.xlsx":
            raise PermissionError(errno.EACCES, "In use", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match=r"replace .*appraisal.xlsx: In use.*Excel.*new-results"):
        write(tmp_path, "new")
    assert held(tmp_path) == dict.fromkeys(FILES, "old")
    assert held(tmp_path / "new-results") == dict.fromkeys(FILES, "new")


@pytest.mark.parametrize("move", range(10))
def test_ctrl_c_at_any_move_of_the_swap_brings_the_earlier_report_back(tmp_path, monkeypatch, move):
    write(tmp_path, "old")
    replace, moves = Path.replace, iter(range(100))

    def interrupted(source, target):
        replace(source, target)
        if next(moves) == move:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "new", then=lambda: monkeypatch.setattr(Path, "replace", interrupted))
    assert held(tmp_path) == dict.fromkeys(FILES, "old")
    assert held(tmp_path / "new-results") == dict.fromkeys(FILES, "new")
    write(tmp_path, "next")


def test_a_file_edited_during_the_search_does_not_cost_its_results(tmp_path):
    write(tmp_path, "old")
    (tmp_path / "appraisal.xlsx").write_text("mine")
    with keeping_results(), pytest.raises(InputError, match=r"appraisal.xlsx, which.*new-results"):
        write(tmp_path, "new")
    assert held(tmp_path) == dict.fromkeys(FILES, "old") | {"appraisal.xlsx": "mine"}
    assert held(tmp_path / "new-results") == dict.fromkeys(FILES, "new")


def run_assign(out, **streams):
    return subprocess.run([sys.executable, "-m", "roadwright", *ASSIGN, out], **streams)


def test_a_reader_that_has_left_does_not_cost_the_folder(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        assert run_assign(tmp_path, stdout=pipe, stderr=pipe).returncode == 0
    assert (tmp_path / "report.html").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_fails_after_the_folder_is_written(tmp_path):
    with open("/dev/full", "wb") as full:
        done = run_assign(tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("Error: cannot print the result: No space left on device\n")
    assert (tmp_path / "report.html").exists()
