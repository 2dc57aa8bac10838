"""What each project does to travel costs by itself, by forecast year: guessed, or solved."""

from __future__ import annotations

import numpy as np

from ...design.congested import CongestedSpace
from ...search.search import Search
from ...support.arrays import Flags, Floats
from ..projects.guesses import Guesser
from .evaluator import travel_costs
from .problem import Programme
from .stages import StagedDecisions


def guessed_effects(search: Search, problem: Programme) -> Floats:
    """From the sensitivities of one equilibrium for each period and year."""
    space, built = problem.space, np.minimum(problem.decisions.least(), 1)
    effects = np.zeros((len(problem.scenarios), len(built)))
    for year in np.flatnonzero(problem.timeline.tails.any(axis=(1, 2))):
        for scenario in problem.scenarios[year]:
            search.check_limits()
            own = CongestedSpace([scenario.part], space.option_counts, space.settings, scenario.gap)
            trips = [routing.volume.sum() for routing in scenario.part.case.routings]
            worth = scenario.worth @ trips / (sum(trips) or 1)
            effects[year] += worth * Guesser(own, search.threads)(built, search.seconds_left)
    return np.where(built, 0, effects)


def solved_effects(search: Search, problem: Programme) -> Floats:
    """Each project beside its requirements and what is committed, as ranking has solved it."""
    decisions, count = problem.decisions, len(problem.decisions)
    alone = np.eye(count, dtype=np.uint8)
    after = decisions.needed(alone)
    before = after & (alone == 0)
    wanted = (problem.timeline.tails[..., 1].T > 0) & usable(decisions)[:, None]
    old, new = (travel_costs(search, sets, wanted) for sets in (before, after))
    with np.errstate(invalid="ignore"):
        return np.where(wanted, bounded(new - old), 0).T


def bounded(changes: Floats) -> Floats:
    """What strands trips counts as very bad, but not so bad that it drowns all else."""
    finite = np.isfinite(changes)
    worst = 2 * abs(changes[finite]).max(initial=0)
    return np.where(finite, changes, np.where(changes < 0, -worst, worst))


def usable(decisions: StagedDecisions) -> Flags:
    """By project: whether it is a choice at all, neither committed nor ruled out."""
    needed = decisions.needed(np.eye(len(decisions), dtype=np.uint8))
    is_open = (decisions.least() == 0) & (decisions.costs[:, 1] <= decisions.limits.max())
    for group in decisions.groups:
        is_open &= needed[:, group].sum(axis=1) <= 1
    return np.asarray(is_open)
