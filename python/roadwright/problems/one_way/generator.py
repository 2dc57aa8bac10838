"""Random street networks with demand between all their nodes."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from ...model.demand import Demand
from ...model.spanning import spanning_forest
from ...model.streets import Streets
from ...support.arguments import one_of, whole_number
from ...support.arrays import Floats, Indices

# The mean distance between neighbouring nodes, and how far a grid's nodes stray from their place.
_SPACING = 100.0
_JITTER = 7.0
_MOST_TRIPS = 9


def random_streets(
    nodes: int,
    streets: int,
    *,
    layout: Literal["scattered", "grid"] = "scattered",
    seed: int = 0,
) -> tuple[Streets, Demand]:
    """Points joined by their shortest spanning tree, and then by the shortest other streets.

    Lengths are distances, rounded to whole numbers of at least 1. Each ordered pair of nodes has
    from 1 to 9 trips.

    >>> import roadwright as rw
    >>> streets, trips = rw.random_streets(9, 12, layout="grid")
    >>> len(streets)
    12

    Args:
        layout: `scattered` evenly over a square, or near the crossings of a square `grid`. A full
            grid of `k * k` nodes has `2 * k * (k - 1)` streets.
    """
    nodes = whole_number("nodes", nodes, at_least=2, at_most=3000)
    streets = whole_number("streets", streets, at_least=nodes - 1, at_most=math.comb(nodes, 2))
    rng = np.random.default_rng(whole_number("seed", seed))
    side = math.ceil(math.sqrt(nodes))
    if one_of("layout", layout, ("scattered", "grid")) == "grid":
        points = _SPACING * np.column_stack(np.divmod(np.arange(nodes), side))
        points += rng.uniform(-_JITTER, _JITTER, (nodes, 2))
    else:
        points = rng.uniform(0, _SPACING * math.sqrt(nodes), (nodes, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    tails, heads = _shortest_pairs(distance, streets)
    made = Streets(
        from_node=tails + 1,
        to_node=heads + 1,
        length=distance[tails, heads].round().clip(min=1),
        coordinates={node: (x, y) for node, (x, y) in enumerate(points.tolist(), start=1)},
    )
    origin, destination = np.nonzero(~np.eye(nodes, dtype=bool))
    volume = rng.integers(1, _MOST_TRIPS + 1, len(origin))
    return made, Demand(origin=origin + 1, destination=destination + 1, volume=volume)


def _shortest_pairs(distance: Floats, count: int) -> tuple[Indices, Indices]:
    """The spanning tree comes first, whatever its lengths."""
    tails, heads = np.triu_indices(len(distance), 1)
    order = np.argsort(distance[tails, heads], kind="stable")
    chosen = spanning_forest(len(distance), tails, heads, order)
    shortest = order[:count]
    chosen[shortest[~chosen[shortest]][: count - len(distance) + 1]] = True
    return tails[chosen], heads[chosen]
