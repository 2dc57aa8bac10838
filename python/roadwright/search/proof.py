"""The lower bound of a search, which any design that is found may refute."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

from ..design.problem import Problem
from ..design.result import Progress, Result, shifted
from ..errors import BoundWarning, InputError

# The share by which rounding, and the tolerances of HiGHS, may leave a true bound too high.
_SLACK = 1e-6
_NEAR_ZERO = 1e-12


class Proof:
    """`bound` never lies above the best objective: it comes down by a rounding error, or goes.

    Attributes:
        start: The objective from which savings count; `inf` where doing nothing strands trips.
        rounding: The share of the objective that the arithmetic behind a bound cannot resolve.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._highest = -math.inf
        self._tolerance = 0.0
        self.bound: float | None = None
        self.is_withdrawn = False
        self.start = math.inf
        self.rounding = max(_NEAR_ZERO, problem.noise)

    def add(self, bound: float, tolerance: float, best: float) -> None:
        if math.isnan(bound):
            raise InputError("a bound must be a number, not nan")
        self._tolerance = max(self._tolerance, tolerance)
        self._highest = max(self._highest, bound)
        self.bound = self._highest
        self.confront(best)

    def confront(self, objective: float) -> None:
        """Takes in the objective of the best design."""
        if self.bound is None:
            return
        # Whatever went wrong may have pruned designs, so no later bound is trusted either.
        if self.is_withdrawn or _refutes(objective, self._highest, self._problem):
            self.withdraw()
        else:
            self.bound = min(self.bound, objective)

    def covers(self, objective: float) -> bool:
        """Whether the bound has met the objective, within the tolerance."""
        return self.bound is not None and self.bound >= self.cutoff(objective, self._tolerance)

    def cutoff(self, objective: float, tolerance: float) -> float:
        """The least bound that proves an objective. The tolerance is a share of its saving, since
        a region's total may dwarf all that any design saves."""
        if math.isinf(objective):
            return objective
        saving = min(max(self.start - objective, 0), abs(objective))
        return objective - max(tolerance * saving, self.rounding * abs(objective))

    def allow_for(self, error: float) -> None:
        """The best objective has risen within the solver's error, so the bound does too."""
        if self.bound is not None and error > 0:
            self.bound += error

    def withdraw(self) -> None:
        self.is_withdrawn, self.bound = True, None


def confronted(result: Result, objective: float, problem: Problem) -> Result:
    """The result, with its proof withdrawn if another run's allowed design refutes it."""
    if result.lower_bound is None or not _refutes(objective, result.lower_bound, problem):
        return result
    status = "feasible" if result.status == "optimal" else result.status
    return replace(result, lower_bound=None, status=status, history=without_bounds(result.history))


def without_bounds(history: tuple[Progress, ...]) -> tuple[Progress, ...]:
    return tuple(replace(state, lower_bound=None) for state in history)


def _refutes(objective: float, bound: float, problem: Problem) -> bool:
    """Warns if it does."""
    if objective + _NEAR_ZERO >= shifted(bound, -max(_SLACK, problem.accuracy)):
        return False
    warnings.warn(
        f"an allowed design has the objective {objective:.10g}, below the bound {bound:.10g} that "
        "the method gave. The bound is withdrawn, and the result is not proven optimal",
        BoundWarning,
        stacklevel=2,
    )
    return True
