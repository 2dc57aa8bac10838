"""Programmes scored by the present value of their travel and building costs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...appraisal.calendar import weighted
from ...appraisal.valuation import Valuation
from ...evaluation.cache import Cache
from ...evaluation.checkpoint import Checkpoint
from ...evaluation.equilibria import TIGHT_GAP, Equilibria, objective_error
from ...evaluation.evaluator import Batch
from ...evaluation.measures import TOTALS
from ...evaluation.objectives import OutcomeEvaluator
from ...search.limits import LimitReached
from ...search.search import Search
from ...support.arrays import Designs, Flags, Floats
from ..projects.decisions import options_of
from .old_checkpoints import migrated
from .open_sets import distinct_requests
from .plans import PlanValuer, paid_years
from .result import ProgrammeResult
from .timeline import Timeline
from .yearly import YearlyFigures

# An error above this share of the net present value is worth tighter equilibria.
_SHOWING_ERROR = 3e-6
# Links times origins times equilibria that are solved together, and lost together at a limit.
_WORK_AT_ONCE = 20_000_000
_AT_ONCE = (2, 64)
_MOST_AT_ONCE = 4096
_WORK_OF_ANY_SOLVE = 5000


class ProgrammeEvaluator(OutcomeEvaluator):
    """`is_polished` says whether a result may be solved more tightly than the search.

    Attributes:
        work: That of solving one set of projects in all scenarios, as links times origins.
    """

    def __init__(
        self,
        timeline: Timeline,
        valuations: Sequence[Valuation],
        equilibria: Equilibria,
        *,
        is_polished: bool = False,
    ) -> None:
        super().__init__(equilibria)
        self.figures = YearlyFigures(timeline.calendar, valuations, equilibria)
        self.plans = PlanValuer(timeline, self.figures)
        self.timeline, self._is_polished = timeline, is_polished
        self._has_old_checkpoint = False
        self._lacks_works = any(change.during for p in timeline.projects for change in p.changes)
        size = max(equilibria.measures[0].states.size, 1)
        self.at_once = int(np.clip(_WORK_AT_ONCE // size, *_AT_ONCE))
        self.work = sum(one.states.size + _WORK_OF_ANY_SOLVE for one in equilibria.measures)

    def serve(self, checkpoint: Checkpoint, stored: list[Cache]) -> None:
        if answers := checkpoint.answers():
            self._has_old_checkpoint = True
            for scenario, valuation in enumerate(self.figures.valuations):
                keys, found = migrated(answers, valuation, self.equilibria.accuracy.close)
                stored[scenario].put(keys, found, replace=False)
                self.equilibria.learn(scenario, keys, found)
        checkpoint.derive_objectives(partial(self.known, caches=stored))

    def standing_on(self, equilibria: Equilibria) -> ProgrammeEvaluator:
        return ProgrammeEvaluator(self.plans.timeline, self.figures.valuations, equilibria)

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        """A few at a time, so that a limit leaves whole programmes and not parts of many."""
        deadline, first = time.perf_counter() + batch.seconds, 0
        size = fewest = self.at_once * self.width
        if not self._knows_works(batch):
            return
        while first < len(designs) and (left := deadline - time.perf_counter()) > 0:
            rows, before = slice(first, first + size), self.equilibria.solves
            try:
                self.figures.solve(*self.requests(designs[rows]), replace(batch, seconds=left))
            finally:
                values[rows] = self.known(designs[rows])
            if batch.poll is not None:
                batch.poll()
            # Most programmes of a long list need nothing new, and then more go together.
            is_cheap = self.equilibria.solves - before < fewest
            first, size = rows.stop, min(2 * size, _MOST_AT_ONCE) if is_cheap else fewest

    def objectives(self, paid: Floats, batch: Batch) -> Floats:
        """As `evaluate`, for a matrix of plans in any years. Those in stages' years are quicker."""
        values, deadline = np.full(len(paid), math.nan), time.perf_counter() + batch.seconds
        designs = options_of(self.timeline.paid, paid)
        is_staged = (self.timeline.paid[designs] == paid).all(axis=1)
        self.evaluate(designs[is_staged], found := values[is_staged], batch)
        values[is_staged], others = found, np.flatnonzero(~is_staged)
        for first in range(0, len(others), size := self.at_once * self.width):
            if (left := deadline - time.perf_counter()) > 0:
                rows = others[first : first + size]
                values[rows] = self.plans.objectives(paid[rows], replace(batch, seconds=left))
        return values

    def requests(self, designs: Designs) -> tuple[Flags, Flags]:
        """The open set of each design and span, and the strands that weigh on it."""
        sets = self.timeline.open_sets(designs)
        wanted = np.tile(self.timeline.weights > 0, (len(designs), 1))
        return sets.reshape(len(wanted), designs.shape[1]), wanted

    def known(self, designs: Designs, caches: list[Cache] | None = None) -> Floats:
        if not self._knows_works(None):
            return np.full(len(designs), math.nan)
        weights = self.timeline.weights
        costs = self.figures.known(*self.requests(designs), caches=caches)
        travel = weighted(costs.reshape(len(designs), *weights.shape), weights).sum(axis=1)
        return np.asarray(travel + self.timeline.charged(designs))

    def stakes(self, design: Designs, batch: Batch) -> Floats:
        """Travel is judged once all is open."""
        timeline, figures, cells = self.timeline, self.figures, list[Floats]()
        built = figures.designs(timeline.open_sets(design)[-1:])
        weights = (timeline.calendar.discount @ timeline.calendar.shares)[figures.forecast_of]
        counted = np.flatnonzero(weights).tolist()
        self.equilibria.fill(cells, [(at, built, ("stakes",)) for at in counted], batch)
        stakes = abs(timeline.charges[np.arange(len(design)), design])
        for at, found in zip(counted, cells, strict=True):
            valuation, on_links = figures.valuations[at], found[0, len(TOTALS) :][: len(design)]
            stakes += weights[at] * valuation.weight * valuation.worth.max() * on_links
        return np.asarray(stakes)

    def can_conclude(self, design: Designs) -> bool:
        accounts = self.plans.accounts(self.timeline.paid[design], None)
        return self._has_old_checkpoint or accounts is not None

    def concluded(self, result: Any, batch: Callable[[], Batch] | None) -> Any:
        """Adds the accounts. A net present value is a small difference of two large totals, so
        where the solver's error would show in it, the plans are solved again far more tightly."""
        if not (isinstance(result, ProgrammeResult) and math.isfinite(result.objective)):
            return result
        paid = paid_years(self.timeline, result.plan)
        # The search may have stood on equilibria from before the model had areas.
        completing = batch() if batch and not self._has_old_checkpoint else None
        result = replace(result, accounts=self.plans.accounts(paid, completing))
        gap = self.equilibria.accuracy.close
        error = objective_error(gap) * abs(result.baseline)
        is_rough = result.plan and error > _SHOWING_ERROR * abs(result.net_present_value)
        if not (batch and self._is_polished and result.accounts and is_rough):
            return result
        ranked = result.statistics.get("ranking", [])[-1:]
        plans = [
            np.full(len(paid), math.inf),
            paid,
            *(self.timeline.paid[r["design"]] for r in ranked),
        ]
        # At the tight gap the error is slight, and a search that solved nothing shall not start.
        may_solve = self.equilibria.solves or gap > TIGHT_GAP
        with self.tighter() as tight:
            assert isinstance(tight, ProgrammeEvaluator)
            found = tight.plans.objectives(np.array(plans), batch() if may_solve else None)
            nothing, objective, *others = found.tolist()
            accounts = tight.plans.accounts(paid, batch() if may_solve else None)
        if accounts is None or np.isnan(found).any():
            return result
        if others and np.array_equal(plans[1], plans[2]):
            others = [objective]
        shift, bound = objective - result.objective, result.lower_bound
        return replace(
            result,
            objective=objective,
            baseline=nothing,
            lower_bound=None if bound is None else objective - (result.objective - bound),
            runners_up=tuple((design, value + shift) for design, value in result.runners_up),
            ranking_net_present_value=nothing - others[0] if others else None,
            accounts=accounts,
        )

    def _knows_works(self, batch: Batch | None) -> bool:
        """Delay during works is a charge on each project, which all methods need from the start."""
        if self._lacks_works:
            works = self.figures.works(self.timeline, ~self.timeline.baseline, batch)
            if not np.isnan(works).any():
                self.timeline, self._lacks_works = self.timeline.with_works(works), False
        return not self._lacks_works


def evaluator_of(search: Search) -> ProgrammeEvaluator:
    assert isinstance(search.evaluator, ProgrammeEvaluator)
    return search.evaluator


def travel_costs(search: Search, sets: Flags, wanted: Flags) -> Floats:
    """By set and strand. Each set that must be solved is an evaluation."""
    evaluator = evaluator_of(search)
    limits = search.limits
    firsts, inverse, wanted = distinct_requests(sets, wanted)
    costs = evaluator.figures.known(sets := sets[firsts], wanted)
    new = np.flatnonzero((np.isnan(costs) & wanted).any(axis=1))
    size = evaluator.at_once * evaluator.width
    for first in range(0, len(new), size):
        search.check_limits()
        due = new[first : first + size]
        rows = due[: limits.affordable(len(due))]
        evaluator.figures.solve(
            sets[rows], wanted[rows], Batch(search.threads, limits.seconds_left)
        )
        costs[rows] = evaluator.figures.known(sets[rows], wanted[rows])
        finished = int(np.count_nonzero(~(np.isnan(costs[rows]) & wanted[rows]).any(axis=1)))
        limits.evaluations += finished
        if finished < len(due):
            raise LimitReached
    return costs[inverse]
