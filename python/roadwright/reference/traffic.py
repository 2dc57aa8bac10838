"""What the traffic of a forecast year costs and causes, summed link by link."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from ..model.model import Model
from ..model.network import ATTRIBUTE
from ..model.projects import Project
from ..model.units import METRES, METRES_PER_HOUR
from ..tables.columns import keyword
from .classes import Flows, class_equilibrium, least_costs, volumes_of
from .edits import Row, built_rows, edits_of
from .model import Node
from .world import World, world_of

Start = tuple[str, Node]  # a class, and the origin of its trips


@dataclass
class Traffic:
    """In a year, at the values of the base year.

    Attributes:
        time: What their time costs the drivers. With induced traffic, less the new trips' worth.
        charges: What they weigh beside it: tolls and running costs, as a rule.
        amounts: By effect.
    """

    time: dict[Start, float] = field(default_factory=Counter)  # type: ignore[arg-type]
    charges: dict[Start, float] = field(default_factory=Counter)  # type: ignore[arg-type]
    amounts: dict[str, float] = field(default_factory=Counter)  # type: ignore[arg-type]
    operating: float = 0.0
    revenue: float = 0.0


def traffic_of(
    model: Model,
    year: int | None,
    built: Collection[int],
    anchor: Collection[int],
    works: int | None = None,
) -> Traffic | None:
    """`None` if trips are stranded. Projects are given by their places in the model's list.

    Args:
        anchor: The projects with which the trips are as given.
        works: A project that is being built.
    """
    projects = [*model.projects, *map(_works_of, model.projects)]
    sites = set() if works is None else {len(model.projects) + works}
    design, anchored = (
        [int(at in some) for at in range(len(projects))] for some in ({*built, *sites}, anchor)
    )
    traffic = Traffic()
    for period in model.periods:
        world, starts = _by_origin(world_of(model, period, year, projects, design))
        surplus: dict[str, float] = {}
        if any(kind.elasticity for kind in model.classes.values()):
            given = _by_origin(world_of(model, period, year, projects, anchored))[0]
            elasticities = {
                key: model.classes[name].elasticity for key, (name, _) in starts.items()
            }
            world, surplus = _induced(given, world, elasticities)
        if (flows := _equilibrium(world)) is None:
            return None
        network, weight = model.network_in(period), model.periods[period].per_year
        rows = built_rows(network, edits_of(network, projects, design, period))
        volumes = volumes_of(world, flows)
        for key, start in starts.items():
            name, kind = start[0], model.classes[start[0]]
            worth = (kind.value_of_time or 0) / model.units.per_hour
            traffic.time[start] -= weight * worth * surplus.get(key, 0)
            for step, flow in ((step, flow) for step, flow in flows[key].items() if flow > 0):
                vehicles, time = weight * flow, world.delays[step].time(volumes[step])
                traffic.time[start] += vehicles * worth * time
                if isinstance(step, int):
                    row = rows[step]
                    traffic.charges[start] += vehicles * worth * world.classes[key].surcharges[step]
                    traffic.operating += vehicles * row["length"] * kind.cost_per_length
                    toll = row.get(f"toll_{name}", math.nan)
                    traffic.revenue += vehicles * (row["toll"] if math.isnan(toll) else toll)
                    for effect in model.effects:
                        traffic.amounts[effect] += vehicles * _amount(
                            model, effect, name, row, time
                        )
    return traffic


def _equilibrium(world: World) -> Flows | None:
    """Two classes that trade routes with each other take many rounds to settle."""
    return class_equilibrium(world, max_iterations=5000)


def _works_of(project: Project) -> Project:
    rows = [replace(c, during=None, works_share=None) for c in project.changes if c.during]
    return Project(f"works of {project.name}", 0, rows, requires=project.requires)


def _by_origin(world: World) -> tuple[World, dict[str, Start]]:
    """With a class for each class and origin, so that the flows say whose they are."""
    classes, starts = {}, {}
    for name, vehicles in world.classes.items():
        for origin in dict.fromkeys(origin for origin, _ in vehicles.trips):
            trips = {pair: volume for pair, volume in vehicles.trips.items() if pair[0] == origin}
            key = f"{name} from {origin}"
            classes[key], starts[key] = replace(vehicles, trips=trips), (name, origin)
    return replace(world, classes=classes), starts


def _induced(
    given: World, world: World, elasticities: dict[str, float]
) -> tuple[World, dict[str, float]]:
    """The world with the trips that its costs bring, for which trips and routes are found in turn.
    And by class: what the added trips are worth, each at the mean of its old and new cost."""
    before = _equilibrium(given)
    assert before is not None
    old = {name: least_costs(given, before, name) for name in given.classes}
    surplus: dict[str, float] = {}
    for _ in range(200):
        flows: Flows | None = _equilibrium(world)
        if flows is None:
            break
        furthest, classes = 0.0, {}
        for name, elasticity in elasticities.items():
            trips, surplus[name] = dict(world.classes[name].trips), 0.0
            for pair, cost in least_costs(world, flows, name).items():
                first, was = given.classes[name].trips[pair], old[name][pair]
                wanted = first * (cost / was) ** elasticity if was else first
                surplus[name] += (wanted - first) * (was + cost) / 2
                furthest = max(furthest, abs(wanted - trips[pair]) / (first or 1))
                trips[pair] += (wanted - trips[pair]) / (1 - 2 * elasticity)
            classes[name] = replace(world.classes[name], trips=trips)
        world = replace(world, classes=classes)
        if furthest < 1e-7:
            break
    return world, surplus


def _amount(model: Model, effect: str, name: str, row: Row, time: float) -> float:
    """For one vehicle of a class on a link."""
    if not row["length"]:
        return 0.0
    rate: Any = model.effects[effect].rate
    rate = rate[name] if isinstance(rate, dict) else rate
    if isinstance(rate, str):
        rate = row[ATTRIBUTE + rate]
    elif isinstance(rate, tuple):
        units = model.units
        length = row["length"] * METRES[str(units.length)] / METRES_PER_HOUR[str(units.speed)]
        rate = _on_curve(rate, length / (time / units.per_hour) if time else math.inf)
    multipliers = (
        multiplier
        for heading, multiplier in row.get("effect_multipliers", ())
        if keyword(heading) == keyword(effect)
    )
    return float(rate * row["length"] * math.prod(multipliers))


def _on_curve(points: Sequence[tuple[float, float]], speed: float) -> float:
    for (slower, first), (faster, second) in pairwise(points):
        if slower <= speed <= faster:
            return first + (second - first) * (speed - slower) / (faster - slower)
    return points[0][1] if speed < points[0][0] else points[-1][1]
