"""Finds programmes that score low under a model with pairwise interactions. Solves nothing.

It is a tabu search that may break a budget or a limit at a price, which rises until it holds again:
full stages leave no other way from one good programme to the next.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...design.decisions import Designs
from ...support.arrays import Floats, Indices
from .stages import StagedDecisions

_MOST_EXCHANGES = 1500
_KEPT_OF_A_STEP = 12
_TENURE = (2, 8)
_PRICE_STEP = 1.25


@dataclass(frozen=True)
class StagedQuadratic:
    """Two projects interact for as long as both are open, which is the lesser of their `tails`.

    Attributes:
        linear: By project and option.
        pairs: By layer, project and project. Symmetric, with a zero diagonal.
        tails: By layer, project and option.
    """

    linear: Floats
    pairs: Floats
    tails: Floats

    def shared(self, project: int, option: int) -> Floats:
        """By project and option: its interaction with this one."""
        together = np.minimum(self.tails, self.tails[:, project, option, None, None])
        return np.asarray((self.pairs[:, project, :, None] * together).sum(axis=0))

    def with_rules(self, decisions: StagedDecisions) -> StagedQuadratic:
        """The same, but each broken group or requirement outweighs any gain."""
        longest = self.tails.max(axis=(1, 2))
        most = abs(self.linear).max(axis=1) + longest @ abs(self.pairs).sum(axis=2)
        fine = 8 * float(most.max()) or 1.0
        # How early each option opens: 0 for never.
        early = np.searchsorted(np.unique(-decisions.opens), -decisions.opens).astype(np.float64)
        linear, pairs = self.linear.copy(), np.zeros(self.pairs.shape[1:])
        for group in decisions.groups:
            pairs[np.ix_(group, group)] += fine * (group[:, None] != group)
        for one, other in decisions.requires[np.not_equal(*decisions.requires.T)]:
            linear[one] += fine * early[one]
            pairs[[one, other], [other, one]] -= fine
        return StagedQuadratic(
            linear, np.vstack([self.pairs, pairs[None]]), np.vstack([self.tails, early[None]])
        )


def promising(
    model: StagedQuadratic,
    decisions: StagedDecisions,
    start: Designs,
    *,
    steps: int,
    rng: np.random.Generator,
    poll: Callable[[], object],
) -> tuple[Designs, Floats]:
    """Allowed designs, best first, and by how much the model puts each above the `start`."""
    walk = _Walk(model, decisions, start, rng)
    met = []
    for step in range(steps):
        poll()
        met.append(walk.step(step))
    designs, values = (np.concatenate(part) for part in zip(*met, strict=True))
    designs, firsts = np.unique(designs, axis=0, return_index=True)
    order = np.argsort(values[firsts], kind="stable")
    order = order[decisions.allows(designs[order])]
    return designs[order], values[firsts][order]


class _Walk:
    """A *cell* is a project and an option, as one number. A move goes to two cells, or to one."""

    def __init__(
        self,
        model: StagedQuadratic,
        decisions: StagedDecisions,
        start: Designs,
        rng: np.random.Generator,
    ) -> None:
        self._model = model.with_rules(decisions)
        self._decisions, self._rng, self._width = decisions, rng, model.linear.shape[1]
        self._design, self._value, self._best = start.astype(np.intp), 0.0, 0.0
        self._field = self._model.linear.copy()
        for project in np.flatnonzero(start).tolist():
            self._field += self._model.shared(project, start[project])
        # By bounded sum and cell.
        self._draws = decisions.sums.by_option().reshape(len(decisions.sums), -1)
        self._usable = decisions.affordable_options().ravel()
        self._barred_until = np.zeros(model.linear.size, dtype=np.intp)
        gains = abs(model.linear[~decisions.baseline]).max(axis=1).sum() or 1.0
        sizes = abs(decisions.sums.amounts).sum(axis=1)
        self._prices = gains / np.where(sizes > 0, sizes, 1)
        self._price_range = self._prices / 1000, self._prices * 1000

    def step(self, step: int) -> tuple[Designs, Floats]:
        """Takes the best move. Returns the best neighbours that keep to the budgets and limits."""
        held = np.arange(len(self._design)) * self._width + self._design
        one, other = self._moves(held)
        values = self._value + self._changes(held, one, other)
        drawn = self._draws[:, held]
        more = self._draws - np.repeat(drawn, self._width, axis=1)
        over = (
            more[:, one] + more[:, other] + (drawn.sum(axis=1) - self._decisions.sums.most)[:, None]
        )
        over = over.clip(min=0)
        fits = over.sum(axis=0) == 0
        kept = np.flatnonzero(fits)
        kept = kept[np.argsort(values[kept], kind="stable")[:_KEPT_OF_A_STEP]]
        near = self._after(one[kept], other[kept])

        is_free = (self._barred_until[one] <= step) & (self._barred_until[other] <= step)
        is_free |= fits & (values < self._best - 1e-9 * abs(self._best))
        self._best = values[kept].min(initial=self._best)
        if is_free.any():
            move = np.where(is_free, values + self._prices @ over, np.inf).argmin()
            self._value = values[move]
            self._take(other[move], step)
            self._take(one[move], step)
            self._prices *= np.where(over[:, move] > 0, _PRICE_STEP, 1 / _PRICE_STEP**0.5)
            self._prices = self._prices.clip(*self._price_range)
        return near, values[kept]

    def _moves(self, held: Indices) -> tuple[Indices, Indices]:
        """Any one change; two projects that trade options; a project with its requirement."""
        design, width = self._design, self._width
        cells = np.arange(len(self._usable))
        # A change alone goes with the cell that it leaves, which changes nothing.
        firsts, seconds = [cells], [held[cells // width]]
        one, other = np.nonzero(design[:, None] > design)
        if len(one) > _MOST_EXCHANGES:
            some = self._rng.choice(len(one), _MOST_EXCHANGES, replace=False)
            one, other = one[some], other[some]
        firsts.append(one * width + design[other])
        seconds.append(other * width + design[one])
        ends = self._decisions.requires[np.not_equal(*self._decisions.requires.T)] * width
        options = np.indices((width, width)).reshape(2, -1)
        firsts.append((ends[:, :1] + options[0]).ravel())
        seconds.append((ends[:, 1:] + options[1]).ravel())
        one, other = np.concatenate(firsts), np.concatenate(seconds)
        useful = self._usable[one] & self._usable[other] & (one != held[one // width])
        return one[useful], other[useful]

    def _changes(self, held: Indices, one: Indices, other: Indices) -> Floats:
        field, first, second = self._field.ravel(), one // self._width, other // self._width
        was, other_was = held[first], held[second]
        changes = field[one] - field[was] + field[other] - field[other_was]
        for pairs, tails in zip(self._model.pairs, self._model.tails, strict=True):
            new, old, other_new, other_old = (
                tails.ravel()[c] for c in (one, was, other, other_was)
            )
            together = np.minimum(new, other_new) + np.minimum(old, other_old)
            together -= np.minimum(new, other_old) + np.minimum(old, other_new)
            changes += pairs[first, second] * together
        return np.asarray(changes)

    def _after(self, one: Indices, other: Indices) -> Designs:
        designs = np.tile(self._design.astype(np.uint8), (len(one), 1))
        for cells in (other, one):
            designs[np.arange(len(cells)), cells // self._width] = cells % self._width
        return designs

    def _take(self, cell: int, step: int) -> None:
        project, option = divmod(int(cell), self._width)
        if (before := int(self._design[project])) != option:
            self._field += self._model.shared(project, option) - self._model.shared(project, before)
            self._barred_until[project * self._width + before] = step + self._rng.integers(*_TENURE)
            self._design[project] = option
