"""Nodes that the network lacks, at the ends of new roads that are drawn as lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Floats
from ...support.ids import Id
from ..projects import LinkChange, Project
from .road_map import RoadMap

# In metres: a line's end is at a node or another end within the first, and on a road within the
# second.
NEAR, _ON_ROAD = 75.0, 40.0
# Two ends meet only if the nearest node is so many times as far as they are apart.
_CLEARLY = 5.0


class NewNode(NamedTuple):
    """Its `point` is in metres. It `is_numbered` if a row gives its id."""

    id: Id
    point: Floats
    is_numbered: bool


class _End(NamedTuple):
    project: Project
    point: Floats
    other_end: Floats


def new_nodes(roads: RoadMap, projects: Sequence[Project]) -> list[NewNode]:
    """Those that rows number, and one wherever lines without ends meet away from all roads."""
    drawn = list(_drawn_roads(roads, projects))
    if all(change.from_node is not None for _, change, _ in drawn):
        return []
    numbered = (node for _, change, ends in drawn for node in _numbered(roads, change, ends))
    found = list({str(node.id): node for node in numbered}.values())
    loose = [
        _End(project, *way)
        for project, change, ends in drawn
        for way in (ends, ends[::-1])
        if change.from_node is None
    ]
    ids = _free_ids(roads, projects)
    for end in loose:
        points = np.vstack([roads.points, *(node.point for node in found)])
        clearance = float(np.nanmin(np.hypot(*(points - end.point).T)))
        reach = min(NEAR, clearance / _CLEARLY)
        meets = clearance > NEAR and any(_meet(end, other, reach) for other in loose)
        if meets and not _is_on_a_road(roads, end.point):
            found.append(NewNode(next(ids), end.point, is_numbered=False))
    return found


def _drawn_roads(
    roads: RoadMap, projects: Sequence[Project]
) -> Iterator[tuple[Project, LinkChange, Floats]]:
    """With the two ends of each line. One that cannot be read is refused when it is placed."""
    for project in projects:
        for change in project.changes:
            if change.action == "add" and change.geometry and not (change.via or change.during):
                try:
                    points = roads.drawn(change.geometry, change.crs)
                except InputError:
                    continue
                yield project, change, roads.in_metres(points[[0, -1]])


def _numbered(roads: RoadMap, change: LinkChange, ends: Floats) -> Iterator[NewNode]:
    ids = change.from_node, change.to_node
    known = [roads.node_by_id.get(str(one)) for one in ids]
    for at, node in enumerate(known):
        # The line may be drawn from `to` to `from`.
        if node is not None and np.hypot(*(ends - roads.points[node]).T).argmin() != at:
            ends = ends[::-1]
    for one, node, point in zip(ids, known, ends, strict=True):
        is_junction_name = change.along is not None and isinstance(one, str)
        if one is not None and node is None and not is_junction_name:
            yield NewNode(one, point, is_numbered=True)


def _meet(one: _End, other: _End, reach: float) -> bool:
    """Alternatives do not, nor do the two carriageways of one road: they would lead nowhere."""
    are_rivals = one.project is not other.project and bool(
        set(one.project.groups) & set(other.project.groups)
    )
    gap, far_gap = (
        np.hypot(*(one.point - other.point)),
        np.hypot(*(one.other_end - other.other_end)),
    )
    return bool(gap <= reach and far_gap > NEAR and not are_rivals)


def _is_on_a_road(roads: RoadMap, point: Floats) -> bool:
    """Lines that end on a road are meant to join it, at its nearest node."""
    least, greatest = roads.boxes[:, 0] - _ON_ROAD, roads.boxes[:, 1] + _ON_ROAD
    is_close = ((least <= point) & (point <= greatest)).all(axis=1) & ~roads.is_connector
    for link in np.flatnonzero(is_close).tolist():
        starts, steps = roads.lines[link][:-1] - point, np.diff(roads.lines[link], axis=0)
        along = -(starts * steps).sum(axis=1) / (steps**2).sum(axis=1).clip(min=1e-9)
        if np.hypot(*(starts + along.clip(0, 1)[:, None] * steps).T).min() <= _ON_ROAD:
            return True
    return False


def _free_ids(roads: RoadMap, projects: Sequence[Project]) -> Iterator[Id]:
    """Numbers above those of all nodes, in the network and in the projects."""
    named = (str(n) for p in projects for c in p.changes for n in (c.from_node, c.to_node))
    numbers = (int(name) for name in (*roads.node_by_id, *named) if name.isdecimal())
    return count(max(numbers, default=0) + 1)
