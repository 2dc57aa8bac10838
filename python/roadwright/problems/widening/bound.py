"""A lower bound from the system optimum, with capacity free to choose.

No equilibrium takes less time than the system optimum of its network. Where a link's time depends
on flow over capacity alone, and its total time is convex in the flow, that total is convex in flow
and capacity together. So the tangent at any solve, less the solve's excess, lies below the travel
time of every design, and the least of the tangent plus the cost is found row by row. The budget
enters at a price. Steps are ignored.

A link with a preload or the Akcelik function is not of that kind, and is widened in full for free.
Tolls and lengths are left out, and every vehicle counts as the smallest. A curve that flattens as
it rises leaves no bound.
"""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np

from ... import _core
from ...assignment.equilibrium import ALGORITHMS
from ...assignment.link_costs import LinkCosts
from ...design.congested import Part
from ...evaluation.evaluator import Batch
from ...model.curves import AKCELIK
from ...search.search import Search
from ...support.arrays import Floats, Indices
from .descent import Point
from .evaluator import Sites, WidenedLinks

if TYPE_CHECKING:
    from .problem import Widening

# The share of its saving by which a design may lie above the bound and count as optimal.
TOLERANCE = 1e-6
# A solve gives away about its gap, which is kept to this share of the room left above the bound.
_GIVEN_AWAY = 1e-3
_GAPS = 1e-9, 1e-4


class SystemOptimum:
    """A surface of least travel times. Each point of it proves a bound to the search."""

    def __init__(self, search: Search, problem: Widening) -> None:
        self._search, self._problem = search, problem
        parts, most = problem.space.parts, problem.decisions.most
        self.is_convex = all(part.links.delays.has_convex_total.all() for part in parts)
        self._periods = [_Period(part, problem.sites, most) for part in parts]
        self._gap = _GAPS[1]

    def __call__(self, added: Floats) -> Point:
        search = self._search
        question = np.append(added, self._problem.decisions.most).tobytes()
        (answer,) = search.evaluators.relax(
            [question], lambda rows, batch: self._solve(added, rows, batch)
        )
        total, excess, slopes = float(answer[0]), float(answer[1]), answer[2:]
        rest = self._least_change(slopes) - float(slopes @ added)
        search.prove(max(total - excess + rest, 0), tolerance=TOLERANCE)
        least = total + self._problem.cost_factor * float(self._problem.decisions.cost(added))
        room = abs(1 - least / search.best_objective) if search.best_objective else 0
        self._gap = float(np.clip(_GIVEN_AWAY * room, *_GAPS))
        return Point(added, total, slopes)

    def _solve(self, added: Floats, rows: Indices, batch: Batch) -> Floats:
        """A row if it is asked for, which it is not when a checkpoint has it."""
        if not len(rows):
            return np.zeros((0, 2 + len(added)))
        deadline = time.perf_counter() + batch.seconds
        answers = [period.solve(added, self._gap, batch, deadline) for period in self._periods]
        return np.asarray(np.sum(answers, axis=0))[None]

    def _least_change(self, slopes: Floats) -> float:
        """A floor under `slopes @ added + cost_factor * cost`, for all that the budget allows."""
        amounts, factor = self._problem.decisions, self._problem.cost_factor
        # A design that costs more than the best one's whole objective is of no interest.
        ruinous = self._search.best_objective / factor if factor else math.inf
        tops = amounts.affordable(min(amounts.spendable, ruinous))
        price = amounts.clearing_price(lambda at: amounts.cheapest(slopes, at, tops), factor)
        added = amounts.cheapest(slopes, price, tops)
        credit = (price - factor) * amounts.spendable if math.isfinite(amounts.budget) else 0
        return float(slopes @ added + price * amounts.cost(added)) - credit


class _Period:
    def __init__(self, part: Part, sites: Sites, most: Floats) -> None:
        case, links, _ = part
        smallest, delays = min(case.pces), links.delays
        # The core counts car equivalents.
        self._weight = part.weight / smallest
        bans = LinkCosts(delays, np.where(np.isinf(links.surcharge), math.inf, 0))
        alike = case.changed(pces=[smallest] * len(case.pces))
        self._links = WidenedLinks(Part(alike, bans, bans[:0]), sites)
        self._solution: _core.Solution | None = None
        self._is_free = (delays.preload > 0) | (delays.function == AKCELIK)
        self._widest = self._links.links_with(most).delays.capacity

    def solve(self, added: Floats, gap: float, batch: Batch, deadline: float) -> Floats:
        """The travel time, the most by which it is too high, and then its slopes."""
        links = self._links.links_with(added)
        links = links.with_delays(
            capacity=np.where(self._is_free, self._widest, links.delays.capacity)
        )
        case, poll = self._links.case, batch.poll
        with case.roads.naming_links():
            solution = self._solution = case.traffic.assign(
                links,
                algorithm="paths",
                system=True,
                gap=gap,
                max_iterations=ALGORITHMS["paths"][1],
                seconds=deadline - time.perf_counter(),
                start=self._solution,
                threads=batch.threads,
                progress=None if poll is None else lambda _: poll(),
            )
        if solution.relative_gap > gap and time.perf_counter() >= deadline:
            raise _core.Stopped
        flow = solution.flow()
        used = flow > 0
        by_link = flow * np.where(used & ~self._is_free, links.delays.by_capacity(flow), 0)
        totals = [float(flow[used] @ solution.time()[used]), solution.excess]
        return np.asarray(self._weight * np.append(totals, self._links.by_row(by_link)))
