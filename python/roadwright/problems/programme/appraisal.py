"""The appraisal of a programme, in money."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.project_costs import ProjectCosts
from ...appraisal.valuation import Valuation
from ...design.decisions import Designs
from ...evaluation.evaluator import Batch, Evaluator
from ...support.arrays import Floats
from ..projects.appraisal import Appraiser, Trial, ratios
from ..projects.appraisal_table import Columns
from .evaluator import ProgrammeEvaluator
from .problem import Programme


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
            .clip(min=self._timeline.calendar.years[0])
            .astype(np.int64),
            **super().terms(options),
            "present_cost": self._present_costs(options),
        }

    def benefits(self, options: Designs, gains: Floats) -> Floats:
        return gains + self._present_costs(options)

    def worth(self, options: Designs, trial: Trial, gains: Floats) -> dict[str, Floats]:
        """The hours are those of the last forecast year that counts, once all is open."""
        calendar, benefits = self._timeline.calendar, self.benefits(options, gains)
        last = calendar.forecast_of == np.flatnonzero(calendar.shares.any(axis=0))[-1]
        sets = (np.vstack(trial) != 0) | self._timeline.baselines[last.argmax()]
        wanted = np.tile(last, (len(sets), 1))
        self._programmes.figures.solve(sets, wanted, self.batch(), Valuation.hours)
        hours = self._programmes.figures.known(sets, wanted, Valuation.hours)[:, last.argmax()]
        with np.errstate(invalid="ignore"):
            saved = np.subtract(*np.split(hours, 2))
        return {
            "hours_saved": saved,
            "benefit": benefits,
            "net_value": gains,
            "ratio": ratios(benefits, self._present_costs(options)),
        }

    def years(self) -> Columns:
        calendar, paid = self._timeline.calendar, self._timeline.paid[self.design]
        accounts = self._programmes.plans.accounts(paid, self.batch())
        unknown = np.full(len(calendar.years), np.nan)
        costs = ProjectCosts(calendar, self._timeline.projects).streams(paid)
        streams = (
            accounts.streams
            if accounts
            else {kind: money.sum(axis=0) for kind, money in costs.items()}
        )
        travel = streams.get("time", unknown) + streams.get("operating", unknown)
        net = np.sum(list(streams.values()), axis=0) if accounts else unknown
        return {
            "year": calendar.years,
            "discount_factor": calendar.discount,
            "spending": 0.0 - streams["capital"],
            "hours_saved": accounts.before["hours"] - accounts.after["hours"]
            if accounts
            else unknown,
            "travel_benefit": travel,
            "other_benefit": streams["other"],
            "net_benefit": net,
            "present_value": net * calendar.discount,
            "cumulative_present_value": np.cumsum(net * calendar.discount),
        }

    def _present_costs(self, options: Designs) -> Floats:
        return np.asarray(self._timeline.present_costs[self.everyone, options])
