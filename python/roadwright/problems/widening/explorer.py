"""The local searches over amounts, on behalf of one `Search`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ... import _core
from ...evaluation.evaluator import Batch
from ...search.limits import LimitReached
from ...search.search import Search
from ...support.arrays import Floats
from .bound import SystemOptimum
from .descent import Descent, Point
from .evaluator import WideningEvaluator
from .lanes import Lanes
from .problem import Widening
from .smoothing import NARROW, smoothed

# A descent ends after so many rounds that each gain less than its tolerance.
_IDLE_ROUNDS = 2
_MOST_ROUNDS = 200
# The bound is settled once it can rise by no more than this share of the room above it.
_BOUND_SETTLED = 0.02
_BOUND_STEPS = 4
# Random designs add no more than this many times a link's capacity.
_PLENTY = 30
# From half of the limit good routes stay unfound, and from all of it poor ones stay wide.
_WIDE_SHARE = 0.75


class Explorer:
    """Evaluates through the search, which so keeps the best allowed design and the limits."""

    def __init__(self, search: Search, problem: Widening) -> None:
        assert isinstance(search.evaluator, WideningEvaluator)
        self.search, self.problem, self.amounts = search, problem, problem.decisions
        self._evaluator = search.evaluator
        capacity = problem.network.capacity[problem.links]
        self._descent = Descent(self.amounts, capacity, problem.cost_factor)
        step = self.amounts.step
        self._lanes = None if step is None else Lanes(self._descent, step)
        self._latest: Point | None = None

    @property
    def best(self) -> Floats:
        return np.asarray(self.search.best_design, dtype=np.float64)

    @property
    def start(self) -> Floats:
        given = self.search.start
        return np.asarray(self.amounts.nothing() if given is None else given, dtype=np.float64)

    @property
    def wide(self) -> Floats:
        """Most of the way to each row's limit, or to doubling it if that is less."""
        return _WIDE_SHARE * np.minimum(self.amounts.most, self._descent.capacity)

    @property
    def saving(self) -> float:
        return self.search.baseline - self.search.best_objective

    def point(self, added: Floats) -> Point:
        search = self.search
        with self._evaluator.keeping_slopes():
            time = search.value(added) - self.problem.cost_factor * float(self.amounts.cost(added))
        slopes = self._evaluator.slopes(added, Batch(search.threads, search.seconds_left))
        self._latest = Point(added, max(time, 0), slopes)
        return self._latest

    def objective(self, point: Point) -> float:
        return point.time + self.problem.cost_factor * float(self.amounts.cost(point.added))

    @contextmanager
    def spending(self, share: float, evaluations: float = math.inf) -> Iterator[None]:
        """Ends the block after this share of what the limits leave, or so many evaluations."""
        limits = self.search.limits
        whole = limits.time_limit, limits.max_evaluations
        limits.time_limit = limits.seconds + share * limits.seconds_left
        allowed = min(share * limits.evaluations_left, evaluations)
        limits.max_evaluations = limits.evaluations + (
            allowed if math.isinf(allowed) else int(allowed)
        )
        try:
            with suppress(LimitReached, _core.Stopped):
                yield
        finally:
            limits.time_limit, limits.max_evaluations = whole

    def descend(self, added: Floats, tolerance: float) -> Point:
        """The foot of the valley, with steps ignored. A round that gains less than the share
        `tolerance` of the saving is idle."""
        best = self.point(self.amounts.within_budget(added))
        # What is left of a limit must suffice to make an allowed design of the last point.
        is_loose = self._lanes is not None or math.isfinite(self.amounts.budget)
        rounds, idle = self._descent.rounds(self.point, best), 0
        with self.spending(0.5 if self._lanes else 0.9 if is_loose else 1):
            for _, ended in zip(range(_MOST_ROUNDS), rounds, strict=False):
                point = self._affordable(ended)
                self._latest, gain = None, self.objective(best) - self.objective(point)
                best = point if gain > 0 else best
                if self._lanes is not None and gain > 0:
                    self.search.value(self._lanes.rounded(best))
                saving = max(self.search.baseline - self.objective(best), 0)
                slight = tolerance * saving + self.search.resolution * best.time
                idle = idle + 1 if gain <= slight else 0
                if idle >= _IDLE_ROUNDS + (ended is not point and -gain > slight) * _IDLE_ROUNDS:
                    break
        if self._latest is not None:
            best = min(best, self._affordable(self._latest), key=self.objective)
        return best

    def _affordable(self, point: Point) -> Point:
        added = self.amounts.within_budget(point.added)
        return point if added is point.added else self.point(added)

    def plenty(self, added: Floats) -> Floats:
        """Each row's limit, unless that is out of all proportion."""
        return np.minimum(self.amounts.most, _PLENTY * (self._descent.capacity + added))

    def random_design(self) -> Floats:
        """Most amounts are small, as in good designs."""
        return self.plenty(self.best) * self.search.rng.random(len(self.amounts)) ** 3

    def smooth(self, added: Floats, blur: float, steps: int, seconds: float) -> Floats:
        """Where a descent ends whose blur fades over so many steps, or sooner if time runs out."""
        search, began = self.search, self.search.seconds

        def blurs() -> Iterator[float]:
            for step in range(steps):
                if search.seconds - began >= seconds:
                    return
                done = max(step / steps, (search.seconds - began) / seconds)
                yield blur * (NARROW / blur) ** done

        return smoothed(self._descent, self.point, added, blurs(), search.rng)

    def in_steps(self, point: Point, tries: int) -> None:
        """Rounds a point, and takes better neighbours until so many in a row were not."""
        if self._lanes is None:
            return
        search = self.search
        found: Floats | None = self._lanes.rounded(point)
        while found is not None:
            point = self.point(found)
            to_beat = self.objective(point) * (1 - search.resolution)
            near = self._lanes.neighbours(point, tries)
            found = next((added for added in near if search.value(added) < to_beat), None)

    def bound(self, most: float) -> Floats | None:
        """Proves a bound in at most so many solves. Returns the system optimum's amounts."""
        search, surface = self.search, SystemOptimum(self.search, self.problem)
        point = None
        if surface.is_convex:
            with self.spending(0.5, most):
                point = surface(self.best)
                rounds = self._descent.rounds(surface, point, steps=_BOUND_STEPS)
                for _ in range(_MOST_ROUNDS):
                    bound, cost = search.lower_bound or 0, self.amounts.cost(point.added)
                    is_near = cost <= 1.001 * self.amounts.budget and (
                        self.objective(point) - bound
                        <= _BOUND_SETTLED * (search.best_objective - bound)
                    )
                    if is_near or search.is_proven:
                        break
                    point = next(rounds)
        return None if point is None else point.added

    def trim(self) -> None:
        """Takes back capacity that saves nothing, which a budget alone would not."""
        if self.problem.cost_factor and self.amounts.unit_cost.all():
            return
        best = self.best
        trimmed: Any = np.where(self.point(best).slopes == 0, 0, best)
        self.search.prefer(trimmed, self.search.value(trimmed))
