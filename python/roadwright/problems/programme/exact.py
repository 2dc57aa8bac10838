"""The best programme, by dynamic programming over the projects that are paid for.

Two beginnings of a programme have the same future if they have paid for the same projects, and
those still being built open in the same years. With carry-over they have then also left the same
money. So only the cheaper is kept. Nothing is assumed of what a project does to travel costs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...design.decisions import Decisions, Designs
from ...design.listing import count_allowed
from ...design.problem import Problem
from ...errors import InputError
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Floats
from .equilibria import distinct
from .evaluator import evaluator_of, travel_costs
from .problem import Programme
from .ranking import ranked
from .stages import StagedDecisions
from .timeline import weighted

MAX_SETS = 1 << 18
# Bounds the memory: about this many programmes in one matrix.
_AT_ONCE = 1 << 15
# The best programme, and its runners-up.
_FINALISTS = 6
_OPEN = 255


@dataclass(frozen=True)
class ExactProgramme(Method):
    def check(self, problem: Problem) -> None:
        if count_sets(self._require(problem, Programme).decisions, MAX_SETS) > MAX_SETS:
            raise InputError(
                f"the budgets can pay for more than {MAX_SETS:,} sets of projects, too many to "
                "solve them all: use the method auto"
            )

    def run(self, search: Search) -> None:
        ranked(search)
        prove(search, self._require(search.problem, Programme))


def count_sets(decisions: StagedDecisions, limit: int) -> int:
    """How many sets of projects all the money could pay for, or `limit + 1`."""
    usable = decisions.costs[:, 1] <= decisions.limits.max()
    group_of = {int(p): str(at) for at, group in enumerate(decisions.groups) for p in group}
    plain = Decisions(
        list(compress(decisions.names, usable)),
        decisions.costs[usable, :2],
        budget=decisions.budget,
        groups=[group_of.get(int(project)) for project in np.flatnonzero(usable)],
    )
    return count_allowed(plain, limit)


def prove(search: Search, problem: Programme) -> None:
    decisions = problem.decisions
    designs, travel = decisions.nothing()[None], np.zeros(1)
    years = [*decisions.years.tolist(), math.inf]
    for stage in range(1, len(years)):
        kept, costs, horizon = designs[:0], travel[:0], years[stage]
        for grown, before in _continued(decisions, designs, travel, stage):
            search.check_limits()
            sound = _may_go_on(decisions, grown, horizon)
            during = _travel(search, grown[sound], years[stage - 1], horizon)
            kept, costs = np.vstack([kept, grown[sound]]), np.append(costs, before[sound] + during)
            rows = _cheapest(decisions, kept, costs + problem.timeline.charged(kept), horizon)
            kept, costs = kept[rows], costs[rows]
        designs, travel = kept, costs
    search.evaluate(designs)
    search.prove_rest()


def _continued(
    decisions: StagedDecisions, designs: Designs, travel: Floats, stage: int
) -> Iterator[tuple[Designs, Floats]]:
    """Each design with every set of projects that the stage can add, and its cost so far."""
    room = decisions.limits[stage - 1] - decisions.drawn(designs)[:, stage - 1]
    rivals = {int(project): group for group in decisions.groups for project in group}
    pending = [(0, designs, travel, room)]
    while pending:
        project, designs, travel, room = pending.pop()
        if len(designs) > _AT_ONCE:
            for half in (slice(len(designs) // 2, None), slice(len(designs) // 2)):
                pending.append((project, designs[half], travel[half], room[half]))
        elif project == len(decisions):
            yield designs, travel
        else:
            cost = decisions.costs[project, stage]
            rows = ~designs[:, rivals.get(project, [project])].any(axis=1) & (room >= cost)
            added = designs[rows]
            added[:, project] = stage
            grown = np.vstack([designs, added]), np.append(travel, travel[rows])
            pending.append((project + 1, *grown, np.append(room, room[rows] - cost)))


def _may_go_on(decisions: StagedDecisions, designs: Designs, horizon: float) -> np.ndarray:
    """Whether no rule is broken for good. A project not yet paid for opens from the horizon on."""
    if math.isinf(horizon):
        return decisions.allows(designs)
    opens, (one, other) = decisions.opening_years(designs), decisions.requires.T
    soonest = np.where(designs[:, other] == 0, horizon, opens[:, other])
    return np.asarray((opens[:, one] >= soonest).all(axis=1))


def _travel(search: Search, designs: Designs, first: float, horizon: float) -> Floats:
    """The present travel cost of the years from the `first` until the horizon."""
    timeline, total = evaluator_of(search).timeline, np.zeros(len(designs))
    for span in np.flatnonzero((timeline.starts >= first) & (timeline.starts < horizon)):
        sets, weights = timeline.open_sets(designs, timeline.starts[[span]]), timeline.weights[span]
        costs = travel_costs(search, sets[:, 0], np.tile(weights > 0, (len(designs), 1)))
        total += weighted(costs, weights)
    return total


def _cheapest(
    decisions: StagedDecisions, designs: Designs, values: Floats, horizon: float
) -> np.ndarray:
    """The row of the cheapest design with each future; at the end, of the best few."""
    order = np.argsort(values, kind="stable")[: np.count_nonzero(np.isfinite(values))]
    if math.isinf(horizon):
        return order[:_FINALISTS]
    states = np.where(decisions.opening_years(designs) <= horizon, np.uint8(_OPEN), designs)
    return order[distinct(states[order])[0]]
