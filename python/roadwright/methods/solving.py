"""`solve`: runs a method on a problem."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ..design.decisions import DesignsLike
from ..design.problem import Problem
from ..design.result import Progress, Result
from ..evaluation.checkpoint import opened
from ..evaluation.cluster import spread
from ..search.method import Method, check_suits
from ..search.run import run
from ..search.search import Search
from ..support.arguments import require_type
from .catalogue import resolve


def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    start: DesignsLike | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
) -> Result:
    """Search for the best design.

    Without a time limit, the same seed gives the same result on any number of threads.

    >>> import roadwright as rw
    >>> net = rw.read_network("data/demo/net.tntp")
    >>> trips = rw.read_demand("data/demo/trips.tntp")
    >>> projects = rw.read_projects("data/demo/projects.csv")
    >>> result = rw.solve(rw.ProjectSelection(net, trips, projects, budget=20))
    >>> result.chosen, result.status
    (['Widen Mill Bridge', 'Widen Foundry Road'], 'optimal')

    Args:
        method: A name, or an object from `roadwright.methods` with its own parameters.
        start: An allowed design or plan to begin from, such as an earlier result's. It is
            evaluated first, and local searches set out from it.
        time_limit: Seconds after which to return the best design so far.
        max_evaluations: The most designs to evaluate, the all-zero one included.
        threads: By default all cores.
        progress: Called now and then with the state of the search.
        checkpoint: A file that keeps evaluations as they finish. Those that it holds already are
            neither solved again nor counted.
        executor: A Dask `Client`, whose workers then evaluate the designs.

    Raises:
        Interrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `result` so far.
        SearchFailed: If the checkpoint or the cluster fails. It has the `result` so far.
    """
    require_type("problem", problem, Problem)
    search = Search(
        problem,
        seed=seed,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        threads=threads,
        progress=progress,
        start=start,
    )
    name, chosen = resolve(method)
    check_suits(name, chosen, problem)
    with opened(checkpoint, problem) as stored, spread(executor, problem) as cluster:
        search.evaluators.attach(stored, cluster)
        return run(search, name, problem.accompanied(chosen))
