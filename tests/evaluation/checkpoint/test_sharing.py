"""A checkpoint among other runs, other programs and what they leave behind."""

import multiprocessing
import shutil
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

import roadwright as rw
from networks import grid, widenings
from processes import finish, posix_only, start_script
from roadwright.errors import CheckpointWriteError, RoadwrightWarning
from roadwright.evaluation.checkpoint import file as file_module
from roadwright.evaluation.checkpoint.file import CheckpointFile

PRINT = {"network": "ours"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run [1] 5%?.db"


def add(path, *numbers, fingerprint=PRINT):
    with closing(CheckpointFile(path, fingerprint)) as file:
        for number in numbers:
            file.append("evaluations", [(b"%d" % number, float(number))])


def stored(path):
    with closing(CheckpointFile(path, PRINT)) as file:
        return sorted(file.evaluations.values())


def beside(path):
    return [other for other in path.parent.iterdir() if other != path]


@contextmanager
def another_program(path, *statements):
    """It keeps the cursor of its last statement open, and is killed at the end."""
    script = """
    import sqlite3
    database = sqlite3.connect(sys.argv[1], isolation_level=None)
    for statement in sys.argv[2:-1]:
        database.execute(statement).fetchall()
    cursor = database.execute(sys.argv[-1])
    print("ready", flush=True)
    sys.stdin.read()
    """
    process = start_script(script, path, *statements, stdin=subprocess.PIPE)
    try:
        assert process.stdout.readline() == "ready\n"
        yield
    finally:
        process.kill()
        finish(process)


READING = "SELECT * FROM fingerprint"


def add_together(barrier, paths, number):
    for path in paths:
        barrier.wait(60)
        try:
            add(path, number)
        except BaseException:
            barrier.abort()
            raise


@posix_only
def test_runs_that_create_one_file_together_all_store_in_it(tmp_path):
    context, paths = multiprocessing.get_context("fork"), [tmp_path / f"{n}.db" for n in range(12)]
    barrier = context.Barrier(3)
    runs = [context.Process(target=add_together, args=(barrier, paths, n)) for n in range(3)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert [run.exitcode for run in runs] == [0, 0, 0]
    assert [stored(path) for path in paths] == [[0, 1, 2]] * len(paths)


@pytest.mark.parametrize("statement", [READING, "BEGIN IMMEDIATE"])
def test_a_search_goes_on_under_a_lock_and_loses_nothing(path, statement):
    network, demand = grid(4)
    problem = rw.ProjectSelection(network, demand, widenings(network, 7), budget="40%")
    rw.solve(problem, max_evaluations=5, checkpoint=path)
    with another_program(path, statement):
        with pytest.warns(RoadwrightWarning, match="locked by another program"):
            result = rw.solve(problem, "exact", checkpoint=path)
        assert (result.status, result.evaluations > 0) == ("optimal", True)
    assert rw.solve(problem, "exact", checkpoint=path).evaluations == 0
    assert beside(path) == []
    assert rw.solve(problem, "exact", checkpoint=path).evaluations == 0


def test_rows_move_in_when_the_lock_is_gone(path):
    add(path, 0, 1, 2)
    with closing(CheckpointFile(path, PRINT)) as file:
        with another_program(path, "BEGIN EXCLUSIVE"):
            file.append("evaluations", [(b"3", 3.0)])
        file.append("evaluations", [(b"4", 4.0)])
        assert beside(path) == []
    assert stored(path) == [0, 1, 2, 3, 4]


def test_a_kill_under_a_lock_loses_nothing_and_leaves_few_files(path, tmp_path_factory):
    add(path, 0, 1, 2)
    with closing(CheckpointFile(path, PRINT)) as file, another_program(path, READING):
        for number in range(3, 34):
            file.append("evaluations", [(b"%d" % number, float(number))])
        assert len(beside(path)) == 5
        killed = shutil.copytree(path.parent, tmp_path_factory.mktemp("killed") / "copy")
    assert stored(killed / path.name) == list(range(34))


def leave_waiting(path, *numbers):
    add(path, 0, 1, 2)
    with another_program(path, READING), pytest.warns(RoadwrightWarning):
        add(path, *numbers)
    return beside(path)


def test_waiting_rows_are_used_while_the_lock_lasts(path):
    leave_waiting(path, 3)
    with another_program(path, READING), pytest.warns(RoadwrightWarning):
        assert stored(path) == [0, 1, 2, 3]


def test_waiting_rows_go_with_a_deleted_checkpoint(path):
    leave_waiting(path, 3)
    path.unlink()
    assert (stored(path), beside(path)) == ([], [])


def test_what_only_looks_like_waiting_rows_is_left_alone(path):
    (waiting,) = leave_waiting(path, 3)
    waiting.unlink()
    add(waiting, 7, fingerprint={"network": "theirs"})
    assert (stored(path), beside(path)) == ([0, 1, 2], [waiting])
    waiting.write_text("mine")
    path.unlink()
    assert (stored(path), waiting.read_text()) == ([], "mine")


def test_a_file_that_cannot_even_be_read_is_called_locked(path, monkeypatch):
    monkeypatch.setattr(file_module, "_OPENING_TRIES", 2)
    add(path, 0)
    with another_program(path, "BEGIN EXCLUSIVE"), pytest.raises(rw.InputError, match="locked"):
        stored(path)


@posix_only
def test_opening_keeps_the_locks_that_this_process_holds(path):
    add(path, 0)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("BEGIN IMMEDIATE")
        stored(path)
        script = """
        import sqlite3
        sqlite3.connect(sys.argv[1], timeout=0).execute("BEGIN IMMEDIATE")
        """
        assert "database is locked" in finish(start_script(script, path))[2]


# With so small a cache, the change reaches the disk before it is committed.
HALF_A_WRITE = (
    "PRAGMA cache_size = 1",
    "BEGIN",
    "DELETE FROM evaluations",
    "INSERT INTO relaxations VALUES (x'00', zeroblob(300000), 0)",
)


@pytest.mark.parametrize("emptied", [False, True])
@pytest.mark.parametrize(
    ("suffix", "statements"),
    [
        ("-journal", HALF_A_WRITE),
        ("-wal", ("PRAGMA journal_mode = WAL", "UPDATE evaluations SET objective = 5")),
    ],
)
def test_a_deleted_checkpoints_journal_does_not_reach_a_new_one(path, suffix, statements, emptied):
    add(path, 0, 1, 2, fingerprint={"network": "an earlier one"})
    with another_program(path, *statements):
        pass
    assert path.with_name(path.name + suffix).stat().st_size
    path.write_bytes(b"") if emptied else path.unlink()
    add(path, 7)
    assert stored(path) == [7]


def test_a_checkpoints_own_journal_mends_it(path):
    add(path, 0, 1, 2)
    with another_program(path, *HALF_A_WRITE):
        pass
    assert (stored(path), beside(path)) == ([0, 1, 2], [])


def test_a_creation_that_was_killed_starts_again(path, tmp_path_factory):
    with another_program(
        path,
        "PRAGMA cache_size = 1",
        "BEGIN",
        "CREATE TABLE t (c)",
        "INSERT INTO t VALUES (zeroblob(300000))",
    ):
        pass
    # As if the first page, with the header, had been the only one to reach the disk.
    add(whole := tmp_path_factory.mktemp("whole") / "run.db")
    path.write_bytes(whole.read_bytes()[:4096])
    add(path, 7)
    assert stored(path) == [7]


@posix_only
@pytest.mark.parametrize("replaced", [False, True])
def test_a_checkpoint_deleted_during_a_run_is_called_that(path, replaced):
    with closing(CheckpointFile(path, PRINT)) as file:
        path.unlink()
        if replaced:
            add(path, 7)
        with pytest.raises(CheckpointWriteError, match="deleted, moved or replaced") as caught:
            file.append("evaluations", [(b"0", 0.0)])
    assert "disk" not in str(caught.value)
    assert stored(path) == [7] * replaced


def test_damage_during_a_run_is_called_that(path):
    with closing(CheckpointFile(path, PRINT)) as file:
        with another_program(path, "DROP TABLE evaluations"):
            pass
        with pytest.raises(CheckpointWriteError, match="is damaged") as caught:
            file.append("evaluations", [(b"0", 0.0)])
    assert "disk" not in str(caught.value)


def test_a_file_of_one_byte_is_not_taken_for_empty(path):
    path.write_bytes(b"x")
    with pytest.raises(rw.InputError, match="not a Roadwright checkpoint"):
        add(path)
    assert path.read_bytes() == b"x"


def test_another_programs_database_is_not_repaired(path):
    with another_program(
        path, "CREATE TABLE evaluations (c)", "CREATE TABLE relaxations (a, b, c)", *HALF_A_WRITE
    ):
        pass
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(rw.InputError, match="not a Roadwright checkpoint"):
        add(path)
    assert len(before) == 2
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
