"""The time and the evaluations that a search may spend."""

from __future__ import annotations

import math
import time

from ..support.arguments import number, whole_number


class LimitReached(Exception):
    """Ends a method when its time or evaluations are spent. Methods let it pass."""


class Limits:
    """The clock starts when this is made. A limit that is not given is `inf`."""

    def __init__(self, time_limit: float | None, max_evaluations: int | None) -> None:
        self._began = time.perf_counter()
        self.time_limit = math.inf if time_limit is None else number("time_limit", time_limit)
        self.max_evaluations: float = math.inf
        if max_evaluations is not None:
            self.max_evaluations = whole_number("max_evaluations", max_evaluations, at_least=1)
        self.evaluations = 0
        self.recalled = 0  # from a checkpoint, and so free

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds

    @property
    def evaluations_left(self) -> float:
        return self.max_evaluations - self.evaluations

    def affordable(self, wanted: int) -> int:
        """How many of so many evaluations are left."""
        return int(min(wanted, self.evaluations_left))
