"""Keeps every worker supplied with tasks."""

from __future__ import annotations

import asyncio
import math
import queue
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import ClusterError, RoadwrightError, RoadwrightWarning
from ...support.arrays import Designs, Floats
from ..evaluator import Batch, Evaluated, Evaluator
from .worker import Resident, on_worker

_POLL_INTERVAL = 0.05
_ROLL_CALL_INTERVAL = 1.0
_PATIENCE_FOR_WORKERS = 10.0
# Long beside the trip to a worker and back, and short enough to lose little when it is cut off.
_TASK_SECONDS = 1.0

Task = tuple[Any, Callable[[Resident], Any]]  # a label for the outcome, and the work


class Cluster(Evaluator):
    def __init__(self, client: Any, problem: Evaluated) -> None:
        self._client = client
        self._name = f"roadwright-{uuid.uuid4().hex}"
        self._pace = 0.0  # designs a second on one thread
        self._threads_by_worker: dict[str, int] = {}
        self._counted_at = -math.inf
        client.register_plugin(Resident(problem), name=self._name)

    @property
    def width(self) -> int:
        return max(sum(self._workers().values()), 1)

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        deadline, handed_out, best = time.perf_counter() + batch.seconds, 0, batch.best

        def next_task(threads: int, all_threads: int) -> Task | None:
            nonlocal handed_out
            # Shares shrink towards the end, so that the workers finish together and in time.
            fair = (len(designs) - handed_out) / (2 * all_threads)
            left = deadline - time.perf_counter()
            timely = max(self._pace * min(_TASK_SECONDS, left / 4), 1)
            size = threads * math.ceil(min(timely, fair))
            rows, handed_out = slice(handed_out, handed_out + size), handed_out + size
            terms = replace(batch, poll=None, best=best, seconds=left)
            return (rows, partial(_evaluate, designs[rows], terms)) if size > 0 else None

        with closing(self.outcomes(next_task, backlog=2)) as outcomes:
            for outcome in outcomes:
                if outcome is not None:
                    rows, (values[rows], self._pace) = outcome
                    best = (
                        None if best is None else float(np.fmin.reduce(values[rows], initial=best))
                    )
                if batch.poll is not None:
                    batch.poll()
                if time.perf_counter() >= deadline:
                    return

    def outcomes(
        self, next_task: Callable[[int, int], Task | None], *, backlog: int
    ) -> Generator[tuple[Any, Any] | None, None, None]:
        """Yields (label, outcome) as tasks finish, and `None` now and then while none does.

        `next_task` is given the threads of a worker with room and those of the cluster. Each
        worker holds up to `backlog` tasks. Dask runs those of a lost worker elsewhere.
        """
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, tuple[str, Any]] = {}
        exhausted, alone_since = False, time.perf_counter()
        try:
            while running or not exhausted:
                workers = self._workers()
                alone_since = time.perf_counter() if workers else _wait_for_workers(alone_since)
                held = Counter(address for address, _ in running.values())
                for address in (a for n in range(backlog) for a in workers if held[a] <= n):
                    task = None if exhausted else next_task(workers[address], sum(workers.values()))
                    if task is None:
                        exhausted = True
                        break
                    future = self._submit(task[1], address)
                    running[future] = (address, task[0])
                    future.add_done_callback(finished.put)
                if exhausted and not running:
                    return
                try:
                    future = finished.get(timeout=_POLL_INTERVAL)
                except queue.Empty:
                    yield None
                    continue
                outcome = self._outcome(future, finished)
                yield None if outcome is None else (running.pop(future)[1], outcome)
        finally:
            for future in running:
                future.release()

    def close(self) -> None:
        """Frees the workers' memory, and ends what they are still doing."""
        with suppress(Exception):
            self._client.unregister_worker_plugin(self._name)

    def _workers(self) -> dict[str, int]:
        now = time.perf_counter()
        if not self._threads_by_worker or now >= self._counted_at + _ROLL_CALL_INTERVAL:
            try:
                self._threads_by_worker, self._counted_at = dict(self._client.nthreads()), now
            except Exception as error:
                raise ClusterError(f"the Dask scheduler no longer answers: {error!r}") from error
        return self._threads_by_worker

    def _submit(self, work: Callable[[Resident], Any], address: str) -> Any:
        place = {"workers": [address], "allow_other_workers": True}
        return self._client.submit(on_worker, self._name, work, pure=False, **place)

    def _outcome(self, future: Any, finished: queue.SimpleQueue[Any]) -> Any:
        """`None` if the worker was lost with the outcome, which Dask then computes again."""
        try:
            outcome, raised = future.result(timeout=0.5)
        except (TimeoutError, asyncio.TimeoutError):
            finished.put(future)
            return None
        except RoadwrightError:
            raise
        except Exception as error:
            raise ClusterError(f"a task failed on the cluster: {error!r}") from error
        for warning in raised:
            warnings.warn(warning, stacklevel=2)
        return outcome


def _wait_for_workers(since: float) -> float:
    """Batch queues start workers late, so their absence is a warning, given once."""
    if time.perf_counter() - since < _PATIENCE_FOR_WORKERS:
        return since
    warnings.warn("the cluster has no workers; waiting for one", RoadwrightWarning, stacklevel=2)
    return math.inf


def _evaluate(designs: Designs, batch: Batch, resident: Resident) -> tuple[Floats, float]:
    """The values, and how many designs a thread solves in a second."""
    values, began = np.full(len(designs), np.nan), time.perf_counter()
    terms = replace(batch, threads=batch.threads or resident.threads, poll=resident.check)
    resident.evaluator.evaluate(designs, values, terms)
    return values, len(designs) / resident.threads / max(time.perf_counter() - began, 1e-6)
