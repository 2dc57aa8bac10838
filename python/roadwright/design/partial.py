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
    """Decides what the rules force. Also tells which can be completed, as far as that shows."""
    taken, sums = decisions.with_requirements(built(partial)), decisions.sums
    left = decisions.spendable - decisions.cost(taken)
    fits = decisions.permitted[:, 1] & (decisions.costs[:, 1] <= left[:, None])
    room, amounts = sums.most - sums.totals(taken), sums.amounts * sums.weights[:, 1:]
    for row in np.flatnonzero(sums.is_cap):
        fits &= amounts[row] <= room[:, row, None]
    possible = (partial != 0) & ((taken == 1) | fits)
    for group in decisions.groups:
        possible[:, group] &= (taken[:, group] == 1) | ~taken[:, group].any(axis=1, keepdims=True)
    kept = decisions.without_dependants(possible.view(np.uint8))
    viable = decisions.has_room_for(taken) & (kept >= taken).all(axis=1)
    if sums.has_quotas:
        viable &= ((kept > taken) @ amounts.clip(max=0).T <= room).all(axis=1)
    return np.where(taken, taken, UNDECIDED * kept), viable
