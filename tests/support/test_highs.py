import math
import textwrap

import highspy
import numpy as np
import pytest

import roadwright as rw
from processes import posix_only
from roadwright.support import highs


@pytest.fixture(params=["here", "in a child"])
def anywhere(request, monkeypatch):
    if request.param == "in a child":
        monkeypatch.setattr(highs, "_QUICK_ENTRIES", -1)


def knapsack(integer):
    model = highs.Model(offset=100)
    items = model.add_columns([-6.0, -5.0, -4.0], upper=1, integer=integer)
    model.add_entries(model.add_rows(1, upper=4), items, [3, 2, 2])
    return model


def market_split():
    """Small, and far beyond branch and bound."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    half = weights.sum(axis=1) // 2
    model = highs.Model()
    rows = model.add_rows(6, lower=half, upper=half)
    model.add_entries(rows[:, None], model.add_columns(np.zeros(50), upper=1, integer=1), weights)
    model.add_entries(rows, model.add_columns(np.ones(6)), 1)
    return model, np.concatenate([np.zeros(50), half])


def test_a_mip_gives_its_optimum_in_silence(anywhere, capfd):
    solution = highs.solve(knapsack(integer=True))
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 91, 91)
    assert solution.values.tolist() == pytest.approx([0, 1, 1])
    assert capfd.readouterr() == ("", "")


def test_an_lp_gives_its_value_as_the_bound(anywhere):
    solution = highs.solve(knapsack(integer=False))
    assert solution.bound == pytest.approx(91)


def test_entries_at_one_place_add_up():
    model = highs.Model()
    model.add_entries(model.add_rows(1, lower=6), model.add_columns([1.0]), [1, 2])
    assert highs.solve(model).objective == pytest.approx(2)


def test_an_infeasible_model_has_an_infinite_bound():
    model = knapsack(integer=True)
    model.add_entries(model.add_rows(1, lower=3), [0, 1, 2], 1)
    solution = highs.solve(model)
    assert (solution.status, solution.values, solution.bound) == ("infeasible", None, math.inf)


def test_an_unknown_option_is_refused_by_name(anywhere):
    with pytest.raises(ValueError, match="colour='red'"):
        highs.solve(knapsack(integer=True), options={"colour": "red"})


def test_a_model_without_columns_is_its_offset():
    assert highs.solve(highs.Model(offset=3)).bound == 3


def test_the_time_limit_leaves_a_point_as_good_as_the_start():
    model, start = market_split()
    solution = highs.solve(model, seconds=0.2, start=start)
    assert solution.status == "stopped"
    assert solution.bound <= solution.objective <= start.sum()


def test_an_exception_from_poll_ends_the_solve(monkeypatch):
    monkeypatch.setattr(highs, "_QUICK_ENTRIES", -1)

    def poll(solution):
        if solution.values is not None and solution.bound > -math.inf:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        highs.solve(market_split()[0], poll=poll)


def many_knapsacks():
    """Takes some branching, and has many optimal points."""
    weights = np.random.default_rng(1).integers(1, 30, size=(4, 30))
    model = highs.Model()
    items = model.add_columns(-(weights.sum(axis=0) // 9), upper=1, integer=True)
    model.add_entries(model.add_rows(4, upper=weights.sum(axis=1) // 3)[:, None], items, weights)
    return model


def test_the_points_found_are_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(highs, "_QUICK_ENTRIES", -1)

    def points(threads):
        seen = []
        seen.append(highs.solve(many_knapsacks(), threads=threads, poll=seen.append))
        return list(dict.fromkeys(tuple(s.values) for s in seen if s.values is not None))

    assert len(points(1)) > 1
    assert points(1) == points(4) == points(0)


@pytest.fixture
def threads_given(monkeypatch):
    given, run = [], highspy.Highs.run

    def noting(self):
        given.append(self.getOptions().threads)
        return run(self)

    monkeypatch.setattr(highspy.Highs, "run", noting)
    return given


@pytest.mark.parametrize("method", ["exact", "benders"])
def test_a_search_gives_highs_its_threads_and_ends_the_same(method, threads_given, monkeypatch):
    monkeypatch.setattr(highs, "_QUICK_SECONDS", math.inf)
    problem, results = rw.random_fixed_charge(8, cost_ratio=200, seed=1), []
    for threads in (1, 3, None):
        result = rw.solve(problem, method, threads=threads, max_evaluations=100_000)
        results.append(result.to_dict() | {"seconds": 0})
        assert set(threads_given) == {threads or 0}
        threads_given.clear()
    assert results[0] == results[1] == results[2]


def test_the_callers_own_use_of_highs_may_have_other_threads():
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", 3)
    own.addVariable(lb=1, obj=1)
    try:
        for _ in range(2):
            assert own.run().name == "kOk"
            assert highs.solve(knapsack(integer=True), threads=2).objective == 91
    finally:
        own.resetGlobalScheduler(True)


@pytest.fixture
def in_the_child(tmp_path, monkeypatch):
    """Solves in a child process that runs some code as it starts."""
    monkeypatch.setattr(highs, "_QUICK_ENTRIES", -1)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    def solve(code, **options):
        (tmp_path / "sitecustomize.py").write_text(textwrap.dedent(code))
        return highs.solve(knapsack(integer=True), **options)

    return solve


def in_place_of_run(statement):
    return f"import highspy, os\ndef run(self): {statement}\nhighspy.Highs.run = run"


def test_the_child_gets_the_threads(in_the_child):
    with pytest.raises(rw.RoadwrightError, match=r"ValueError: 3$"):
        in_the_child(in_place_of_run("raise ValueError(self.getOptions().threads)"), threads=3)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (in_place_of_run("raise TypeError('odd')"), "TypeError: odd"),
        (in_place_of_run("raise ValueError(lambda: 'no pickle')"), "ValueError: <function"),
        ("import sys; sys.modules['highspy'] = None", "ModuleNotFoundError.*highspy"),
        ("import sys; sys.modules['numpy'] = None", "exit code 1.*ModuleNotFoundError.*numpy"),
        ("print('Welcome', flush=True)", "cannot be read"),
        (in_place_of_run("os.write(2, b'x' * 200_000 + b'oops'); os._exit(7)"), "code 7.*oops"),
        pytest.param(in_place_of_run("os.kill(os.getpid(), 15)"), "SIGTERM", marks=posix_only),
        pytest.param(in_place_of_run("os.kill(os.getpid(), 9)"), "SIGKILL", marks=posix_only),
        pytest.param(
            "import os, pickle; os.write(1, pickle.dumps('x' * 99)[:50]); os.kill(os.getpid(), 9)",
            "SIGKILL",
            marks=posix_only,
        ),
    ],
)
def test_a_failure_in_the_child_is_called_what_it_is(in_the_child, code, message):
    with pytest.raises(rw.RoadwrightError, match=f"(?s){message}") as caught:
        in_the_child(code)
    assert "memory" not in str(caught.value)


@pytest.mark.parametrize(
    "statement",
    ["raise MemoryError", "self.getModelStatus = lambda: highspy.HighsModelStatus.kMemoryLimit"],
)
def test_want_of_memory_is_called_that(in_the_child, statement):
    with pytest.raises(rw.RoadwrightError, match="ran out of memory"):
        in_the_child(in_place_of_run(statement))


def test_a_child_that_cannot_start(in_the_child, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "no-python"))
    with pytest.raises(rw.RoadwrightError, match="cannot start"):
        in_the_child("")


def test_the_child_loads_highspy_before_it_has_a_second_thread(in_the_child):
    code = """
    import sys, threading
    start = threading.Thread.start

    def checked(self):
        assert "highspy" in sys.modules
        start(self)

    threading.Thread.start = checked
    """
    assert in_the_child(code).objective == 91
