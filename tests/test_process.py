"""Living in a Python process: pickles, processes, threads and arrays."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import roadwright as rw
from networks import every_design, grid, widenings
from processes import finish, posix_only, start_script

NETWORK, DEMAND = grid(3)
PROBLEMS = {
    "projects": lambda: rw.ProjectSelection(NETWORK, DEMAND, widenings(NETWORK, 6), budget=12),
    "links": lambda: rw.random_fixed_charge(6),
    "streets": lambda: rw.StreetDirections(NETWORK, DEMAND, alpha=0.7),
    "congested streets": lambda: rw.StreetDirections(NETWORK, DEMAND, congested=True),
}
every_problem = pytest.mark.parametrize("make", PROBLEMS.values(), ids=PROBLEMS)


def copied(value):
    return pickle.loads(pickle.dumps(value))


def some_designs(problem, count=40):
    return np.random.default_rng(0).integers(0, 2, (count, len(problem.decisions)))


@every_problem
def test_problems_and_results_pickle(make):
    problem = make()
    result = rw.solve(problem, max_evaluations=50)
    values = problem.evaluate(some_designs(problem))
    assert copied(problem).evaluate(some_designs(problem)).tolist() == values.tolist()
    assert rw.solve(copied(problem), max_evaluations=50).objective == result.objective
    assert copied(result).to_dict() == result.to_dict()


def test_networks_equilibria_and_errors_pickle():
    result = rw.assign(copied(NETWORK), copied(DEMAND))
    assert copied(result).flow.tolist() == rw.assign(NETWORK, DEMAND).flow.tolist()
    assert copied(rw.StrandedDemandError("none", [(1, 2, 3.0)])).pairs == [(1, 2, 3.0)]
    stopped = rw.Interrupted(rw.solve(PROBLEMS["projects"]()))
    assert copied(stopped).result.chosen == stopped.result.chosen


@pytest.mark.parametrize("start", [pytest.param("fork", marks=posix_only), "spawn"])
def test_child_processes_solve_after_the_parent_has(start):
    script = f"""
    import multiprocessing
    import roadwright as rw
    from networks import grid, widenings

    network, demand = grid(4)
    problems = [
        rw.ProjectSelection(network, demand, widenings(network, 6), budget=12),
        rw.random_fixed_charge(8),
        rw.StreetDirections(network, demand, alpha=0.9, max_changes=2),
    ]
    expected = [rw.solve(problem).objective for problem in problems]
    with multiprocessing.get_context("{start}").Pool(2) as pool:
        print([result.objective for result in pool.map(rw.solve, problems)] == expected)
    """
    assert finish(start_script(script))[:2] == (0, "True\n")


@posix_only
@pytest.mark.parametrize("first", ["ours()", "its_own()"])
def test_a_forked_child_uses_highs_after_the_parent_has(first):
    script = f"""
    import multiprocessing
    import highspy
    from roadwright.support import highs
    from support.test_highs import many_knapsacks

    # Left to itself, HiGHS has no threads to lose in a fork on a machine of two cores.
    run = highspy.Highs.run
    highspy.Highs.run = lambda self: (self.setOptionValue("threads", 4), run(self))[1]

    def ours():
        return highs.solve(many_knapsacks()).status

    def its_own():
        own = highspy.Highs()
        own.silent()
        own.addVariable(lb=1, obj=1)
        own.run()

    {first}
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply_async(ours).get(timeout=60))
    """
    assert finish(start_script(script))[:2] == (0, "optimal\n")


@every_problem
def test_one_problem_serves_several_threads(make):
    problem = make()
    batches = np.split(some_designs(problem, 160), 8)
    with ThreadPoolExecutor(4) as pool:
        searches = [pool.submit(rw.solve, problem, max_evaluations=40) for _ in range(2)]
        values = np.concatenate(list(pool.map(problem.evaluate, batches)))
    assert values == pytest.approx(make().evaluate(np.vstack(batches)), rel=1e-6)
    assert searches[0].result().objective == searches[1].result().objective


@pytest.mark.parametrize(
    "form",
    [
        *(lambda d, t=kind: d.astype(t) for kind in (bool, "i1", ">i4", "u8", "f4", object)),
        np.asfortranarray,
        lambda designs: np.repeat(designs, 2, axis=1)[:, ::2],
        lambda designs: designs[::-1].copy()[::-1],
        np.ndarray.tolist,
        pd.DataFrame,
    ],
)
def test_designs_may_have_any_usual_form(form):
    designs = every_design(6)
    expected = PROBLEMS["projects"]().evaluate(designs)
    assert PROBLEMS["projects"]().evaluate(form(designs)).tolist() == expected.tolist()


def test_columns_are_copied_whatever_their_form():
    table = np.array([[1, 2, 10, 3], [1, 2, 20, 4]], dtype=np.float32)
    volume = np.array([30, 0], dtype=">i2")
    network = rw.Network(
        from_node=table[:, 0], to_node=table[:, 1], capacity=table[:, 2], free_flow_time=table[:, 3]
    )
    demand = rw.Demand(origin=[1, 1], destination=[2, 2], volume=volume[::-1])
    problem = rw.ProjectSelection(network, demand, widenings(network, 1))
    before = rw.solve(problem).objective
    table[:], volume[:] = 7, 7
    assert rw.solve(copied(problem)).objective == before
    for array in (network.capacity, demand.volume, problem.decisions.costs):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
