"""Designs under shortest-path routing, each solved from nothing."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from .model import Node, Trips
from .paths import shortest_tree


def routing_cost(
    ends: Sequence[tuple[Node, Node]],
    weights: Sequence[float],
    trips: Trips,
    no_through: Collection[Node] = (),
) -> float:
    """The sum of volume times shortest distance; `inf` if some trips have no route."""
    origins = {origin for origin, _ in trips}
    distance = {origin: shortest_tree(ends, weights, origin, no_through)[0] for origin in origins}
    return math.fsum(
        volume * distance[origin].get(destination, math.inf)
        for (origin, destination), volume in trips.items()
        if volume > 0
    )
