"""Search on a model of the projects' impacts and interactions, checked by real solves."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from ...design.decisions import Designs
from ...design.problem import Problem
from ...errors import InputError
from ...heuristics.surrogate.method import MAX_DECISIONS
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Flags
from .evaluator import evaluator_of, travel_costs
from .learning import Forecast, TrainingData
from .packing import promising
from .problem import Programme
from .ranking import ranked
from .solo_impacts import guessed_impacts, solo_sets, solved_impacts, usable

_POOL = 100
_MOST_STEPS = 150
# A gain below this share of the net present value does not renew the patience.
_SLIGHT = 1e-4
# The variance of the factor by which all guesses are off together.
_COMMON_ERROR = 0.5
# The moments at which a programme is probed, as shares of its spans.
_MOMENTS = (1.0, 0.4, 0.7)


@dataclass(frozen=True)
class SurrogateProgramme(Method):
    batch: int | None
    exploration: float
    patience: int | None

    def check(self, problem: Problem) -> None:
        if len(problem.decisions) > MAX_DECISIONS:
            raise InputError(f"the method surrogate takes up to {MAX_DECISIONS} projects")

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, Programme)
        if len(problem.decisions):
            Guided(search, problem, self.batch, self.exploration).improve(self.patience)


class Guided:
    def __init__(
        self, search: Search, problem: Programme, batch: int | None = None, exploration: float = 1.0
    ) -> None:
        self._search, self._problem, self._evaluator = search, problem, evaluator_of(search)
        usual = int(np.clip(len(problem.decisions) // 12, 2, 8))
        self._batch, self._exploration = batch or max(usual, search.width), exploration
        self._solves_of_a_cost = len(problem.valuations) / len(problem.timeline.tails)
        self._training = TrainingData(len(problem.decisions), len(problem.timeline.tails))
        self._learn_designs(np.vstack([problem.decisions.nothing(), search.best_design]))

    def guess(self, most: float) -> None:
        """Tries at `most` so many designs, from sensitivities: no project is solved alone."""
        self._training.impacts = guessed_impacts(self._search, self._problem)
        self._training.common_error = _COMMON_ERROR
        self._follow(2 * len(self._problem.decisions), most, math.inf)

    def improve(self, patience: int | None = None, most_solves: float = math.inf) -> None:
        """Ranks, and follows the model. When `patience` designs bring nothing, it probes the best
        one, until that brings nothing either or the model has learnt from `most_solves`."""
        search, decisions = self._search, self._problem.decisions
        patience = patience or 8 + len(decisions) // 4
        self._learn_designs(np.vstack([ranked(search)[0], search.best_design]))
        self._training.impacts = solved_impacts(search, self._problem)
        self._training.common_error = 0.0
        alone = decisions.needed(np.eye(len(decisions), dtype=np.uint8))
        self._learn(*solo_sets(self._problem, alone))
        self._follow(patience, math.inf, most_solves)
        fruitless = 0
        for moment in cycle(_MOMENTS):
            if fruitless == len(_MOMENTS) or self._solves >= most_solves:
                return
            before = search.best_objective
            self._probe(moment, most_solves - self._solves)
            self._follow(patience, math.inf, most_solves, daring=1 + fruitless / 2)
            fruitless = 0 if self._has_gained_on(before) else fruitless + 1

    @property
    def _solves(self) -> int:
        """Recalled equilibria count too, so that a resumed search takes the same course."""
        return int(self._solves_of_a_cost * np.count_nonzero(~np.isnan(self._training.costs)))

    def _has_gained_on(self, before: float) -> bool:
        search = self._search
        return search.best_objective < before and (
            before - search.best_objective > _SLIGHT * abs(search.baseline - search.best_objective)
        )

    def _follow(self, patience: int, most: float, most_solves: float, daring: float = 1) -> None:
        """Every other batch tries its luck, which finds what the model wrongly thinks little of."""
        search, fruitless = self._search, 0
        for boldness in cycle((0.0, daring * self._exploration)):
            if fruitless >= patience or most < 1 or self._solves >= most_solves:
                return
            chosen = self._proposals(boldness)[: int(min(self._batch, most))]
            if not len(chosen):
                return
            before = search.best_objective
            search.evaluate(chosen)
            self._learn_designs(chosen)
            fruitless = 0 if self._has_gained_on(before) else fruitless + self._batch
            most -= len(chosen)

    def _proposals(self, boldness: float) -> Designs:
        """Unseen designs, the most promising first."""
        search, decisions, best = self._search, self._problem.decisions, self._search.best_design
        forecast = Forecast(self._training, self._evaluator.timeline, best)
        pool, values = promising(
            forecast.objective(boldness * search.rng.standard_normal(len(best))),
            decisions,
            best,
            steps=min(20 + len(best), _MOST_STEPS),
            rng=search.rng,
            poll=search.check_limits,
        )
        unseen = (row for row, design in enumerate(pool) if not search.has_seen(design))
        rows = np.fromiter(islice(unseen, _POOL), np.intp)
        hope = values[rows] - self._exploration / 2 * forecast.standard_deviation(pool[rows])
        return pool[rows[np.argsort(hope, kind="stable")]]

    def _probe(self, moment: float, most_solves: float) -> None:
        """Solves each project given the rest of what the best design has open at some moment."""
        problem, timeline = self._problem, self._problem.timeline
        first = int(
            np.searchsorted(
                timeline.starts, timeline.opens[~timeline.baseline].min(initial=math.inf)
            )
        )
        if first == len(timeline.starts):
            return
        span = first + int(moment * (len(timeline.starts) - 1 - first))
        is_open = timeline.open_sets(self._search.best_design)[span]
        sets = is_open ^ np.eye(len(is_open), dtype=bool)
        for group in problem.decisions.groups:
            added = group[~is_open[group]]
            sets[np.ix_(added, group)] = added[:, None] == group
        sets = sets[usable(problem.decisions)]
        wanted = np.tile(timeline.weights[span] > 0, (len(sets), 1))
        # Some solves must be left, to make use of what it shows.
        if 1.3 * wanted.sum() * self._solves_of_a_cost <= most_solves:
            travel_costs(self._search, sets, wanted)
            self._learn(sets, wanted)

    def _learn_designs(self, designs: Designs) -> None:
        self._learn(*self._evaluator.requests(designs))

    def _learn(self, sets: Flags, wanted: Flags) -> None:
        baseline, yearly = self._problem.timeline.baseline, self._evaluator.figures.known
        self._training.add(sets & ~baseline, yearly(sets, wanted) - yearly(sets & baseline, wanted))
