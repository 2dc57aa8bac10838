"""What `auto` does for project selection."""

from __future__ import annotations

from ..problems.designs import count_allowed
from ..problems.project_selection import ProjectSelection
from ..search import Search
from .descent import Descent
from .enumeration import Enumerate

# Links times origins times designs that take some seconds to enumerate.
_CHEAP = 100_000_000


def choose_projects(search: Search, problem: ProjectSelection) -> None:
    cheap = int(min(_CHEAP // max(problem._model.size, 5000), search.max_evaluations))
    if count_allowed(search.decisions, cheap) <= cheap:
        Enumerate().run(search)
    else:
        Descent(restarts=10).run(search)
