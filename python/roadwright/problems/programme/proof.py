"""The best programme, by dynamic programming over the projects that are paid for.

Two beginnings of a programme have the same future if they have paid for the same projects, those
still being built open in the same years, and they have used as much of each budget and limit that
later stages also draw on. So one is dropped if another like it is no dearer and has used no more.
Nothing is assumed of what a project does to travel costs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import compress

import numpy as np

from ...appraisal.calendar import weighted
from ...design.decisions import Decisions, Designs
from ...design.listing import count_allowed
from ...design.moves import Poll, no_poll
from ...search.search import Search
from ...support.arrays import Flags, Floats, Indices
from .evaluator import evaluator_of, travel_costs
from .open_sets import distinct
from .stages import StagedDecisions

MAX_SETS = 1 << 18
# Bounds the memory: about this many programmes times projects in one matrix.
_CELLS_AT_ONCE = 1 << 19
# The best programme, and its runners-up.
_FINALISTS = 6
_OPEN = 255


def count_sets(decisions: StagedDecisions, limit: int, poll: Poll = no_poll) -> int:
    """How many sets of projects all the money could pay for at the most, or `limit + 1`."""
    usable = np.asarray(decisions.affordable_options()[:, 1:].any(axis=1))
    # One group for each project is enough for a bound, and keeps the counting quick.
    group_of = {int(p): str(at) for at, group in enumerate(decisions.groups) for p in group}
    plain = Decisions(
        list(compress(decisions.names, usable)),
        decisions.costs[usable, :2],
        budget=decisions.budget,
        groups=[group_of.get(int(project)) for project in np.flatnonzero(usable)],
    )
    return count_allowed(plain, limit, poll)


def prove(search: Search, decisions: StagedDecisions) -> None:
    designs, travel = decisions.nothing()[None], np.zeros(1)
    years = [*decisions.years.tolist(), math.inf]
    for stage in range(1, len(years)):
        kept, costs, horizon = designs[:0], travel[:0], years[stage]
        for grown, before in _continued(decisions, designs, travel, stage, search.check_limits):
            sound = _may_go_on(decisions, grown, stage)
            during = _travel(search, grown[sound], years[stage - 1], horizon)
            kept, costs = np.vstack([kept, grown[sound]]), np.append(costs, before[sound] + during)
            rows = _undominated(
                decisions, kept, costs + evaluator_of(search).timeline.charged(kept), stage
            )
            kept, costs = kept[rows], costs[rows]
        designs, travel = kept, costs
    search.evaluate(designs)
    search.prove_rest()


def _continued(
    decisions: StagedDecisions, designs: Designs, travel: Floats, stage: int, poll: Poll
) -> Iterator[tuple[Designs, Floats]]:
    """Each design with every set of projects that the stage can add, and its cost so far."""
    sums = decisions.sums
    caps = sums.is_cap & (sums.weights[:, stage] > 0)
    draws = sums.amounts[caps].T * sums.weights[caps, stage]
    offered = np.flatnonzero(decisions.affordable_options()[:, stage]).tolist()
    rivals = {project: [project] for project in offered}
    for group in decisions.groups:
        for member in filter(rivals.__contains__, group.tolist()):
            rivals[member] += group.tolist()
    pending = [(0, designs, travel, (sums.most - sums.totals(designs))[:, caps])]
    while pending:
        poll()
        depth, designs, travel, room = pending.pop()
        if designs.size > _CELLS_AT_ONCE and len(designs) > 1:
            for half in (slice(len(designs) // 2, None), slice(len(designs) // 2)):
                pending.append((depth, designs[half], travel[half], room[half]))
        elif depth == len(offered):
            yield designs, travel
        else:
            project = offered[depth]
            rows = ~designs[:, rivals[project]].any(axis=1) & (room >= draws[project]).all(axis=1)
            added = designs[rows]
            added[:, project] = stage
            grown = np.vstack([designs, added]), np.append(travel, travel[rows])
            pending.append((depth + 1, *grown, np.vstack([room, room[rows] - draws[project]])))


def _may_go_on(decisions: StagedDecisions, designs: Designs, stage: int) -> Flags:
    """Whether no rule is broken for good, once so many stages have been paid for."""
    if stage == len(decisions.years):
        return decisions.allows(designs)
    later = decisions.permitted & (np.arange(decisions.opens.shape[1]) > stage)
    opens, (one, other) = decisions.opening_years(designs), decisions.requires.T
    soonest = np.where(designs == 0, np.where(later, decisions.opens, math.inf).min(axis=1), opens)
    sound = (opens[:, one] >= soonest[:, other]).all(axis=1)
    sound &= (soonest[:, decisions.committed] < math.inf).all(axis=1)
    if (sums := decisions.sums).has_quotas:
        hope = (designs == 0) @ sums.lowest(later)
        sound &= (sums.totals(designs) + hope <= sums.most).all(axis=1)
    return np.asarray(sound)


def _travel(search: Search, designs: Designs, first: float, horizon: float) -> Floats:
    """The present travel cost of the years from the `first` until the horizon."""
    timeline, total = evaluator_of(search).timeline, np.zeros(len(designs))
    for span in np.flatnonzero((timeline.starts >= first) & (timeline.starts < horizon)):
        sets, weights = timeline.open_sets(designs, timeline.starts[[span]]), timeline.weights[span]
        costs = travel_costs(search, sets[:, 0], np.tile(weights > 0, (len(designs), 1)))
        total += weighted(costs, weights)
    return total


def _undominated(
    decisions: StagedDecisions, designs: Designs, values: Floats, stage: int
) -> Indices:
    """The rows of the designs that none with the same future beats; at the end, the best few."""
    order = np.argsort(values, kind="stable")[: np.count_nonzero(np.isfinite(values))]
    if stage == len(decisions.years):
        return order[:_FINALISTS]
    designs = designs[order]
    is_open = decisions.opening_years(designs) <= decisions.years[stage]
    futures = distinct(np.where(is_open, np.uint8(_OPEN), designs))[1]
    used, rows, kept = _used(decisions, designs, stage), np.arange(len(order)), [order[:0]]
    while len(rows):
        _, firsts, alike = np.unique(futures[rows], return_index=True, return_inverse=True)
        kept.append(order[cheapest := rows[firsts]])
        rows = rows[(used[rows] < used[cheapest[alike]]).any(axis=1)]
    return np.concatenate(kept)


def _used(decisions: StagedDecisions, designs: Designs, stage: int) -> Floats:
    """By design: the sums that later stages add to, and that the projects alone do not settle.

    All sums that are too low ever to pass their bound count as the same, so that more are alike.
    """
    sums = decisions.sums
    past, later = sums.weights[:, 1 : stage + 1], sums.weights[:, stage + 1 :].max(axis=1)
    rows = (past.min(axis=1) < past.max(axis=1)) & (later > 0) & np.isfinite(sums.most)
    most_to_come = ((designs == 0) @ sums.amounts[rows].clip(min=0).T) * later[rows]
    used = sums.totals(designs)[:, rows]
    return np.where(used + most_to_come <= sums.most[rows], -math.inf, used)
