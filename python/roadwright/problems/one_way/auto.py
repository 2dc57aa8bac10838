"""What `auto` does for one-way streets."""

from __future__ import annotations

import math

from ...design.listing import count_allowed
from ...heuristics.enumeration import Enumerate
from ...search.method import Method
from ...search.search import Search
from .breeding import breed
from .exact import bound_streets, is_quick_to_prove, prove_streets
from .problem import StreetDirections

# Designs that are quicker to list than to search: without and with congestion.
_FEW_DESIGNS = {False: 20_000, True: 2_500}
# A shorter time is not worth starting HiGHS for.
_SECONDS_FOR_A_PROOF = 2.0
_TOLERANCE = 1e-4


class AutoStreets(Method):
    def run(self, search: Search) -> None:
        problem = self._require(search.problem, StreetDirections)
        bound_streets(search, problem)
        few = int(min(_FEW_DESIGNS[problem.congested], search.max_evaluations))
        if count_allowed(search.decisions, few) <= few:
            Enumerate().run(search)
            return
        breed(search, problem)
        if _SECONDS_FOR_A_PROOF < search.seconds_left < math.inf and is_quick_to_prove(problem):
            prove_streets(search, problem, _TOLERANCE)
