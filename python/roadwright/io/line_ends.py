"""Nodes from the ends of the links' lines, for files that have no table of nodes or no node ids."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..model.geometry import points_of
from ..support.arrays import Floats
from ..support.ids import id_column
from ..support.messages import warn
from ..tables.table import Table
from .tables.nodes import Coordinates

# Ends closer than this share of the network's extent are one node.
_SNAP = 1e-8


def line_ends(table: Table) -> Floats:
    """By row: its first and its last point, or NaN."""
    nowhere = np.full((2, 2), np.nan)
    lines = map(points_of, table.texts("geometry"))
    return np.array([line[[0, -1]] if len(line) > 1 else nowhere for line in lines])


def points_from_lines(table: Table) -> Coordinates:
    """A line may be drawn against its link, so a node takes the point that most links give."""
    ends, nodes = line_ends(table), np.column_stack([table.ids("from"), table.ids("to")])
    votes: dict[tuple[object, float, float], float] = {}
    for (tail, head), (start, end) in zip(nodes.tolist(), ends.tolist(), strict=True):
        if not np.isnan(start[0]):
            for node, point, vote in (
                (tail, start, 1.0),
                (head, end, 1.0),
                (tail, end, 0.6),
                (head, start, 0.6),
            ):
                key = (node, *point)
                votes[key] = votes.get(key, 0) + vote
    return {node: (x, y) for node, x, y in sorted(votes, key=votes.__getitem__)}  # type: ignore[misc]


def name_ends(table: Table, known: Coordinates) -> Coordinates:
    """Fills the columns from and to: with the `known` nodes that lie there, or new numbers."""
    if not table.has("geometry"):
        raise InputError(
            f"{table.name}: expected the columns from and to, or lines whose ends are the nodes"
        )
    ends = line_ends(table)
    table.refuse(np.isnan(ends[:, 0, 0]), "geometry", "expected a line")
    step = _SNAP * (np.ptp(ends.reshape(-1, 2), axis=0).max() or 1.0)

    def cells(point: tuple[float, float]) -> list[tuple[int, int]]:
        x, y = (round(value / step) for value in point)
        return [(x + dx, y + dy) for dx in (0, -1, 1) for dy in (0, -1, 1)]

    points, at = dict(known), {cells(point)[0]: node for node, point in known.items()}
    first = fresh = 1 + max((node for node in known if isinstance(node, int)), default=0)
    named = []
    for x, y in ends.reshape(-1, 2).tolist():
        near = cells((x, y))
        node = next((at[cell] for cell in near if cell in at), None)
        if node is None:
            node, fresh = fresh, fresh + 1
            at[near[0]], points[node] = node, (x, y)
        named.append(node)
    if not known:
        warn(
            f"{table.name}: no node ids, so the lines' ends are numbered 1 to {fresh - first:,} as "
            "they come. To name the zones, give a layer of nodes"
        )
    elif not any(node in known for node in named):
        raise InputError(f"{table.name}: no line ends at any of the nodes. Are both in one crs?")
    for column, ids in (("from", named[0::2]), ("to", named[1::2])):
        found = id_column(column, np.array(ids, dtype=object))
        table.fill(column, found if found.dtype.kind == "i" else found.tolist())
    return points
