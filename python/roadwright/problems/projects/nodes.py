"""The open nodes of a branch and bound, and what a cut says of them."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ...design.decisions import Decisions, Designs
from ...design.partial import UNDECIDED, built
from ...support.arrays import Flags, Floats, Indices
from .relaxation import Cuts


@dataclass
class Nodes:
    """Open nodes of a branch and bound, one a row.

    Each keeps the latest cut (`base`, `loss`, `beckmann`) that was solved for it or an ancestor.
    """

    partial: Designs
    bound: Floats
    drift: Floats  # a guess at how far its relaxation has risen since; 0 if it is the same
    ceiling: Floats  # the Beckmann value of its least completion, NaN until known
    base: Floats
    loss: Floats
    beckmann: Floats

    @classmethod
    def first(cls, partial: Designs, cuts: Cuts) -> Nodes:
        count = len(partial)
        return cls(partial, np.zeros(count), np.zeros(count), np.full(count, np.nan), *cuts)

    @classmethod
    def join(cls, *parts: Nodes) -> Nodes:
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.bound)

    def __getitem__(self, rows: slice | Flags | Indices) -> Nodes:
        return Nodes(*(getattr(self, field.name)[rows] for field in fields(self)))


def least_loss(decisions: Decisions, partial: Designs, loss: Floats) -> Floats:
    """A bound on a cut's loss within the budget, from the knapsack that may build fractions."""
    undecided, costs = partial == UNDECIDED, decisions.costs[:, 1]
    gain = np.where(undecided, loss[..., 0] - loss[..., 1], 0)
    total = np.where(partial == 1, loss[..., 1], loss[..., 0]).sum(axis=1)
    if np.isfinite(decisions.budget) and len(decisions):
        left = decisions.spendable - decisions.cost(built(partial))
        worth = np.divide(gain, costs, out=np.zeros_like(gain), where=(gain > 0) & (costs > 0))
        order = np.argsort(-worth, axis=1, kind="stable")
        worth = np.take_along_axis(worth, order, axis=1)
        overspent = np.cumsum(np.where(worth > 0, costs[order], 0), axis=1) > left[:, None]
        price = np.where(overspent, worth, 0).max(axis=1)
        gain = np.where(undecided, gain - price[:, None] * costs, 0)
        total -= price * left
    return np.asarray(total - np.maximum(gain, 0).sum(axis=1))
