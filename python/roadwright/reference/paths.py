"""Shortest paths by Bellman and Ford."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from .model import Node


def shortest_tree(
    ends: Sequence[tuple[Node, Node]],
    costs: Sequence[float],
    origin: Node,
    no_through: Collection[Node] = (),
) -> tuple[dict[Node, float], dict[Node, int]]:
    """The distance to each node that can be reached, and the link that reaches it."""
    distance: dict[Node, float] = {origin: 0.0}
    parent: dict[Node, int] = {}
    changed = True
    while changed:
        changed = False
        for link, ((tail, head), cost) in enumerate(zip(ends, costs, strict=True)):
            passable = tail in distance and (tail == origin or tail not in no_through)
            if passable and distance[tail] + cost < distance.get(head, math.inf):
                distance[head], parent[head] = distance[tail] + cost, link
                changed = True
    return distance, parent
