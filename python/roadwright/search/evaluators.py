"""The evaluators of one search: cache, checkpoint, meter, and this machine or a cluster."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..design.decisions import Decisions, Designs
from ..design.result import Progress
from ..evaluation.checkpoint import Checkpoint, Checkpointed
from ..evaluation.evaluator import Batch, Evaluator
from ..evaluation.stacking import Cached, StackedEvaluator
from ..support.arrays import Floats, Indices
from .incumbent import Incumbent
from .limits import LimitReached, Limits

if TYPE_CHECKING:
    from ..evaluation.cluster.dispatch import Cluster

_PROGRESS_INTERVAL = 0.05


class Metered(StackedEvaluator):
    """Counts evaluations, keeps to the limits, and shows every value to the incumbent."""

    def __init__(
        self,
        inner: Evaluator,
        decisions: Decisions,
        limits: Limits,
        incumbent: Incumbent,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        super().__init__(inner)
        self._decisions = decisions
        self._limits = limits
        self._incumbent = incumbent
        self._progress = progress
        self._reported_at = -math.inf

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        allowed = self._decisions.allows(designs[: self._limits.affordable(len(designs))])
        for kind in (True, False):
            rows = (allowed == kind).nonzero()[0]
            if len(rows) and not self._evaluate_alike(designs, values, rows, batch, allowed=kind):
                return

    def take_for_free(self, designs: Designs, values: Floats) -> None:
        self._limits.recalled += int(np.count_nonzero(~np.isnan(values)))
        self._incumbent.take_in(designs, values, self._decisions.allows(designs), counted=False)

    def report(self, under_way: int = 0) -> None:
        if self._progress and self._limits.seconds >= self._reported_at + _PROGRESS_INTERVAL:
            self._reported_at = self._limits.seconds
            self._progress(self._incumbent.state(under_way))

    def _evaluate_alike(
        self, designs: Designs, values: Floats, rows: Indices, batch: Batch, *, allowed: bool
    ) -> bool:
        """Returns whether all were finished."""

        def poll() -> None:
            if batch.poll is not None:
                batch.poll()
            self.report(int(np.count_nonzero(~np.isnan(values[rows]))))

        terms = Batch(
            batch.threads,
            self._limits.seconds_left,
            # A design that is not allowed is never a close call.
            best=self._incumbent.objective if allowed else -math.inf,
            poll=poll if self._progress or batch.poll else None,
            ceiling=batch.ceiling,
            tight=batch.tight,
        )
        try:
            self.pass_on(designs, values, rows, terms)
        finally:
            found = values[rows]
            self._incumbent.take_in(designs[rows], found, np.full(len(rows), allowed), counted=True)
        return not np.isnan(found).any()


class Evaluators:
    """What the cache or the checkpoint can answer never reaches the meter, and so is free."""

    def __init__(self, meter: Metered, limits: Limits, incumbent: Incumbent, threads: int) -> None:
        self._meter = meter
        self._limits = limits
        self._incumbent = incumbent
        self._threads = threads
        self.cache = Cached(meter)
        self.checkpoint: Checkpoint | None = None

    def attach(self, checkpoint: Checkpoint | None, cluster: Cluster | None) -> None:
        """A cluster takes whole designs only. Moves and relaxations stay on this machine."""
        self.checkpoint = checkpoint
        if checkpoint is not None:
            self.cache.inner = Checkpointed(self._meter, checkpoint, self._meter.take_for_free)
        if not self._meter.inner.adopt(checkpoint, cluster) and cluster is not None:
            self._meter.inner = cluster

    def check_limits(self) -> None:
        self._meter.report()
        if self.checkpoint is not None:
            self.checkpoint.save_now_and_then(self._incumbent.design, self._incumbent.objective)
        if self._limits.seconds_left <= 0:
            raise LimitReached

    def evaluate(self, designs: Designs, ceiling: float = math.inf) -> Floats:
        self.check_limits()
        values = np.full(len(designs), np.nan)
        self.cache.evaluate(designs, values, Batch(self._threads, ceiling=ceiling))
        if np.isnan(values).any():
            raise LimitReached
        return values

    def relax(self, questions: list[bytes], solve: Callable[[Indices, Batch], Floats]) -> Floats:
        """Has `solve` answer the questions at some positions. Each counts as an evaluation."""

        def counted(rows: Indices) -> Floats:
            self.check_limits()
            if len(rows) > self._limits.evaluations_left:
                raise LimitReached
            answers = solve(rows, Batch(self._threads, self._limits.seconds_left))
            self._limits.evaluations += len(rows)
            return answers

        if self.checkpoint is None:
            return counted(np.arange(len(questions)))
        return self.checkpoint.relaxations(questions, counted)
