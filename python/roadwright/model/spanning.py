"""Spanning trees, by Kruskal's method."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Flags, Indices


def spanning_forest(nodes: int, tail: Indices, head: Indices, order: Indices) -> Flags:
    """By link: whether it joins two parts that the links before it in `order` leave apart.

    Directions are ignored. With the cheapest links first, no forest joins as much for less.
    """
    taken, part, parts = np.zeros(len(tail), dtype=bool), np.arange(nodes), nodes
    # In a dense graph nearly all links close a cycle, so they are sifted out a batch at a time.
    for start in range(0, len(order), nodes):
        batch = order[start : start + nodes]
        for link in batch[part[tail[batch]] != part[head[batch]]].tolist():
            one, other = part[tail[link]], part[head[link]]
            if one != other:
                part[part == one] = other
                taken[link] = True
                parts -= 1
        if parts == 1:
            break
    return taken
