import json
import random
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

import roadwright as rw
from networks import braess, grid, widenings
from processes import PROJECTS, finish, posix_only, start_command, start_script

NETWORK, DEMAND = grid(4)
WIDENINGS = widenings(NETWORK, 9)


def problem_of(network=NETWORK, demand=DEMAND, projects=WIDENINGS, budget="40%", **options):
    return rw.ProjectSelection(network, demand, projects, budget=budget, **options)


def rows_in(path, table="outcomes WHERE name = 'total_travel_time'"):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run #1?.db"


@pytest.mark.parametrize("method", ["enumerate", "exact", "descent", "surrogate", "tabu", "ant"])
def test_a_rerun_solves_nothing_twice(path, method):
    first = rw.solve(problem_of(), method, checkpoint=path)
    stored = rows_in(path) + rows_in(path, "relaxations")
    again = rw.solve(problem_of(), method, checkpoint=path)
    assert (first.evaluations, again.evaluations) == (stored, 0)
    assert again.to_dict() | {"seconds": 0} == first.to_dict() | {"seconds": 0, "evaluations": 0}


def test_another_method_or_budget_solves_only_what_is_new(path):
    small = rw.solve(problem_of(), "enumerate", checkpoint=path)
    assert rw.solve(problem_of(), "genetic", checkpoint=path).evaluations == 0
    large = rw.solve(problem_of(budget=None), "enumerate", checkpoint=path)
    assert small.evaluations + large.evaluations == 2**9
    study = rw.sweep(problem_of(), ["20%", "60%"], "enumerate", checkpoint=path)
    for budget, result in zip(study.budgets, study.results, strict=True):
        fresh = rw.solve(problem_of(budget=budget), "enumerate")
        assert (result.evaluations, result.chosen) == (0, fresh.chosen)


@pytest.mark.parametrize(
    "problem",
    [problem_of(), rw.random_fixed_charge(8), rw.StreetDirections(NETWORK, DEMAND, alpha=0.6)],
    ids=type,
)
def test_a_rerun_that_is_cut_short_still_has_the_best_design(path, problem):
    best = rw.solve(problem, "tabu", checkpoint=path)
    cut = rw.solve(problem, "descent", checkpoint=path, time_limit=0)
    assert (cut.chosen, cut.objective) == (best.chosen, best.objective)


def test_a_widening_goes_on_where_it_stopped(path):
    def widening(**terms):
        rows = rw.Expansions.by_rule(NETWORK.replace(length=1), 0.3)
        return rw.Widening(NETWORK, DEMAND, rows, **terms)

    first = rw.solve(widening(), "quasi-newton", checkpoint=path)
    again = rw.solve(widening(), "quasi-newton", checkpoint=path)
    assert first.evaluations > 10
    assert (again.evaluations, again.objective) == (0, first.objective)
    cut = rw.solve(widening(cost_factor=0.5), checkpoint=path, time_limit=0)
    assert cut.objective == pytest.approx(widening(cost_factor=0.5).evaluate(cut.added)[0])
    assert cut.objective < first.objective


def test_an_appraisal_keeps_its_solves(path):
    def appraised():
        counts = [0]
        table = problem_of().appraise([1, 0, 0] * 3, checkpoint=path, progress=counts.append)
        return table.projects["hours_saved_alone"].tolist(), counts[-1]

    first, solves = appraised()
    assert solves == rows_in(path) > 20
    assert appraised() == (first, 0)


def assert_refused_and_untouched(path, problem, message):
    before = path.read_bytes()
    with pytest.raises(rw.InputError, match=message) as caught:
        rw.solve(problem, checkpoint=path)
    assert path.name in str(caught.value)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("other", "part"),
    [
        ({"network": NETWORK.replace(first_thru_node=2)}, "network"),
        ({"demand": DEMAND.scaled(1.0001)}, "demand"),
        ({"projects": WIDENINGS[::-1]}, "decisions"),
        ({"gap": 1e-12}, "tolerance"),
    ],
)
def test_another_problems_file_is_refused(path, other, part):
    rw.solve(problem_of(), max_evaluations=5, checkpoint=path)
    assert_refused_and_untouched(path, problem_of(**other), rf"another problem \(other {part}\)")


def run_sql(statement):
    def edit(path):
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(statement)

    return edit


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (run_sql("PRAGMA user_version = 3"), "newer format version 3"),
        (run_sql("PRAGMA application_id = 0"), "not a Roadwright checkpoint"),
        (run_sql("UPDATE outcomes SET value = zeroblob(8)"), "damaged"),
        (run_sql("UPDATE outcomes SET name = name || 's'"), "damaged"),
        (run_sql("DROP TABLE outcomes"), "damaged"),
        (run_sql("DROP TABLE evaluations"), "damaged"),
        (lambda path: path.write_text("project,cost\n"), "not a Roadwright checkpoint"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(30_000, b"x")), "damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused(path, damage, message):
    rw.solve(problem_of(), "enumerate", checkpoint=path)
    damage(path)
    assert_refused_and_untouched(path, problem_of(), message)


def test_a_folder_is_no_checkpoint(tmp_path):
    with pytest.raises(rw.InputError, match="cannot be opened"):
        rw.solve(problem_of(), checkpoint=tmp_path)


def test_a_version_1_file_opens_whole(path):
    shutil.copy(Path(__file__).parents[2] / "released" / "braess-version-1.db", path)
    network, demand, shortcut = braess()
    problem = rw.ProjectSelection(network, demand, [shortcut])
    assert rw.solve(problem, "exact", checkpoint=path).evaluations == 0
    result = rw.solve(problem, "enumerate", checkpoint=path)
    assert (result.evaluations, result.objective) == (0, pytest.approx(498))
    assert result.runners_up[0][1] == pytest.approx(552)


@posix_only
def test_a_full_disk_is_an_error_that_still_gives_the_best_design(path):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    arguments = [*PROJECTS, "--budget", "60", "--checkpoint", path, "--json"]
    code, output, errors = finish(start_command(*arguments, preexec_fn=limit_file_size))
    result = json.loads(output)
    assert (code, result["status"]) == (1, "interrupted")
    assert result["objective"] < result["baseline"]
    assert len(errors.splitlines()) == 1
    assert "disk full" in errors
    assert json.loads(finish(start_command(*arguments))[1])["status"] == "optimal"


KILLED_SEARCH = """
    import roadwright as rw
    from networks import grid, widenings
    from roadwright.design.listing import all_allowed

    class Announcing(rw.methods.Method):
        def run(self, search):
            for designs in all_allowed(search.decisions):
                for first in range(0, len(designs), 8):
                    search.evaluate(designs[first : first + 8])
                    if search.evaluations:
                        print(search.evaluations, flush=True)

    network, demand = grid(5)
    problem = rw.ProjectSelection(network, demand, widenings(network, 12))
    rw.solve(problem, Announcing(), checkpoint=sys.argv[1])
"""


def test_twenty_kills_lose_no_finished_batch(path):
    chance, stored = random.Random(0), 0
    for _ in range(20):
        process = start_script(KILLED_SEARCH, path)
        first_line = process.stdout.readline()
        time.sleep(chance.uniform(0, 0.02))
        process.kill()
        process.wait()
        assert first_line, process.stderr.read()
        finished = int((first_line + process.stdout.read()).split()[-1])
        finish(process)
        # Counted on a copy, so that the next run has to recover the file itself.
        copy = shutil.copytree(path.parent, path.parent.parent / "killed", dirs_exist_ok=False)
        assert rows_in(copy / path.name) >= stored + finished
        stored = rows_in(copy / path.name)
        shutil.rmtree(copy)
    network, demand = grid(5)
    problem = rw.ProjectSelection(network, demand, widenings(network, 12))
    resumed, fresh = rw.solve(problem, "enumerate", checkpoint=path), rw.solve(problem, "enumerate")
    assert resumed.evaluations == 2**12 - stored
    assert (resumed.chosen, resumed.objective) == (fresh.chosen, pytest.approx(fresh.objective))
