"""The net present value of a programme, year by year, and the best one by trying them all."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from ..model.limits import Limit
from ..model.model import Model
from ..model.projects import Project
from .classes import Flows, class_equilibrium, least_costs, volumes_of
from .world import World, world_of

# The travel benefit of the projects at some places of the model's list, in a forecast year.
Benefit = Callable[[frozenset[int], int | None], float]


def travel_benefit(model: Model, built: frozenset[int], year: int | None = None) -> float:
    """In money, over a forecast year, against those of the projects that are in the baseline.

    It is `-inf` if trips are stranded.
    """
    total, projects = 0.0, [model.projects[at] for at in sorted(built)]
    baseline = [project for project in projects if project.baseline]
    is_elastic = any(kind.elasticity for kind in model.classes.values())
    for name, period in model.periods.items():
        before, after = (world_of(model, name, year, some) for some in (baseline, projects))
        if not is_elastic:
            total += period.per_year * _saving(model, before, after)
            continue
        anchored = _baseline_in(model, year)
        anchor = world_of(model, name, year, anchored)
        total += period.per_year * _surplus(model, anchor, after)
        if anchored != baseline:
            total -= period.per_year * _surplus(model, anchor, before)
    return total


def net_present_value(model: Model, design: Sequence[int], benefit: Benefit | None = None) -> float:
    """`benefit` may be a `travel_benefit` that remembers its answers."""
    terms = model.appraisal
    assert terms is not None
    benefit = benefit or cache(lambda built, year: travel_benefit(model, built, year))
    paid, opens = _paid_years(model, design), _opening_years(model, design)
    total = 0.0
    for year in range(terms.base_year, terms.last_year + 1):
        built = frozenset(at for at in opens if opens[at] <= year)
        net = sum(share * benefit(built, when) for when, share in _shares(model, year) if share)
        net += sum(model.projects[at].yearly_benefit for at in built if at in paid)
        net -= sum(model.projects[at].cost for at in paid if paid[at] == year)
        total += net / (1 + terms.discount_rate) ** (year - terms.base_year)
    return total


def keeps_rules(model: Model, design: Sequence[int]) -> bool:
    """A project of the baseline must have the option 0, as it is not paid for."""
    assert model.appraisal is not None
    paid = [(model.projects[at], year) for at, year in _paid_years(model, design).items()]
    if len(paid) < sum(map(bool, design)):
        return False
    left = 0.0
    for stage in model.stages:
        left = stage.budget + (left if model.appraisal.carry_over else 0)
        left -= _limited_sum(model, Limit(stage=stage.year, at_most=0), paid)
        if left < -1e-9:
            return False
    for limit in model.limits:
        total = _limited_sum(model, limit, paid)
        if limit.at_most is not None and total > limit.at_most + 1e-9:
            return False
        if limit.at_least is not None and total < limit.at_least - 1e-9:
            return False
    built = [(model.projects[at], year) for at, year in _opening_years(model, design).items()]
    opens = {project.name: year for project, year in built}
    groups = [group for project, _ in built for group in project.groups]
    return (
        len(groups) == len(set(groups))
        and all(project.name in opens for project in model.projects if project.committed)
        and all(opens.get(need, math.inf) <= year for p, year in built for need in p.requires)
        and all(project.year in (None, year) for project, year in paid)
        and all(p.earliest_year is None or p.earliest_year <= year for p, year in paid)
        and all(p.latest_year is None or year <= p.latest_year for p, year in paid)
    )


def every_programme(model: Model) -> dict[tuple[int, ...], float]:
    """The net present value of each design that keeps the rules."""
    benefit = cache(lambda built, year: travel_benefit(model, built, year))
    designs = product(range(len(model.stages) + 1), repeat=len(model.projects))
    return {d: net_present_value(model, d, benefit) for d in designs if keeps_rules(model, d)}


def _paid_years(model: Model, design: Sequence[int]) -> dict[int, int]:
    """By the place of each candidate that is built."""
    return {
        at: model.stages[stage - 1].year
        for at, (project, stage) in enumerate(zip(model.projects, design, strict=True))
        if stage and not project.baseline
    }


def _opening_years(model: Model, design: Sequence[int]) -> dict[int, float]:
    """By the place of each project that is built or in the baseline."""
    years: dict[int, float] = {**_paid_years(model, design)}
    for at, project in enumerate(model.projects):
        if project.baseline:
            years[at] = -math.inf if project.year is None else project.year
    return {at: year + model.projects[at].build_years for at, year in years.items()}


def _baseline_in(model: Model, forecast: int | None) -> list[Project]:
    """What is open in a forecast year, or in the nearest year that counts."""
    year = math.inf if forecast is None else forecast
    if (terms := model.appraisal) is not None:
        year = min(max(year, terms.base_year), terms.last_year)
    opens = _opening_years(model, [0] * len(model.projects))
    return [model.projects[at] for at in sorted(opens) if opens[at] <= year]


def _limited_sum(model: Model, limit: Limit, paid: Sequence[tuple[Project, int]]) -> float:
    """Headings and values must be spelled exactly as the projects have them."""
    assert model.appraisal is not None
    total, growth = 0.0, 1 + model.appraisal.inflation * limit.money
    for project, year in paid:
        row = {"project": project.name, **vars(project), **project.attributes}
        if limit.stage in (None, year) and all(
            row.get(column) in (wanted if isinstance(wanted, list | tuple) else [wanted])
            for column, wanted in limit.where.items()
        ):
            total += float(row.get(limit.sum, 0)) * growth ** (year - model.appraisal.base_year)
    return total


def _shares(model: Model, year: int) -> list[tuple[int | None, float]]:
    """Linear between the forecast years, and constant outside them."""
    earlier = [when for when in model.years if when <= year]
    later = [when for when in model.years if when > year]
    if not earlier or not later:
        return [(earlier[-1] if earlier else later[0] if later else None, 1.0)]
    share = (year - earlier[-1]) / (later[0] - earlier[-1])
    return [(earlier[-1], 1 - share), (later[0], share)]


def _saving(model: Model, today: World, built: World) -> float:
    """The fall in what time and distance cost."""

    def cost(world: World) -> float:
        if (flows := class_equilibrium(world)) is None:
            return math.inf
        volumes = volumes_of(world, flows)
        return sum(
            flow * _worth(model, name) * world.delays[step].time(volumes[step])
            + flow
            * kind.cost_per_length
            * (world.delays[step].length if isinstance(step, int) else 0)
            for name, kind in model.classes.items()
            for step, flow in flows[name].items()
            if flow > 0
        )

    return cost(today) - cost(built)


def _surplus(model: Model, today: World, built: World) -> float:
    """The rule of a half, and the rise in toll revenue. Trips and routes are found in turn."""
    before = class_equilibrium(today)
    assert before is not None
    old = {name: least_costs(today, before, name) for name in model.classes}
    for _ in range(200):
        if (flows := class_equilibrium(built)) is None:
            return -math.inf
        gain, furthest, classes = 0.0, 0.0, {}
        for name, kind in model.classes.items():
            trips = dict(built.classes[name].trips)
            for pair, cost in least_costs(built, flows, name).items():
                given, was = today.classes[name].trips[pair], old[name][pair]
                wanted = given * (cost / was) ** kind.elasticity if was else given
                gain += _worth(model, name) * (given + wanted) / 2 * (was - cost)
                furthest = max(furthest, abs(wanted - trips[pair]) / (given or 1))
                trips[pair] += (wanted - trips[pair]) / (1 - 2 * kind.elasticity)
            classes[name] = replace(built.classes[name], trips=trips)
        if furthest < 1e-7:
            break
        built = replace(built, classes=classes)
    assert flows is not None
    return gain + _revenue(model, built, flows) - _revenue(model, today, before)


def _revenue(model: Model, world: World, flows: Flows) -> float:
    """What drivers pay beside their time and the cost of distance."""
    return sum(
        flow * _worth(model, name) * world.classes[name].surcharges[step]
        - flow * kind.cost_per_length * world.delays[step].length
        for name, kind in model.classes.items()
        for step, flow in flows[name].items()
        if flow > 0 and isinstance(step, int)
    )


def _worth(model: Model, name: str) -> float:
    """Of a unit of time."""
    return (model.classes[name].value_of_time or 0) / model.units.per_hour
