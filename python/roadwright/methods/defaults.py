"""Which method stands behind `auto`, `exact`, `ranking` and `surrogate` for each problem."""

from __future__ import annotations

from collections.abc import Callable

from ..design.problem import Problem
from ..problems.fixed_charge.auto import AutoLinks
from ..problems.fixed_charge.exact import ExactLinks
from ..problems.fixed_charge.problem import FixedCharge
from ..problems.one_way.auto import AutoStreets
from ..problems.one_way.exact import ExactStreets
from ..problems.one_way.problem import StreetDirections
from ..problems.programme.auto import AutoProgramme
from ..problems.programme.exact import ExactProgramme
from ..problems.programme.guided import SurrogateProgramme
from ..problems.programme.problem import Programme
from ..problems.programme.ranking import RankingByStage, beside_ranking
from ..problems.projects.auto import AutoProjects
from ..problems.projects.exact import ExactProjects
from ..problems.projects.problem import ProjectSelection
from ..problems.widening.auto import AutoWidening
from ..problems.widening.problem import Widening
from ..search.method import Method

_DEFAULTS: dict[type[Problem], dict[str, Callable[..., Method]]] = {
    ProjectSelection: {"auto": AutoProjects, "exact": ExactProjects},
    Programme: {
        "auto": AutoProgramme,
        "exact": lambda tolerance: ExactProgramme(),
        "ranking": RankingByStage,
        "surrogate": SurrogateProgramme,
        "accompanied": beside_ranking,
    },
    Widening: {"auto": AutoWidening},
    FixedCharge: {"auto": AutoLinks, "exact": ExactLinks},
    StreetDirections: {"auto": AutoStreets, "exact": ExactStreets},
}


def default_method(problem: Problem, role: str, *parameters: object) -> Method | None:
    for kind, makers in _DEFAULTS.items():
        if isinstance(problem, kind) and role in makers:
            return makers[role](*parameters)
    return None
