"""Programmes scored by the present value of their travel and building costs."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...design.decisions import Designs
from ...evaluation.checkpoint import Checkpoint
from ...evaluation.evaluator import Batch, Evaluator
from ...search.limits import LimitReached
from ...search.search import Search
from ...support.arrays import Flags, Floats
from .equilibria import Equilibria, Known, distinct_requests
from .timeline import Timeline, weighted

if TYPE_CHECKING:
    from ...evaluation.cluster.dispatch import Cluster

_MOST_AT_ONCE = 4096


class ProgrammeEvaluator(Evaluator):
    def __init__(self, timeline: Timeline, equilibria: Equilibria) -> None:
        self.timeline, self.equilibria = timeline, equilibria

    @property
    def width(self) -> int:
        return 1 if self.equilibria.cluster is None else self.equilibria.cluster.width

    def adopt(self, checkpoint: Checkpoint | None, cluster: Cluster | None) -> bool:
        self.equilibria.checkpoint, self.equilibria.cluster = checkpoint, cluster
        if checkpoint is not None:
            self.equilibria.recall(stored := checkpoint.answers())
            checkpoint.derive_objectives(partial(self.objectives, known=stored))
        return True

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        """A few at a time, so that a limit leaves whole programmes and not parts of many."""
        deadline, first = time.perf_counter() + batch.seconds, 0
        size = fewest = self.equilibria.at_once * self.width
        while first < len(designs) and (left := deadline - time.perf_counter()) > 0:
            rows, before = slice(first, first + size), len(self.equilibria.known)
            try:
                self.equilibria.solve(*self.requests(designs[rows]), replace(batch, seconds=left))
            finally:
                values[rows] = self.objectives(designs[rows])
            if batch.poll is not None:
                batch.poll()
            # Most programmes of a long list need nothing new, and then more go together.
            is_cheap = len(self.equilibria.known) - before < fewest
            first, size = rows.stop, min(2 * size, _MOST_AT_ONCE) if is_cheap else fewest

    def requests(self, designs: Designs) -> tuple[Flags, Flags]:
        """The open set of each design and span, and the forecast years that weigh on it."""
        sets = self.timeline.open_sets(designs)
        wanted = np.tile(self.timeline.weights > 0, (len(designs), 1))
        return sets.reshape(len(wanted), designs.shape[1]), wanted

    def objectives(self, designs: Designs, known: Known | None = None) -> Floats:
        """From the equilibria that are known; NaN where one is missing."""
        weights = self.timeline.weights
        costs = self.equilibria.yearly(*self.requests(designs), known=known)
        travel = weighted(costs.reshape(len(designs), *weights.shape), weights).sum(axis=1)
        return np.asarray(travel + self.timeline.charged(designs))


def evaluator_of(search: Search) -> ProgrammeEvaluator:
    assert isinstance(search.evaluator, ProgrammeEvaluator)
    return search.evaluator


def travel_costs(search: Search, sets: Flags, wanted: Flags) -> Floats:
    """By set and forecast year. Each set that must be solved is an evaluation."""
    evaluator = evaluator_of(search)
    equilibria, limits = evaluator.equilibria, search.limits
    firsts, inverse, wanted = distinct_requests(sets, wanted)
    costs = equilibria.yearly(sets := sets[firsts], wanted)
    new = np.flatnonzero((np.isnan(costs) & wanted).any(axis=1))
    size = equilibria.at_once * evaluator.width
    for first in range(0, len(new), size):
        search.check_limits()
        due = new[first : first + size]
        rows = due[: limits.affordable(len(due))]
        equilibria.solve(sets[rows], wanted[rows], Batch(search.threads, limits.seconds_left))
        costs[rows] = equilibria.yearly(sets[rows], wanted[rows])
        finished = int(np.count_nonzero(~(np.isnan(costs[rows]) & wanted[rows]).any(axis=1)))
        limits.evaluations += finished
        if finished < len(due):
            raise LimitReached
    return costs[inverse]
