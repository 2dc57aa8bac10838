"""The appraisal of a programme, in money."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...appraisal.accounts import Accounts
from ...appraisal.project_costs import ProjectCosts
from ...appraisal.table import Columns, ratios
from ...appraisal.valuation import Valuation
from ...design.problem import Problem
from ...evaluation.evaluator import Batch, Evaluator
from ...evaluation.objectives import OutcomeEvaluator
from ...model.model import Model
from ...support.arrays import Flags, Floats
from ..projects.appraisal import Appraiser, Trial
from .evaluator import ProgrammeEvaluator
from .inclusion import inclusion_columns
from .stages import StagedDecisions
from .valuing import valued


class ProgrammeAppraiser(Appraiser):
    def __init__(
        self,
        problem: Problem,
        model: Model,
        plan: Floats,
        evaluator: Evaluator,
        batch: Callable[[], Batch],
    ) -> None:
        assert isinstance(evaluator, ProgrammeEvaluator)
        assert isinstance(problem.decisions, StagedDecisions)
        self._stages, self._programmes = problem.decisions, evaluator
        self._timeline = timeline = evaluator.timeline
        self._costs = ProjectCosts(timeline.calendar, timeline.projects)
        super().__init__(problem, model, self._paid_for(plan), evaluator, batch)

    def objectives(self, plans: Floats, evaluator: OutcomeEvaluator) -> Floats:
        assert isinstance(evaluator, ProgrammeEvaluator)
        return evaluator.objectives(self._paid_for(plans), self.batch())

    def year(self, paid: float) -> int:
        return int(paid)

    def terms(self, when: Floats) -> Columns:
        """A project that is left out has the years in which it is judged."""
        opens = self._timeline.opening_years(when).clip(min=self._timeline.calendar.years[0])
        return {
            "stage": self._stages.options_in(when).astype(np.intp),
            "year": _years_where(~self._stages.baseline, when),
            "opens": opens.astype(np.int64),
            **super().terms(when),
            "present_cost": self._present_costs(when),
        }

    def benefits(self, when: Floats, gains: Floats) -> Floats:
        return gains + self._present_costs(when)

    def worth(self, when: Floats, trial: Trial, gains: Floats) -> dict[str, Floats]:
        """The hours are those of the last forecast year that counts, once all is open."""
        calendar, benefits = self._timeline.calendar, self.benefits(when, gains)
        last = calendar.forecast_of == np.flatnonzero(calendar.shares.any(axis=0))[-1]
        sets = (np.vstack(trial) < math.inf) | self._timeline.baselines[last.argmax()]
        wanted = np.tile(last, (len(sets), 1))
        self._programmes.figures.solve(sets, wanted, self.batch(), Valuation.hours)
        hours = self._programmes.figures.known(sets, wanted, Valuation.hours)[:, last.argmax()]
        with np.errstate(invalid="ignore"):
            saved = np.subtract(*np.split(hours, 2))
        return {
            "hours_saved": saved,
            "benefit": benefits,
            "net_value": gains,
            "ratio": ratios(benefits, self._present_costs(when)),
        }

    def by_stage(self) -> Columns:
        years = self._stages.years.tolist()
        values = {f"net_value_{year}": self.gains[:, at] for at, year in enumerate(years, 1)}
        return values | inclusion_columns(self, self._programmes)

    def accounts(self) -> tuple[Accounts | None, Columns]:
        calendar, accounts = self._timeline.calendar, None
        with suppress(_core.Stopped):
            accounts = valued(self.problem, self.plan, self._programmes, self.batch).accounts
        unknown = np.full(len(calendar.years), np.nan)
        streams = (
            accounts.streams
            if accounts
            else {kind: money.sum(axis=0) for kind, money in self._costs.streams(self.plan).items()}
        )
        net = np.sum(list(streams.values()), axis=0) if accounts else unknown
        years: Columns = {
            "year": calendar.years,
            "discount_factor": calendar.discount,
            "spending": 0.0 - streams["capital"],
            "hours_saved": accounts.before["hours"] - accounts.after["hours"]
            if accounts
            else unknown,
            "travel_benefit": streams.get("time", unknown) + streams.get("operating", unknown),
            "other_benefit": streams["other"],
            "net_benefit": net,
            "present_value": net * calendar.discount,
            "cumulative_present_value": np.cumsum(net * calendar.discount),
        }
        for kind in ("time", "operating", *self.model.effects, *self._costs.streams(self.plan)):
            is_known = kind in streams and (accounts or kind != "works")
            years[f"{kind}_stream" if kind in years else kind] = (
                streams[kind] + 0.0 if is_known else unknown
            )
        return accounts, years

    def _present_costs(self, when: Floats) -> Floats:
        return self._costs.present(self._paid_for(when))[0]

    def _paid_for(self, plans: Floats) -> Floats:
        return np.where(self._stages.baseline, math.inf, plans)


def _years_where(shown: Flags, years: Floats) -> NDArray[Any]:
    """Whole numbers, and `None` elsewhere."""
    cells = [int(year) if is_shown else None for year, is_shown in zip(years, shown, strict=True)]
    return np.array(cells, dtype=np.int64 if shown.all() else object)
