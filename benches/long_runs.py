"""Two Dask workers against one, and how soon a search stops."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Iterator

import numpy as np

import roadwright as rw
from common import THREADS, main, print_table
from instances import chicago_widenings, city


def cluster_seconds(problem: rw.Problem, workers: int) -> float:
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    local["worker_dashboard_address"] = "127.0.0.1:0"
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, **local) as pool,
        Client(pool) as client,
    ):
        return rw.solve(problem, "enumerate", executor=client).seconds


def cluster() -> None:
    """Single runs swing by a third on a shared host, so the two are run in turns."""
    few = chicago_widenings(9)
    problem = rw.ProjectSelection(few.network, few.demand, few.projects)
    one, two = np.median([[cluster_seconds(problem, n) for n in (1, 2)] for _ in range(3)], axis=0)
    row = ("Chicago Sketch, 512 designs", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")
    print_table(("", "one worker, s", "two, s", "ratio"), [row])


def delay_after_ctrl_c(problem: rw.Problem, method: str, after: float) -> float:
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    began = time.perf_counter()
    try:
        rw.solve(problem, method, threads=THREADS)
    except rw.Interrupted:
        return time.perf_counter() - began - after
    timer.cancel()
    return math.nan


def stopping() -> None:
    widening = rw.Project("widen", 1, [rw.LinkChange("change", link=1, capacity=1e6)])
    works = {
        "one Austin equilibrium": (rw.ProjectSelection(*city("Austin"), [widening]), "auto", 0.5),
        "a batch on Chicago Sketch": (chicago_widenings(20), "enumerate", 2.0),
        "HiGHS on 60 nodes": (rw.random_fixed_charge(60, cost_ratio=200), "exact", 4.0),
    }

    def rows() -> Iterator[tuple[object, ...]]:
        for name, (problem, method, after) in works.items():
            late = rw.solve(problem, method, time_limit=after, threads=THREADS).seconds - after
            delay = delay_after_ctrl_c(problem, method, after)
            yield name, f"{late:.2f}", f"{delay:.2f}"

    print_table(("inside", "past the time limit, s", "after Ctrl-C, s"), rows())


def road_of_widenings(count: int, *, chained: bool) -> rw.Model:
    """One long road, each link of which may be widened; if `chained`, only after the one before."""
    rng, nodes = np.random.default_rng(0), np.arange(1, count + 2)
    road = rw.Network(
        from_node=nodes[:-1],
        to_node=nodes[1:],
        capacity=1000,
        free_flow_time=rng.uniform(1, 2, count),
    )
    projects = [
        rw.Project(
            f"Link {link}",
            float(rng.integers(50, 150)),
            [rw.LinkChange("change", link=link, capacity=2000)],
            requires=[f"Link {link - 1}"] if chained and link > 1 else [],
        )
        for link in range(1, count + 1)
    ]
    return rw.Model(
        road,
        {"origin": [1], "destination": [count + 1], "volume": [1500]},
        classes={"car": rw.VehicleClass(value_of_time=10)},
        periods={"peak": rw.Period(per_year=2)},
        projects=projects,
        budget="50%",
        appraisal=rw.Appraisal(base_year=2030, last_year=2050, discount_rate=0.04),
        stages=[rw.Stage(year, 17 * count) for year in (2030, 2035, 2040)],
    )


def many_projects() -> None:
    """Here the time goes to the rules and the methods' own work, and not to equilibria."""
    limit = 2.0
    methods = ["auto", "exact", "ranking", "surrogate", "enumerate"]
    methods += ["descent", "annealing", "tabu", "genetic", "ant"]

    def overrun(problem: rw.Problem, method: str) -> str:
        began = time.perf_counter()
        try:
            rw.solve(problem, method, time_limit=limit, threads=THREADS)
        except rw.InputError:
            return "refused"
        return f"{max(time.perf_counter() - began - limit, 0):.2f}"

    def rows() -> Iterator[tuple[object, ...]]:
        for name, count, chained in (("a chain of 300", 300, True), ("10,000", 10_000, False)):
            model = road_of_widenings(count, chained=chained)
            for kind, problem in (("projects", rw.ProjectSelection), ("programme", rw.Programme)):
                built = problem(model)
                yield f"{kind}, {name}", *(overrun(built, method) for method in methods)

    print_table(("past a time limit of 2 s", *methods), rows())


if __name__ == "__main__":
    main({"cluster": cluster, "stopping": stopping, "many-projects": many_projects})
