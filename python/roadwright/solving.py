"""`solve`: runs a method on a problem."""

from __future__ import annotations

from collections.abc import Callable

from . import _core
from ._routing import require_type
from .errors import Interrupted
from .methods.base import Method
from .methods.catalogue import resolve
from .problems.base import Problem
from .result import Progress, Result
from .search import LimitReached, Search


def solve(
    problem: Problem,
    method: str | Method = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Search for the best design.

    Without a time limit, the same seed gives the same result on any number of threads.

    Args:
        method: A name, or an object from `roadwright.methods` with its own parameters.
        time_limit: Seconds after which to return the best design so far.
        max_evaluations: The most designs to evaluate, the all-zero one included.
        threads: By default all cores.
        progress: Called now and then with the state of the search.

    Raises:
        Interrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `result` so far.
    """
    require_type("problem", problem, Problem)
    search = Search(
        problem,
        seed=seed,
        time_limit=time_limit,
        max_evaluations=max_evaluations,
        threads=threads,
        progress=progress,
    )
    return run(search, method)


def run(search: Search, method: str | Method) -> Result:
    name, chosen = resolve(method)
    chosen.check(search.problem)
    try:
        search.evaluate_baseline()
        chosen.run(search)
    except (LimitReached, _core.Stopped):
        return search.result(name, cut_short=True)
    except KeyboardInterrupt:
        raise Interrupted(search.result(name, interrupted=True)) from None
    return search.result(name)
