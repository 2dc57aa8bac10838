"""The years of an appraisal, and what each forecast year weighs in them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...design.decisions import Designs
from ...model.parts import Appraisal
from ...model.projects import Project
from ...support.arrays import Flags, Floats
from .stages import StagedDecisions


class Timeline:
    """A *span* is a run of years in which no stage falls and no project can open.

    Attributes:
        years: All that count.
        discount: By year: what one unit of money is worth in the base year.
        shares: By year and forecast year: how much of the one's travel cost is the other's.
        starts: By span: its first year.
        weights: By span and forecast year: the sum of the discounted shares.
        present_costs: By project and option.
        charges: The same, less the present value of its yearly benefit.
        baseline: By project: whether it is in the baseline, and so open whatever the design.
        baselines: By forecast year: the baseline's projects that are open in the last year on
            which it weighs.
        anchors: The same for the forecast year itself, or the nearest year that counts. Its trips
            are given for that network, and induced traffic is measured from there.
        tails: By forecast year, project and option: the weight of the years in which it is open.
    """

    def __init__(
        self,
        terms: Appraisal,
        forecasts: Sequence[int | None],
        decisions: StagedDecisions,
        projects: Sequence[Project],
    ) -> None:
        self.opens = decisions.opens
        self.years = np.arange(terms.base_year, terms.last_year + 1)
        self.discount: Floats = np.power(1.0 + terms.discount_rate, terms.base_year - self.years)
        knots = [year or 0 for year in forecasts]
        self.shares: Floats = np.column_stack(
            [np.interp(self.years, knots, unit) for unit in np.eye(len(knots))]
        )
        breaks = np.concatenate([self.years[:1], decisions.years, self.opens.ravel()])
        self.starts: Floats = np.unique(breaks[breaks <= terms.last_year].clip(min=terms.base_year))
        firsts = (self.starts - terms.base_year).astype(np.intp)
        self.weights: Floats = np.add.reduceat(self.discount[:, None] * self.shares, firsts)
        self.tails: Floats = np.moveaxis(
            (self.opens[..., None] <= self.starts) @ self.weights, 2, 0
        )
        self.baseline = decisions.baseline
        last_spans = len(self.starts) - 1 - (self.weights[::-1] > 0).argmax(axis=0)
        self.baselines = self.open_sets(decisions.nothing())[last_spans]
        dates = np.array([terms.last_year if year is None else year for year in forecasts], float)
        dates = dates.clip(terms.base_year, terms.last_year)
        self.anchors = self.open_sets(decisions.nothing(), dates)
        paid = np.append(0, self.discount[decisions.years - terms.base_year])
        self.present_costs: Floats = decisions.costs * paid
        self.yearly_benefits = np.array([project.yearly_benefit for project in projects], float)
        self.charges = self.present_costs - self.yearly_benefits[:, None] * self.tails.sum(axis=0)

    def open_sets(self, designs: Designs, years: Floats | None = None) -> Flags:
        """By design, span and project: whether it is open. Or by the `years`, in place of spans."""
        opens = self.opens[np.arange(len(self.opens)), designs]
        return np.asarray(opens[..., None, :] <= (self.starts if years is None else years)[:, None])

    def charged(self, designs: Designs) -> Floats:
        return np.asarray(self.charges[np.arange(len(self.charges)), designs].sum(axis=-1))


def weighted(costs: Floats, weights: Floats) -> Floats:
    """Sums over the forecast years. One without weight does not count, whatever it holds."""
    return np.asarray((np.where(weights > 0, costs, 0) * weights).sum(axis=-1))
