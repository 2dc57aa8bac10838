"""The delay functions, written out as they are defined."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Delay:
    """Of a link or a turn. `capacity` is the period's, and `points` are those of a user's curve."""

    free_flow_time: float
    capacity: float = math.inf
    b: float = 0.15
    power: float = 4.0
    function: str = "bpr"
    length: float = 0.0
    preload: float = 0.0
    points: Sequence[tuple[float, float]] = ()
    linear_term: float = 0.0

    def time(self, volume: float) -> float:
        start, alpha, beta = self.free_flow_time, self.b, self.power
        if start == math.inf or self.capacity == 0:
            return math.inf
        x = (volume + self.preload) / self.capacity
        if self.function == "bpr":
            return start * (1 + self.linear_term * x + alpha * math.pow(x, beta))
        if self.function == "conical":
            return start * (2 + math.hypot(alpha * (1 - x), beta) - alpha * (1 - x) - beta)
        if self.function == "akcelik":
            root = math.sqrt((x - 1) ** 2 + beta * x / self.capacity)
            return start + self.length * alpha * (x - 1 + root)
        return start * _factor(self.points, x)

    def marginal_time(self, volume: float) -> float:
        """What one more car adds to the time of all, by a difference."""
        if volume <= 0 or self.time(volume) == math.inf:
            return self.time(0.0)
        more, less = self.time(volume * (1 + 1e-6)), self.time(volume * (1 - 1e-6))
        return self.time(volume) + (more - less) / 2e-6


def _factor(points: Sequence[tuple[float, float]], x: float) -> float:
    pieces = list(pairwise(points))
    (x0, y0), (x1, y1) = next((piece for piece in pieces if x <= piece[1][0]), pieces[-1])
    return y0 + (y1 - y0) * max(x - x0, 0) / (x1 - x0)
