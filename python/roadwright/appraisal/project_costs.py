"""What projects cost and bring in each year, apart from what they do to traffic once open."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.projects import Project
from ..support.arrays import Floats
from .calendar import Calendar


class ProjectCosts:
    """`works` is by project and year: what its works would cost traffic in that year."""

    def __init__(
        self, calendar: Calendar, projects: Sequence[Project], works: Floats | None = None
    ) -> None:
        self.calendar, self.projects = calendar, projects
        self._works = np.zeros((len(projects), 1)) if works is None else works

        def column(name: str) -> Floats:
            return np.array([getattr(one, name) or 0 for one in projects], dtype=float)[:, None]

        self._cost, self._wait, self._life = map(column, ("cost", "build_years", "life"))
        self._parts = np.maximum(self._wait * calendar.terms.spread_costs, 1)
        self._benefit, self._maintenance = column("yearly_benefit"), column("maintenance")

    def streams(self, paid: Floats) -> dict[str, Floats]:
        """By kind, project and year, with costs below 0. `paid` is by project the year in which it
        is paid for, or `inf`."""
        terms, years = self.calendar.terms, self.calendar.years
        is_built = paid[:, None] < math.inf
        first = np.where(is_built, paid[:, None], terms.last_year + 1)
        opens = first + self._wait
        is_open, is_last = years >= opens, years == terms.last_year
        capital, late = self._capital(paid, years), self.late_capital(paid)
        capital[:, -1] += late @ (1.0 + terms.discount_rate) ** -np.arange(1, late.shape[1] + 1)
        used_up = is_open.sum(axis=1, keepdims=True) / np.where(self._life > 0, self._life, 1)
        left = (is_built & (self._life > 0)) * (1 - used_up).clip(min=0)
        return {
            "other": is_open * self._benefit,
            "maintenance": is_open * -self._maintenance,
            "works": np.where((years >= first) & ~is_open, -self._works, 0),
            "residual": is_last * left * self._cost,
            "capital": -capital,
        }

    def late_capital(self, paid: Floats) -> Floats:
        """By project and year after the last: the parts of its cost that are paid then. The
        `streams` have them in the last year, discounted to it."""
        last = self.calendar.terms.last_year
        ends = (paid + self._parts[:, 0])[paid < math.inf]
        return self._capital(paid, np.arange(last + 1, ends.max(initial=last)))

    def _capital(self, paid: Floats, years: NDArray[Any]) -> Floats:
        is_due = (years >= paid[:, None]) & (years < paid[:, None] + self._parts)
        return np.asarray(is_due * self._cost / self._parts)

    def present(self, paid: Floats) -> tuple[Floats, Floats]:
        """By project: the present value of its capital cost, and of all its costs less benefits."""
        values = {
            kind: stream @ self.calendar.discount for kind, stream in self.streams(paid).items()
        }
        return 0.0 - values["capital"], 0.0 - np.sum(list(values.values()), axis=0)
