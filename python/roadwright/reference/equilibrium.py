"""Equilibrium by Frank-Wolfe."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .model import Link, Node, Trips
from .paths import shortest_tree


def all_or_nothing(
    links: Sequence[Link], costs: Sequence[float], trips: Trips, no_through: Collection[Node]
) -> list[float] | None:
    """The flows with every trip on a shortest route, or `None` if some trip has no route."""
    ends = [(link.tail, link.head) for link in links]
    origins = {origin for origin, _ in trips}
    parents = {origin: shortest_tree(ends, costs, origin, no_through)[1] for origin in origins}
    flows = [0.0] * len(links)
    for (origin, node), volume in trips.items():
        while node != origin:
            if node not in parents[origin]:
                return None
            flows[parents[origin][node]] += volume
            node = links[parents[origin][node]].tail
    return flows


def frank_wolfe(
    links: Sequence[Link],
    trips: Trips,
    no_through: Collection[Node] = (),
    *,
    system: bool = False,
    gap: float = 1e-6,
    max_iterations: int = 1000,
) -> list[float] | None:
    """The link flows at equilibrium, or `None` if some trip has no route.

    It may stop at `max_iterations` short of `gap`: `relative_gap` tells.
    """
    flows = all_or_nothing(links, _costs(links, [0.0] * len(links), system), trips, no_through)
    if flows is None:
        return None
    for _ in range(max_iterations):
        costs = _costs(links, flows, system)
        target = all_or_nothing(links, costs, trips, no_through)
        if target is None or _total(target, costs) >= (1 - gap) * _total(flows, costs):
            break
        low, high = 0.0, 1.0
        for _ in range(45):
            middle = (low + high) / 2
            there = _costs(links, _between(flows, target, middle), system)
            downhill = _total(target, there) < _total(flows, there)
            low, high = (middle, high) if downhill else (low, middle)
        flows = _between(flows, target, high)
    return flows


def relative_gap(
    links: Sequence[Link],
    trips: Trips,
    flows: Sequence[float],
    no_through: Collection[Node] = (),
    *,
    system: bool = False,
) -> float:
    costs = _costs(links, flows, system)
    target = all_or_nothing(links, costs, trips, no_through)
    if target is None:
        raise ValueError("some trips have no route")
    total = _total(flows, costs)
    return 1 - _total(target, costs) / total if total else 0.0


def total_travel_time(links: Sequence[Link], flows: Sequence[float]) -> float:
    return _total(flows, [link.time(flow) for link, flow in zip(links, flows, strict=True)])


def _costs(links: Sequence[Link], flows: Sequence[float], system: bool) -> list[float]:
    return [link.cost(flow, system) for link, flow in zip(links, flows, strict=True)]


def _total(flows: Sequence[float], costs: Sequence[float]) -> float:
    return sum(flow * cost for flow, cost in zip(flows, costs, strict=True) if flow > 0)


def _between(start: Sequence[float], end: Sequence[float], step: float) -> list[float]:
    return [(1 - step) * a + step * b for a, b in zip(start, end, strict=True)]
