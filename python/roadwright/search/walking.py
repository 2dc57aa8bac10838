"""The two ways in which a search scores moves: as whole designs, or by repairing the last one."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..design.decisions import Designs
from ..design.move_evaluator import MoveEvaluator
from ..design.moves import Moves
from ..design.result import shifted
from ..evaluation.evaluator import Batch
from ..support.arrays import Floats
from .limits import LimitReached

if TYPE_CHECKING:
    from .search import Search

# The share by which the value of a move may differ from that of its design, through rounding.
ROUNDING = 1e-12
# Whole designs evaluated at once on the way to an early stop: at first, and at most.
_CHECKED_AHEAD = 32
_WAVES = (2, 16)


class Walker:
    """Does what the methods of the same names in `Search` describe, with any evaluator."""

    def evaluate_moves(
        self, search: Search, design: Designs, moves: Moves, stop_below: float
    ) -> Floats:
        if stop_below == -math.inf and len(moves):
            parts = moves.in_batches(design)
            return np.concatenate([search.evaluate(part.designs(design)) for part in parts])
        values = np.empty(0)
        while len(values) < len(moves):
            done = len(values)
            wave = max(int(np.clip(done // 2, *_WAVES)), search.width)
            values = np.append(values, search.evaluate(moves[done : done + wave].designs(design)))
            if len(below := np.flatnonzero(values < stop_below)):
                return values[: below[0] + 1]
        return values

    def walk(
        self, search: Search, design: Designs, moves: Moves, slack: Floats
    ) -> tuple[Designs, float]:
        value, done, refused = search.value(design), 0, 0
        # The moves from `done` until `checked` that change the design and keep the rules.
        useful, checked = np.zeros(len(moves), dtype=bool), 0
        while done < len(moves):
            search.check_limits()
            # The longer no move has been taken, the more are tried at once.
            first, done = done, min(done + 1 + min(refused // 3, _WAVES[1]), len(moves))
            if done > checked:
                checked = max(done, first + _CHECKED_AHEAD)
                ahead = moves[first:checked]
                useful[first:checked] = ahead.changing(design) & ahead.allowed(
                    search.decisions, design
                )
            rows = first + useful[first:done].nonzero()[0]
            values = search.evaluate_moves(design, moves[rows]).tolist() if len(rows) else []
            for row, after in zip(rows.tolist(), values, strict=True):
                refused += 1
                if math.isinf(value) or after - value < slack[row]:
                    design, value, done, refused = moves.made(design, row), after, row + 1, 0
                    checked = 0
                    break
        return design, value


class RepairingWalker(Walker):
    """Leaves moves to an evaluator that scores them for less. They are counted, and not cached."""

    def __init__(self, evaluator: MoveEvaluator) -> None:
        self._evaluator = evaluator

    def evaluate_moves(
        self, search: Search, design: Designs, moves: Moves, stop_below: float
    ) -> Floats:
        search.check_limits()
        limits, incumbent = search.limits, search.incumbent
        values: Floats = np.full(limits.affordable(len(moves)), np.nan)
        batch = Batch(search.threads, limits.seconds_left)
        try:
            self._evaluator.evaluate_moves(design, moves[: len(values)], values, stop_below, batch)
        finally:
            values = values[~np.isnan(values)]
            limits.evaluations += len(values)
            rows = np.flatnonzero(values < shifted(incumbent.objective, -ROUNDING))
            if len(rows) and len(rows := rows[moves[rows].allowed(search.decisions, design)]):
                best = moves.made(design, rows[values[rows].argmin()])
                incumbent.offer(best, self._evaluator.go_to(best, batch))
        if len(values) < len(moves) and not (len(values) and values[-1] < stop_below):
            raise LimitReached
        return values

    def walk(
        self, search: Search, design: Designs, moves: Moves, slack: Floats
    ) -> tuple[Designs, float]:
        if search.decisions.is_tied:
            return super().walk(search, design, moves, slack)
        search.check_limits()
        limits = search.limits
        batch = Batch(search.threads, limits.seconds_left, budget=search.decisions.spendable)
        try:
            self._evaluator.walk(design, moves, slack, limits.affordable(len(moves)), batch)
        finally:
            walked = self._evaluator.walked()
            limits.evaluations += walked.evaluations
            search.incumbent.offer(walked.best_design, walked.best_value)
        if walked.moves_done < len(moves):
            raise LimitReached
        return walked.design, walked.value
