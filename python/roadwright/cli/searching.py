"""The searches of a design command, and what is set beside their result."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from typing import Any

from ..design.decisions import Designs
from ..design.problem import Problem
from ..design.result import Result
from ..errors import Interrupted, SearchFailed
from ..evaluation.resources import Resources
from ..methods.solving import solve
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.projects.plans import Plan, PlanResult
from ..problems.projects.problem import ProjectSelection
from ..studies.plans import FREE_BEST, PlanComparison, compare_plans
from .options import SearchOptions
from .progress import search_bar, solves_bar


@dataclass
class Found:
    """What is known so far, which is told even if the rest is cut short."""

    result: Result | None = None
    comparison: PlanComparison | None = None
    ended_by: BaseException | None = None


def searched(
    problem: Problem, options: SearchOptions, plans: dict[str, Plan], client: Any
) -> tuple[Result, PlanComparison | None, BaseException | None]:
    """The result, the plans beside it, and what cut the work short."""
    found = Found()
    try:
        _find(found, problem, options, plans, client)
    except (KeyboardInterrupt, SearchFailed) as cause:
        if found.result is None and isinstance(cause, Interrupted | SearchFailed):
            found.result = cause.result
        if found.result is None:
            raise
        found.ended_by = cause
    assert found.result is not None
    return found.result, found.comparison, found.ended_by


def _find(
    found: Found, problem: Problem, options: SearchOptions, plans: dict[str, Plan], client: Any
) -> None:
    deadline = time.perf_counter() + (options.time_limit or 0)

    def search(problem: Problem, share: float, start: Designs | None = None) -> Result:
        """With a share of the time that is left."""
        limit = options.time_limit
        if limit is not None and limit > 0:
            limit = (
                max(deadline - time.perf_counter(), 0) * share if found.result else limit * share
            )
        with search_bar(limit, options.max_evaluations) as progress:
            return solve(
                problem,
                options.method,
                start=start,
                seed=options.seed,
                time_limit=limit,
                max_evaluations=options.max_evaluations,
                threads=options.threads,
                progress=progress,
                checkpoint=options.checkpoint,
                executor=client,
            )

    is_restricted = isinstance(problem, Programme) and bool(
        problem.decisions.included or problem.decisions.excluded
    )
    found.result = result = search(problem, 0.5 if is_restricted else 1.0)
    if not (isinstance(problem, Programme | ProjectSelection) and isinstance(result, PlanResult)):
        return
    others: dict[str, Plan | PlanResult] = dict(plans)
    if isinstance(problem, Programme) and is_restricted and math.isfinite(result.objective):
        free = search(problem.unrestricted(), 1.0, result.design)
        assert isinstance(free, PlanResult)
        if free.objective < result.objective and problem.decisions.allows(free.design):
            # The second search has found what the first one missed.
            found.result = result = free
        others = {FREE_BEST: free} | others
    if not (others or _lacks_accounts(result)):
        return
    with solves_bar("Valuing") as progress:
        resources = Resources(options.threads, math.inf, options.checkpoint, client, progress)
        if isinstance(problem, Programme) and isinstance(result, ProgrammeResult):
            found.result = result = _with_accounts(problem, result, resources)
        if others:
            found.comparison = compare_plans(
                problem,
                {"restricted best" if is_restricted else "best found": result} | others,
                threads=options.threads,
                checkpoint=options.checkpoint,
                executor=client,
                progress=progress,
            )


def _lacks_accounts(result: Result) -> bool:
    """As after a search from a checkpoint of version 1, which holds only totals."""
    is_known = math.isfinite(result.objective - result.baseline)
    return isinstance(result, ProgrammeResult) and result.accounts is None and is_known


def _with_accounts(
    problem: Programme, result: ProgrammeResult, resources: Resources
) -> ProgrammeResult:
    if not _lacks_accounts(result):
        return result
    valued = problem.valued(result.plan, resources, beside_ranking=False)
    shift, bound = valued.objective - result.objective, result.lower_bound
    return replace(
        result,
        objective=valued.objective,
        baseline=valued.baseline,
        lower_bound=None if bound is None else valued.objective - (result.objective - bound),
        runners_up=tuple((design, value + shift) for design, value in result.runners_up),
        accounts=valued.accounts,
    )
