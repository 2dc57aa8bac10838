"""The default method: picks what suits the problem and the limits."""

from __future__ import annotations

from dataclasses import dataclass

from ..problems.designs import count_allowed
from ..problems.fixed_charge import FixedCharge
from ..problems.project_selection import ProjectSelection
from ..problems.street_directions import StreetDirections
from ..search import Search
from .auto_fixed_charge import design_links
from .auto_projects import choose_projects
from .auto_streets import choose_streets
from .base import Method
from .descent import Descent
from .enumeration import Enumerate

_FEW_DESIGNS = 4096


@dataclass(frozen=True)
class Auto(Method):
    """The best mix of methods for the problem's kind and size. It stops by itself."""

    def run(self, search: Search) -> None:
        if isinstance(search.problem, ProjectSelection):
            choose_projects(search, search.problem)
        elif isinstance(search.problem, FixedCharge):
            design_links(search)
        elif isinstance(search.problem, StreetDirections):
            choose_streets(search, search.problem)
        elif count_allowed(search.decisions, _FEW_DESIGNS) <= _FEW_DESIGNS:
            Enumerate().run(search)
        else:
            Descent(restarts=10).run(search)
