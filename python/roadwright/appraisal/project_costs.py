"""What projects cost and bring in each year, apart from what they do to traffic once open."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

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
        self._benefit, self._maintenance = column("yearly_benefit"), column("maintenance")

    def streams(self, paid: Floats) -> dict[str, Floats]:
        """By kind, project and year, with costs below 0. `paid` is by project the year in which it
        is paid for, or `inf`."""
        terms, years = self.calendar.terms, self.calendar.years
        is_built = paid[:, None] < math.inf
        first = np.where(is_built, paid[:, None], terms.last_year + 1)
        opens = first + self._wait
        is_open, is_last = years >= opens, years == terms.last_year
        parts = np.maximum(self._wait, 1) if terms.spread_costs else np.ones_like(self._wait)
        capital = ((years >= first) & (years < first + parts)) * self._cost / parts
        # Parts that fall after the last year stand in it, discounted to it.
        late = (
            np.where(is_built, first + parts - 1 - terms.last_year, 0).clip(min=0).astype(np.intp)
        )
        annuities = np.cumsum(
            np.append(0, (1.0 + terms.discount_rate) ** -np.arange(1, late.max(initial=0) + 1))
        )
        capital += is_last * annuities[late] * self._cost / parts
        used_up = is_open.sum(axis=1, keepdims=True) / np.where(self._life > 0, self._life, 1)
        left = (is_built & (self._life > 0)) * (1 - used_up).clip(min=0)
        return {
            "other": is_open * self._benefit,
            "maintenance": is_open * -self._maintenance,
            "works": np.where((years >= first) & ~is_open, -self._works, 0),
            "residual": is_last * left * self._cost,
            "capital": -capital,
        }

    def present(self, paid: Floats) -> tuple[Floats, Floats]:
        """By project: the present value of its capital cost, and of all its costs less benefits."""
        values = {
            kind: stream @ self.calendar.discount for kind, stream in self.streams(paid).items()
        }
        return 0.0 - values["capital"], 0.0 - np.sum(list(values.values()), axis=0)
