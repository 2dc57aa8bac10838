"""What `auto` does for project selection."""

from __future__ import annotations

import math

from ...design.listing import count_allowed, random_design
from ...heuristics.descent import descend
from ...heuristics.enumeration import Enumerate
from ...heuristics.exact import Exact
from ...heuristics.ranking import Ranker, further_evaluations, ranking_evaluations
from ...heuristics.starts import serving_design
from ...heuristics.surrogate.guided import Guided
from ...heuristics.surrogate.method import MAX_DECISIONS, Surrogate
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Designs, Floats
from .exact import BranchAndBound
from .guesses import Guesser
from .problem import ProjectSelection

# Work is counted in links times origins, as a clock would make results differ from run to run.
# About a second's worth:
_SECOND = 40_000_000
_WORK_OF_ANY_SOLVE = 5000
# What is spent where no limit is given, and the most that goes to restarts.
_PATIENCE = 60 * _SECOND
_RESTARTS = _SECOND // 2
# Without a limit, a proof is judged each time that it has spent this share of the patience.
_TRIAL = 0.04
# Where a solve is less work than a guess, guesses serve only if evaluations are short.
_WORK_OF_A_GUESS = 50_000
# Designs that bring nothing, after which the guesses are taken to be used up.
_FRUITLESS = 8


class AutoProjects(Method):
    """Enumerates if that is cheap. Else: designs from sensitivities, ranking, the surrogate,
    descent, and a proof if one is in reach."""

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, ProjectSelection)
        projects = len(search.decisions)
        work = problem.space.size + _WORK_OF_ANY_SOLVE
        cheap = int(min(max(_SECOND // work, 2 * projects), search.max_evaluations))
        if count_allowed(search.decisions, cheap, search.check_limits) <= cheap:
            Enumerate().run(search)
            return
        trial = math.inf
        if not search.has_limit:
            search.max_evaluations = max(_PATIENCE // work, 4 * projects)
            trial = max(_TRIAL * _PATIENCE // work, projects)
        proof = _begin(search, problem)
        if search.is_proven:
            return
        if projects <= MAX_DECISIONS:
            Surrogate().run(search)
        descend(search, serving_design(search))
        # A descent takes some projects² evaluations.
        for _ in range(min(_RESTARTS // (work * projects**2), 10)):
            descend(search, random_design(search.decisions, search.rng, poll=search.check_limits))
        proof.run(trial)


def _begin(search: Search, problem: ProjectSelection) -> BranchAndBound:
    """Good designs come first, but leave ranking the evaluations that it needs, if it has them."""
    decisions, least = search.decisions, search.value(search.decisions.least())
    needed = ranking_evaluations(search)
    ranks = math.isfinite(least) and needed <= search.evaluations_left
    kept = needed + further_evaluations(decisions) if ranks else 0

    def bounded() -> BranchAndBound:
        return BranchAndBound(search, problem, Exact().tolerance)

    def learning(designs: Designs) -> Floats:
        guided.learn(designs, values := search.evaluate(designs))
        return values

    guided = Guided(search, Guesser(problem.space.states, search.threads))
    is_quick = problem.space.size <= _WORK_OF_A_GUESS
    guides = len(decisions) <= MAX_DECISIONS and not (ranks and is_quick)
    if guides:
        guided.run(_FRUITLESS, min(1, search.evaluations_left - kept))
    proof = bounded() if search.evaluations_left > kept else None
    if guides and not search.is_proven:
        guided.run(_FRUITLESS if ranks else 2 * len(decisions), search.evaluations_left - kept)
    if ranks and not search.is_proven:
        objectives = learning if guides else search.evaluate
        objectives(Ranker(search, objectives, decisions.costs).design()[None])
        if guides:
            guided.run(max(_FRUITLESS, len(decisions) // 3))
    return proof or bounded()
