"""Ways to list designs: all of them, or one at random."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..support.arrays import Floats, Indices
from .decisions import Decisions, Designs
from .moves import Poll, no_poll

# Bounds the memory of a listing: about this many options in one matrix.
_CHUNK_CELLS = 1 << 17
_MOST_COUNTED = 1 << 18


def all_allowed(
    decisions: Decisions, among: Indices | None = None, poll: Poll = no_poll
) -> Iterator[Designs]:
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
        poll()
        decision = order[depth]
        options = np.flatnonzero(decisions.permitted[decision])
        grown = np.repeat(designs, len(options), axis=0)
        grown[:, decision] = np.tile(options, len(designs))
        grown = grown[decisions.may_complete(grown, order[: depth + 1])]
        starts = reversed(range(0, len(grown), most))
        pending.extend((depth + 1, grown[start : start + most]) for start in starts)


def count_allowed(decisions: Decisions, limit: int, poll: Poll = no_poll) -> int:
    """The number of allowed designs, or `limit + 1` if there are more than `limit`.

    Under several budgets, a number above a quarter of a million is an estimate. Under a quota,
    some designs that fall short of it may be counted too.
    """
    if len(decisions.limits) > 1 or decisions.has_budget_in_sums:
        return _count_by_purses(decisions, limit, poll)

    # Tied decisions aside, only cost matters, so partial designs are held as their costs.
    def cheapest(tied: Indices) -> float:
        if _is_bound(decisions, tied):
            return -np.inf
        return float(decisions.costs[tied, 1:].min(initial=np.inf))

    costs, complete = np.zeros(1), 0
    kept_back = _kept_back(decisions, sets := sorted(_tied_sets(decisions), key=cheapest), poll)
    for tied, reserve in zip(sets, kept_back, strict=True):
        poll()
        # Those that can afford nothing more need only be counted.
        growing = int(np.searchsorted(costs, decisions.spendable - cheapest(tied), side="right"))
        costs, complete = costs[:growing], complete + len(costs) - growing
        extras, count, room = [], complete, decisions.spendable - reserve
        for extra in _costs_of(decisions, tied, poll) if growing else ():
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
    return len(decisions.committed) > 0 and not decisions.permitted[tied, 0].all()


def _kept_back(decisions: Decisions, sets: list[Indices], poll: Poll) -> list[float]:
    """By set: the least that what is committed in the later ones costs."""
    owed = [min(_costs_of(decisions, s, poll)) if _is_bound(decisions, s) else 0.0 for s in sets]
    return np.cumsum([0.0, *owed[:0:-1]])[::-1][: len(sets)].tolist()  # type: ignore[no-any-return]


def _costs_of(decisions: Decisions, tied: Indices, poll: Poll) -> Iterator[float]:
    if len(tied) == 1:
        yield from decisions.costs[tied[0], decisions.permitted[tied[0]]].tolist()
    else:
        for designs in all_allowed(decisions, tied, poll):
            yield from decisions.cost(designs).tolist()


def _count_by_purses(decisions: Decisions, limit: int, poll: Poll) -> int:
    """Partial designs are held as what they draw. Of too many, a sample stands for all."""
    rng, limits = np.random.default_rng(0), decisions.limits
    drawn, each = np.zeros((1, len(limits))), 1.0
    sets = sorted(_tied_sets(decisions), key=lambda tied: not _is_bound(decisions, tied))
    # Before the last committed set, partial designs may yet prove too dear.
    is_final = [not _is_bound(decisions, tied) for tied in sets[1:]] + [True]
    for tied, may_stop in zip(sets, is_final, strict=False):
        grown: list[Floats] = [drawn[:0]]
        count = 0
        for designs in all_allowed(decisions, tied, poll):
            for extra in decisions.drawn(designs):
                poll()
                grown.append(drawn[(drawn + extra <= limits).all(axis=1)] + extra)
                count += len(grown[-1])
                if may_stop and each * count > limit:
                    return limit + 1
        drawn = np.concatenate(grown)
        if len(drawn) > _MOST_COUNTED:
            each *= len(drawn) / _MOST_COUNTED
            drawn = drawn[rng.choice(len(drawn), _MOST_COUNTED, replace=False)]
    return round(each * len(drawn))


def _tied_sets(decisions: Decisions) -> list[Indices]:
    """The decisions, split into sets between which there is no group or requirement."""
    parent = list(range(len(decisions)))

    def root(decision: int) -> int:
        while parent[decision] != decision:
            parent[decision] = parent[parent[decision]]
            decision = parent[decision]
        return decision

    for members in (*decisions.groups, *decisions.requires):
        roots = {root(member) for member in members.tolist()}
        lowest = min(roots)
        for other in roots:
            parent[other] = lowest
    label = np.array([root(decision) for decision in range(len(decisions))], dtype=np.intp)
    order = np.argsort(label, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1) if len(order) else []


def random_design(
    decisions: Decisions, rng: np.random.Generator, share: float = 1.0, poll: Poll = no_poll
) -> Designs:
    """Takes a random `share` of the decisions, in random order, where they still fit."""
    design = _random_least(decisions, rng, poll) if decisions.sums.has_quotas else decisions.least()
    offered = (rng.random(len(decisions)) < share) & decisions.permitted[:, 1:].any(axis=1)
    spent, is_tied = float(decisions.cost(design)), decisions.is_tied
    for decision in rng.permutation(np.flatnonzero(offered)).tolist():
        option = _random_option(decisions, decision, rng)
        extra = decisions.costs[decision, option] - decisions.costs[decision, design[decision]]
        if option == design[decision] or spent + extra > decisions.spendable:
            continue
        poll()
        if not is_tied:
            design[decision], spent = option, spent + extra
        elif decisions.allows(trial := _taking(decisions, design, decision, option)):
            design, spent = trial, float(decisions.cost(trial))
    return design


def _random_least(decisions: Decisions, rng: np.random.Generator, poll: Poll) -> Designs:
    """Meets the quotas by random decisions or, if those fail to, as the least design does."""
    sums, design = decisions.sums, decisions.with_requirements(decisions.nothing())
    helpful = sums.helpful & decisions.permitted[:, 1:].any(axis=1)
    for decision in rng.permutation(np.flatnonzero(helpful)):
        poll()
        totals = sums.totals(design)
        if not (unmet := totals > sums.most).any():
            break
        trial = _taking(decisions, design, decision, _random_option(decisions, decision, rng))
        if decisions.has_room_for(trial) and (sums.totals(trial) < totals)[unmet].any():
            design = trial
    return design if decisions.allows(design) else decisions.least()


def _random_option(decisions: Decisions, decision: int, rng: np.random.Generator) -> int:
    (options,) = decisions.permitted[decision, 1:].nonzero()
    return 1 + int(options[rng.integers(len(options)) if len(options) > 1 else 0])


def _taking(decisions: Decisions, design: Designs, decision: int, option: int) -> Designs:
    trial = design.copy()
    trial[decision] = option
    return decisions.with_requirements(trial)
