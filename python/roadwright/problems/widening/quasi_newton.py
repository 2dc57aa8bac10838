"""One descent over amounts."""

from __future__ import annotations

from dataclasses import dataclass

from ...design.problem import Problem
from ...search.method import Method
from ...search.search import Search
from ...support.arguments import number, whole_number
from .explorer import Explorer
from .problem import Widening

# The neighbours in whole steps that are tried before a design counts as a local optimum.
TRIES = 100


@dataclass(frozen=True, kw_only=True)
class QuasiNewton(Method):
    """For `Widening`: a projected quasi-Newton descent (L-BFGS-B) to the nearest local optimum.

    Starts from the search's start or from no widening, and then from `restarts` random designs.
    With a step, each result is rounded and improved in whole steps.

    Args:
        tolerance: It ends when a dozen steps twice gain less than this share of the saving.
    """

    takes_amounts = True
    restarts: int = 0
    tolerance: float = 1e-5

    def __post_init__(self) -> None:
        whole_number("restarts", self.restarts)
        number("tolerance", self.tolerance, at_most=1)

    def check(self, problem: Problem) -> None:
        self._require(problem, Widening)

    def run(self, search: Search) -> None:
        explorer = Explorer(search, self._require(search.problem, Widening))
        start = explorer.start
        for _ in range(1 + self.restarts):
            explorer.in_steps(explorer.descend(start, self.tolerance), TRIES)
            explorer.trim()
            start = explorer.random_design()
