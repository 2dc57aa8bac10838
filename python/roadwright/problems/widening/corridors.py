"""Joins neighbouring widened links into corridors, which a planner can take as projects."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...model.network import Network
from ...support.arrays import Floats, Indices
from .evaluator import Sites

Street = tuple[int, int]  # the positions of its two nodes, the lower first

# The cosine of the sharpest bend that a corridor takes at a junction.
_STRAIGHT = math.cos(math.radians(50))


@dataclass(frozen=True, eq=False)
class Corridor:
    """A run of widened links without branches, in one direction or both.

    Attributes:
        rows: Its rows of the expansions.
        links: The positions of its links in the network, from one end to the other.
        length: From end to end.
        most_added: The most capacity that any of its links gains.
    """

    name: str
    rows: Indices
    links: Indices
    cost: float
    length: float
    most_added: float


def corridors_of(network: Network, sites: Sites, added: Floats, costs: Floats) -> list[Corridor]:
    """Every widened row is in one. The dearest come first."""
    tail, head = network.topology.tail.tolist(), network.topology.head.tolist()
    on_street: dict[Street, list[int]] = {}
    for site in np.flatnonzero(added[sites.rows] > 0).tolist():
        ends = tail[sites.links[site]], head[sites.links[site]]
        on_street.setdefault((min(ends), max(ends)), []).append(site)
    names, lengths = network.name, network.length[sites.links]
    labels = {street: str(names[sites.links[members[0]]]) for street, members in on_street.items()}
    found, used = [], Counter[str]()
    for streets, (first, last) in _chains(list(on_street), _joints(network, labels)):
        members = [site for street in streets for site in on_street[street]]
        rows = np.unique(sites.rows[members])
        if not any(tail[sites.links[site]] == first for site in on_street[streets[0]]):
            first, last, members = last, first, members[::-1]
        span = f"{network.nodes[first]} to {network.nodes[last]}"
        named = Counter(filter(None, map(labels.get, streets))).most_common(1)
        name = f"{named[0][0]}, {span}" if named else f"Corridor {span}"
        used[name] += 1
        found.append(
            Corridor(
                name if used[name] == 1 else f"{name} ({used[name]})",
                rows,
                sites.links[members],
                float(costs[rows].sum()),
                float(sum(lengths[on_street[street]].max() for street in streets)),
                float(added[rows].max()),
            )
        )
    return sorted(found, key=lambda corridor: -corridor.cost)


def _joints(network: Network, labels: dict[Street, str]) -> dict[tuple[Street, int], Street]:
    """By street and node: the street that goes on from there. Namesakes pair first, and then the
    straightest. Two streets that meet alone join at any angle, unless their names differ."""
    meeting: dict[int, list[Street]] = {}
    for street in labels:
        for node in set(street):
            meeting.setdefault(node, []).append(street)
    points = [network.coordinates.get(node) for node in network.nodes.tolist()]

    def straightness(node: int, pair: tuple[Street, Street]) -> float:
        here, *others = (points[at] for at in (node, *(sum(street) - node for street in pair)))
        arms = [complex(*other) - complex(*here) for other in others if other and here]
        if len(arms) < 2 or not all(arms):
            return _STRAIGHT
        bend = arms[0] / arms[1]
        return -bend.real / abs(bend)

    joints: dict[tuple[Street, int], Street] = {}
    for node, streets in meeting.items():
        ranked = []
        for one, other in combinations(streets, 2):
            names, straight = {labels[one], labels[other]}, straightness(node, (one, other))
            is_namesake = len(names) == 1 and "" not in names
            if (
                is_namesake
                or straight >= _STRAIGHT
                or (len(streets) == 2 and len(names - {""}) < 2)
            ):
                ranked.append((not is_namesake, -straight, one, other))
        for *_, one, other in sorted(ranked):
            if (one, node) not in joints and (other, node) not in joints:
                joints[one, node], joints[other, node] = other, one
    return joints


def _chains(
    streets: list[Street], joints: dict[tuple[Street, int], Street]
) -> Iterator[tuple[list[Street], tuple[int, int]]]:
    """Each with its two end nodes. Rings come last, as they have no end to start from."""
    starts = [(street, node) for street in streets for node in street]
    left = set(streets)
    for start in sorted(starts, key=joints.__contains__):
        street: Street | None = start[0]
        chain, node = [], start[1]
        while street is not None and street in left:
            left.remove(street)
            chain.append(street)
            node = sum(street) - node
            street = joints.get((street, node))
        if chain:
            yield chain, (start[1], node)
