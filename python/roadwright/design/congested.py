"""Designs scored by their total travel time at user equilibrium."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..assignment.cases import Case
from ..assignment.link_costs import LinkCosts
from ..errors import ConvergenceWarning
from ..evaluation.evaluator import Batch, Evaluator
from ..support.arguments import number
from ..support.arrays import Floats, Indices
from .decisions import Designs
from .space import DesignSpace, digest, sorted_trips

TIGHT_GAP = 1e-10
SCREENING_GAP = 1e-6
# Links times origins above which a solve to TIGHT_GAP is too slow to impose on the user.
LARGE_NETWORK = 500_000
LARGE_NETWORK_GAP = 1e-8
# Links times origins times designs that are taken through all periods before the next ones begin.
_WORK_AT_ONCE = 50_000_000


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


class Part(NamedTuple):
    """One period of a space: its `links` under the all-zero design, and each setting's state."""

    case: Case
    links: LinkCosts
    states: LinkCosts

    @property
    def weight(self) -> float:
        return float(self.case.period.per_year)


class CongestedSpace(DesignSpace):
    """The objective is the sum of the parts' total travel times, each times its weight."""

    def __init__(
        self, parts: Sequence[Part], option_counts: Designs, settings: ArrayLike, gap: float | None
    ) -> None:
        super().__init__(parts[0].case.roads.network, option_counts, settings)
        self.parts = list(parts)
        for part in parts:
            part.case.keep_apart(part.states.surcharge)
        sizes = [len(part.links) * _origins(part.case) for part in parts]
        self.size = sum(sizes)
        self.accuracy = Accuracy.choose(gap, max(sizes))
        self.gap = self.accuracy.close
        _ = self.cores  # Built now, so that bad links are refused now.

    @cached_property
    def cores(self) -> list[_core.CongestedModel]:
        return [self.core_of(part, part.case.traffic) for part in self.parts]

    def core_of(self, part: Part, traffic: _core.Traffic) -> _core.CongestedModel:
        links, states = part.case.by_layer(part.links), part.case.by_layer(part.states)
        with part.case.roads.naming_links():
            return _core.CongestedModel(traffic, links, self.option_counts, self.settings, states)

    def links_of(self, decision: int, option: int) -> Indices:
        """A turn is shown by the two links that make it."""
        links, junctions = super().links_of(decision, option), self.parts[0].case.roads.junctions
        if junctions is None:
            return links
        turns = links[links >= self.network.num_links] - self.network.num_links
        own = links[links < self.network.num_links]
        return np.concatenate([own, junctions.from_link[turns], junctions.to_link[turns]])

    def new_evaluator(self) -> CongestedEvaluator:
        return CongestedEvaluator(self)

    def fingerprint(self) -> dict[str, str]:
        (case, links, states), *others = self.parts
        found = self._fingerprint(case.routings[0], _rows(links), _rows(states), (), repr(self.gap))
        is_simple = not others and case.pces == [1] and case.period.per_year == 1
        if (
            is_simple
            and links.delays.is_plain
            and states.delays.is_plain
            and not case.roads.junctions
        ):
            return found
        topology, more = case.roads.topology, {}
        for case, links, states in self.parts:
            trips = (column for routing in case.routings for column in sorted_trips(routing))
            more["network"] = digest(topology.tail, topology.head, *_everything(links))
            more["demand"] = digest(case.pces, case.period.per_year, *trips)
            more["decisions"] = digest(*_everything(states))
            found |= {key: digest(list((found[key] + own).encode())) for key, own in more.items()}
        return found


def _origins(case: Case) -> int:
    """Those of each layer."""
    layers = dict(zip(case.layers, case.routings, strict=True))
    return sum(int(np.count_nonzero(np.bincount(routing.origin))) for routing in layers.values())


def _rows(links: LinkCosts) -> Floats:
    delays = links.delays
    columns = delays.free_flow_time, delays.capacity, delays.b, delays.power
    return np.column_stack([*columns, links.surcharge])


def _everything(links: LinkCosts) -> list[ArrayLike]:
    return [_rows(links), *links.delays.fingerprinted[4:], *links.delays.curves]


class CongestedEvaluator(Evaluator):
    def __init__(self, space: CongestedSpace) -> None:
        self.accuracy = space.accuracy
        self.cores = [_core.CongestedEvaluator(core) for core in space.cores]
        self.weights = np.array([part.weight for part in space.parts])
        self._at_once = int(np.clip(_WORK_AT_ONCE // max(space.size, 1), 2, 256))
        self._warned = False

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        gap = self.accuracy.plain if batch.best is None else self.accuracy.screening
        if batch.tight:
            gap = self.accuracy.close
        if len(self.cores) == 1:
            self._evaluate_alone(designs, values, batch, gap)
            return
        deadline, best = time.perf_counter() + batch.seconds, batch.best
        for first in range(0, len(designs), self._at_once):
            rows = slice(first, first + self._at_once)
            values[rows] = self._evaluate_together(designs[rows], gap, best, (batch, deadline))
            if np.isnan(values[rows]).any():
                return
            best = best if best is None else min(best, float(values[rows].min()))

    def _evaluate_alone(self, designs: Designs, values: Floats, batch: Batch, gap: float) -> None:
        solved, weight = np.full((len(designs), 3), np.nan), float(self.weights[0])

        def poll() -> None:
            values[:] = weight * solved[:, 0]
            if batch.poll is not None:
                batch.poll()

        try:
            self.cores[0].evaluate(
                designs,
                solved,
                gap=gap,
                close_gap=gap if batch.best is None else self.accuracy.close,
                best=math.inf if batch.best is None else batch.best / weight,
                ceiling=batch.ceiling / weight,
                seconds=batch.seconds,
                threads=batch.threads,
                poll=None if batch.poll is None else poll,
            )
        finally:
            values[:] = weight * solved[:, 0]
        self._warn_if_short(solved[solved[:, 1] <= batch.ceiling / weight, 2], gap)

    def _evaluate_together(
        self, designs: Designs, gap: float, best: float | None, terms: tuple[Batch, float]
    ) -> Floats:
        """Only the floors of all periods together can rule a design out."""
        close = gap if best is None else self.accuracy.close
        values, floors = self._solve_periods(designs, gap, close, terms)
        waiting = [] if best is None or close >= gap else np.argsort(values).tolist()
        width = 1
        while best is not None and (waiting := [row for row in waiting if floors[row] <= best]):
            rows, waiting, width = waiting[:width], waiting[width:], 2 * width
            values[rows] = self._solve_periods(designs[rows], close, close, terms)[0]
            best = float(np.fmin.reduce(values[rows], initial=best))
        return values

    def _solve_periods(
        self, designs: Designs, gap: float, close: float, terms: tuple[Batch, float]
    ) -> tuple[Floats, Floats]:
        """The objectives and their floors."""
        (batch, deadline), solved = terms, np.full((len(self.cores), len(designs), 3), np.nan)
        for core, own in zip(self.cores, solved, strict=True):
            core.evaluate(
                designs,
                own,
                gap=gap,
                close_gap=close,
                best=-math.inf,
                ceiling=math.inf,
                poll=batch.poll,
                seconds=deadline - time.perf_counter(),
                threads=batch.threads,
            )
        self._warn_if_short(solved[..., 2].ravel(), gap)
        floors = self.weights @ solved[..., 1].clip(min=0)
        return self.weights @ solved[..., 0], np.where(
            np.isinf(solved[..., 0]).any(axis=0), math.inf, floors
        )

    def _warn_if_short(self, reached: Floats, gap: float) -> None:
        short = reached[reached > gap]
        if len(short) and not self._warned:
            self._warned = True
            warnings.warn(
                f"the equilibrium of a design stopped at gap {short.max():.3g}, short of {gap:g}",
                ConvergenceWarning,
                stacklevel=4,
            )
