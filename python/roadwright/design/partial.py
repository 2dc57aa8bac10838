"""Matrices of designs in which some yes-or-no decisions are still open."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Flags
from .decisions import Decisions, Designs

UNDECIDED = 2


def built(partial: Designs) -> Designs:
    """The completions that take no open decision."""
    return np.asarray(partial == 1, dtype=np.uint8)


def propagate(decisions: Decisions, partial: Designs) -> tuple[Designs, Flags]:
    """Decides what budget, groups and requirements force. Also tells which can be completed."""
    taken = decisions.with_requirements(built(partial))
    left = decisions.spendable - decisions.cost(taken)
    possible = (partial != 0) & ((taken == 1) | (decisions.costs[:, 1] <= left[:, None]))
    for group in decisions.groups:
        possible[:, group] &= (taken[:, group] == 1) | ~taken[:, group].any(axis=1, keepdims=True)
    kept = decisions.without_dependants(possible.view(np.uint8))
    viable = decisions.has_room_for(taken) & (kept >= taken).all(axis=1)
    return np.where(taken, taken, UNDECIDED * kept), viable
