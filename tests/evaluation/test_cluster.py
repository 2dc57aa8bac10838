"""On a real scheduler and real worker processes, which listen on loopback only."""

import json
import warnings

import pytest
from click.testing import CliRunner
from distributed import Client, Scheduler
from distributed.utils import LoopRunner, sync

import roadwright as rw
from models import town
from networks import grid, widenings
from processes import start_script
from programmes import town as programme_town
from roadwright.cli import main

# Dask serves a status page beside each process, by default on every interface.
WORKER = """
    import asyncio, logging
    import distributed

    logging.disable()  # Nobody reads its pipes.

    async def serve():
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
        async with distributed.Worker(sys.argv[1], nthreads=1, **local) as worker:
            await worker.finished()

    asyncio.run(serve())
"""


@pytest.fixture(scope="module")
def address():
    runner = LoopRunner()
    runner.start()

    async def start():
        return await Scheduler(host="127.0.0.1", dashboard_address="127.0.0.1:0", dashboard=False)

    scheduler = sync(runner.loop, start)
    yield scheduler.address
    sync(runner.loop, scheduler.close)
    runner.stop()


@pytest.fixture(scope="module")
def workers(address):
    started = []
    yield started
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def client(address, workers):
    while sum(process.poll() is None for process in workers) < 2:
        workers.append(start_script(WORKER, address))
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        yield client


@pytest.fixture(scope="module")
def problem():
    network, demand = grid(6)
    return rw.ProjectSelection(network, demand, widenings(network, 11), budget="50%")


def test_workers_share_the_designs_and_keep_nothing_afterwards(client, problem):
    def residents(dask_worker):
        ours = [p for name, p in dask_worker.plugins.items() if name.startswith("roadwright")]
        return [id(one.evaluator) if hasattr(one, "evaluator") else None for one in ours]

    def look(_):
        seen.extend((address, *ids) for address, ids in client.run(residents).items())

    seen = []
    result = rw.solve(problem, "enumerate", executor=client, progress=look)
    local = rw.solve(problem, "enumerate")
    assert (result.chosen, result.evaluations) == (local.chosen, local.evaluations)
    assert result.objective == pytest.approx(local.objective, rel=1e-7)
    # Both workers have worked, each with one evaluator throughout.
    assert len({entry for entry in seen if entry[1] is not None}) == 2
    assert list(client.run(residents).values()) == [[], []]


def test_a_widening_and_an_appraisal_spread(client):
    model = town()
    problem = rw.Widening(model, rw.Expansions.by_rule(model, 100))
    spread, local = (rw.solve(problem, max_evaluations=8, executor=on) for on in (client, None))
    assert spread.objective == pytest.approx(local.objective, rel=1e-5)
    problem = rw.ProjectSelection(model)
    far, near = (problem.appraise([1, 0] * 3, executor=on).projects for on in (client, None))
    assert far["hours_saved_alone"] == pytest.approx(near["hours_saved_alone"], rel=1e-4, abs=1e-3)


def test_a_programme_spreads_its_equilibria_and_keeps_them(client, tmp_path):
    model, file = programme_town(6, elasticity=-0.3), tmp_path / "run.db"
    spread, local, resumed = (rw.Programme(model) for _ in range(3))
    result = rw.solve(spread, "exact", executor=client, checkpoint=file)
    for other in (rw.solve(local, "exact"), rw.solve(resumed, "exact", checkpoint=file)):
        assert other.chosen == result.chosen
        assert other.objective == pytest.approx(result.objective, rel=1e-7)
    assert (spread.equilibria_solved, resumed.equilibria_solved) == (local.equilibria_solved, 0)
    # Each case's workers must hold that case's trips.
    options = {"value_of_time": 0, "costs": 0, "discount_rate": 0, "switching_values": False}
    far = rw.how_sure(spread, "ranking", executor=client, **options)
    near = rw.how_sure(local, "ranking", **options)
    assert far.cases["best"] == pytest.approx(near.cases["best"], rel=1e-5)


def test_studies_spread(client, problem, tmp_path):
    def outcomes(results):
        return [(result.chosen, result.evaluations) for result in results]

    options = {"methods": ["descent", "ant"], "seeds": 2}
    spread, local = rw.compare(problem, executor=client, **options), rw.compare(problem, **options)
    for method in options["methods"]:
        assert outcomes(spread.results[method]) == outcomes(local.results[method])
    budgets = ["10%", "20%", "30%"]
    expected = outcomes(rw.sweep(problem, budgets, "enumerate").results)
    assert outcomes(rw.sweep(problem, budgets, "enumerate", executor=client).results) == expected
    kept = rw.sweep(problem, budgets, "enumerate", executor=client, checkpoint=tmp_path / "c.db")
    assert [result.chosen for result in kept.results] == [chosen for chosen, _ in expected]
    assert sum(result.evaluations for result in kept.results) == expected[-1][1]


def test_shortest_path_problems_spread_too(client):
    problem = rw.random_fixed_charge(5)
    spread = rw.solve(problem, "enumerate", executor=client)
    assert spread.objective == rw.solve(problem, "enumerate").objective


def test_limits_hold_on_a_cluster(client, problem):
    assert rw.solve(problem, "enumerate", executor=client, max_evaluations=50).evaluations == 50
    huge = rw.ProjectSelection(problem.network, problem.demand, widenings(problem.network, 24))
    assert rw.solve(huge, "enumerate", executor=client, time_limit=1).status == "feasible"


def test_a_workers_warnings_and_errors_reach_the_caller(client):
    class Doubtful(rw.methods.Method):
        def run(self, search):
            warnings.warn("a doubt", rw.ConvergenceWarning, stacklevel=1)
            return 1 / (search.seed - 1)

    problem = rw.random_fixed_charge(5)
    with pytest.warns(rw.ConvergenceWarning, match="a doubt"):
        rw.compare(problem, [Doubtful()], seeds=[0], executor=client)
    with pytest.raises(rw.SearchFailed, match="ZeroDivisionError"):
        rw.compare(problem, [Doubtful()], seeds=[1], executor=client)


def test_the_command_line_takes_a_scheduler(client, address):
    flags = ["demo", "--budget", "25", "--json"]
    local, spread = (
        CliRunner().invoke(main, flags + more) for more in ([], ["--scheduler", address])
    )
    assert json.loads(spread.stdout)["chosen"] == json.loads(local.stdout)["chosen"]


def test_what_is_no_client_is_refused(problem):
    with pytest.raises(rw.InputError, match="Dask Client"):
        rw.solve(problem, executor="scheduler")


def test_a_model_with_classes_periods_and_turns_spreads(client):
    problem = rw.ProjectSelection(town())
    spread, local = rw.solve(problem, "enumerate", executor=client), rw.solve(problem, "enumerate")
    assert (spread.chosen, spread.objective) == (local.chosen, pytest.approx(local.objective))


# These come last, since each new worker takes seconds to start and to import the package.
def test_a_killed_worker_costs_nothing_but_time(client, workers, problem):
    victim = next(process for process in workers if process.poll() is None)

    def kill_midway(state):
        if state.evaluations > 10:
            victim.kill()

    result = rw.solve(problem, "enumerate", executor=client, progress=kill_midway)
    assert victim.wait(timeout=10) != 0
    local = rw.solve(problem, "enumerate")
    assert (result.status, result.chosen) == ("optimal", local.chosen)
    assert result.evaluations == local.evaluations


def test_the_search_goes_on_when_all_workers_die_and_new_ones_come(
    client, workers, address, problem
):
    def replace_all(state):
        if state.evaluations > 10 and not replaced:
            replaced.extend(process for process in workers if process.poll() is None)
            for process in replaced:
                process.kill()
                process.wait()
            workers.append(start_script(WORKER, address))

    replaced = []
    result = rw.solve(problem, "enumerate", executor=client, progress=replace_all, time_limit=60)
    assert len(replaced) == 2
    assert (result.status, result.chosen) == ("optimal", rw.solve(problem, "enumerate").chosen)
