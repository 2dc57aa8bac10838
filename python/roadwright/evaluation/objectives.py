"""Evaluators whose objective is arithmetic on the outcomes of equilibria."""

from __future__ import annotations

import copy
import math
import time
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import ConvergenceWarning
from ..support.arrays import Designs, Floats
from .cache import Cache, keys_of
from .equilibria import Accuracy, Equilibria
from .evaluator import Batch, Evaluator
from .measures import TOTALS, TRAVEL_TIME
from .solver import Terms

if TYPE_CHECKING:
    from .checkpoint import Checkpoint
    from .cluster.dispatch import Cluster

# Links times origins times designs that are taken through all periods before the next ones begin.
_WORK_AT_ONCE = 50_000_000
_TIGHTER = 1e-3
_TIGHT_GAPS = 1e-12, 1e-9


class OutcomeEvaluator(Evaluator):
    def __init__(self, equilibria: Equilibria) -> None:
        self.equilibria = equilibria
        self._tighter: OutcomeEvaluator | None = None

    @property
    def width(self) -> int:
        return self.equilibria.width

    def adopt(self, checkpoint: Checkpoint | None, cluster: Cluster | None) -> bool:
        stored = self.equilibria.attach(checkpoint, cluster)
        if checkpoint is not None:
            self.serve(checkpoint, stored)
        return True

    @abstractmethod
    def serve(self, checkpoint: Checkpoint, stored: list[Cache]) -> None:
        """Tells the checkpoint how objectives follow from the outcomes that it has `stored`."""

    @abstractmethod
    def known(self, designs: Designs) -> Floats:
        """The objectives that need no solve, and NaN for the others."""

    @abstractmethod
    def stakes(self, design: Designs, batch: Batch) -> Floats:
        """By decision: about how much its option changes the objective if nobody reroutes."""

    def can_conclude(self, design: Designs) -> bool:
        """Whether the outcomes that a result with this design reports are known."""
        return True

    def concluded(self, result: Any, batch: Callable[[], Batch] | None) -> Any:
        """A search's result, with what more the outcomes say of it. `batch` allows solving."""
        return result

    def standing_on(self, equilibria: Equilibria) -> OutcomeEvaluator:
        other = copy.copy(self)
        other.equilibria = equilibria
        return other

    @contextmanager
    def tighter(self) -> Iterator[OutcomeEvaluator]:
        """The same on far tighter equilibria, which are solved on this machine."""
        if self._tighter is None:
            mine = self.equilibria
            gap = float(np.clip(_TIGHTER * mine.accuracy.close, *_TIGHT_GAPS))
            self._tighter = self.standing_on(
                Equilibria(mine.measures, Accuracy.uniform(gap), mine.memory)
            )
        self._tighter.equilibria.attach(self.equilibria.checkpoint, None)
        with warnings.catch_warnings():
            # Falling short of this gap still leaves them as good as the search's own.
            warnings.simplefilter("ignore", ConvergenceWarning)
            yield self._tighter


class TravelTimeEvaluator(OutcomeEvaluator):
    """The sum of the periods' total travel times, each times its `per_year`.

    In a search, a design is solved roughly first, and tightly only if it may be the best.

    Attributes:
        also: Further outcomes that every solve is to give, for the cache.
    """

    dtype: type[np.generic] = np.uint8
    also: tuple[str, ...] = ()

    def __init__(self, equilibria: Equilibria) -> None:
        super().__init__(equilibria)
        self.weights = np.array([one.states.part.weight for one in equilibria.measures])
        size = sum(one.states.size for one in equilibria.measures)
        self._at_once = int(np.clip(_WORK_AT_ONCE // max(size, 1), 2, 256))

    def serve(self, checkpoint: Checkpoint, stored: list[Cache]) -> None:
        def designs() -> NDArray[Any]:
            keys = self.equilibria.caches[0].rows
            cells = np.frombuffer(b"".join(keys), self.dtype)
            return cells.reshape(len(keys), len(cells) // max(len(keys), 1))

        checkpoint.derive_objectives(self.known, designs)

    def known(self, designs: NDArray[Any]) -> Floats:
        keys = keys_of(designs)
        times = [cache.get(TRAVEL_TIME, cache.find(keys), 1) for cache in self.equilibria.caches]
        total, charges = np.hstack(times) @ self.weights, self.charges(designs)
        return np.asarray(total if charges is None else total + charges)

    def charges(self, designs: NDArray[Any]) -> Floats | None:
        """What the objective has beside travel time, if anything."""
        return None

    def stakes(self, design: Designs, batch: Batch) -> Floats:
        return self.weighted(design, "stakes", batch)

    def weighted(self, design: NDArray[Any], name: str, batch: Batch) -> Floats:
        """An outcome of one design, summed over the periods as travel time is."""
        cells: list[Floats] = []
        requests = [(at, design[None], (name,)) for at in range(len(self.weights))]
        self.equilibria.fill(cells, requests, batch)
        return np.asarray(self.weights @ np.vstack(cells)[:, len(TOTALS) :])

    def evaluate(self, designs: NDArray[Any], values: Floats, batch: Batch) -> None:
        accuracy, best = self.equilibria.accuracy, batch.best
        gap = (
            accuracy.close
            if batch.tight
            else accuracy.plain
            if best is None
            else accuracy.screening
        )
        close = gap if best is None else accuracy.close
        if len(self.weights) == 1:
            weight = float(self.weights[0])
            to_beat = math.inf if best is None else best / weight
            self._solve(designs, values, Terms(gap, close, to_beat, batch.ceiling / weight), batch)
            return
        deadline, size = time.perf_counter() + batch.seconds, self._at_once * self.width
        for first in range(0, len(designs), size):
            rows, left = slice(first, first + size), deadline - time.perf_counter()
            values[rows] = self._together(
                designs[rows], (gap, close), best, replace(batch, seconds=left)
            )
            if np.isnan(values[rows]).any():
                return
            best = best if best is None else min(best, float(values[rows].min()))

    def _solve(
        self, designs: NDArray[Any], values: Floats, terms: Terms, batch: Batch
    ) -> list[Floats]:
        cells: list[Floats] = []

        def add_up() -> None:
            if len(cells) == len(self.weights):
                np.multiply(cells[0][:, 0], self.weights[0], out=values)
                for period in range(1, len(cells)):
                    values[:] += self.weights[period] * cells[period][:, 0]
                if (charges := self.charges(designs)) is not None:
                    values[:] += charges

        if (outer_poll := batch.poll) is not None:
            batch = replace(batch, poll=lambda: (add_up(), outer_poll()))  # type: ignore[func-returns-value]
        try:
            requests = [(at, designs, self.also) for at in range(len(self.weights))]
            self.equilibria.fill(cells, requests, batch, terms)
        finally:
            add_up()
        return cells

    def _together(
        self, designs: NDArray[Any], gaps: tuple[float, float], best: float | None, batch: Batch
    ) -> Floats:
        """Only the floors of all periods together can rule a design out."""
        deadline, (gap, close) = time.perf_counter() + batch.seconds, gaps
        values = np.full(len(designs), math.nan)
        cells = self._solve(designs, values, Terms(gap, close, -math.inf), batch)
        floors = self.weights @ np.array([found[:, 1] for found in cells]).clip(min=0)
        waiting = [] if best is None or close >= gap else np.argsort(values).tolist()
        width = 1
        while best is not None and (waiting := [row for row in waiting if floors[row] <= best]):
            rows, waiting, width = waiting[:width], waiting[width:], 2 * width
            tight, left = np.full(len(rows), math.nan), deadline - time.perf_counter()
            self._solve(designs[rows], tight, Terms(close, close), replace(batch, seconds=left))
            values[rows], best = tight, float(np.fmin.reduce(tight, initial=best))
        return values
