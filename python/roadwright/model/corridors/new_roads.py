"""The ends, the length and the name of a new road that is drawn as a line or named by `along`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags, Floats
from ...support.ids import Id
from ...support.messages import quoted
from ...support.text import listing
from ..geometry import line_text
from ..projects import LinkChange
from .by_line import Tell
from .junctions import corner, end_nodes, street_named
from .new_nodes import NEAR, NewNode
from .road_map import RoadMap, line_length

# In metres: an end further than this from its node is refused.
_FAR = 500.0
# Another node that is less than so many times as far is a tie, or gets a warning.
_TIE, _CLOSE_SECOND = 1.05, 1.5


class _Node(NamedTuple):
    id: Id
    point: Floats
    label: str


def new_road(
    roads: RoadMap, change: LinkChange, usable: Flags, added: Sequence[NewNode], tell: Tell
) -> LinkChange:
    """The same `add`, between two nodes and with its line in the network's coordinates."""
    start, end, length, geometry = change.from_node, change.to_node, change.length, change.geometry
    if change.along is not None and start is not None and end is not None:
        start, end = (_named_end(roads, change.along, one, usable, tell) for one in (start, end))
    if geometry and (start is None or _can_be_measured(roads, change)):
        points = roads.drawn(geometry, change.crs)
        if start is None:
            line = roads.in_metres(points)
            tail = _nearest_node(roads, line[0], "start", usable, added, tell)
            head = _nearest_node(roads, line[-1], "end", usable, added, tell)
            if tail.id == head.id:
                raise InputError(f"both ends of the line are nearest to {tail.label}")
            start, end = tail.id, head.id
            points = np.vstack([tail.point, line[1:-1], head.point])
            points /= roads.in_metres(np.ones(2))
        if length is None and roads.length_per_metre:
            length = line_length(roads.in_metres(points)) * roads.length_per_metre
        geometry = line_text(points)
    where = {"from_node": start, "to_node": end, "geometry": geometry, "along": None, "crs": None}
    return replace(change, **where, length=length, name=change.name or change.along)  # type: ignore[arg-type]


def _can_be_measured(roads: RoadMap, change: LinkChange) -> bool:
    """Of a row with both its nodes and a line, which then only shows its course."""
    try:
        roads.drawn(change.geometry or "", change.crs)
    except InputError:
        return False
    return True


def _named_end(roads: RoadMap, along: str, end: Id, usable: Flags, tell: Tell) -> Id:
    """A node, which may be new; or the one node at which two streets meet."""
    street, crossing = (street_named(roads, name, usable) for name in (along, end))
    if str(end) in roads.node_by_id or (isinstance(end, int) and not crossing):
        return end
    nodes = set() if crossing else corner(roads, end, usable, tell)
    if not nodes and street:
        nodes = end_nodes(roads, street, end, usable, tell)
    if not nodes:
        raise InputError(
            f"the new road {along} cannot end at {quoted(str(end))}. Give a node, or a junction "
            "in the form Main Street & Oak Road, or draw the road as a line"
        )
    if len(nodes) > 1:
        choices = listing(map(roads.describe_node, sorted(nodes)))
        raise InputError(f"the junction {end} has several nodes. Give one of them: {choices}")
    found: Id = roads.network.nodes[list(nodes)].tolist()[0]
    return found


def _nearest_node(
    roads: RoadMap, point: Floats, which: str, usable: Flags, added: Sequence[NewNode], tell: Tell
) -> _Node:
    """Of the nodes of roads, old and new: a zone's centroid is no place that a road can join."""
    is_road = usable & ~roads.is_connector
    links = np.flatnonzero(is_road if is_road.any() else usable).tolist()
    nodes = sorted(roads.nodes_of(links))
    points = np.vstack([roads.points[nodes], *(node.point for node in added)])
    distances = np.nan_to_num(np.hypot(*(points - point).T), nan=np.inf)

    def node_at(at: int) -> _Node:
        if at >= len(nodes):
            new = added[at - len(nodes)]
            return _Node(new.id, new.point, f"the new node {new.id}")
        name = roads.network.nodes[[nodes[at]]].tolist()[0]
        return _Node(name, points[at], roads.describe_node(nodes[at]))

    order = np.argsort(distances, kind="stable")[:2].tolist()
    (nearest, second), (metres, more) = map(node_at, order), distances[order]
    one, other = f"{metres:,.0f} m from {nearest.label}", f"{more:,.0f} m from {second.label}"
    advice = "Draw it to a node, or give from and to"
    if metres > _FAR:
        raise InputError(f"the line's {which} is near no node: it is {one}. {advice}")
    if more <= _TIE * metres:
        raise InputError(f"the line's {which} is {one}, and {other}. {advice}")
    is_made = order[0] >= len(nodes) and not added[order[0] - len(nodes)].is_numbered
    if more < _CLOSE_SECOND * metres:
        tell(f"the line's {which} is {one}, which it joins, but only {other}")
    elif metres > NEAR:
        tell(f"the line's {which} is {one}, which it joins")
    elif is_made and more <= _FAR:
        tell(
            f"the line's {which} joins {nearest.label}, where new roads meet, and not "
            f"{second.label}, which is {more:,.0f} m away"
        )
    return nearest
