"""When the projects of a programme are open, and what each strand of costs weighs then."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence

import numpy as np

from ...appraisal.calendar import Calendar
from ...appraisal.project_costs import ProjectCosts
from ...model.projects import Project
from ...support.arrays import Designs, Flags, Floats
from .stages import StagedDecisions


class Timeline:
    """A *span* is a run of years in which no stage falls and no project can open. A *strand* is a
    forecast year with a rate of growth, as `Calendar` explains.

    Attributes:
        starts: By span: its first year.
        weights: By span and strand: the sum of the discounted factors.
        tails: By strand, project and option: the weight of the years in which it is open.
        present_costs: By project and option: of its capital.
        charges: The same, with all else that does not depend on the other projects. Delay during
            works takes equilibria, and is only in a timeline that comes from `with_works`.
        baseline: By project: whether it is in the baseline, and so open whatever the design.
        baselines: By strand: the baseline's projects that are open in the last year on which it
            weighs.
        anchors: By forecast year: those open in that year itself, or the nearest year that counts.
            Its trips are given for that network, and induced traffic is measured from there.
    """

    def __init__(
        self, calendar: Calendar, decisions: StagedDecisions, projects: Sequence[Project]
    ) -> None:
        self.calendar, self.projects, terms = calendar, projects, calendar.terms
        self.opens, self.baseline = decisions.opens, decisions.baseline
        self.paid: Floats = np.append(math.inf, decisions.years)  # by option
        breaks = np.concatenate([calendar.years[:1], decisions.years, self.opens.ravel()])
        self.starts: Floats = np.unique(breaks[breaks <= terms.last_year].clip(min=terms.base_year))
        firsts = (self.starts - terms.base_year).astype(np.intp)
        self.weights: Floats = np.add.reduceat(
            calendar.discount[:, None] * calendar.factors, firsts
        )
        self.tails: Floats = np.moveaxis(
            (self.opens[..., None] <= self.starts) @ self.weights, 2, 0
        )
        last_spans = len(self.starts) - 1 - (self.weights[::-1] > 0).argmax(axis=0)
        self.baselines = self.open_sets(decisions.nothing())[last_spans]
        dates = [terms.last_year if year is None else year for year in calendar.forecasts]
        counted = np.clip(dates, terms.base_year, terms.last_year).astype(np.float64)
        self.anchors = self.open_sets(decisions.nothing(), counted)
        self._charge(None)

    def with_works(self, works: Floats) -> Timeline:
        """`works` is as for `ProjectCosts`."""
        other = copy.copy(self)
        other._charge(works)
        return other

    def open_sets(self, designs: Designs, years: Floats | None = None) -> Flags:
        """By design, span and project: whether it is open. Or by the `years`, in place of spans."""
        opens = self.opens[np.arange(len(self.opens)), designs]
        return np.asarray(opens[..., None, :] <= (self.starts if years is None else years)[:, None])

    def opening_years(self, paid: Floats) -> Floats:
        """By project, from the years in which they are paid for, which need not be the stages'."""
        return np.where(
            self.baseline, self.opens[:, 0], paid + [p.build_years for p in self.projects]
        )

    def charged(self, designs: Designs) -> Floats:
        return np.asarray(self.charges[np.arange(len(self.charges)), designs].sum(axis=-1))

    def _charge(self, works: Floats | None) -> None:
        costs = ProjectCosts(self.calendar, self.projects, works)
        by_option = [costs.present(np.where(self.baseline, math.inf, year)) for year in self.paid]
        self.present_costs: Floats = np.column_stack([capital for capital, _ in by_option])
        self.charges: Floats = np.column_stack([whole for _, whole in by_option])
