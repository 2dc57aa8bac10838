"""Takes a search from its first design to its result, however it ends."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .. import _core
from ..design.result import Result, shifted
from ..errors import Interrupted, SearchFailed
from ..evaluation.equilibria import TIGHT_GAP
from ..evaluation.evaluator import Batch
from ..evaluation.objectives import OutcomeEvaluator
from .idle import drop_idle
from .limits import LimitReached
from .method import Method
from .search import Search

# What may be spent beyond a time limit.
_GRACE_SECONDS = 0.6


def run(search: Search, name: str, method: Method) -> Result:
    """Runs a method that has passed its `check`."""
    cut_short = False
    try:
        try:
            begin(search)
            method.run(search)
        except (LimitReached, _core.Stopped):
            cut_short = True
        _settle_checkpoint(search)
        batch = _closing_batches(search)
        drop_idle(search, batch)
        return _concluded(search, search.result(name, cut_short=cut_short), batch)
    except (KeyboardInterrupt, SearchFailed) as cause:
        with suppress(SearchFailed):
            _settle_checkpoint(search)
        result = _concluded(search, search.result(name, interrupted=True), None)
        if isinstance(cause, SearchFailed):
            cause.result = result
            raise
        raise Interrupted(result) from None


def begin(search: Search) -> None:
    """Evaluates the all-zero design and the start. If only one is affordable, it is the start."""
    if search.start is not None and search.evaluations_left < 2:
        search.value(search.start)
    search.baseline = search.value(search.decisions.nothing())
    least = search.decisions.least()
    search.incumbent.proof.start = search.value(least) if least.any() else search.baseline
    if search.start is not None:
        search.value(search.start)


def _closing_batches(search: Search) -> Callable[[], Batch]:
    """For the solves that only test and value the design that the search has chosen."""
    deadline = time.perf_counter() + max(search.seconds_left, 0) + _GRACE_SECONDS
    if isinstance(search.evaluator, OutcomeEvaluator) and search.evaluators.checkpoint:
        # A rerun that its checkpoint answered whole leaves the file as it is.
        equilibria = search.evaluator.equilibria
        is_answered = not equilibria.solves and equilibria.accuracy.close <= TIGHT_GAP
        if is_answered and search.evaluator.can_conclude(search.best_design):
            deadline = -math.inf
    return lambda: Batch(search.threads, deadline - time.perf_counter(), tight=True)


def _concluded(search: Search, result: Result, batch: Callable[[], Batch] | None) -> Result:
    if isinstance(search.evaluator, OutcomeEvaluator):
        result = search.evaluator.concluded(result, batch)
    return result


def _settle_checkpoint(search: Search) -> None:
    """Ends with the better of the search's best design and the checkpoint's, in both."""
    if (checkpoint := search.evaluators.checkpoint) is None:
        return
    if math.isnan(search.baseline):
        search.baseline = float(checkpoint.recall(search.decisions.nothing()[None])[0])
    if stored := checkpoint.best(
        search.decisions.allows, shifted(search.best_objective, -search.resolution)
    ):
        search.incumbent.replace(*stored)
    elif math.isfinite(search.best_objective):
        checkpoint.save(search.best_design[None], np.array([search.best_objective]))
