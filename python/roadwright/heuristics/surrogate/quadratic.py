"""Finds allowed yes-or-no designs that score low under a model with pairwise interactions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...design.decisions import Decisions, Designs
from ...design.moves import Poll, no_poll
from ...support.arrays import Floats

_STARTS = 6
# The spread, on a log scale, by which the greedy starts misjudge each decision's worth.
_GREEDY_NOISE = 0.3
_MOVES_KEPT = 48


@dataclass(frozen=True)
class Quadratic:
    linear: Floats
    pairs: Floats  # symmetric, with a zero diagonal

    def values(self, designs: Designs) -> Floats:
        taken = designs.astype(np.float64)
        return np.asarray(((self.linear + 0.5 * taken @ self.pairs) * taken).sum(axis=-1))

    def slopes(self, design: Designs) -> Floats:
        """By decision: the value with it less the value without it."""
        return self.linear + self.pairs @ design


def promising(
    model: Quadratic,
    decisions: Decisions,
    best: Designs,
    rng: np.random.Generator,
    poll: Poll = no_poll,
) -> Designs:
    """The model's local optima from `best` and from greedy starts, with their best neighbours."""
    found = [_best_moves(model, decisions, best)]
    passed: set[bytes] = set()
    for design in (best, *_greedy(model.slopes(best), decisions, rng, poll)):
        while design.tobytes() not in passed:
            poll()
            passed.add(design.tobytes())
            near = _best_moves(model, decisions, design)
            values = model.values(near)
            # A greedy start may fall short of a quota, and is then left at any price.
            to_beat = model.values(design) if decisions.allows(design) else np.inf
            if values.min(initial=np.inf) < to_beat:
                design = near[values.argmin()]
            else:
                found += [design[None], near]
    pool = np.unique(np.vstack(found), axis=0)
    return pool[decisions.allows(pool)]


def _greedy(slopes: Floats, decisions: Decisions, rng: np.random.Generator, poll: Poll) -> Designs:
    """Takes the decisions by their gain for the money, roughly, while they fit."""
    noise = rng.lognormal(0, _GREEDY_NOISE, (_STARTS, len(decisions)))
    noise[0] = 1
    costs = decisions.costs[:, 1]
    worth = -slopes * noise / np.maximum(costs, 1e-9 * costs.max(initial=0) or 1)
    designs = np.zeros(worth.shape, dtype=np.uint8)
    for column in np.argsort(-worth, axis=1, kind="stable").T[: np.count_nonzero(slopes < 0)]:
        poll()
        trial = designs.copy()
        trial[np.arange(_STARTS), column] = 1
        trial = decisions.with_requirements(trial)
        designs = np.where(decisions.has_room_for(trial)[:, None], trial, designs)
    return designs


def _best_moves(model: Quadratic, decisions: Decisions, design: Designs) -> Designs:
    """The allowed designs among the best adds, drops and swaps."""
    # One more decision, free and without effect, turns adds and drops into swaps.
    none = len(design)
    slopes, costs = np.append(model.slopes(design), 0), np.append(decisions.costs[:, 1], 0)
    dropped = np.append(np.flatnonzero(design & decisions.permitted[:, 0]), none)
    added = np.append(np.flatnonzero((design == 0) & decisions.permitted[:, 1]), none)
    change = slopes[added] - slopes[dropped, None]
    change[:-1, :-1] -= model.pairs[np.ix_(dropped[:-1], added[:-1])]
    change[-1, -1] = np.inf
    left = decisions.spendable - decisions.cost(design)
    change[costs[added] - costs[dropped, None] > left] = np.inf
    sums = decisions.sums
    for amounts, room in zip(
        sums.by_option()[..., 1], sums.most - sums.totals(design), strict=True
    ):
        padded = np.append(amounts, 0)
        change[padded[added] - padded[dropped, None] > room] = np.inf
    for group in decisions.groups:
        for rival in group[design[group] == 1]:
            change[np.ix_(dropped != rival, np.isin(added, group))] = np.inf
    kept = min(_MOVES_KEPT, int(np.isfinite(change).sum()))
    rows, columns = np.divmod(np.argsort(change, axis=None, kind="stable")[:kept], len(added))

    designs = np.tile(np.append(design, np.uint8(0)), (kept, 1))
    designs[np.arange(kept), dropped[rows]] = 0
    designs[:, :-1] = decisions.without_dependants(designs[:, :-1])
    designs[np.arange(kept), added[columns]] = 1
    designs = decisions.with_requirements(designs[:, :-1])
    return designs[decisions.allows(designs)]
