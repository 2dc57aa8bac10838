"""The equilibria of sets of open projects. Each is solved once, here or on a cluster."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ... import _core
from ...errors import ConvergenceWarning
from ...evaluation.checkpoint import Checkpoint
from ...evaluation.evaluator import Batch
from ...support.arrays import Flags, Floats, Indices
from .scenario import COSTS, GAP, Scenario, Solver

if TYPE_CHECKING:
    from ...evaluation.cluster.dispatch import Cluster

Known = dict[bytes, Floats]  # figures, by a scenario's tag and the set's bits
Measure = Callable[[Scenario, Floats], Floats]

# Links times origins times equilibria that are solved together, and lost together at a limit.
_WORK_AT_ONCE = 20_000_000
_AT_ONCE = (2, 64)
# Beyond this much memory in all, the further scenarios keep no routes between batches.
_ROUTE_BYTES = 1 << 30
_MOST_BYTES_OF_A_SCENARIO = 256 << 20
_BYTES_BY_SIZE = 4096


@dataclass
class Ledger:
    """What the evaluators of a problem have found, and how many equilibria they solved for it."""

    known: Known = field(default_factory=dict)
    solves: int = 0


@dataclass(frozen=True)
class Memory:
    """Searches read only what is `inherited`, so that one does not depend on an earlier one."""

    inherited: Known = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)

    def passed_on(self) -> Memory:
        return Memory(self.inherited | self.ledger.known, self.ledger)


class _Chunk(NamedTuple):
    scenario: int
    sets: Flags
    keys: list[bytes]


class Equilibria:
    """`scenarios` is by forecast year and period."""

    def __init__(self, scenarios: Sequence[Sequence[Scenario]], memory: Memory) -> None:
        self._scenarios = [scenario for own in scenarios for scenario in own]
        self._years = [year for year, own in enumerate(scenarios) for _ in own]
        self._solvers = [Solver(scenario) for scenario in self._scenarios]
        self.known, self._ledger = dict(memory.inherited), memory.ledger
        self.checkpoint: Checkpoint | None = None
        self.cluster: Cluster | None = None
        self._size = max(self._scenarios[0].size, 1)
        self.at_once = int(np.clip(_WORK_AT_ONCE // self._size, *_AT_ONCE))
        self._warned = False

    def recall(self, stored: Known) -> None:
        self.known.update(stored)
        self._ledger.known.update(stored)

    def yearly(
        self,
        sets: Flags,
        wanted: Flags,
        measure: Measure = Scenario.money,
        known: Known | None = None,
    ) -> Floats:
        """By set and forecast year: the sum over its periods, or NaN if not `wanted` or known."""
        known = self.known if known is None else known
        firsts, inverse, asked = distinct_requests(sets, wanted)
        bits, totals = _bits(sets[firsts]), np.where(asked, 0.0, math.nan)
        for scenario, year in zip(self._scenarios, self._years, strict=True):
            rows, blank = (
                np.flatnonzero(asked[:, year]),
                np.full(COSTS + len(scenario.worth), math.nan),
            )
            if len(rows):
                figures = [known.get(scenario.tag + bits[row], blank) for row in rows.tolist()]
                totals[rows, year] += measure(scenario, np.array(figures))
        return np.where(wanted, totals[inverse], math.nan)

    def solve(self, sets: Flags, wanted: Flags, batch: Batch) -> None:
        """Gets to know the sets in the forecast years `wanted`, as far as the time allows."""
        deadline, chunks = time.perf_counter() + batch.seconds, self._missing(sets, wanted)
        with suppress(_core.Stopped):
            if self.cluster is not None:
                self._spread(self.cluster, chunks, deadline, batch)
                return
            for chunk in chunks:
                left = deadline - time.perf_counter()
                self._keep(chunk, self.solved(chunk.scenario, chunk.sets, left, batch.threads))
                if batch.poll is not None:
                    batch.poll()

    def solved(self, scenario: int, sets: Flags, seconds: float, threads: int) -> Floats:
        """The figures of some sets in one scenario, whether known or not."""
        room = _ROUTE_BYTES // min(self._size * _BYTES_BY_SIZE, _MOST_BYTES_OF_A_SCENARIO)
        if len(self._solvers) > room and scenario >= room - 1:
            for other in set(range(room - 1, len(self._solvers))) - {scenario}:
                self._solvers[other].forget_routes()
        return self._solvers[scenario].solve(sets, seconds, threads)

    def _missing(self, sets: Flags, wanted: Flags) -> Iterator[_Chunk]:
        firsts, _, asked = distinct_requests(sets, wanted)
        bits = _bits(sets := sets[firsts])
        for number, (scenario, year) in enumerate(zip(self._scenarios, self._years, strict=True)):
            keys = {
                scenario.tag + bits[row]: row for row in np.flatnonzero(asked[:, year]).tolist()
            }
            new = [key for key in keys if key not in self.known]
            size = self.at_once
            if self.cluster is not None:
                size = min(size, len(new) // self.cluster.width + 1)
            for first in range(0, len(new), size):
                own = new[first : first + size]
                yield _Chunk(number, sets[[keys[key] for key in own]], own)

    def _spread(
        self, cluster: Cluster, chunks: Iterator[_Chunk], deadline: float, batch: Batch
    ) -> None:
        tasks = ((c, partial(_on_worker, c.scenario, c.sets, batch.threads)) for c in chunks)
        with closing(cluster.outcomes(lambda *_: next(tasks, None), backlog=2)) as outcomes:
            for outcome in outcomes:
                if outcome is not None:
                    self._keep(*outcome)
                if batch.poll is not None:
                    batch.poll()
                if time.perf_counter() >= deadline:
                    return

    def _keep(self, chunk: _Chunk, figures: Floats) -> None:
        found = dict(zip(chunk.keys, figures, strict=True))
        self.recall(found)
        self._ledger.solves += len(found)
        if self.checkpoint is not None:
            self.checkpoint.save_answers(found)
        gap, reached = self._scenarios[chunk.scenario].gap, figures[:, GAP].max()
        if reached > gap and not self._warned:
            self._warned = True
            message = f"an equilibrium stopped at gap {reached:.3g}, short of {gap:g}"
            warnings.warn(message, ConvergenceWarning, stacklevel=2)


def _on_worker(scenario: int, sets: Flags, threads: int, resident: Any) -> Floats:
    equilibria: Equilibria = resident.evaluator.equilibria
    return equilibria.solved(scenario, sets, math.inf, threads or resident.threads)


def distinct(rows: np.ndarray[Any, Any]) -> tuple[Indices, Indices]:
    """Of a matrix of bytes: where each distinct row first is, and which of those each row is."""
    padded = np.zeros((len(rows), 8 * (rows.shape[1] // 8 + 1)), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    words = padded.view(">u8" if padded.shape[1] == 8 else f"V{padded.shape[1]}").ravel()
    _, firsts, inverse = np.unique(words, return_index=True, return_inverse=True)
    return firsts, inverse


def distinct_requests(sets: Flags, wanted: Flags) -> tuple[Indices, Indices, Flags]:
    """As `distinct`, and by distinct set the forecast years in which any of its rows is wanted."""
    firsts, inverse = distinct(np.packbits(sets, axis=1))
    asked = np.zeros((len(firsts), wanted.shape[1]), dtype=bool)
    for year, rows in enumerate(wanted.T):
        asked[inverse[rows], year] = True
    return firsts, inverse, asked


def _bits(sets: Flags) -> list[bytes]:
    return [row.tobytes() for row in np.packbits(sets, axis=1)]
