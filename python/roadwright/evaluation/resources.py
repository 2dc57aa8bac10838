"""What solves outside a search may use, as those of an appraisal or a report."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..support.arguments import number, thread_count
from .checkpoint import opened
from .cluster import spread
from .evaluator import Batch, Evaluated, Evaluator
from .objectives import OutcomeEvaluator


@dataclass(frozen=True)
class Resources:
    """The fields are as for `solve`, but `progress` is given the number of equilibria solved."""

    threads: int | None = None
    seconds: float = math.inf
    checkpoint: str | os.PathLike[str] | None = None
    executor: Any = None
    progress: Callable[[int], object] | None = None

    @contextmanager
    def evaluating(self, problem: Evaluated) -> Iterator[tuple[Evaluator, Callable[[], Batch]]]:
        """A new evaluator, and a function that gives the terms of its next batch."""
        seconds = self.seconds if self.seconds == math.inf else number("seconds", self.seconds)
        deadline, threads = time.perf_counter() + seconds, thread_count(self.threads)
        evaluator = problem.new_evaluator()

        def poll() -> None:
            if self.progress and isinstance(evaluator, OutcomeEvaluator):
                self.progress(evaluator.equilibria.solves)

        def batch() -> Batch:
            return Batch(threads, max(deadline - time.perf_counter(), 0), poll=poll)

        if not isinstance(evaluator, OutcomeEvaluator):
            yield evaluator, batch
            return
        with opened(self.checkpoint, problem) as stored, spread(self.executor, problem) as cluster:
            evaluator.adopt(stored, cluster)
            yield evaluator, batch
            poll()
