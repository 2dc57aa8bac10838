"""Solves the equilibria of one period and year in the core, each from the routes of a near one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..support.arrays import Floats, Indices
from .evaluator import Batch
from .measures import Measures, Selection

# The numbers that the core hands over at once.
_MOST_RAW = 4_000_000

Take = Callable[[Indices, Floats], None]  # the rows that are finished, and their outcomes


class Terms(NamedTuple):
    """How tightly to solve. All are in the period's own travel time.

    Attributes:
        gap: For a design that cannot beat `best`.
        close_gap: For one that may.
        ceiling: A design that is known to lie above this and `best` needs no gap at all.
    """

    gap: float
    close_gap: float
    best: float = math.inf
    ceiling: float = math.inf

    def accept(self, cells: Floats) -> NDArray[np.bool_]:
        """Whether outcomes are as accurate as this asks."""
        floor, gap = cells[:, 1], cells[:, 2]
        is_dismissed = (floor > self.best) & ((gap <= self.gap) | (floor > self.ceiling))
        return np.asarray(is_dismissed | (gap <= min(self.gap, self.close_gap)))


class Solver:
    def __init__(self, measures: Measures, gap: float) -> None:
        self._measures, self._gap = measures, gap
        self._model: _core.CongestedModel | None = None
        self._core: _core.CongestedEvaluator | None = None

    def solve(
        self, designs: NDArray[Any], asked: Selection, terms: Terms, batch: Batch, take: Take
    ) -> None:
        """Hands over outcomes as they finish, until the time is up."""
        deadline, states = time.perf_counter() + batch.seconds, self._measures.states
        try:
            core = self._core or self._prepared(batch)
        except _core.Stopped:
            return
        size = max(_MOST_RAW // asked.raw_width, 2) if designs.dtype == np.uint8 else 1
        for first in range(0, len(designs), size):
            some = designs[first : first + size]
            raw, is_due = np.full((len(some), asked.raw_width), math.nan), np.ones(len(some), bool)

            def hand_over(first: int = first, raw: Floats = raw, is_due: Any = is_due) -> None:
                if len(rows := (is_due & ~np.isnan(raw[:, 0])).nonzero()[0]):
                    is_due[rows] = False
                    take(first + rows, asked.from_raw(designs[first + rows], raw[rows]))

            def poll(hand_over: Callable[[], None] = hand_over) -> None:
                hand_over()
                if batch.poll is not None:
                    batch.poll()

            links, left = states.links_with(some[0]), deadline - time.perf_counter()
            try:
                with states.case.roads.naming_links():
                    given = some if links is None else links
                    core.evaluate(given, raw, terms, asked.details, left, batch.threads, poll)
            finally:
                hand_over()
            if is_due.any():
                return
            if first + size < len(designs):
                terms = terms._replace(best=min(terms.best, float(raw[:, 0].min())))
                poll()

    def forget_routes(self) -> None:
        self._core = None

    def _prepared(self, batch: Batch) -> _core.CongestedEvaluator:
        states, reference = self._measures.states, self._measures.reference
        roads, weights = states.case.roads, states.case.cost_weights

        def evaluator(model: _core.CongestedModel) -> _core.CongestedEvaluator:
            return _core.CongestedEvaluator(model, roads.zones.tolist(), weights.toll_factors)

        if self._model is None and reference is not None:
            terms = reference.tolist(), self._gap, batch.seconds, batch.threads
            self._model = states.core_with(evaluator(states.core).anchored(*terms))
        self._core = evaluator(self._model or states.core)
        return self._core
