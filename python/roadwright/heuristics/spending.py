"""Full designs: those to which nothing more can be added within the budget and the rules."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from ..design.decisions import Decisions, Designs
from ..support.arrays import Indices


def budget_binds(decisions: Decisions) -> bool:
    """Whether the budget is too small for the dearest design."""
    return bool(decisions.costs.max(axis=1, initial=0).sum() > decisions.spendable)


def is_full(decisions: Decisions, design: Designs) -> bool:
    return next(_additions(decisions, design, _open_options(decisions, design)), None) is None


def topped_up(decisions: Decisions, design: Designs, rng: Generator) -> Designs:
    """Takes the other decisions in random order, where they still fit."""
    full = design
    for grown in _additions(decisions, design, rng.permutation(_open_options(decisions, design))):
        full = grown
    return full


def _open_options(decisions: Decisions, design: Designs) -> Indices:
    """Rows (decision, option) of what is not taken, and is affordable on its own."""
    options = np.arange(decisions.costs.shape[1])
    exists = (options > 0) & (options < decisions.option_counts[:, None])
    affordable = decisions.costs <= decisions.spendable - decisions.cost(design)
    return np.argwhere(exists & affordable & (design == 0)[:, None])


def _additions(decisions: Decisions, design: Designs, offered: Indices) -> Iterator[Designs]:
    """The design after each offer that fits on top of the earlier ones."""
    room = decisions.spendable - decisions.cost(design)
    for decision, option in offered.tolist():
        if not design[decision] and decisions.costs[decision, option] <= room:
            trial = design.copy()
            trial[decision] = option
            trial = decisions.with_requirements(trial[None])[0]
            if decisions.has_room_for(trial):
                design, room = trial, decisions.spendable - decisions.cost(trial)
                yield design
