"""`sweep`: the best design at each of several budgets."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ..design.problem import Problem
from ..design.result import Progress, Result
from ..errors import InputError
from ..search.method import Method
from ..search.proof import confronted
from ..search.shortlist import Shortlist
from ..support.arguments import require_type
from ..support.text import amount, html_table, listing
from .runs import Run, StudyProgress, perform_all, several

_OF_THE_SEARCH = {
    "method",
    "seed",
    "evaluations",
    "seconds",
    "statistics",
    "ranking_net_present_value",
}


@dataclass(frozen=True, eq=False)
class Sweep:
    """One result for each budget, from the least budget to the largest."""

    budgets: tuple[float, ...]
    results: tuple[Result, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "results": [
                {"budget": budget if math.isfinite(budget) else None, **result.to_dict()}
                for budget, result in zip(self.budgets, self.results, strict=True)
            ]
        }

    def _repr_html_(self) -> str:
        rows = (
            (
                f"Budget {amount(budget)}",
                f"{amount(result.objective)}: {listing(result.chosen) or 'nothing'}",
            )
            for budget, result in zip(self.budgets, self.results, strict=True)
        )
        return html_table("The best objective by budget", rows)


def sweep(
    problem: Problem,
    budgets: Iterable[float | str],
    method: str | Method = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: StudyProgress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
) -> Sweep:
    """Solve the problem at each budget, in place of its own. The searches share one cache.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> first = rw.Project("First", 3, [rw.LinkChange("change", 1, 2, capacity=1800)])
    >>> second = rw.Project("Second", 4, [rw.LinkChange("change", 2, 3, capacity=1800)])
    >>> study = rw.sweep(rw.ProjectSelection(roads, trips, [first, second]), [3, 4, "100%"])
    >>> [result.chosen for result in study.results]
    [['First'], ['Second'], ['First', 'Second']]

    Args:
        budgets: Amounts, or shares of the cost of all candidates such as `"50%"`.
        time_limit: For each budget, as is `max_evaluations`.
        progress: Called now and then, with the number of searches done and the number of all.
        checkpoint: As for `solve`. One file serves all budgets.
        executor: A Dask `Client`. Its workers each take a budget; with a checkpoint, the budgets
            go in turn and the workers share each one's designs.

    Raises:
        StudyInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `study` so far.
    """
    require_type("problem", problem, Problem)
    if not problem.decisions.costs.any():
        raise InputError("no decision of this problem has a cost, so budgets make no difference")
    amounts = sorted({problem.with_budget(budget).budget for budget in several("budgets", budgets)})
    # Having a budget at all may change the objective, which must be the same at each.
    problem = problem.with_budget(amounts[0])
    funded = {amount: problem.with_budget(amount) for amount in amounts}
    runs = [Run(amount, method, seed, time_limit, max_evaluations, threads) for amount in amounts]
    performed = perform_all(
        problem, runs, share_cache=True, progress=progress, executor=executor, checkpoint=checkpoint
    )
    results = performed.results
    best = [_best_of(found, results, funded[a]) for found, a in zip(results, amounts, strict=False)]
    return performed.conclude(Sweep(tuple(amounts[: len(best)]), tuple(best)))


def _best_of(found: Result, results: Sequence[Result], problem: Problem) -> Result:
    """Takes over a better design from another budget, so that more money never does worse."""
    affordable = [other for other in results if problem.decisions.allows(other.design)]
    best = min([found, *affordable], key=lambda result: result.objective)
    if (best.design == found.design).all():
        return found
    found = confronted(found, best.objective, problem)
    bound = None if found.lower_bound is None else min(found.lower_bound, best.objective)
    shortlist = Shortlist()
    for design, objective in ((found.design, found.objective), *found.runners_up):
        shortlist.offer(design, objective)
    # All that tells of the design is the better result's, and all that tells of the search stays.
    of_design = {field.name for field in fields(found)} - _OF_THE_SEARCH
    return replace(
        replace(found, **{name: getattr(best, name) for name in of_design}),
        lower_bound=bound,
        runners_up=shortlist.without(best.design),
        status="feasible" if math.isinf(found.objective) else found.status,
        history=(*found.history, Progress(found.evaluations, found.seconds, best.objective, bound)),
    )
