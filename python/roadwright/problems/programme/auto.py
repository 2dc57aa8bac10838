"""What `auto` does for a programme."""

from __future__ import annotations

import math

from ...heuristics.descent import descend
from ...heuristics.surrogate.method import MAX_DECISIONS
from ...search.method import Method
from ...search.search import Search
from .evaluator import evaluator_of
from .guided import Guided
from .problem import Programme
from .proof import MAX_SETS, count_sets, prove
from .ranking import ranked, sets_to_rank

# Work is counted in links times origins, as a clock would make results differ from run to run.
# About a second's worth:
_SECOND = 20_000_000
_WORK_OF_MODEL = 3000  # for each project and set
# Where no limit is given: what a proof or a descent may take, and what the model may.
_THOROUGH = 20 * _SECOND
_PATIENCE = 60 * _SECOND
# However large the network, the model gets this many times the equilibria of ranking.
_TIMES_RANKING = 10


class AutoProgramme(Method):
    """Proves if that is cheap. Else: ranking, the model, descent, and a proof if one is in reach.

    Under a limit, a programme from sensitivities comes first, as ranking may not get to its end.
    """

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, Programme)
        decisions, work = problem.decisions, evaluator_of(search).work
        count = len(decisions)
        in_reach = MAX_SETS if search.has_limit else min(max(_THOROUGH // work, count), MAX_SETS)
        sets = count_sets(decisions, in_reach, search.check_limits)
        # A limit may end a proof, so good programmes come first unless it is over at once.
        at_once = (
            min(_SECOND // work, search.evaluations_left // 4) if search.has_limit else in_reach
        )
        if sets <= at_once:
            ranked(search)
            prove(search, decisions)
            return
        if 0 < count <= MAX_DECISIONS:
            _guide(search, problem, work)
        else:
            ranked(search)
        # A descent takes some projects² sets.
        if sets > in_reach and (search.has_limit or work * count**2 <= _THOROUGH):
            descend(search, search.best_design)
        if sets <= in_reach:
            prove(search, decisions)


def _guide(search: Search, problem: Programme, work: int) -> None:
    guided, count = Guided(search, problem), len(problem.decisions)
    needed = sets_to_rank(search)
    cannot_rank = search.evaluations_left <= needed
    is_slow = work * needed > _SECOND and math.isfinite(search.time_limit)
    if cannot_rank or (is_slow and search.evaluations_left > 2 * needed + 2):
        guided.guess(math.inf if cannot_rank else 1)
    sets = max(_PATIENCE // (work + count * _WORK_OF_MODEL), _TIMES_RANKING * count)
    guided.improve(most_solves=math.inf if search.has_limit else sets * len(problem.space.parts))
