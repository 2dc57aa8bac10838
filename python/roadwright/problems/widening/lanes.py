"""Whole steps: rounding, and a local search that tries first what the slopes favour."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...support.arrays import Floats, Indices
from .descent import DECAY, Descent, Point

# The moves of one row among which pairs are sought, in each direction.
_PAIRED = 12


class Lanes:
    """Designs near a point, in whole steps and within the budget."""

    def __init__(self, descent: Descent, step: Floats) -> None:
        self._amounts, self._capacity = descent.amounts, descent.capacity
        self._factor, self._step = descent.cost_factor, step

    def rounded(self, point: Point) -> Floats:
        """Each amount goes down to a whole step, and up again where that promises to pay."""
        return self._filled(point, self._moved(point.added, 0))

    def neighbours(self, point: Point, most: int) -> Iterator[Floats]:
        """Of a point in whole steps: many changes at once, then fewer, then up to `most` of one or
        two rows. Those that promise most come first."""
        here = point.added
        ways = [self._moved(here, way) for way in (1, -1)]
        rows = np.concatenate([np.flatnonzero(moved != here) for moved in ways])
        targets = np.concatenate([moved[moved != here] for moved in ways])
        changes = np.concatenate([self._change(point, here, m)[m != here] for m in ways])
        spent = np.concatenate([self._spending(here, m)[m != here] for m in ways])
        changes += self._scarcity(point, ways[0]) * spent
        order = np.argsort(changes, kind="stable")

        def made(moves: Indices) -> Floats:
            added = here.copy()
            added[rows[moves]] = targets[moves]
            fitted = self._fitted(point, added, rows[moves])
            is_scarce = self._amounts.budget < self._amounts.costs.sum()
            return self._filled(point, fitted, rows[moves]) if is_scarce else fitted

        size = int(np.count_nonzero(changes < 0))
        while size > 1:
            yield made(order[:size])
            size //= 2
        ups, downs = (
            order[side[order]][:_PAIRED] for side in (targets > here[rows], targets < here[rows])
        )
        few = np.concatenate([ups, downs]).tolist()
        pairs = [[a, b] for a in few for b in few if rows[a] < rows[b]]
        pairs.sort(key=lambda pair: float(changes[pair].sum()))
        singles = order[: max(most - min(len(pairs), most // 4), 1), None]
        yield from map(made, islice((*singles, *map(np.array, pairs)), most))

    def _moved(self, added: Floats, steps: int) -> Floats:
        whole = np.floor(added / self._step + 1e-6) + steps
        return np.asarray(np.clip(whole * self._step, 0, self._amounts.most))

    def _spending(self, old: Floats, new: Floats) -> Floats:
        return self._amounts.row_costs(new) - self._amounts.row_costs(old)

    def _change(self, point: Point, old: Floats, new: Floats) -> Floats:
        """By row: a guess at the change in the objective, from the slopes at a point."""
        at, before, after = (self._capacity + added for added in (point.added, old, new))
        fall = ((at / before) ** (DECAY - 1) - (at / after) ** (DECAY - 1)) / (DECAY - 1)
        return np.asarray(point.slopes * at * fall + self._factor * self._spending(old, new))

    def _returns(self, point: Point, low: Floats, high: Floats) -> Floats:
        """By row: what the step between two amounts saves for each unit of its cost."""
        return -self._change(point, low, high) / np.maximum(self._spending(low, high), 1e-100)

    def _scarcity(self, point: Point, wider: Floats) -> float:
        """What one more unit of budget would save, by the best step that does not fit."""
        left = self._amounts.spendable - self._amounts.cost(point.added)
        unpaid = self._spending(point.added, wider) > left
        return float(self._returns(point, point.added, wider)[unpaid].max(initial=0))

    def _filled(self, point: Point, added: Floats, kept: Indices | None = None) -> Floats:
        """With one more step wherever that promises to pay, best first, while the budget lasts."""
        wider, added = self._moved(added, 1), added.copy()
        returns, spending = self._returns(point, added, wider), self._spending(added, wider)
        if kept is not None:
            returns[kept] = 0
        left = self._amounts.spendable - float(self._amounts.cost(added))
        paying = np.flatnonzero((returns > 0) & (spending <= left))
        for row in paying[np.argsort(-returns[paying], kind="stable")].tolist():
            if spending[row] <= left:
                added[row], left = wider[row], left - spending[row]
        return added if self._amounts.allows(added) else self._fitted(point, added, paying[:0])

    def _fitted(self, point: Point, added: Floats, kept: Indices) -> Floats:
        """Without the steps that save least for their cost, until it fits. `kept` rows go last."""
        while (excess := float(self._amounts.cost(added)) - self._amounts.spendable) > 0:
            narrower = self._moved(added, -1)
            refunds = self._spending(narrower, added)
            rows = np.setdiff1d(paid := np.flatnonzero(refunds > 0), kept)
            rows = rows if len(rows) else paid
            rows = rows[np.argsort(self._returns(point, narrower, added)[rows], kind="stable")]
            rows = rows[: np.searchsorted(refunds[rows].cumsum(), excess) + 1]
            added = added.copy()
            added[rows] = narrower[rows]
        return added
