"""Takes out of the best design what was bought for nothing but the solver's error.

Equilibria from different starts differ a little in travel time, and in a large network that is more
than a cheap project costs. So a decision with little at stake is tested on far tighter equilibria.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ..design.moves import batches
from ..design.neighbours import drops
from ..evaluation.equilibria import objective_error
from ..evaluation.evaluator import Batch, Evaluator
from ..evaluation.objectives import OutcomeEvaluator
from ..support.arrays import Designs, Floats
from .search import Search

# A loss above this share of the objective is real, however loose the search's own gap.
_MOST_IGNORED = 1e-8


def drop_idle(search: Search, batch: Callable[[], Batch]) -> None:
    """These solves are no evaluations: they only test the design that the search has chosen."""
    evaluator, design, best = search.evaluator, search.best_design, search.best_objective
    is_of_options = isinstance(evaluator, OutcomeEvaluator) and design.dtype == np.uint8
    if not (is_of_options and math.isfinite(best) and design.any()):
        return
    assert isinstance(evaluator, OutcomeEvaluator)

    def values(by: Evaluator, designs: Designs) -> Floats:
        found = np.full(len(designs), math.nan)
        by.evaluate(designs, found, batch())
        return found

    gap, size = evaluator.equilibria.accuracy.close, abs(best)
    error = objective_error(gap) * size
    stakes, slight = cache(lambda: evaluator.stakes(design, batch())), [design[None][:0]]
    taken = np.flatnonzero(design)
    for rows in batches(len(taken), len(design)):
        if batch().seconds <= 0:
            return
        among = np.isin(np.arange(len(design)), taken[rows])
        others = drops(search.decisions, design, among).designs(design)
        others = others[search.decisions.allows(others) & (others != design).any(axis=1)]
        losses = evaluator.known(others) - best
        if (is_unknown := np.isnan(losses)).any():
            losses[is_unknown] = (others[is_unknown] != design) @ stakes() / 2
        slight.append(others[losses <= error])
    if not len(others := np.vstack(slight)):
        return
    with evaluator.tighter() as tight:
        ignored = min(objective_error(tight.equilibria.accuracy.close), _MOST_IGNORED) * size
        most, kept = values(tight, design[None])[0] + ignored, design
        # All at once if that will do, as when roads carry nothing; else one after another.
        for other in (others.min(axis=0), *others):
            if batch().seconds <= 0:
                break
            trial = np.minimum(kept, other)
            is_new = (trial != kept).any() and search.decisions.allows(trial)
            if is_new and values(tight, trial[None])[0] <= most:
                kept = trial
    if kept is not design and math.isfinite(value := values(evaluator, kept[None])[0]):
        search.incumbent.break_tie(kept, value)
        search.incumbent.proof.allow_for(value - best)
