"""The appraisal of a programme, in money."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.valuation import Valuation
from ...design.decisions import Designs
from ...evaluation.evaluator import Batch, Evaluator
from ...support.arrays import Flags, Floats
from ..projects.appraisal import Appraiser, Trial, ratios
from ..projects.appraisal_table import Columns
from .evaluator import Figure, ProgrammeEvaluator
from .problem import Programme
from .timeline import weighted


class ProgrammeAppraiser(Appraiser):
    def __init__(
        self,
        problem: Programme,
        design: ArrayLike,
        evaluator: Evaluator,
        batch: Callable[[], Batch],
    ) -> None:
        assert isinstance(evaluator, ProgrammeEvaluator)
        self._stages, self._timeline = problem.decisions, problem.timeline
        self._programmes = evaluator
        super().__init__(problem, design, evaluator, batch, work=problem.space.size)

    def terms(self, options: Designs) -> Columns:
        return {
            "stage": options.astype(np.intp),
            "year": self._stages.years[options - 1],
            "opens": self._stages.opening_years(options)
            .clip(min=self._timeline.years[0])
            .astype(np.int64),
            **super().terms(options),
            "present_cost": self._present_costs(options),
        }

    def benefits(self, options: Designs, gains: Floats) -> Floats:
        return gains + self._present_costs(options)

    def worth(self, options: Designs, trial: Trial, gains: Floats) -> dict[str, Floats]:
        """The hours are those of the last forecast year that counts, once all is open."""
        shares, benefits = self._timeline.shares, self.benefits(options, gains)
        last = np.arange(shares.shape[1]) == np.flatnonzero(shares.any(axis=0))[-1]
        shares = np.tile(last.astype(np.float64), (len(options), 1))
        before, after = ((built != 0) | self._timeline.baselines[last] for built in trial)
        return {
            "hours_saved": self._saved(before, after, shares, Valuation.hours),
            "benefit": benefits,
            "net_value": gains,
            "ratio": ratios(benefits, self._present_costs(options)),
        }

    def years(self) -> Columns:
        timeline, shares = self._timeline, self._timeline.shares
        sets = timeline.open_sets(self.design, timeline.years.astype(np.float64))
        spending = np.zeros(len(sets))
        spending[self._stages.years - timeline.years[0]] = self._stages.spending(self.design)
        travel = self._saved(sets & timeline.baseline, sets, shares, Valuation.cost)
        other = (sets & ~timeline.baseline) @ timeline.yearly_benefits
        net = travel + other - spending
        return {
            "year": timeline.years,
            "discount_factor": timeline.discount,
            "spending": spending,
            "hours_saved": self._saved(sets & timeline.baseline, sets, shares, Valuation.hours),
            "travel_benefit": travel,
            "other_benefit": other,
            "net_benefit": net,
            "present_value": net * timeline.discount,
            "cumulative_present_value": np.cumsum(net * timeline.discount),
        }

    def _present_costs(self, options: Designs) -> Floats:
        return np.asarray(self._timeline.present_costs[self.everyone, options])

    def _saved(self, before: Flags, after: Flags, shares: Floats, figure: Figure) -> Floats:
        """By row of open sets, in a year that is made of those `shares` of the forecast years."""
        sets, wanted = np.vstack([before, after]), np.vstack([shares, shares]) > 0
        self._programmes.solve(sets, wanted, self.batch(), figure)
        old, new = np.split(self._programmes.yearly(sets, wanted, figure), 2)
        with np.errstate(invalid="ignore"):
            return weighted(old - new, shares)
