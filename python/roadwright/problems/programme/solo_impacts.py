"""What each project does to travel costs by itself, by strand: guessed, or solved."""

from __future__ import annotations

import numpy as np

from ...search.search import Search
from ...support.arrays import Flags, Floats
from ..projects.guesses import Guesser
from .evaluator import evaluator_of, travel_costs
from .problem import Programme
from .stages import StagedDecisions


def guessed_impacts(search: Search, problem: Programme) -> Floats:
    """From the sensitivities of one equilibrium for each period and year."""
    decisions = problem.decisions
    owed = decisions.needed(decisions.nothing())
    timeline, figures = problem.timeline, evaluator_of(search).figures
    impacts, forecast_of = np.zeros((len(timeline.tails), len(owed))), timeline.calendar.forecast_of
    for valuation, forecast in zip(figures.valuations, figures.forecast_of, strict=True):
        strands, states = np.flatnonzero(forecast_of == forecast), valuation.measures.states
        if timeline.tails[strands].any():
            search.check_limits()
            built = figures.designs(owed | timeline.baselines[strands[:1]])[0]
            trips = np.array([routing.volume.sum() for routing in states.case.routings])
            worth = (valuation.worth * trips) @ valuation.grows_at / (trips.sum() or 1)
            guesses = Guesser([states], search.threads)(built, search.seconds_left)
            impacts[strands] += worth[:, None] * guesses[: len(owed)]
    return np.where(owed | decisions.baseline, 0, impacts)


def solved_impacts(search: Search, problem: Programme) -> Floats:
    """Each project beside its requirements and what is committed, as ranking has solved it."""
    decisions, count = problem.decisions, len(problem.decisions)
    alone = np.eye(count, dtype=np.uint8)
    after = decisions.needed(alone)
    is_open = problem.timeline.tails * decisions.affordable_options()
    wanted = is_open[..., 1:].any(axis=2) & usable(decisions)
    costs = []
    for chosen in (after & (alone == 0), after):
        sets, years = solo_sets(problem, chosen)
        found = travel_costs(search, sets, years & wanted.reshape(-1, 1))
        costs.append(found[years].reshape(-1, count))
    with np.errstate(invalid="ignore"):
        return np.where(wanted, bounded(costs[1] - costs[0]), 0)


def solo_sets(problem: Programme, chosen: Flags) -> tuple[Flags, Flags]:
    """For each strand in turn: the `chosen` sets on its baseline, wanted in that year."""
    baselines = problem.timeline.baselines
    sets = (baselines[:, None] | chosen).reshape(-1, chosen.shape[1])
    return sets, np.eye(len(baselines), dtype=bool).repeat(len(chosen), axis=0)


def bounded(changes: Floats) -> Floats:
    """What strands trips counts as very bad, but not so bad that it drowns all else."""
    finite = np.isfinite(changes)
    worst = 2 * abs(changes[finite]).max(initial=0)
    return np.where(finite, changes, np.where(changes < 0, -worst, worst))


def usable(decisions: StagedDecisions) -> Flags:
    """By project: whether it is a choice at all, neither committed nor ruled out."""
    needed = decisions.needed(np.eye(len(decisions), dtype=np.uint8))
    is_open = decisions.affordable_options()[:, 1:].any(axis=1) & ~decisions.has_rivals(needed)
    return np.asarray(is_open & ~decisions.needed(decisions.nothing()))
