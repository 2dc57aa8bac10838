"""What `auto` runs for a widening."""

from __future__ import annotations

import math
from itertools import cycle, product

import numpy as np

from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Floats
from .descent import Point
from .explorer import Explorer
from .problem import Widening
from .quasi_newton import TRIES, QuasiNewton
from .smoothing import NARROW, WIDE

# Work is counted in links times origins, as a clock would make results differ from run to run.
# Without a limit this much is spent, as long as it makes a number of evaluations in this range.
_WORK = 1_200_000_000
_FEWEST, _MOST = 120, 900
# Enough for a handful of rows. Each row adds one.
_FOR_FEW_ROWS = 700
# The shares of the usual evaluations for the bound, and of all that are left for smoothing.
_BOUNDING, _SMOOTHING = 0.1, 0.8
# Smoothing needs so many steps to get anywhere, and has no use for more than so many a row.
_LEAST_STEPS, _STEPS_A_ROW = 60, 8
# A descent is rough at first, and is finished only if it has found the best valley.
_ROUGH, _FINE = 3e-3, QuasiNewton().tolerance
# With a limit, it ends when this many times the usual evaluations have brought nothing.
_PATIENCE = 20
# It also ends when so many starts in a row have met only designs that were known.
_REPEATS = 10


class AutoWidening(Method):
    """A descent and the bound. Then descents from the system optimum's amounts, from the end of a
    smoothed descent, from random designs and from random changes to the best one."""

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, Widening)
        explorer, rows = Explorer(search, problem), len(problem.decisions)
        affordable = _WORK // max(problem.space.size, 1)
        usual = max(_FEWEST, min(affordable, _FOR_FEW_ROWS + rows, _MOST))
        if _enumerates(explorer, min(usual, search.evaluations_left)):
            return
        if not search.has_limit:
            # Whole steps are a second search.
            search.max_evaluations = usual * (1 if problem.decisions.step is None else 2)
        _Valleys(explorer, usual).explore()
        explorer.trim()


class _Valleys:
    """`_best` is the lowest foot of a valley so far, with steps ignored."""

    def __init__(self, explorer: Explorer, usual: int) -> None:
        self._explorer, self._search, self._usual = explorer, explorer.search, usual
        self._best: Point = explorer.point(explorer.start)

    def explore(self) -> None:
        explorer, search, usual = self._explorer, self._search, self._usual
        with explorer.spending(1 - 2 * _BOUNDING):
            self._best = explorer.descend(explorer.start, _ROUGH)
            explorer.in_steps(self._best, tries=0)
        ideal = explorer.bound(_BOUNDING * usual)
        with explorer.spending(0.99):
            if ideal is not None and not search.is_proven:
                self._visit(ideal, finish=False)
            if (explorer.amounts.power < 1).any() and not search.is_proven:
                # Where large works are cheaper by the unit, no small step leads to them.
                self._visit(explorer.plenty(explorer.amounts.most), finish=False)
            if not search.is_proven:
                # A route that pays only once it is wide all along is found by taking away.
                self._visit(self._smoothed(explorer.wide, WIDE))
            self._visit(self._best.added)
            self._kick_until_idle()

    def _kick_until_idle(self) -> None:
        search, repeats = self._search, 0
        gained_at, record = search.evaluations, search.best_objective
        starts = cycle([self._blurred, *[self._explorer.random_design, self._kicked] * 4])
        while True:
            before = search.evaluations
            is_idle = before > gained_at + _PATIENCE * self._usual or repeats >= _REPEATS
            if is_idle or search.is_proven or search.evaluations_left < 1:
                return
            self._visit(next(starts)())
            repeats = repeats + 1 if search.evaluations == before else 0
            if search.best_objective < record - _FINE * self._explorer.saving:
                gained_at, record = search.evaluations, search.best_objective

    def _visit(self, start: Floats, *, finish: bool = True) -> None:
        explorer = self._explorer
        point = explorer.descend(start, _ROUGH)
        is_close = explorer.objective(point) < (
            explorer.objective(self._best) + _ROUGH * explorer.saving
        )
        if finish and is_close and explorer.amounts.step is None:
            point = explorer.descend(point.added, _FINE)
        self._best = min(self._best, point, key=explorer.objective)
        explorer.in_steps(point, min(TRIES, self._usual // 4) if finish else 0)

    def _smoothed(self, start: Floats, blur: float) -> Floats:
        explorer, search = self._explorer, self._search
        share = _SMOOTHING if explorer.amounts.step is None else _SMOOTHING / 2
        pace = search.evaluations / search.seconds
        left = min(search.evaluations_left, pace * search.seconds_left)
        steps = min(share * left, max(_STEPS_A_ROW * len(explorer.amounts), _LEAST_STEPS))
        if steps < _LEAST_STEPS:
            return self._best.added
        return explorer.smooth(start, blur, int(steps), share * search.seconds_left)

    def _blurred(self) -> Floats:
        blur = NARROW * (WIDE / NARROW) ** self._search.rng.uniform(0.3, 1)
        return self._smoothed(self._best.added, blur)

    def _kicked(self) -> Floats:
        """Some rows, from one to all, get nothing, a great deal or a random amount."""
        rng, added = self._search.rng, self._best.added.copy()
        size = math.ceil(len(added) ** rng.random())
        rows = rng.choice(len(added), size, replace=False)
        added[rows] = self._explorer.plenty(added)[rows] * rng.uniform(-0.5, 1.25, size).clip(0, 1)
        return added


def _enumerates(explorer: Explorer, most: float) -> bool:
    """Tries every design, if there are no more than so many."""
    amounts = explorer.amounts
    tops = np.where((amounts.budget == 0) & (amounts.unit_cost > 0), 0, amounts.most)
    if amounts.step is None and tops.any():
        return False
    step = np.ones(len(tops)) if amounts.step is None else amounts.step
    counts = np.round(tops / step) + 1
    if np.log(counts).sum() > math.log(max(most, 1)):
        return False
    designs = np.minimum(np.array(list(product(*map(range, counts.astype(int))))) * step, tops)
    designs = designs[amounts.allows(designs)]
    # Of designs that tie, the cheapest is met first, and stays.
    explorer.search.evaluate(designs[np.argsort(amounts.cost(designs), kind="stable")])
    explorer.search.prove_rest()
    return True
