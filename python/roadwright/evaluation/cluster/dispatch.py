"""Keeps every worker supplied with tasks."""

from __future__ import annotations

import asyncio
import math
import queue
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Container, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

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
_MOST_LOSSES = 3

Work = Callable[[Resident], Any]
Task = tuple[Any, Work]  # a label for the outcome, and the work


class _Handed(NamedTuple):
    """A task with its worker, and how many workers were lost with it before."""

    address: str
    task: Task
    losses: int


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
        best = batch.best

        def work(_: int, rows: slice, limits: Batch) -> Work:
            return partial(_evaluate, designs[rows], replace(limits, best=best))

        def take(_: int, rows: slice, found: Floats) -> None:
            nonlocal best
            values[rows] = found
            best = None if best is None else float(np.fmin.reduce(found, initial=best))

        self.spread([len(designs)], work, take, batch)

    def spread(
        self,
        counts: Sequence[int],
        work: Callable[[int, slice, Batch], Work],
        take: Callable[[int, slice, Any], None],
        batch: Batch,
    ) -> None:
        """Shares out jobs of so many rows each, until all are done or the time is up. `work` makes
        the task for some rows of a job, and `take` is given its outcome."""
        deadline, due = time.perf_counter() + batch.seconds, list(counts)

        def next_task(threads: int, all_threads: int) -> Task | None:
            if not any(due):
                return None
            # Shares shrink towards the end, so that the workers finish together and in time.
            fair, left = sum(due) / (2 * all_threads), deadline - time.perf_counter()
            timely = max(self._pace * min(_TASK_SECONDS, left / 4), 1)
            job = next(job for job, count in enumerate(due) if count)
            size = min(threads * math.ceil(min(timely, fair)), due[job])
            rows = slice(counts[job] - due[job], counts[job] - due[job] + size)
            due[job] -= size
            task = work(job, rows, replace(batch, poll=None, seconds=left))
            return (job, rows), partial(_timed, task, size)

        with closing(self.outcomes(next_task, backlog=2)) as outcomes:
            for outcome in outcomes:
                if outcome is not None:
                    (job, rows), (found, self._pace) = outcome
                    take(job, rows, found)
                if batch.poll is not None:
                    batch.poll()
                if time.perf_counter() >= deadline:
                    return

    def outcomes(
        self, next_task: Callable[[int, int], Task | None], *, backlog: int
    ) -> Generator[tuple[Any, Any] | None, None, None]:
        """Yields (label, outcome) as tasks finish, and `None` now and then while none does.

        `next_task` is given the threads of a worker with room and those of the cluster. Each
        worker holds up to `backlog` tasks. Those of a lost worker are handed out again.
        """
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, _Handed] = {}
        orphans: list[_Handed] = []
        exhausted, alone_since = False, time.perf_counter()
        try:
            while running or orphans or not exhausted:
                workers = self._workers()
                alone_since = time.perf_counter() if workers else _wait_for_workers(alone_since)
                orphans += _orphans(running, workers)
                held = Counter(handed.address for handed in running.values())
                for address in (a for n in range(backlog) for a in workers if held[a] <= n):
                    if orphans:
                        _, task, losses = orphans.pop()
                    elif exhausted or not (
                        new := next_task(workers[address], sum(workers.values()))
                    ):
                        exhausted = True
                        break
                    else:
                        task, losses = new, 0
                    future = self._submit(task[1], address)
                    running[future] = _Handed(address, task, losses)
                    future.add_done_callback(finished.put)
                if exhausted and not running and not orphans:
                    return
                try:
                    future = finished.get(timeout=_POLL_INTERVAL)
                except queue.Empty:
                    yield None
                    continue
                outcome = self._outcome(future, finished) if future in running else None
                yield None if outcome is None else (running.pop(future).task[0], outcome)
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

    def _submit(self, work: Work, address: str) -> Any:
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


def _orphans(running: dict[Any, _Handed], workers: Container[str]) -> Iterator[_Handed]:
    """Takes back the tasks of workers that are gone. Dask may keep them bound to the address."""
    for future, handed in list(running.items()):
        if handed.address not in workers and not future.done():
            del running[future]
            future.release()
            if handed.losses >= _MOST_LOSSES:
                raise ClusterError(
                    f"{_MOST_LOSSES + 1} workers in turn were lost with the same task: do they "
                    "have enough memory?"
                )
            yield handed._replace(losses=handed.losses + 1)


def _timed(work: Work, designs: int, resident: Resident) -> tuple[Any, float]:
    """The outcome, and how many designs a thread solves in a second."""
    began = time.perf_counter()
    return work(resident), designs / resident.threads / max(time.perf_counter() - began, 1e-6)


def _evaluate(designs: Designs, batch: Batch, resident: Resident) -> Floats:
    values = np.full(len(designs), np.nan)
    terms = replace(batch, threads=batch.threads or resident.threads, poll=resident.check)
    resident.evaluator.evaluate(designs, values, terms)
    return values
