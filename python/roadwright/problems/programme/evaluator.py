"""Programmes scored by the present value of their travel and building costs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...appraisal.valuation import Known, Valuation
from ...evaluation.cache import Cache, Memory, keys_of
from ...evaluation.checkpoint import Checkpoint
from ...evaluation.equilibria import Accuracy, Equilibria
from ...evaluation.evaluator import Batch
from ...evaluation.measures import TOTALS
from ...evaluation.objectives import OutcomeEvaluator
from ...search.limits import LimitReached
from ...search.search import Search
from ...support.arrays import Designs, Flags, Floats
from .old_checkpoints import migrated
from .open_sets import distinct_requests
from .timeline import Timeline, weighted

Figure = Callable[[Valuation, Known], Floats]

# Links times origins times equilibria that are solved together, and lost together at a limit.
_WORK_AT_ONCE = 20_000_000
_AT_ONCE = (2, 64)
_MOST_AT_ONCE = 4096


class ProgrammeEvaluator(OutcomeEvaluator):
    """A *set* says by project whether it is open. `scenarios` is by forecast year and period."""

    def __init__(
        self,
        timeline: Timeline,
        scenarios: Sequence[Sequence[Valuation]],
        gap: float,
        memory: Memory,
    ) -> None:
        self.timeline = timeline
        self._valuations = [valuation for periods in scenarios for valuation in periods]
        self._years = [year for year, periods in enumerate(scenarios) for _ in periods]
        measures = [valuation.measures for valuation in self._valuations]
        super().__init__(Equilibria(measures, Accuracy.uniform(gap), memory))
        self.at_once = int(np.clip(_WORK_AT_ONCE // max(measures[0].states.size, 1), *_AT_ONCE))

    def serve(self, checkpoint: Checkpoint, stored: list[Cache]) -> None:
        if answers := checkpoint.answers():
            for scenario, valuation in enumerate(self._valuations):
                keys, found = migrated(answers, valuation, self.equilibria.accuracy.close)
                stored[scenario].put(keys, found, replace=False)
                self.equilibria.learn(scenario, keys, found)
        checkpoint.derive_objectives(partial(self.known, caches=stored))

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        """A few at a time, so that a limit leaves whole programmes and not parts of many."""
        deadline, first = time.perf_counter() + batch.seconds, 0
        size = fewest = self.at_once * self.width
        while first < len(designs) and (left := deadline - time.perf_counter()) > 0:
            rows, before = slice(first, first + size), self.equilibria.solves
            try:
                self.solve(*self.requests(designs[rows]), replace(batch, seconds=left))
            finally:
                values[rows] = self.known(designs[rows])
            if batch.poll is not None:
                batch.poll()
            # Most programmes of a long list need nothing new, and then more go together.
            is_cheap = self.equilibria.solves - before < fewest
            first, size = rows.stop, min(2 * size, _MOST_AT_ONCE) if is_cheap else fewest

    def requests(self, designs: Designs) -> tuple[Flags, Flags]:
        """The open set of each design and span, and the forecast years that weigh on it."""
        sets = self.timeline.open_sets(designs)
        wanted = np.tile(self.timeline.weights > 0, (len(designs), 1))
        return sets.reshape(len(wanted), designs.shape[1]), wanted

    def known(self, designs: Designs, caches: list[Cache] | None = None) -> Floats:
        weights = self.timeline.weights
        costs = self.yearly(*self.requests(designs), caches=caches)
        travel = weighted(costs.reshape(len(designs), *weights.shape), weights).sum(axis=1)
        return np.asarray(travel + self.timeline.charged(designs))

    def yearly(
        self,
        sets: Flags,
        wanted: Flags,
        figure: Figure = Valuation.cost,
        caches: list[Cache] | None = None,
    ) -> Floats:
        """By set and forecast year: the sum over its periods, or NaN if not `wanted` or known."""
        firsts, inverse, asked = distinct_requests(sets, wanted)
        keys, totals = keys_of(sets[firsts]), np.zeros(asked.shape)
        for scenario, year in enumerate(self._years):
            if asked[:, year].any():
                totals[:, year] += self._figure(scenario, keys, figure, caches)
        return np.where(wanted, totals[inverse], math.nan)

    def solve(
        self, sets: Flags, wanted: Flags, batch: Batch, figure: Figure = Valuation.cost
    ) -> None:
        """Gets to know a figure of the sets in the forecast years `wanted`, if the time allows."""
        firsts, _, asked = distinct_requests(sets, wanted)
        designs, requests = sets[firsts].view(np.uint8), []
        keys = keys_of(designs)
        for scenario, year in enumerate(self._years):
            is_new = asked[:, year] & np.isnan(self._figure(scenario, keys, figure))
            if is_new.any():
                requests.append((scenario, designs[is_new], self._valuations[scenario].names))
        self.equilibria.fill([], requests, batch)

    def stakes(self, design: Designs, batch: Batch) -> Floats:
        """Travel is judged once all is open."""
        timeline, cells = self.timeline, list[Floats]()
        built, weights = (
            timeline.open_sets(design)[-1:].view(np.uint8),
            timeline.weights.sum(axis=0),
        )
        counted = [at for at, year in enumerate(self._years) if weights[year]]
        self.equilibria.fill(cells, [(at, built, ("stakes",)) for at in counted], batch)
        stakes = abs(timeline.charges[np.arange(len(design)), design])
        for at, found in zip(counted, cells, strict=True):
            valuation = self._valuations[at]
            stakes += (
                weights[self._years[at]]
                * valuation.weight
                * valuation.worth.max()
                * found[0, len(TOTALS) :]
            )
        return np.asarray(stakes)

    def _figure(
        self, scenario: int, keys: list[bytes], figure: Figure, caches: list[Cache] | None = None
    ) -> Floats:
        cache, valuation = (caches or self.equilibria.caches)[scenario], self._valuations[scenario]
        rows = cache.find(keys)
        return figure(valuation, lambda name: cache.get(name, rows, valuation.width(name)))


def evaluator_of(search: Search) -> ProgrammeEvaluator:
    assert isinstance(search.evaluator, ProgrammeEvaluator)
    return search.evaluator


def travel_costs(search: Search, sets: Flags, wanted: Flags) -> Floats:
    """By set and forecast year. Each set that must be solved is an evaluation."""
    evaluator = evaluator_of(search)
    limits = search.limits
    firsts, inverse, wanted = distinct_requests(sets, wanted)
    costs = evaluator.yearly(sets := sets[firsts], wanted)
    new = np.flatnonzero((np.isnan(costs) & wanted).any(axis=1))
    size = evaluator.at_once * evaluator.width
    for first in range(0, len(new), size):
        search.check_limits()
        due = new[first : first + size]
        rows = due[: limits.affordable(len(due))]
        evaluator.solve(sets[rows], wanted[rows], Batch(search.threads, limits.seconds_left))
        costs[rows] = evaluator.yearly(sets[rows], wanted[rows])
        finished = int(np.count_nonzero(~(np.isnan(costs[rows]) & wanted[rows]).any(axis=1)))
        limits.evaluations += finished
        if finished < len(due):
            raise LimitReached
    return costs[inverse]
