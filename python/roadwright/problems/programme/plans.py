"""Plans: for each project, the year in which it is paid for. It need not be a stage's."""

from __future__ import annotations

import math

import numpy as np

from ...appraisal.accounts import Accounts, drawn_up
from ...appraisal.project_costs import ProjectCosts
from ...appraisal.valuation import Valuation
from ...errors import InputError
from ...evaluation.evaluator import Batch
from ...support.arguments import whole_number
from ...support.arrays import Flags, Floats
from ..projects.plans import Plan, places_in
from .timeline import Timeline
from .yearly import YearlyFigures

# Plans times years times projects in one array.
_CELLS_AT_ONCE = 20_000_000


def paid_years(timeline: Timeline, plan: Plan) -> Floats:
    """By project; `inf` for one that the plan leaves out, and for those of the baseline."""
    names = [project.name for project in timeline.projects]
    paid, terms = np.full(len(names), math.inf), timeline.calendar.terms
    for project, year in places_in(names, plan).items():
        if timeline.baseline[project]:
            continue
        name = names[project]
        if year is None:
            raise InputError(f"the plan lacks the year of {name}: the one in which it is paid for")
        if not terms.base_year <= whole_number(f"the year of {name}", year) <= terms.last_year:
            raise InputError(
                f"the plan has {name} in {year}, but the appraisal runs from {terms.base_year} to "
                f"{terms.last_year}"
                + ". What is paid for already belongs in the baseline"
                * (year < terms.base_year)
            )
        paid[project] = year
    return paid


def plan_of(timeline: Timeline, paid: Floats) -> dict[str, int]:
    """In order of time."""
    order = np.argsort(paid, kind="stable")[: np.count_nonzero(paid < math.inf)]
    return {timeline.projects[at].name: int(paid[at]) for at in order.tolist()}


class PlanValuer:
    """`paid` is by project, as `paid_years` gives it. Without a batch, nothing is solved."""

    def __init__(self, timeline: Timeline, figures: YearlyFigures) -> None:
        self.timeline, self.figures, self.calendar = timeline, figures, timeline.calendar

    def open_sets(self, paid: Floats) -> Flags:
        """By plan, year and project."""
        return np.asarray(
            self.timeline.opening_years(paid)[:, None] <= self.calendar.years[:, None]
        )

    def objectives(self, paid: Floats, batch: Batch | None) -> Floats:
        """Of a matrix with a plan in each row; NaN where an equilibrium is not known."""
        costs = self._project_costs(np.asarray((paid < math.inf).any(axis=0)), batch)
        totals = np.array([costs.present(row)[1].sum() for row in paid])
        size = max(_CELLS_AT_ONCE // (len(self.calendar.years) * max(paid.shape[1], 1)), 1)
        for first in range(0, len(paid), size):
            sets = self.open_sets(paid[first : first + size])
            # Not a matrix product, whose rounding would differ between two rows that are equal.
            present = self.figures.in_years(sets, batch) * self.calendar.discount
            totals[first : first + size] += np.ascontiguousarray(present).sum(axis=1)
        return totals

    def accounts(self, paid: Floats, batch: Batch | None) -> Accounts | None:
        """`None` if an equilibrium is not known, or if the plan strands trips."""
        sets = self.open_sets(np.array([np.full(len(paid), math.inf), paid]))
        figures = self.figures.in_years(sets, batch, Valuation.breakdown)
        valuation, costs = self.figures.valuations[0], self._project_costs(paid < math.inf, batch)
        lines = dict(zip(valuation.items, np.moveaxis(figures, 2, 0), strict=True))
        model = valuation.measures.case.model
        return drawn_up(model, costs, paid, lines)

    def _project_costs(self, built: Flags, batch: Batch | None) -> ProjectCosts:
        works = self.figures.works(self.timeline, built, batch)
        return ProjectCosts(self.calendar, self.timeline.projects, works)
