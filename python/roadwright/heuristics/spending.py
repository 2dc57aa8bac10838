"""Full designs: those to which nothing more can be added within the budget and the rules."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..design.decisions import Decisions, Designs
from ..design.moves import Poll, no_poll
from ..support.arrays import Indices


def budget_binds(decisions: Decisions) -> bool:
    """Whether the budget is too small for the dearest design."""
    return bool(decisions.costs.max(axis=1, initial=0).sum() > decisions.spendable)


def is_full(decisions: Decisions, design: Designs, poll: Poll = no_poll) -> bool:
    return next(_additions(decisions, design, _open_options(decisions, design), poll), None) is None


def topped_up(
    decisions: Decisions, design: Designs, rng: Generator, poll: Poll = no_poll
) -> Designs:
    """Takes the other decisions in random order, where they still fit."""
    full, offered = design, rng.permutation(_open_options(decisions, design))
    for grown in _additions(decisions, design, offered, poll):
        full = grown
    return full


def _open_options(decisions: Decisions, design: Designs) -> Indices:
    """Rows (decision, option) of what is not taken, and is affordable on its own."""
    taking = decisions.permitted & (np.arange(decisions.costs.shape[1]) > 0)
    affordable = decisions.costs <= decisions.spendable - decisions.cost(design)
    return np.argwhere(taking & affordable & (design == 0)[:, None])


def _additions(
    decisions: Decisions, design: Designs, offered: Indices, poll: Poll
) -> Iterator[Designs]:
    """The design after each offer that fits on top of the earlier ones."""
    room = decisions.spendable - decisions.cost(design)
    for decision, option in offered.tolist():
        if not design[decision] and decisions.costs[decision, option] <= room:
            poll()
            trial = design.copy()
            trial[decision] = option
            trial = decisions.with_requirements(trial[None])[0]
            if decisions.allows(trial):
                design, room = trial, decisions.spendable - decisions.cost(trial)
                yield design
