"""The designs from which searches set out."""

from __future__ import annotations

import math

import numpy as np

from ..design.decisions import Designs
from ..design.listing import random_design
from ..design.moves import Moves
from ..search.search import Search

# Random designs tried in search of one that serves all demand.
_ATTEMPTS = 200


def given_start(search: Search) -> Designs | None:
    """The caller's start, if there is one and it serves all demand."""
    usable = search.start is not None and math.isfinite(search.value(search.start))
    return search.start if usable else None


def starting_design(search: Search) -> Designs:
    """The caller's start, else the least design, else any that serves all demand."""
    if (start := given_start(search)) is not None:
        return start
    if math.isfinite(search.value(least := search.decisions.least())):
        return least
    serving_design(search)
    if math.isinf(search.best_objective):
        _trim_to_fit(search)
    return search.best_design


def serving_design(search: Search) -> Designs:
    """The best design so far or, if that strands demand, a random one that does not."""
    for attempt in range(_ATTEMPTS):
        if math.isfinite(search.best_objective):
            break
        # Mostly as much as fits; sometimes less, as a project may close what the trips need.
        share = search.rng.random() if attempt % 2 else 1.0
        search.value(random_design(search.decisions, search.rng, share, search.check_limits))
    return search.best_design


def _trim_to_fit(search: Search) -> None:
    """Takes everything, then gives up the dearest decisions that the demand can do without."""
    decisions = search.decisions
    design = np.asarray(decisions.permitted[:, 1:].any(axis=1), dtype=np.uint8)
    for decision in np.argsort(-decisions.costs[np.arange(len(design)), design], kind="stable"):
        trial = design.copy()
        trial[decision] = 0
        trial = decisions.without_dependants(trial[None])
        if math.isfinite(search.evaluate_moves(design, Moves.towards(design, trial))[0]):
            design = trial[0]
        if math.isfinite(search.best_objective):
            return
