"""The equilibrium of several classes on links and turns, by moving trips between routes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from ..model.model import Model
from ..model.projects import Project
from .model import Node
from .world import Step, Vehicles, World, world_of

# By class, then by link or turn: vehicles.
Flows = Mapping[str, Mapping[Step, float]]
Route = tuple[Step, ...]


def volumes_of(world: World, flows: Flows) -> dict[Step, float]:
    """In car equivalents."""
    return {
        step: sum(kind.pce * flows[name].get(step, 0.0) for name, kind in world.classes.items())
        for step in world.delays
    }


def least_routes(
    world: World, cost: Callable[[Step], float], origin: Node
) -> dict[Node, tuple[float, Route]]:
    """To each node that can be reached. The labels are on links, so that turns count."""
    costs = {step: cost(step) for step in world.delays}
    best: dict[int, tuple[float, Route]] = {
        link: (costs[link] if tail == origin else math.inf, (link,))
        for link, (tail, _) in enumerate(world.ends)
    }
    turns, changed = [step for step in costs if isinstance(step, tuple)], True
    while changed:
        changed = False
        for turn in turns:
            (so_far, route), link = best[turn[0]], turn[1]
            if (total := so_far + costs[turn] + costs[link]) < best[link][0]:
                best[link], changed = (total, (*route, turn, link)), True
    found: dict[Node, tuple[float, Route]] = {origin: (0.0, ())}
    for link, (_, head) in enumerate(world.ends):
        if best[link][0] < found.get(head, (math.inf,))[0]:
            found[head] = best[link]
    return found


def least_costs(
    world: World, flows: Flows, name: str, *, system: bool = False
) -> dict[tuple[Node, Node], float]:
    """For each pair that the class travels between; `inf` where it has no route."""
    kind = world.classes[name]
    cost = _cost(world, kind, volumes_of(world, flows), system)
    trees = {origin: least_routes(world, cost, origin) for origin in {o for o, _ in kind.trips}}
    return {(o, d): trees[o].get(d, (math.inf,))[0] for o, d in kind.trips}


def class_gap(world: World, flows: Flows, *, system: bool = False) -> float:
    """The relative gap, in car equivalents."""
    volumes, paid, least = volumes_of(world, flows), 0.0, 0.0
    for name, kind in world.classes.items():
        cost = _cost(world, kind, volumes, system)
        paid += kind.pce * sum(flow * cost(step) for step, flow in flows[name].items() if flow > 0)
        costs = least_costs(world, flows, name, system=system)
        least += kind.pce * sum(trips * costs[pair] for pair, trips in kind.trips.items())
    return 1 - least / paid if paid else 0.0


def vehicle_time(world: World, flows: Flows) -> float:
    """Total travel time."""
    volumes = volumes_of(world, flows)
    return sum(
        flow * world.delays[step].time(volumes[step])
        for of_class in flows.values()
        for step, flow in of_class.items()
        if flow > 0
    )


def class_equilibrium(
    world: World, *, system: bool = False, gap: float = 1e-9, max_iterations: int = 300
) -> Flows | None:
    """`None` if some trip has no route. It may stop short of `gap`: `class_gap` tells."""
    volumes = dict.fromkeys(world.delays, 0.0)
    routes: dict[tuple[str, Node, Node], dict[Route, float]] = defaultdict(dict)
    flows: dict[str, dict[Step, float]] = {}
    for _ in range(max_iterations):
        for name, kind in world.classes.items():
            cost, flows[name] = _cost(world, kind, volumes, system), defaultdict(float)
            for (origin, destination), trips in kind.trips.items():
                if destination not in (tree := least_routes(world, cost, origin)):
                    return None
                used = routes[name, origin, destination]
                _even_out(used, tree[destination][1], kind.pce * trips, volumes, cost)
                for route, volume in used.items():
                    for step in route:
                        flows[name][step] += volume / kind.pce
        if class_gap(world, flows, system=system) <= gap:
            break
    return flows


def evaluate_model(
    model: Model, projects: Sequence[Project], design: Sequence[int], *, year: int | None = None
) -> float:
    """The periods' total travel times, each as often as it counts; `inf` if trips are stranded."""
    total = 0.0
    for name, period in model.periods.items():
        world = world_of(model, name, year, projects, design)
        flows = class_equilibrium(world)
        total += math.inf if flows is None else period.per_year * vehicle_time(world, flows)
    return total


def _cost(
    world: World, kind: Vehicles, volumes: Mapping[Step, float], system: bool
) -> Callable[[Step], float]:
    """It follows the `volumes` as they change."""

    def cost(step: Step) -> float:
        delay, volume = world.delays[step], max(volumes[step], 0.0)
        time = delay.marginal_time(volume) if system else delay.time(volume)
        return time + (kind.surcharges[step] if isinstance(step, int) else 0.0)

    return cost


def _even_out(
    used: dict[Route, float],
    best: Route,
    volume: float,
    volumes: dict[Step, float],
    cost: Callable[[Step], float],
) -> None:
    """Moves one pair's car equivalents from each of its routes to the best, by bisection."""

    def add(route: Route, amount: float) -> None:
        used[route] = used.get(route, 0.0) + amount
        for step in route:
            volumes[step] += amount

    add(best, 0.0 if used else volume)
    for route in [route for route in used if route != best]:
        amount = used[route]
        add(route, -amount)
        add(best, amount)
        if sum(map(cost, best)) <= sum(map(cost, route)):
            del used[route]
            continue
        for _ in range(40):
            amount = math.copysign(amount / 2, sum(map(cost, route)) - sum(map(cost, best)))
            add(route, -amount)
            add(best, amount)
