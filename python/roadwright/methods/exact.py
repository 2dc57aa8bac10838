"""Proofs of optimality."""

from __future__ import annotations

from dataclasses import dataclass

from .._validate import number
from ..problems.base import Problem
from ..problems.fixed_charge import FixedCharge
from ..problems.project_selection import ProjectSelection
from ..problems.street_directions import StreetDirections
from ..search import Search
from .base import Method
from .enumeration import Enumerate
from .exact_fixed_charge import check_links, prove_links
from .exact_projects import prove_projects
from .exact_streets import check_streets, solve_streets_exactly


@dataclass(frozen=True, kw_only=True)
class Exact(Method):
    """Branch and bound. Whenever it stops, the result has a valid `lower_bound`.

    Args:
        tolerance: The share by which a design may lie above the bound and count as optimal.
    """

    tolerance: float = 1e-4

    def __post_init__(self) -> None:
        number("tolerance", self.tolerance, at_most=0.5)

    def check(self, problem: Problem) -> None:
        if isinstance(problem, FixedCharge):
            check_links(problem)
        elif isinstance(problem, StreetDirections):
            check_streets(problem)
        elif not isinstance(problem, ProjectSelection):
            Enumerate().check(problem)

    def run(self, search: Search) -> None:
        problem = search.problem
        if isinstance(problem, ProjectSelection):
            prove_projects(search, problem, self.tolerance)
        elif isinstance(problem, FixedCharge):
            prove_links(search, self.tolerance)
        elif isinstance(problem, StreetDirections):
            solve_streets_exactly(search, problem, self.tolerance)
        else:
            Enumerate().run(search)
