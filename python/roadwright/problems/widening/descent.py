"""Descent over amounts, with SciPy's L-BFGS-B for the limits and a multiplier for the budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats
from .amounts import Amounts

# The steps after which the scales, and the price of money, are set anew.
_ROUND = 12
# Savings per unit fall with about this power of the capacity, as under the usual BPR function.
DECAY = 5
# Going over the budget is this many times as steep as the rest. Each round cuts the excess as much.
_STIFFNESS = 10


class Point(NamedTuple):
    """Amounts, their travel time, and by row its derivative."""

    added: Floats
    time: float
    slopes: Floats


Surface = Callable[[Floats], Point]


class _RoundOver(Exception):
    pass


class Descent:
    """Lowers a surface's travel time plus `cost_factor` times the cost, within the budget.

    Points on the way may cost a little too much. `capacity` is by row, as it is today.
    """

    def __init__(self, amounts: Amounts, capacity: Floats, cost_factor: float) -> None:
        self.amounts, self.capacity, self.cost_factor = amounts, capacity, cost_factor

    def rounds(self, surface: Surface, point: Point, *, steps: int = _ROUND) -> Iterator[Point]:
        """Where each round ends. The caller decides when it has had enough."""
        amounts = self.amounts
        price = amounts.clearing_price(lambda at: self._wanted(point, at), self.cost_factor)
        while True:
            curvature = self._curvature(point, price)
            stiffness = self._stiffness(point, price, curvature)
            point = self._round(surface, point, (price, stiffness), curvature**-0.5, steps)
            price = self._money(point.added, price, stiffness)[1]
            yield point

    def _wanted(self, point: Point, price: float) -> Floats:
        """A guess at the best amounts at a price of money, if no driver rerouted."""
        amounts, capacity = self.amounts, self.capacity
        dearness = price * amounts.cost_slopes(
            np.where(point.added > 0, point.added, amounts.most / 4)
        )
        with np.errstate(all="ignore"):
            ratio = np.where(point.slopes < 0, -point.slopes / dearness, 0)
        return np.clip((capacity + point.added) * ratio ** (1 / DECAY) - capacity, 0, amounts.most)

    def _curvature(self, point: Point, price: float) -> Floats:
        """By row: a guess at the second derivative, which puts all rows on one scale."""
        amounts = self.amounts
        typical = np.maximum(point.added, np.minimum(amounts.most, self.capacity) / 10)
        dearness = price * amounts.cost_slopes(typical)
        of_time = DECAY * np.maximum(np.abs(point.slopes), dearness) / (self.capacity + point.added)
        of_cost = dearness * np.maximum(amounts.power - 1, 0) / np.where(typical > 0, typical, 1)
        floor = 1e-12 * (point.time or 1) / self.capacity**2
        return np.asarray(np.maximum(of_time + of_cost, floor))

    def _stiffness(self, point: Point, price: float, curvature: Floats) -> float:
        """How fast the price of money rises with what is spent over the budget."""
        amounts = self.amounts
        if amounts.budget >= amounts.costs.sum():
            return 0.0
        wanted = self._wanted(point, price)
        between = np.maximum(wanted, point.added), np.minimum(wanted, point.added)
        give = amounts.cost_slopes(between[0]) ** 2 / curvature
        is_free = (between[0] > 0) & (between[1] < amounts.most) & (give > 0)
        if not is_free.any():
            give = amounts.cost_slopes(amounts.most) ** 2 / curvature
            return _STIFFNESS / float(give[give > 0].min(initial=math.inf))
        return _STIFFNESS / float(give[is_free].sum())

    def _money(self, added: Floats, price: float, stiffness: float) -> tuple[float, float]:
        """The augmented Lagrangian's term for cost and budget, and its derivative by the cost."""
        cost, factor = float(self.amounts.cost(added)), self.cost_factor
        if not stiffness:
            return factor * cost, factor
        premium = max(price - factor + stiffness * (cost - self.amounts.budget), 0)
        return factor * cost + premium**2 / (2 * stiffness), factor + premium

    def _round(
        self, surface: Surface, start: Point, terms: tuple[float, float], scale: Floats, steps: int
    ) -> Point:
        from scipy.optimize import Bounds, minimize

        amounts, origin = self.amounts, start.added / scale
        tops = amounts.most / scale
        best, lowest, calls = start, math.inf, 0

        def merit(scaled: Floats) -> tuple[float, Floats]:
            nonlocal best, lowest, calls
            point = start
            if not np.array_equal(scaled, origin):
                if (calls := calls + 1) > steps and (best is not start or calls > 2 * steps):
                    raise _RoundOver
                point = surface(
                    np.where(scaled < tops, (scaled * scale).clip(0, amounts.most), amounts.most)
                )
            money, price = self._money(point.added, *terms)
            value = point.time - start.time + money
            if value < lowest:
                best, lowest = point, value
            return value, (point.slopes + price * amounts.cost_slopes(point.added)) * scale

        # SciPy's own tests are of absolute sizes, so they are off, and `rounds` is judged instead.
        options = {"ftol": 0, "gtol": 1e-7 * math.sqrt(start.time), "maxcor": 20, "maxls": 8}
        with suppress(_RoundOver):
            bounds = Bounds(np.zeros(len(tops)), tops)
            minimize(merit, origin, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return best
