"""Random fixed-charge problems, made as in section 3.3 of Lakshmi (1995)."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ...support.arguments import number, one_of, whole_number
from ...support.arrays import Flags, Floats
from .problem import FixedCharge

_GRID = 100
_CENTRE_GRID = 80
_NODES_PER_CLUSTER = 5
# The thesis gives no standard deviation. This one keeps most points on the grid.
_CLUSTER_SPREAD = 5.0


def random_fixed_charge(
    nodes: int,
    *,
    degree: int = 10,
    cost_ratio: float = 10,
    points: Literal["uniform", "clustered"] = "uniform",
    seed: int = 0,
) -> FixedCharge:
    """Points in a square, joined by a random cycle and then by the shortest links that fit.

    Links are undirected, and one unit travels between every ordered pair of nodes. The unit cost
    is the distance, rounded to a whole number of at least 1.

    >>> import roadwright as rw
    >>> rw.solve(rw.random_fixed_charge(6, seed=1), "exact").status
    'optimal'

    Args:
        degree: There are `nodes * degree // 2` links, or as many as there are pairs.
        cost_ratio: A link's fixed cost over its unit cost.
        points: `uniform`, or `clustered` normally around one centre for every five nodes.
    """
    nodes = whole_number("nodes", nodes, at_least=2, at_most=3000)
    degree = min(whole_number("degree", degree, at_least=2), nodes - 1)
    ratio = number("cost_ratio", cost_ratio)
    rng = np.random.default_rng(whole_number("seed", seed))
    if one_of("points", points, ("uniform", "clustered")) == "uniform":
        places = rng.integers(_GRID, size=(nodes, 2)).astype(np.float64)
    else:
        places = _clustered(nodes, rng)
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    tails, heads = np.nonzero(np.triu(_joined(distance, degree, rng), 1))
    unit_cost = distance[tails, heads].round().clip(min=1)
    return FixedCharge(
        from_node=tails + 1,
        to_node=heads + 1,
        unit_cost=unit_cost,
        fixed_cost=ratio * unit_cost,
        coordinates={node: (x, y) for node, (x, y) in enumerate(places.tolist(), start=1)},
    )


def _clustered(nodes: int, rng: np.random.Generator) -> Floats:
    count = max(nodes // _NODES_PER_CLUSTER, 1)
    centres = rng.integers(_CENTRE_GRID, size=(count, 2)) + (_GRID - _CENTRE_GRID) / 2
    others = rng.normal(rng.choice(centres, nodes - count), _CLUSTER_SPREAD).round()
    return np.concatenate([centres, others])


def _joined(distance: Floats, degree: int, rng: np.random.Generator) -> Flags:
    nodes = len(distance)
    joined, degrees = np.eye(nodes, dtype=bool), [0] * nodes
    missing = nodes * degree // 2

    def join(one: int, other: int) -> None:
        nonlocal missing
        if missing and not joined[one, other]:
            joined[one, other] = joined[other, one] = True
            degrees[one] += 1
            degrees[other] += 1
            missing -= 1

    cycle = rng.permutation(nodes)
    for one, other in zip(cycle, np.roll(cycle, 1), strict=True):
        join(one, other)
    pairs = np.transpose(np.triu_indices(nodes, 1))
    for one, other in pairs[np.argsort(distance[tuple(pairs.T)], kind="stable")].tolist():
        if max(degrees[one], degrees[other]) < degree:
            join(one, other)
    for one in range(nodes):
        for other in np.argsort(distance[one], kind="stable").tolist():
            if degrees[one] >= degree:
                break
            join(one, other)
    return joined
