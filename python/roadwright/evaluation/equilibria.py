"""The one evaluator under congestion: for these designs, in these periods and years, what are the
outcomes? It keeps the warm starts and the cache, and uses the checkpoint and the cluster."""

from __future__ import annotations

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import ConvergenceWarning
from ..support.arguments import number
from ..support.arrays import Floats, Indices
from .cache import Cache, Memory, keys_of
from .digests import digest, joint_digest
from .evaluator import Batch
from .measures import FLOOR, Measures, Selection
from .solver import Rows, Solver, Terms, blank

if TYPE_CHECKING:
    from .checkpoint import Checkpoint
    from .cluster.dispatch import Cluster

TIGHT_GAP = 1e-10
SCREENING_GAP = 1e-6
# Links times origins above which a solve to TIGHT_GAP is too slow to impose on the user.
LARGE_NETWORK = 500_000
LARGE_NETWORK_GAP = 1e-8
# A cache that only spares repeats starts over when it has grown to this.
_CACHE_BYTES = 32 << 20
# Beyond this much memory in all, further years keep no routes between batches.
_ROUTE_BYTES = 1 << 30
_MOST_BYTES_OF_A_SCENARIO = 256 << 20
_BYTES_BY_SIZE = 4096


@dataclass(frozen=True)
class Accuracy:
    """The gaps for `evaluate`, for screening in a search, and for a search's close calls."""

    plain: float
    screening: float
    close: float

    @classmethod
    def choose(cls, gap: float | None, size: int) -> Accuracy:
        tight = TIGHT_GAP if size <= LARGE_NETWORK else LARGE_NETWORK_GAP
        if gap is None:
            return cls(tight, SCREENING_GAP, tight)
        gap = number("gap", gap, positive=True, at_most=1)
        return cls(gap, gap, min(gap, tight) if size <= LARGE_NETWORK else gap)

    @classmethod
    def uniform(cls, gap: float) -> Accuracy:
        return cls(gap, gap, gap)


def objective_error(gap: float) -> float:
    """The share by which the travel times of two solves to a gap may differ, in practice."""
    return min(1000 * gap, 0.1 * math.sqrt(gap))


class _Job(NamedTuple):
    """The designs of one scenario that must be solved. `rows` are their places in `cells`, or
    `None` if they are all of them."""

    scenario: int
    asked: Selection
    designs: NDArray[Any]
    keys: list[bytes]
    rows: Indices | None
    cells: Floats


class Equilibria:
    """A *scenario* is a period of a year, known by its place among the `measures`.

    Args:
        memory: Shares outcomes with the other evaluators of a problem.
    """

    def __init__(
        self, measures: Sequence[Measures], accuracy: Accuracy, memory: Memory | None = None
    ) -> None:
        self.measures, self.accuracy, self.memory = list(measures), accuracy, memory
        self.caches = [Cache() for _ in measures]
        if memory is not None:
            self.caches = [memory.inherited.get(tag, Cache()).copy() for tag in self.tags]
        self.checkpoint: Checkpoint | None = None
        self.cluster: Cluster | None = None
        self.solves = 0
        self._solvers = [Solver(one, accuracy.close) for one in measures]
        self._selections: dict[tuple[int, tuple[str, ...]], Selection] = {}
        self._has_warned = False
        size = max(max(one.states.size for one in measures), 1)
        periods = max(Counter(one.case.scenario.year for one in measures).values())
        self._room = max(
            _ROUTE_BYTES // min(size * _BYTES_BY_SIZE, _MOST_BYTES_OF_A_SCENARIO), periods
        )

    @cached_property
    def tags(self) -> list[bytes]:
        """By scenario: what its outcomes are stored under."""
        gap = digest(self.accuracy.close)
        return [bytes.fromhex(joint_digest(one.digest, gap))[:12] for one in self.measures]

    @property
    def width(self) -> int:
        return 1 if self.cluster is None else self.cluster.width

    @property
    def is_converged(self) -> bool:
        return all(cache.is_converged for cache in self.caches)

    def attach(self, checkpoint: Checkpoint | None, cluster: Cluster | None) -> list[Cache]:
        """Returns what the checkpoint holds, by scenario."""
        self.checkpoint, self.cluster = checkpoint, cluster
        stored = [Cache() for _ in self.measures]
        for scenario, tag in enumerate(self.tags if checkpoint is not None else ()):
            assert checkpoint is not None
            for name, (keys, values) in checkpoint.outcomes(tag).items():
                stored[scenario].put(keys, {name: values}, replace=True)
                self.learn(scenario, keys, {name: values})
        return stored

    def learn(self, scenario: int, keys: Sequence[bytes], found: Mapping[str, Floats]) -> None:
        # With a memory all is solved to one gap. Else a new solve is the tighter one.
        self.caches[scenario].put(keys, found, replace=self.memory is None)
        if self.memory is not None:
            is_converged = self.caches[scenario].is_converged
            self.memory.ledger.record(self.tags[scenario], keys, found, is_converged)

    def selection(self, scenario: int, names: tuple[str, ...]) -> Selection:
        if (scenario, names) not in self._selections:
            self._selections[scenario, names] = Selection(self.measures[scenario], names)
        return self._selections[scenario, names]

    def outcomes(
        self, scenario: int, designs: NDArray[Any], names: tuple[str, ...], batch: Batch
    ) -> dict[str, Floats]:
        """By name, a matrix with a row for each design; NaN where the time did not suffice."""
        cells: list[Floats] = []
        self.fill(cells, [(scenario, designs, names)], batch)
        return self.selection(scenario, names).by_name(cells[0])

    def fill(
        self,
        cells: list[Floats],
        requests: Sequence[tuple[int, NDArray[Any], tuple[str, ...]]],
        batch: Batch,
        terms: Terms | None = None,
    ) -> None:
        """Appends a matrix for each request of a scenario, designs and names, laid out as their
        `selection`. Rows are filled as they finish, so that polls and exceptions find them."""
        if self.checkpoint is not None or terms is None:
            # What is stored must serve any later search, in which it may be the best.
            gap = self.accuracy.plain if self.checkpoint is None else self.accuracy.close
            terms = Terms(gap, gap)
        jobs, repeats = [], []
        for scenario, designs, names in requests:
            asked, keys = self.selection(scenario, names), keys_of(designs)
            cells.append(found := self._recalled(scenario, keys, asked, terms))
            missing = [row for row, value in enumerate(found[:, 0].tolist()) if math.isnan(value)]
            if not missing:
                continue
            if len(missing) < len(keys):
                terms = terms._replace(best=float(np.fmin.reduce(found[:, 0], initial=terms.best)))
            elif len(set(keys)) == len(keys):
                jobs.append(_Job(scenario, asked, designs, keys, None, found))
                continue
            firsts: dict[bytes, int] = {}
            sources = [firsts.setdefault(keys[row], row) for row in missing]
            if len(firsts) < len(missing):
                repeats.append((found, missing, sources))
            rows = np.array(list(firsts.values()), dtype=np.intp)
            jobs.append(_Job(scenario, asked, designs[rows], list(firsts), rows, found))
        if not jobs:
            return
        try:
            if self.cluster is None:
                self._solve_here(jobs, terms, batch)
            else:
                self._spread(self.cluster, jobs, terms, batch)
        finally:
            for found, missing, sources in repeats:
                found[missing] = found[sources]

    def solver(self, scenario: int) -> Solver:
        if len(self._solvers) > self._room and scenario >= self._room - 1:
            for other in set(range(self._room - 1, len(self._solvers))) - {scenario}:
                self._solvers[other].forget_routes()
        return self._solvers[scenario]

    def _recalled(self, scenario: int, keys: list[bytes], asked: Selection, terms: Terms) -> Floats:
        cache, cells = self.caches[scenario], blank(len(keys), asked.width)
        if len(asked.stored) == len(asked.columns) and not cache.rows.keys().isdisjoint(keys):
            rows = cache.find(keys)
            stored = (
                cache.get(name, rows, at.stop - at.start) for name, at in asked.stored.items()
            )
            np.concatenate(list(stored), axis=1, out=cells)
            if math.isnan(cells.min()):
                cells[:, 1] = np.fmax(cells[:, 1], -math.inf)  # Floors are not stored in files.
                cells[np.isnan(cells).any(axis=1)] = math.nan
            if self.memory is None and (loose := terms.rejected(cells)):
                cells[loose] = math.nan
        if self.memory is None and self.checkpoint is None and cache.size_in_bytes > _CACHE_BYTES:
            cache.clear()
        return cells

    def _solve_here(self, jobs: list[_Job], terms: Terms, batch: Batch) -> None:
        deadline = time.perf_counter() + batch.seconds
        for place, job in enumerate(jobs):
            if place:
                if batch.poll is not None:
                    batch.poll()
                batch = replace(batch, seconds=deadline - time.perf_counter())
            take = partial(self._keep, job, terms)
            self.solver(job.scenario).solve(job.designs, job.asked, terms, batch, take)

    def _spread(self, cluster: Cluster, jobs: list[_Job], terms: Terms, batch: Batch) -> None:
        best = terms.best

        def work(job: int, rows: slice, limits: Batch) -> Callable[[Any], Floats]:
            scenario, asked, designs = jobs[job][:3]
            question = scenario, designs[rows], tuple(asked.columns), terms._replace(best=best)
            return partial(_on_worker, *question, limits)

        def take(job: int, rows: slice, cells: Floats) -> None:
            nonlocal best
            if len(done := np.flatnonzero(~np.isnan(cells[:, 0]))):
                self._keep(jobs[job], terms, rows.start + done, cells[done])
                best = min(best, float(cells[done, 0].min()))

        cluster.spread([len(job.keys) for job in jobs], work, take, batch)

    def _keep(self, job: _Job, terms: Terms, rows: Rows, cells: Floats) -> None:
        job.cells[rows if job.rows is None else job.rows[rows]] = cells
        keys = job.keys[rows] if isinstance(rows, slice) else [job.keys[r] for r in rows.tolist()]
        found = {name: cells[:, columns] for name, columns in job.asked.stored.items()}
        if short := terms.rejected(cells):
            # The core has also dismissed designs by the best of their own batch.
            best = float(np.fmin.reduce(job.cells[:, 0], initial=terms.best))
            short = terms._replace(best=best).rejected(cells)
        if short:
            self.caches[job.scenario].is_converged = False
        self.learn(job.scenario, keys, found)
        self.solves += len(keys)
        if self.memory is not None:
            self.memory.ledger.solves += len(keys)
        if self.checkpoint is not None:
            sound = sorted(set(range(len(keys))) - set(short))
            found = {name: values[sound] for name, values in found.items() if name != FLOOR}
            self.checkpoint.save_outcomes(self.tags[job.scenario], [keys[r] for r in sound], found)
        if short and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"the equilibrium of a design stopped at gap {cells[short, 2].max():.3g}, "
                f"short of {terms.tightest:g}",
                ConvergenceWarning,
                stacklevel=2,
            )


def _on_worker(
    scenario: int,
    designs: NDArray[Any],
    names: tuple[str, ...],
    terms: Terms,
    batch: Batch,
    resident: Any,
) -> Floats:
    equilibria: Equilibria = resident.evaluator.equilibria
    asked = equilibria.selection(scenario, names)
    cells = blank(len(designs), asked.width)
    batch = replace(batch, threads=batch.threads or resident.threads, poll=resident.check)
    equilibria.solver(scenario).solve(designs, asked, terms, batch, cells.__setitem__)
    return cells
