"""The result of a plan that no search found."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ... import _core
from ...design.problem import Problem
from ...evaluation.evaluator import Batch
from ...search.limits import LimitReached
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Floats
from ..projects.plans import PLAN
from .evaluator import ProgrammeEvaluator
from .plans import plan_of
from .result import ProgrammeResult
from .stages import StagedDecisions

# Links times origins times sets of projects that ranking may solve beside a plan: a few seconds.
_WORK_ON_RANKING = 60_000_000


def valued(
    problem: Problem,
    paid: Floats,
    evaluator: ProgrammeEvaluator,
    batch: Callable[[], Batch],
    *,
    beside_ranking: bool = False,
) -> ProgrammeResult:
    """`paid` is by project, as `paid_years` gives it."""
    began, decisions = time.perf_counter(), cast(StagedDecisions, problem.decisions)
    design, named = decisions.options_in(paid), plan_of(evaluator.timeline, paid)
    broken = tuple(decisions.broken_rules(paid))
    evaluator.plans.accounts(paid, batch())
    both = np.array([np.full(len(paid), math.inf), paid])
    baseline, objective = evaluator.plans.objectives(both, batch()).tolist()
    ranked = _ranking_if_cheap(problem, evaluator, batch()) if beside_ranking else []
    result = ProgrammeResult(
        design=design,
        chosen=[f"{name} ({named[name]})" for name in decisions.names if name in named],
        objective=objective,
        cost=float(decisions.cost(design)),
        baseline=baseline,
        lower_bound=None,
        status="infeasible" if broken or math.isinf(objective) else "feasible",
        method=PLAN,
        seed=0,
        evaluations=1,
        seconds=0.0,
        history=(),
        statistics={"ranking": ranked} if ranked else {},
        ranking_net_present_value=ranked[-1]["net_present_value"] if ranked else None,
        plan=named,
        broken_rules=broken,
    )
    result = cast(ProgrammeResult, evaluator.concluded(result, batch))
    return replace(result, seconds=time.perf_counter() - began)


def _ranking_if_cheap(
    problem: Problem, evaluator: ProgrammeEvaluator, batch: Batch
) -> list[dict[str, Any]]:
    """The rows that ranking records. What is solved already costs nothing."""
    affordable, method = _WORK_ON_RANKING // evaluator.work, problem.ranking_method()
    alone = np.eye(len(problem.decisions), dtype=np.uint8)
    known = evaluator.known(problem.decisions.with_prerequisites(alone))
    # A few are never solved alone, such as those that no stage can pay for.
    if method is None or np.isnan(known).sum() > max(affordable, len(alone) // 4):
        return []
    search = Search(
        problem,
        # Doing nothing, what is committed, and ranking's own design count as evaluations too.
        max_evaluations=2 * affordable + 3,
        threads=batch.threads or None,
        progress=lambda _: batch.poll and batch.poll(),
        evaluator=evaluator,
    )
    with suppress(LimitReached, _core.Stopped):
        begin(search)
        method.run(search)
        return search.result("ranking").statistics["ranking"]
    return []
