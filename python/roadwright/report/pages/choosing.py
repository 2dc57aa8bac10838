"""Which page tells of which problem."""

from __future__ import annotations

import math

from ...design.problem import Problem
from ...design.result import Result
from ...design.space import NetworkProblem
from ...problems.one_way.problem import StreetDirections
from ...problems.programme.problem import Programme
from ...problems.projects.problem import ProjectSelection
from ...problems.widening.problem import Widening
from .candidates import CandidatesPage
from .design import DesignPage, Settings
from .network import NetworkPage, TravelTimePage
from .programme import ProgrammePage
from .widening import WideningPage

_PAGES: dict[type, type[DesignPage]] = {
    ProjectSelection: CandidatesPage,
    Programme: ProgrammePage,
    Widening: WideningPage,
    StreetDirections: TravelTimePage,
    NetworkProblem: NetworkPage,
    Problem: DesignPage,
}


def page_of(problem: Problem, result: Result, settings: Settings) -> DesignPage:
    """Without a design there is nothing particular to say."""
    kind = page_kind(problem) if math.isfinite(result.objective) else DesignPage
    return kind(problem, result, settings)


def page_kind(problem: Problem) -> type[DesignPage]:
    """That of the problem's nearest class."""
    return next(_PAGES[kind] for kind in type(problem).__mro__ if kind in _PAGES)
