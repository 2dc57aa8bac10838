"""Ways to list designs: all of them, or one at random."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..support.arrays import Indices
from .decisions import Decisions, Designs

# Bounds the memory of a listing: about this many options in one matrix.
_CHUNK_CELLS = 1 << 17
_MOST_COUNTED = 1 << 18


def all_allowed(decisions: Decisions, among: Indices | None = None) -> Iterator[Designs]:
    """Every allowed design, in matrices, in an order that keeps like designs together.

    With `among`, only those decisions are ever taken.
    """
    order = np.arange(len(decisions)) if among is None else among
    most = max(64, _CHUNK_CELLS // max(len(decisions), 1))
    pending = [(0, decisions.nothing()[None])]
    while pending:
        depth, designs = pending.pop()
        if depth == len(order):
            yield designs
            continue
        decision = order[depth]
        options = int(decisions.option_counts[decision])
        grown = np.repeat(designs, options, axis=0)
        grown[:, decision] = np.tile(np.arange(options), len(designs))
        grown = grown[decisions.may_complete(grown, order[: depth + 1])]
        starts = reversed(range(0, len(grown), most))
        pending.extend((depth + 1, grown[start : start + most]) for start in starts)


def count_allowed(decisions: Decisions, limit: int) -> int:
    """The number of allowed designs, or `limit + 1` if there are more than `limit`.

    Under several budgets, a number above a quarter of a million is an estimate.
    """
    if len(decisions.limits) > 1:
        return _count_by_purses(decisions, limit)

    # Tied decisions aside, only cost matters, so partial designs are held as their costs.
    def cheapest(tied: Indices) -> float:
        if _is_bound(decisions, tied):
            return -np.inf
        return float(decisions.costs[tied, 1:].min(initial=np.inf))

    costs, complete = np.zeros(1), 0
    kept_back = _kept_back(decisions, sets := sorted(_tied_sets(decisions), key=cheapest))
    for tied, reserve in zip(sets, kept_back, strict=True):
        # Those that can afford nothing more need only be counted.
        growing = int(np.searchsorted(costs, decisions.spendable - cheapest(tied), side="right"))
        costs, complete = costs[:growing], complete + len(costs) - growing
        extras, count, room = [], complete, decisions.spendable - reserve
        for extra in _costs_of(decisions, tied) if growing else ():
            fitting = int(np.searchsorted(costs, room - extra, side="right"))
            count += fitting
            if count > limit:
                return limit + 1
            extras.append((fitting, extra))
        costs = np.concatenate([costs[:0], *(costs[:fitting] + extra for fitting, extra in extras)])
        costs.sort(kind="stable")
    return complete + len(costs)


def _is_bound(decisions: Decisions, tied: Indices) -> bool:
    """Whether some of these decisions are committed."""
    return len(decisions.committed) > 0 and bool(np.isin(tied, decisions.committed).any())


def _kept_back(decisions: Decisions, sets: list[Indices]) -> list[float]:
    """By set: the least that what is committed in the later ones costs."""
    owed = [min(_costs_of(decisions, tied)) if _is_bound(decisions, tied) else 0.0 for tied in sets]
    return np.cumsum([0.0, *owed[:0:-1]])[::-1][: len(sets)].tolist()  # type: ignore[no-any-return]


def _costs_of(decisions: Decisions, tied: Indices) -> Iterator[float]:
    if len(tied) == 1:
        first = int(_is_bound(decisions, tied))
        yield from decisions.costs[tied[0], first : decisions.option_counts[tied[0]]].tolist()
    else:
        for designs in all_allowed(decisions, tied):
            yield from decisions.cost(designs).tolist()


def _count_by_purses(decisions: Decisions, limit: int) -> int:
    """Partial designs are held as what they draw. Of too many, a sample stands for all."""
    rng, limits = np.random.default_rng(0), decisions.limits
    drawn, each = np.zeros((1, len(limits))), 1.0
    sets = sorted(_tied_sets(decisions), key=lambda tied: not _is_bound(decisions, tied))
    # Before the last committed set, partial designs may yet prove too dear.
    is_final = [not _is_bound(decisions, tied) for tied in sets[1:]] + [True]
    for tied, may_stop in zip(sets, is_final, strict=False):
        grown = [drawn[:0]]
        for designs in all_allowed(decisions, tied):
            for extra in decisions.drawn(designs):
                grown.append(drawn[(drawn + extra <= limits).all(axis=1)] + extra)
            if may_stop and each * sum(map(len, grown)) > limit:
                return limit + 1
            grown = [np.concatenate(grown)]
        (drawn,) = grown
        if len(drawn) > _MOST_COUNTED:
            each *= len(drawn) / _MOST_COUNTED
            drawn = drawn[rng.choice(len(drawn), _MOST_COUNTED, replace=False)]
    return round(each * len(drawn))


def _tied_sets(decisions: Decisions) -> list[Indices]:
    """The decisions, split into sets between which there is no group or requirement."""
    label = np.arange(len(decisions))
    for members in (*decisions.groups, *decisions.requires):
        label[np.isin(label, label[members])] = label[members].min()
    order = np.argsort(label, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


def random_design(decisions: Decisions, rng: np.random.Generator, share: float = 1.0) -> Designs:
    """Takes a random `share` of the decisions, in random order, where they still fit."""
    design = decisions.least()
    offered = (rng.random(len(decisions)) < share) & (decisions.option_counts > 1)
    for decision in rng.permutation(np.flatnonzero(offered)):
        trial = design.copy()
        trial[decision] = rng.integers(1, decisions.option_counts[decision])
        trial = decisions.with_requirements(trial[None])[0]
        if decisions.has_room_for(trial):
            design = trial
    return design
