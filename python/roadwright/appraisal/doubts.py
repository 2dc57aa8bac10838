"""What was given for an appraisal, and plays no part in it or another part than was meant."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..model.absurd_effects import warn_of_absurd_effects
from ..model.model import Model
from ..model.projects import Project
from ..support.ids import joined, positions
from ..support.messages import warn
from ..support.text import listing
from ..tables.columns import keyword
from ..tables.sheet import nearest
from .valuation import Valuation


def warn_of_doubtful_accounts(
    model: Model, projects: Sequence[Project], valuations: Sequence[Valuation]
) -> None:
    warn_of_absurd_effects(model, projects)
    _warn_of_idle_multipliers(model, projects)
    _warn_of_idle_works(projects)
    if model.zones is not None and model.zones.areas:
        _check_listed_zones(model)
        _warn_of_overriding_factors(valuations)


def warn_of_what_is_not_appraised(model: Model, projects: Sequence[Project], where: str) -> None:
    """For the problems that count only travel time."""
    changes = [change for project in projects for change in project.changes]
    given = {
        "effects": model.effects or any(change.effect_multipliers for change in changes),
        "maintenance": any(project.maintenance for project in projects),
        "life": any(project.life for project in projects),
        "works": any(change.during for change in changes),
    }
    if idle := [name for name, is_given in given.items() if is_given]:
        warn(f"only a programme counts {listing(idle)}, which can play no part in {where}")


def _warn_of_idle_multipliers(model: Model, projects: Sequence[Project]) -> None:
    effects = set(map(keyword, model.effects))
    changes = (change for project in projects for change in project.changes)
    for name in dict.fromkeys(name for change in changes for name in change.effect_multipliers):
        if keyword(name) not in effects:
            hint = nearest(name, [*model.effects, "capacity"])
            warn(f"{name}_multiplier plays no part, as no effect is named {name}{hint}")


def _warn_of_idle_works(projects: Sequence[Project]) -> None:
    builders = [project for project in projects if any(c.during for c in project.changes)]
    if names := [one.name for one in builders if one.baseline]:
        warn(f"the works of {listing(names)} play no part: no cost of the baseline counts")
    if names := [one.name for one in builders if not (one.baseline or one.build_years)]:
        warn(
            f"the works of {listing(names)} play no part without build_years. For works of three "
            "months, give build_years 1 and works_share 0.25"
        )
    names = [p.name for p in builders if any(c.during and c.effect_multipliers for c in p.changes)]
    if names:
        warn(
            f"the effects' multipliers in the works of {listing(names)} play no part: works count "
            "only by their time and running costs"
        )


def _check_listed_zones(model: Model) -> None:
    assert model.zones is not None
    starts = [trips.origin[trips.volume > 0] for trips in model.demand.values()]
    origins = np.unique(joined(*starts))
    unlisted = origins[positions(model.zones.ids, origins) < 0].tolist()
    if unlisted and len(unlisted) == len(origins):
        raise InputError(
            f"the table of zones lists {listing(model.zones.ids.tolist(), most=3)}, but the trips "
            f"start in none of them: they start in {listing(unlisted, most=3)}"
        )
    if unlisted:
        warn(
            f"trips start in the zone {listing(unlisted)}, which the table of zones does not list. "
            "Their gains stand under the area (none)"
        )


def _warn_of_overriding_factors(valuations: Sequence[Valuation]) -> None:
    factors = {}
    for valuation in valuations:
        per_toll, per_length, cost_per_length = valuation.rates.T
        if valuation.measures.tolls.any() and not np.allclose(per_toll, 1):
            factors["toll_factor"] = True
        if valuation.measures.lengths.any() and not np.allclose(per_length, cost_per_length):
            factors["distance_factor"] = True
    if factors:
        warn(
            f"by the {' and '.join(factors)}, drivers weigh other money than their classes pay. So "
            "the gains of the areas and the toll revenue will not add up to time + operating"
        )
