import csv
import errno
import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from processes import finish, posix_only, start_script
from roadwright import InputError
from roadwright.support.atomic_files import replacing, write_text
from roadwright.tables.columns import Column
from roadwright.tables.opening import open_table
from roadwright.tables.source import Source
from roadwright.tables.writer import write_csv

NAMES = ["=SUM(A1)", "+1", "-x", "@a", "'=b", "'tis", '"a", b', "<script>", "two\nlines", "Мост"]


def test_text_is_no_formula_and_reads_back_as_typed(tmp_path):
    path = write_csv(tmp_path / "out.csv", {"name": NAMES, "value": [-0.1] * len(NAMES)})
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert not any(row["name"].startswith(tuple("=+-@")) for row in rows)
    assert {row["value"] for row in rows} == {"-0.1"}
    assert open_table(Source(path), [Column("name")]).texts("name") == NAMES


def test_cells(tmp_path):
    path = write_csv(tmp_path / "out.csv", {"a": [None, math.nan, 2.0], "b": [True, 1 / 3, -7]})
    assert path.read_text().split() == ["a,b", ",true", ",0.3333333333333333", "2,-7"]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = write_text(tmp_path / "new" / "out.txt", "old")

    def interrupted():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_place_that_cannot_be_written(save):
    with pytest.raises(InputError, match="cannot write the file"):
        write_text(save("a file") / "out.txt", "text")


def start_writing(path, host=""):
    """A process that is halfway through a file, and goes on when its input ends."""
    script = """
    import platform
    from roadwright.support.atomic_files import replacing

    if sys.argv[2]:
        platform.node = lambda: sys.argv[2]
    with replacing(sys.argv[1]) as scratch:
        scratch.write_text("theirs")
        print("writing", flush=True)
        sys.stdin.read()
    """
    process = start_script(script, path, host, stdin=subprocess.PIPE)
    assert process.stdout.readline() == "writing\n"
    return process


def kill_while_writing(path, host=""):
    process = start_writing(path, host)
    process.kill()
    finish(process)
    (left,) = path.parent.iterdir()
    return left


def test_the_next_write_clears_up_after_a_killed_one(tmp_path):
    kill_while_writing(tmp_path / "a.txt")
    path = write_text(tmp_path / "b.txt", "ours")
    assert list(tmp_path.iterdir()) == [path]


def test_a_live_write_is_left_alone(tmp_path):
    process = start_writing(tmp_path / "a.txt")
    write_text(tmp_path / "b.txt", "ours")
    assert finish(process)[0] == 0
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["theirs", "ours"]


def test_another_machines_write_counts_as_live_for_a_day(tmp_path):
    left = kill_while_writing(tmp_path / "a.txt", host="another machine")
    write_text(tmp_path / "b.txt", "ours")
    assert left.exists()
    os.utime(left, (0, left.stat().st_mtime - 25 * 3600))
    write_text(tmp_path / "b.txt", "ours")
    assert not left.exists()


@posix_only
def test_what_only_looks_like_scratch_is_left_alone(tmp_path):
    rescued = kill_while_writing(tmp_path / "a.txt").rename(tmp_path / ".writing-rescued")
    (tmp_path / f".writing-{'0' * 16}").symlink_to(rescued)
    (tmp_path / f".writing-{'1' * 16}").write_text("mine")
    (tmp_path / f".writing-{'2' * 16}" / "files").mkdir(parents=True)
    (tmp_path / ".writing-notes").mkdir()
    for path in tmp_path.iterdir():
        os.utime(path, (0, 0), follow_symlinks=False)
    before = set(tmp_path.rglob("*"))
    path = write_text(tmp_path / "b.txt", "ours")
    assert set(tmp_path.rglob("*")) == before | {path}


@posix_only
def test_without_file_locks_writing_works_and_nothing_is_cleared(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    left = kill_while_writing(tmp_path / "a.txt")
    monkeypatch.setattr("fcntl.flock", refuse)
    path = write_text(tmp_path / "b.txt", "ours")
    assert set(tmp_path.iterdir()) == {left, path}


def test_many_writers_share_a_folder(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        paths = set(pool.map(lambda n: write_text(tmp_path / f"{n}.txt", f"{n}"), range(300)))
    assert set(tmp_path.iterdir()) == paths
    assert all(path.read_text() == path.stem for path in paths)
