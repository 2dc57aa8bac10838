"""A network as a planner sees it: named streets, ramps and distances in metres."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import groupby

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags, Floats, Texts
from ...support.text import listing
from ..geometry import (
    converted,
    is_in_degrees,
    link_lines,
    metres_per_unit,
    node_points,
    points_of,
)
from ..network import Network
from ..units import METRES

# Links in the order of travel, as positions in the network.
Run = list[int]

_METRES_PER_DEGREE = 111_195.0
_RAMP = re.compile(r"(?i)ramp|slip|_link$")
_COMPASS = re.compile(r"(?i)\b([nsew]b?|(north|south|east|west) ?(bound)?)\b")
_CONNECTOR = re.compile(r"(?i)centroid|(zone|taz|external|station).*conn|^connector$")
# A scale is believed if it makes the median link as long as this, in metres.
_PLAUSIBLE_LINK = (10.0, 20_000.0)
_USUAL_LINK = 300.0


def street_key(name: object) -> str:
    """A name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def line_length(points: Floats) -> float:
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


class RoadMap:
    """Nodes and links are positions in the network. Everything is worked out on first use."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.tail, self.head = network.topology.tail, network.topology.head

    @cached_property
    def node_by_id(self) -> dict[str, int]:
        return {str(name): node for node, name in enumerate(self.network.nodes.tolist())}

    @cached_property
    def link_ids(self) -> set[str]:
        return set(map(str, self.network.link_ids.tolist()))

    @cached_property
    def streets(self) -> dict[str, list[int]]:
        """By `street_key`: its links. A link may have several names, separated by semicolons."""
        by_name: dict[str, list[int]] = {}
        for link, name in enumerate(self.network.name.tolist()):
            by_name.setdefault(name, []).append(link)
        found: dict[str, list[int]] = {}
        for name, links in by_name.items():
            for key in {street_key(part) for part in (name, *name.split(";"))} - {""}:
                found.setdefault(key, []).extend(links)
        return found

    @cached_property
    def road_names(self) -> Texts:
        """By link: a key that both carriageways share, though named `I-81 N` and `I-81 S`."""
        names = self.network.name.tolist()
        keys = {name: street_key(_COMPASS.sub("", name)) or street_key(name) for name in set(names)}
        return np.array([keys[name] for name in names], dtype=object)

    @cached_property
    def leaving(self) -> list[list[int]]:
        """By node: the links that leave it."""
        return self._by_node(self.tail.tolist())

    @cached_property
    def entering(self) -> list[list[int]]:
        return self._by_node(self.head.tolist())

    def _by_node(self, ends: list[int]) -> list[list[int]]:
        links: list[list[int]] = [[] for _ in range(self.network.num_nodes)]
        for link, node in enumerate(ends):
            links[node].append(link)
        return links

    @cached_property
    def is_one_way(self) -> Flags:
        nodes, tail = self.network.num_nodes, self.tail.astype(np.int64)
        return ~np.isin(self.head.astype(np.int64) * nodes + tail, tail * nodes + self.head)

    @cached_property
    def is_connector(self) -> Flags:
        through = self.network.topology.through
        at_zone: Flags = ~(through[self.tail] & through[self.head])
        return at_zone | _matching(_CONNECTOR, self.network.link_type)

    @cached_property
    def is_ramp(self) -> Flags:
        return _matching(_RAMP, self.network.link_type)

    @cached_property
    def is_closed(self) -> Flags:
        return np.isinf(self.network.free_flow_time)

    def is_junction(self, node: int) -> bool:
        links = [a for a in (*self.leaving[node], *self.entering[node]) if not self.is_connector[a]]
        return len(self.nodes_of(links) - {node}) != 2

    def nodes_of(self, links: Sequence[int]) -> set[int]:
        return {*self.tail[links].tolist(), *self.head[links].tolist()}

    def opposites(self, run: Run) -> Run | None:
        """The way back over the same nodes, if every link has one."""
        names, types, back = self.network.name, self.network.link_type, []
        for link in reversed(run):
            found = [a for a in self.leaving[self.head[link]] if self.head[a] == self.tail[link]]
            found = [a for a in found if self.is_closed[a] == self.is_closed[link]] or found
            for labels in (names, types):
                found = [a for a in found if labels[a] == labels[link]] or found
            if len(found) != 1:
                return None
            back += found
        return back

    def shortest(self, starts: Iterable[int], ends: Collection[int], weights: Floats) -> Run | None:
        """The run of least weight from any start to any end. An infinite weight bars a link."""
        queue = [(0.0, node, -1) for node in sorted(starts)]
        reached_by: dict[int, int] = {}
        while queue:
            distance, node, link = heappop(queue)
            if node in reached_by:
                continue
            reached_by[node] = link
            if node in ends:
                run = []
                while (link := reached_by[node]) >= 0:
                    run.append(link)
                    node = int(self.tail[link])
                return run[::-1]
            for link in self.leaving[node]:
                if weights[link] < np.inf:
                    heappush(queue, (distance + weights[link], int(self.head[link]), link))
        return None

    @cached_property
    def _given_lines(self) -> list[Floats]:
        return link_lines(self.network)

    @cached_property
    def _scale(self) -> Floats:
        """The metres in a unit of x and of y. Failing a crs, the links' lengths tell."""
        network, points = self.network, np.vstack(self._given_lines)
        points = points[np.isfinite(points).all(axis=1)]
        if not len(points):
            return np.ones(2)
        spans = np.array([np.hypot(*(line[-1] - line[0])) for line in self._given_lines])
        usual = float(np.median(spans[spans > 0])) if (spans > 0).any() else 1.0
        # A sketch on a grid of whole numbers looks like degrees, but no link spans half of one.
        if is_in_degrees(network.crs, points) and (network.crs or usual < 0.5):
            shrinking = np.cos(np.radians(points[:, 1].mean()))
            return np.array([shrinking * _METRES_PER_DEGREE, _METRES_PER_DEGREE])
        scales = [metres_per_unit(network.crs) if network.crs else None]
        if network.units.length and (known := (spans > 0) & (network.length > 0)).any():
            ratio = np.median(network.length[known] / spans[known])
            scales.append(float(ratio) * METRES[network.units.length])
        least, most = _PLAUSIBLE_LINK
        plausible = (x for x in (*scales, 1.0) if x and least <= x * usual <= most)
        return np.full(2, next(plausible, _USUAL_LINK / usual))

    @cached_property
    def lines(self) -> list[Floats]:
        """By link: its line in metres, in the direction of travel; NaN without coordinates."""
        return [line * self._scale for line in self._given_lines]

    @cached_property
    def points(self) -> Floats:
        """By node: where it is in metres, if need be by the lines of its links; or NaN."""
        points: Floats = node_points(self.network) * self._scale
        for nodes, end in ((self.tail, 0), (self.head, -1)):
            for link in np.flatnonzero(np.isnan(points[nodes, 0])).tolist():
                if np.isfinite(self.lines[link][end]).all():
                    points[nodes[link]] = self.lines[link][end]
        return points

    @cached_property
    def boxes(self) -> Floats:
        """By link: the least and the greatest x and y of its line."""
        starts = np.cumsum([0, *map(len, self.lines[:-1])])
        points = np.vstack(self.lines)
        return np.stack([f.reduceat(points, starts) for f in (np.minimum, np.maximum)], axis=1)

    @cached_property
    def metres(self) -> Floats:
        """By link: the length of its line or, failing that, its `length`; NaN if neither tells."""
        drawn = np.array(list(map(line_length, self.lines)))
        unit = METRES.get(self.network.units.length or "", np.nan)
        return np.where(np.isnan(drawn), self.network.length * unit, drawn)

    @cached_property
    def length_per_metre(self) -> float | None:
        """What turns a line's metres into the unit that the links' lengths are in."""
        unit, known = self.network.units.length, (self.network.length > 0) & (self.metres > 0)
        if not known.any():
            return 1 / METRES[unit] if unit else None
        ratio = float(np.median(self.network.length[known] / self.metres[known]))
        fitting = (1 / metres for metres in METRES.values() if 0.8 < ratio * metres < 1.25)
        return next(fitting, ratio)

    def drawn(self, geometry: str, crs: str | None) -> Floats:
        """The points of a project's line, in the network's coordinates."""
        kind = geometry.partition("(")[0].strip().upper()
        if "LINESTRING" not in kind:
            raise InputError(f"expected a line, found {kind or 'no geometry'}")
        points = _joined([points_of(f"({part}") for part in re.findall(r"\(([^()]+)", geometry)])
        if np.isnan(self.points).all():
            raise InputError("a line needs a network with coordinates: give a table of nodes")
        known = self.points[np.isfinite(self.points[:, 0])] / self._scale
        target = self.network.crs or ("EPSG:4326" if is_in_degrees(None, known) else None)
        # GeoJSON claims longitude and latitude whatever it holds.
        is_mislabelled = crs == "EPSG:4326" and not is_in_degrees(None, points)
        if crs and target and not is_mislabelled:
            points = converted(points, crs, target)
        extent = np.ptp(known, axis=0).max()
        if not (np.abs(points - known.mean(axis=0)) < 10 * extent).all():
            raise InputError(
                "the line lies far outside the network. If the two are in different coordinate "
                "systems, give the network's as crs under [network] of a model file"
            )
        return points

    def in_metres(self, points: Floats) -> Floats:
        return points * self._scale

    def describe_node(self, node: int) -> str:
        """As in `node 12 (Main Street & Oak Road)`."""
        names = self.network.name[[*self.leaving[node], *self.entering[node]]]
        streets = " & ".join(sorted(set(names.tolist()) - {""}))
        return f"node {self.network.nodes[node]}" + f" ({streets})" * bool(streets)

    def describe_run(self, run: Run) -> str:
        """As in `Main Street from node 3 to node 9`."""
        network = self.network
        labels = (network.name[a] or f"link {network.link_ids[a]}" for a in run)
        streets = listing([label for label, _ in groupby(labels)])
        return f"{streets} from node {network.from_node[run[0]]} to node {network.to_node[run[-1]]}"


def _matching(pattern: re.Pattern[str], texts: Texts) -> Flags:
    cells = texts.tolist()
    matches = {cell: bool(pattern.search(cell)) for cell in set(cells)}
    return np.array([matches[cell] for cell in cells], dtype=bool)


def _joined(parts: list[Floats]) -> Floats:
    """One line from parts that share their ends, in the direction of the first."""
    parts = [part for part in parts if len(part) > 1 and line_length(part) > 0]
    if not parts:
        raise InputError("expected a line, found fewer than two distinct points")
    line = parts.pop(0)
    tolerance = 0.02 * sum(map(line_length, [line, *parts]))
    while parts:
        gap, at, order, is_after = min(
            (float(np.hypot(*(part[::order][0 if is_after else -1] - end))), at, order, is_after)
            for at, part in enumerate(parts)
            for order in (1, -1)
            for is_after, end in ((True, line[-1]), (False, line[0]))
        )
        if gap > tolerance:
            raise InputError("the line has parts that do not join. Draw each as a feature")
        part = parts.pop(at)[::order]
        line = np.vstack([line, part] if is_after else [part, line])
    return line
