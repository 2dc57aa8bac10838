"""The accounts of a programme, year by year, and the best one by trying them all."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

from ..model.effects import PROJECT_KINDS, TRAVEL_KINDS
from ..model.limits import Limit
from ..model.model import Model
from ..model.parts import Appraisal
from ..model.projects import Project
from ..model.zones import NO_AREA
from .model import Node
from .traffic import Traffic, traffic_of

# The travel benefit of the projects at some places of the model's list, in a forecast year.
Benefit = Callable[[frozenset[int], int | None], float]
# The traffic with those projects in a forecast year, and with the works of one more.
_Solver = Callable[[frozenset[int], int | None, int | None], Traffic | None]
_Line = tuple[str, ...]  # of the accounts, such as ("area", "town", "Ash")


def travel_benefit(model: Model, built: frozenset[int], year: int | None = None) -> float:
    """In time and running costs over a forecast year, at the values of the base year, against
    those of the projects that are in the baseline. It is `-inf` if trips are stranded."""
    solve, baseline = _solver(model), frozenset(at for at in built if model.projects[at].baseline)
    before, after = solve(baseline, year, None), solve(built, year, None)
    costs = (sum(t.time.values()) + t.operating if t else math.inf for t in (before, after))
    return next(costs) - next(costs)


def accounts(model: Model, plan: Mapping[str, int]) -> dict[str, Any]:
    """The `present_values`, `toll_revenue`, `classes` and `areas` of a plan, which gives the year
    in which each project that is built is paid for.

    Where classes or origins are indifferent between the same routes, the split between them is
    any that is in equilibrium, and not the proportional one.
    """
    paid = {
        at: plan[project.name]
        for at, project in enumerate(model.projects)
        if project.name in plan and not project.baseline
    }
    lines = _present_values(model, paid, _solver(model))
    kinds, columns = (*TRAVEL_KINDS, *model.effects, *PROJECT_KINDS), model.zones
    return {
        "present_values": {kind: lines["kind", kind] for kind in kinds},
        "toll_revenue": -lines["tolls",],
        "classes": {name: lines["class", name] for name in model.classes},
        "areas": {
            column: {line[2]: gain for line, gain in lines.items() if line[:2] == ("area", column)}
            for column in (columns.areas if columns else ())
        },
    }


def net_present_value(model: Model, design: Sequence[int], benefit: Benefit | None = None) -> float:
    """`benefit` may be a `travel_benefit` that remembers its answers. It is not asked if the model
    has effects, works or growing values of time, of which it knows nothing."""
    grows = any(kind.value_of_time_growth for kind in model.classes.values())
    has_works = any(change.during for project in model.projects for change in project.changes)
    if benefit is None or model.effects or grows or has_works:
        return _net_value(model, design, _solver(model))
    return _net_value(
        model, design, lambda built, year, _: Traffic(operating=-benefit(built, year))
    )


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
    built = [
        (model.projects[at], year)
        for at, year in _opening_years(model, _paid_years(model, design)).items()
    ]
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
    solve = _solver(model)
    designs = product(range(len(model.stages) + 1), repeat=len(model.projects))
    return {d: _net_value(model, d, solve) for d in designs if keeps_rules(model, d)}


def _solver(model: Model) -> _Solver:
    """Trips are as given with the baseline of their forecast year, or the nearest that counts."""

    @cache
    def solve(built: frozenset[int], forecast: int | None, works: int | None) -> Traffic | None:
        year = math.inf if forecast is None else forecast
        if (terms := model.appraisal) is not None:
            year = min(max(year, terms.base_year), terms.last_year)
        return traffic_of(model, forecast, built, _open_in(model, {}, year), works)

    return solve


def _net_value(model: Model, design: Sequence[int], solve: _Solver) -> float:
    lines = _present_values(model, _paid_years(model, design), solve)
    return sum(value for line, value in lines.items() if line[0] == "kind")


def _present_values(model: Model, paid: Mapping[int, int], solve: _Solver) -> dict[_Line, float]:
    terms, lines = model.appraisal, defaultdict[_Line, float](float)
    assert terms is not None

    def count(line: _Line, year: int, money: float) -> None:
        lines[line] += money / (1 + terms.discount_rate) ** (year - terms.base_year)

    def costs(built: frozenset[int], year: int, works: int | None) -> Iterator[tuple[_Line, float]]:
        for forecast, share in ((when, share) for when, share in _shares(model, year) if share):
            traffic = solve(built, forecast, works)
            for line, cost in _costs(model, traffic, year - terms.base_year):
                yield line, share * cost

    for year in range(terms.base_year, terms.last_year + 1):
        baseline, built = _open_in(model, {}, year), _open_in(model, paid, year)
        for sign, projects in ((1, baseline), (-1, built)):
            for line, cost in costs(projects, year, None):
                count(line, year, sign * cost)
        for at in (at for at in paid if paid[at] <= year and at not in built):
            if any(change.during for change in model.projects[at].changes):
                share = model.projects[at].works_share
                for sign, works in ((1, None), (-1, at)):
                    for line, cost in costs(baseline, year, works):
                        if line in (("kind", "time"), ("kind", "operating")):
                            count(("kind", "works"), year, sign * share * cost)
    for at, first in paid.items():
        for kind, year, money in _project_money(model.projects[at], first, terms):
            count(("kind", kind), year, money)
    return lines


def _costs(model: Model, traffic: Traffic | None, elapsed: int) -> Iterator[tuple[_Line, float]]:
    """At the values of so many years after the base year."""
    if traffic is None:
        yield ("kind", "time"), math.inf
        return
    yield ("kind", "operating"), traffic.operating
    yield ("tolls",), traffic.revenue
    for name, effect in model.effects.items():
        value = effect.value * (1 + effect.value_growth) ** elapsed
        yield ("kind", name), traffic.amounts[name] * value
    for (name, origin), time in traffic.time.items():
        grown = time * (1 + model.classes[name].value_of_time_growth) ** elapsed
        yield ("kind", "time"), grown
        for line in (("class", name), *_areas(model, origin)):
            yield line, grown + traffic.charges[name, origin]


def _areas(model: Model, origin: Node) -> Iterator[_Line]:
    if (zones := model.zones) is None:
        return
    zone = next((zone for zone, node in model.network.zones.items() if node == origin), origin)
    for column in zones.areas:
        areas = dict(zip(map(str, zones.ids), zones.columns[column], strict=True))
        area = areas.get(str(zone))
        yield "area", column, NO_AREA if area in (None, "") else str(area)


def _project_money(
    project: Project, paid: int, terms: Appraisal
) -> Iterator[tuple[str, int, float]]:
    """Each amount with its kind and its year. Costs are below 0."""
    opens = paid + project.build_years
    paying_years = range(paid, opens) if terms.spread_costs and opens > paid else [paid]
    for year in paying_years:
        yield "capital", year, -project.cost / len(paying_years)
    open_years = range(opens, terms.last_year + 1)
    for year in open_years:
        yield "other", year, project.yearly_benefit
        yield "maintenance", year, -project.maintenance
    if project.life:
        yield "residual", terms.last_year, project.cost * max(0, 1 - len(open_years) / project.life)


def _open_in(model: Model, paid: Mapping[int, int], year: float) -> frozenset[int]:
    return frozenset(at for at, opens in _opening_years(model, paid).items() if opens <= year)


def _paid_years(model: Model, design: Sequence[int]) -> dict[int, int]:
    """By the place of each candidate that is built."""
    return {
        at: model.stages[stage - 1].year
        for at, (project, stage) in enumerate(zip(model.projects, design, strict=True))
        if stage and not project.baseline
    }


def _opening_years(model: Model, paid: Mapping[int, int]) -> dict[int, float]:
    """By the place of each project that is built or in the baseline."""
    years: dict[int, float] = {**paid}
    for at, project in enumerate(model.projects):
        if project.baseline:
            years[at] = -math.inf if project.year is None else project.year
    return {at: year + model.projects[at].build_years for at, year in years.items()}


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
