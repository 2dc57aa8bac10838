"""Moves between fixed-charge designs, and ways to make a design serve its demand and its rules."""

from __future__ import annotations

import math

import numpy as np

from ...design import neighbours
from ...design.decisions import Decisions, Designs
from ...design.moves import Moves
from ...design.neighbours import adds, drops
from ...search.search import Search
from ...search.walking import ROUNDING
from ...support.arrays import Flags, Floats, Indices
from .problem import FixedCharge

# Bounds the memory of listing swaps: pairs looked at, and pairs kept.
_MOST_PAIRS = 1_000_000
_MOST_SWAPS = 10_000
# Up to this many pairs, swaps are not limited to links that meet.
_FEW_PAIRS = 500


def swaps(search: Search, design: Designs, among: Flags | bool = True) -> Moves:
    """Each gives up one link for another that meets it, or that competes with it for a rule."""
    problem, decisions, rng = search.problem, search.decisions, search.rng
    assert isinstance(problem, FixedCharge)
    old, new = (np.flatnonzero((design == option) & among) for option in (1, 0))
    if len(old) * len(new) > _MOST_PAIRS:
        old = rng.choice(old, max(_MOST_PAIRS // len(new), 1), replace=False)
    tail, head = (
        problem.full.topology.tail[problem.candidates],
        problem.full.topology.head[problem.candidates],
    )
    one_way = problem.directed[problem.candidates]
    near = (tail[old, None] == tail[new]) | (head[old, None] == head[new])
    if not one_way.all():
        near |= (tail[old, None] == head[new]) | (head[old, None] == tail[new])
    if decisions.groups:
        group = -1 - np.arange(len(design))
        for label, members in enumerate(decisions.groups):
            group[members] = label
        near |= group[old, None] == group[new]
    if near.size <= _FEW_PAIRS:
        near[:] = True
    elif math.isfinite(decisions.budget):
        near |= rng.random(near.shape) < near.mean()
    rows, columns = np.nonzero(near)
    pairs = np.column_stack([old[rows], new[columns]])[rng.permutation(len(rows))[:_MOST_SWAPS]]
    return neighbours.completed(decisions, design, Moves(pairs, 1 - design[pairs]))


def polish(search: Search, design: Designs, among: Flags | bool = True) -> tuple[Designs, float]:
    """Takes drops, adds and swaps as they come, until none improves an allowed design."""
    decisions, value = search.decisions, search.value(design)

    def improves(moves: Moves) -> bool:
        nonlocal design, value
        if not len(moves):
            return False
        before, order = value, search.rng.permutation(len(moves))
        design, value = search.walk(design, moves[order], np.full(len(moves), -ROUNDING * value))
        return value < before * (1 - ROUNDING)

    while (
        improves(drops(decisions, design, among)) | improves(adds(decisions, design, among))
    ) or improves(swaps(search, design, among)):
        pass
    return design, value


def completed(search: Search, design: Designs, order: Indices) -> Designs:
    """The design with the fewest links from the start of `order` that make it serve all demand."""

    def extended(count: int) -> Designs:
        result = design.copy()
        result[order[:count]] = 1
        return result

    if math.isfinite(search.value(design)):
        return design
    too_few, enough = 0, len(order)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if math.isfinite(search.value(extended(middle))):
            enough = middle
        else:
            too_few = middle
    return extended(enough)


def repaired(search: Search, design: Designs) -> Designs | None:
    """An allowed design near one that serves all demand, by the cheapest drops and swaps."""
    decisions = search.decisions
    design = decisions.with_requirements(design[None])[0]
    while not decisions.allows(design):
        moves = _repairing_moves(search, design, drops(decisions, design))
        moves = moves if len(moves) else _repairing_moves(search, design, swaps(search, design))
        if not len(moves):
            return None
        # Far from the rules, several moves are made on one ranking.
        count = 1 + int(min(float(_excess(decisions, design)), len(moves)) / 4)
        design = moves.made(design, 0)
        for row in range(1, count):
            trial = decisions.with_requirements(moves.made(design, row)[None])[0]
            eases = _excess(decisions, trial) < _excess(decisions, design)
            if eases and math.isfinite(search.value(trial)):
                design = trial
    return design


def _repairing_moves(search: Search, design: Designs, moves: Moves) -> Moves:
    """The moves that come nearer to the rules and strand nothing, best value for money first."""
    eased = _excess(search.decisions, design) - _excess(search.decisions, moves.designs(design))
    moves, eased = moves[eased > 0], eased[eased > 0]
    if not len(moves):
        return moves
    price = (search.evaluate_moves(design, moves) - search.value(design)) / eased
    return moves[np.argsort(price, kind="stable")[: np.count_nonzero(np.isfinite(price))]]


def _excess(decisions: Decisions, designs: Designs) -> Floats:
    """About how many links too many each design has, for the budget and for the groups."""
    typical = decisions.costs[:, 1].mean() or 1.0
    excess = np.maximum(designs @ decisions.costs[:, 1] - decisions.spendable, 0) / typical
    for group in decisions.groups:
        excess = excess + np.maximum(designs[..., group].sum(axis=-1, dtype=int) - 1, 0)
    return np.asarray(excess)
