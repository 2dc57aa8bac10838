"""Where each node goes on a map: at its coordinates, or else where its links suggest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...assignment.paths import shortest_distances
from ...model.geometry import is_in_degrees, link_lines, metres_per_unit, node_points
from ...model.network import Network
from ...model.units import METRES, Units
from ...support.arrays import Flags, Floats, Indices
from ...support.ids import Ids, positions

# Up to this many nodes, all distances are fitted; above it, those to a few pivots.
_SMALL, _PIVOTS = 400, 50
_STRESS_STEPS = 200
_METRES_PER_DEGREE = 111_195.0
# A map of more links than this opens on the part that holds most of them.
_SHOWN_WHOLE, _OUTSKIRTS = 1000, 0.04

Frame = Floats  # the lower left corner, and the upper right


class Layout:
    """Links that follow one line, in either direction, share a *road*.

    Attributes:
        points: By node of the network.
        is_given: Whether the points are the user's coordinates, bar a few that were missing.
        is_geographic: Whether they are longitude and latitude.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        given = node_points(network)
        known = ~np.isnan(given[:, 0])
        spread = known.any() and bool(np.ptp(given[known], axis=0).any())
        self.is_given = spread and known.mean() >= 0.5
        self.is_geographic = self.is_given and (
            is_in_degrees(network.crs, given[known]) if network.crs else are_degrees(given[known])
        )
        self.points = _completed(network, given) if self.is_given else _laid_out(network)

    @property
    def aspect(self) -> float:
        """How much longer a unit of y is than one of x."""
        if not self.is_geographic:
            return 1.0
        return 1 / max(math.cos(math.radians(self.points[:, 1].mean())), 0.05)

    def ends(self, network: Network) -> tuple[Indices, Indices]:
        """By link of this network, or of a part of it: the rows of `points`."""
        nodes = positions(self.network.nodes, network.nodes)
        return nodes[network.topology.tail], nodes[network.topology.head]

    def links(self, network: Network) -> Indices:
        """By link of this network, or of a part of it: its number here."""
        return positions(self.network.link_ids, network.link_ids)

    def roads(self, network: Network) -> Indices:
        """By link: the number of its road."""
        return self.road[self.links(network)]

    @cached_property
    def lines(self) -> list[Floats]:
        """By link: its geometry, or a straight line where it has none that fits its nodes."""
        straight = link_lines(self.network, self.points)
        if not (self.is_given and "geometry" in self.network.columns):
            return straight
        size = np.ptp(self.points, axis=0).max()
        return [
            line if np.abs(line - ends[0]).max() <= 2 * size else ends
            for line, ends in zip(link_lines(self.network), straight, strict=True)
        ]

    @cached_property
    def boxes(self) -> Floats:
        """By link: its frame."""
        if not self.lines:
            return np.zeros((0, 2, 2))
        points, starts = np.concatenate(self.lines), np.cumsum([0, *map(len, self.lines[:-1])])
        return np.stack([end.reduceat(points, starts) for end in (np.minimum, np.maximum)], axis=1)

    @cached_property
    def road(self) -> Indices:
        """By link."""
        ends = np.sort(np.column_stack(self.ends(self.network)), axis=1)
        low, high = self.whole
        course = np.rint((self.boxes - low).reshape(-1, 4) / (high - low).max() * 1e4)
        return np.unique(np.hstack([ends, course]), axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def road_lines(self) -> list[Floats]:
        return [self.lines[link] for link in np.unique(self.road, return_index=True)[1].tolist()]

    @cached_property
    def is_connector(self) -> Flags:
        """By link: whether it only joins a zone to the roads."""
        network, topology = self.network, self.network.topology
        is_named = np.array(["connector" in kind.lower() for kind in network.link_type], dtype=bool)
        joins_zone = ~topology.through[topology.tail] | ~topology.through[topology.head]
        return np.asarray(joins_zone | is_named | (network.free_flow_time == 0))

    @cached_property
    def whole(self) -> Frame:
        return self._around(self.boxes.reshape(-1, 2))

    def core(self, links: Sequence[int]) -> Frame:
        """Around these links and most others, so that far outskirts do not shrink the town."""
        if len(self.boxes) <= _SHOWN_WHOLE:
            return self.whole
        most = np.quantile(self.boxes.mean(axis=1), [_OUTSKIRTS, 1 - _OUTSKIRTS], axis=0)
        return self._around(np.vstack([most, self.boxes[list(links)].reshape(-1, 2)]))

    def close_up(self, links: Indices, shape: float) -> Frame:
        """Around these links and their neighbours, `shape` times as wide as it is high."""
        corners = self.boxes[links].reshape(-1, 2)
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        stretch = np.array([shape * self.aspect, 1.0])
        others = np.sort((abs(self.boxes.mean(axis=1) - middle) / stretch).max(axis=1))
        nearby = others[min(len(others) // 6, 150)]
        half = max(1.35 * (abs(corners - middle) / stretch).max(), nearby) or 1.0
        return np.array([middle - half * stretch, middle + half * stretch])

    def roads_within(self, frame: Frame) -> Flags:
        inside = ((self.boxes[:, 1] >= frame[0]) & (self.boxes[:, 0] <= frame[1])).all(axis=1)
        return np.asarray(np.bincount(self.road, inside) > 0)

    def ruler(self, units: Units) -> list[tuple[str, float]]:
        """Units for a scale bar, the largest first, each with how many make one unit of y.

        There are none if nothing says how large the map is.
        """
        if not self.is_given:
            return []
        metres = _METRES_PER_DEGREE if self.is_geographic else None
        if self.network.crs and not metres:
            metres = metres_per_unit(self.network.crs)
        if not metres:
            if not (length := self._length_per_unit()):
                return []
            if not units.length:
                return [("units of length", length)]
            metres = length * METRES[units.length]
        is_imperial = units.length in ("mile", "foot")
        names = {"mi": "mile", "ft": "foot"} if is_imperial else {"km": "km", "m": "m"}
        return [(short, metres / METRES[name]) for short, name in names.items()]

    def _length_per_unit(self) -> float | None:
        """What the links' own lengths say, if most agree."""
        tail, head = self.ends(self.network)
        apart = np.hypot(*(self.points[head] - self.points[tail]).T)
        known = (apart > 0) & (self.network.length > 0)
        if not known.any():
            return None
        ratios = self.network.length[known] / apart[known]
        low, typical, high = np.quantile(ratios, [0.25, 0.5, 0.75])
        return float(typical) if high < 1.3 * low else None

    def _around(self, points: Floats) -> Frame:
        if not len(points):
            return np.array([[0.0, 0.0], [1.0, 1.0]])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = (0.04 * (high - low).max() or 1.0) * np.array([1, 1 / self.aspect])
        return np.array([low - margin, high + margin])

    def of(self, nodes: Ids) -> Floats:
        """NaN for a node that the network lacks."""
        return np.vstack([self.points, [np.nan, np.nan]])[positions(self.network.nodes, nodes)]


def halfway(line: Floats) -> tuple[Floats, Floats]:
    """The middle of a line, and the step of it that passes there."""
    steps = np.diff(line, axis=0)
    lengths = np.hypot(*steps.T)
    reached = np.cumsum(lengths)
    at = int(np.searchsorted(reached, reached[-1] / 2))
    return line[at + 1] - steps[at] * (reached[at] - reached[-1] / 2) / (lengths[at] or 1), steps[
        at
    ]


def are_degrees(points: Floats) -> bool:
    """No file says so. Plane coordinates in the same range are whole, or lie around (0, 0)."""
    if not len(points) or (abs(points) > (180, 90)).any() or (points == points.round()).all():
        return False
    low, high = points.min(axis=0), points.max(axis=0)
    return bool(np.hypot(*np.clip(0, low, high)) > (high - low).max() / 2)


def _completed(network: Network, given: Floats) -> Floats:
    """Nodes without coordinates settle at the mean of their neighbours."""
    missing = np.isnan(given[:, 0])
    points = np.where(missing[:, None], np.nanmean(given, axis=0), given)
    ends = np.concatenate([network.topology.tail, network.topology.head])
    others = np.concatenate([network.topology.head, network.topology.tail])
    for _ in range(100 if missing.any() else 0):
        sums = np.column_stack([np.bincount(ends, points[others, axis]) for axis in (0, 1)])
        points[missing] = (sums / np.bincount(ends)[:, None])[missing]
    return points


def _laid_out(network: Network) -> Floats:
    """Multidimensional scaling: distances on the map follow those through the network."""
    count = network.num_nodes
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    rng = np.random.default_rng(0)
    pivots = np.arange(count) if count <= _SMALL else rng.choice(count, _PIVOTS, replace=False)
    distances = _distances(network, pivots)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, weights, axes = np.linalg.svd(centred, full_matrices=False)
    points: Floats = axes[:2].T * np.sqrt(weights[:2] / 2)
    if count > _SMALL:
        return points
    # Nodes with the same neighbours start on one spot, and need a nudge to part.
    return _relaxed(points + rng.normal(scale=0.01, size=points.shape), distances)


def _distances(network: Network, pivots: Indices) -> Floats:
    lengths = network.length if network.length.any() else network.free_flow_time
    usable = np.isfinite(lengths) & (lengths > 0)
    typical = float(np.median(lengths[usable])) if usable.any() else 1.0
    # Evener lengths unfold a sparse network. A dense one has its shape in the lengths alone.
    is_dense = network.num_links > 6 * network.num_nodes
    lengths = np.where(usable, lengths / typical, 1.0).clip(0.1, 10) ** (1 if is_dense else 0.3)
    both_ways = Network(
        from_node=np.concatenate([network.topology.tail, network.topology.head]),
        to_node=np.concatenate([network.topology.head, network.topology.tail]),
        capacity=math.inf,
        free_flow_time=np.tile(lengths, 2),
    )
    distances = shortest_distances(both_ways, pivots, threads=1)
    return np.asarray(np.minimum(distances, distances[np.isfinite(distances)].max() + 1))


def _relaxed(points: Floats, distances: Floats) -> Floats:
    """Lowers the stress, in which near pairs count most."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    for _ in range(_STRESS_STEPS):
        apart = np.hypot(*(axis[:, None] - axis for axis in points.T)) + 1e-12
        push = weights * distances / apart
        target = (weights - push) @ points + push.sum(axis=1)[:, None] * points
        points = (points + target / weights.sum(axis=1)[:, None]) / 2
    return points
