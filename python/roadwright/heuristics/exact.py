"""Proofs of optimality."""

from __future__ import annotations

from dataclasses import dataclass

from ..design.problem import Problem
from ..search.method import Method
from ..search.search import Search
from ..support.arguments import number
from .enumeration import Enumerate


@dataclass(frozen=True, kw_only=True)
class Exact(Method):
    """Branch and bound. Whenever it stops, the result has a valid `lower_bound`.

    Args:
        tolerance: The share of its saving by which a design may lie above the bound and count as
            optimal.
    """

    tolerance: float = 1e-4

    def __post_init__(self) -> None:
        number("tolerance", self.tolerance, at_most=0.5)

    def check(self, problem: Problem) -> None:
        self._method_for(problem).check(problem)

    def run(self, search: Search) -> None:
        self._method_for(search.problem).run(search)

    def _method_for(self, problem: Problem) -> Method:
        return problem.exact_method(self.tolerance) or Enumerate()
