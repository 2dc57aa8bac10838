"""Solves the equilibria of one period and year in the core, each from the routes of a near one."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..support.arrays import Flags, Floats, Indices
from .evaluator import Batch
from .measures import Measures, Selection

# The numbers that the core hands over at once.
_MOST_RAW = 4_000_000

Rows = slice | Indices
Take = Callable[[Rows, Floats], None]  # the rows that are finished, and their outcomes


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

    @property
    def tightest(self) -> float:
        return min(self.gap, self.close_gap)

    def rejected(self, cells: Floats) -> list[int]:
        """The rows whose outcomes are less accurate than this asks. Batches are mostly so small
        that a loop is quicker than NumPy."""
        (loose, _, best, ceiling), tightest = self, self.tightest
        return [
            row
            for row, (floor, gap) in enumerate(cells[:, 1:3].tolist())
            if gap > tightest and not (floor > best and (gap <= loose or floor > ceiling))
        ]


class _Handover:
    """Some designs of a batch, from `first` on, and the `raw` rows that the core fills for them."""

    def __init__(self, designs: NDArray[Any], first: int, asked: Selection, take: Take) -> None:
        self.raw = blank(len(designs), asked.raw_width)
        self._designs, self._first, self._asked, self._take = designs, first, asked, take
        self._is_due: Flags | None = None

    def finished(self) -> bool:
        """Hands over the rows that have finished since the last call. Returns whether all have."""
        raw, first = self.raw, self._first
        if self._is_due is None:
            # Most batches end before the first poll, and then nothing needs to be picked out.
            if not any(map(math.isnan, raw[:, 0].tolist())):
                self._is_due = np.zeros(len(raw), dtype=bool)
                self._take(slice(first, first + len(raw)), self._asked.from_raw(self._designs, raw))
                return True
            self._is_due = np.ones(len(raw), dtype=bool)
        if len(rows := (self._is_due & ~np.isnan(raw[:, 0])).nonzero()[0]):
            self._is_due[rows] = False
            self._take(first + rows, self._asked.from_raw(self._designs[rows], raw[rows]))
        return not self._is_due.any()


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
            handover = _Handover(some, first, asked, take)

            def poll(handover: _Handover = handover) -> None:
                handover.finished()
                if batch.poll is not None:
                    batch.poll()

            links, left = states.links_with(some[0]), deadline - time.perf_counter()
            given, raw = some if links is None else links, handover.raw
            try:
                core.evaluate(given, raw, terms, asked.details, left, batch.threads, poll)
            except _core.Overflow:
                with states.case.roads.naming_links():
                    raise
            finally:
                is_whole = handover.finished()
            if not is_whole:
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


def blank(rows: int, columns: int) -> Floats:
    """A matrix of NaN. Searches make one for each design, and `np.full` takes twice as long."""
    cells = np.empty((rows, columns))
    cells.fill(math.nan)
    return cells
