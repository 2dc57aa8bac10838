"""Nodes from the ends of the links' lines, for files that have no table of nodes or no node ids."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..errors import InputError
from ..model.geometry import is_in_degrees, joined_parts, metres_per_unit, points_of
from ..support.arrays import Floats, Indices
from ..support.extras import import_extra
from ..support.ids import id_column, numbered
from ..support.messages import and_more, warn
from ..tables.table import Table
from .tables.nodes import Coordinates

# Ends closer than this share of the network's extent are one node.
_SNAP = 1e-8
# So close, in metres, a loose end was likely meant to meet a line; and any end another end.
_LOOSE_GAP, _END_GAP = 5.0, 1.0
# Whatever the unit, the first of these lies between such shares of a typical line.
_LEAST_GAP, _MOST_GAP = 0.001, 0.1
_METRES_IN_A_DEGREE = 111_195.0


def line_ends(lines: Iterable[Floats]) -> Floats:
    """By line: its first and its last point, or NaN."""
    nowhere = np.full((2, 2), np.nan)
    return np.array([line[[0, -1]] if len(line) > 1 else nowhere for line in lines])


def points_from_lines(table: Table) -> Coordinates:
    """A line may be drawn against its link, so a node takes the point that most links give."""
    ends = line_ends(map(points_of, table.texts("geometry")))
    nodes = np.column_stack([table.ids("from"), table.ids("to")])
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


def lie_apart(table: Table, nodes: Coordinates) -> bool:
    """Whether only one of the two is in degrees: the nodes, or the lines."""
    line = points_of(next(filter(None, table.texts("geometry")), ""))
    points = np.array(list(nodes.values())).reshape(-1, 2)
    return (
        len(line) > 0
        and len(points) > 0
        and is_in_degrees(None, line) != is_in_degrees(None, points)
    )


def name_ends(table: Table, known: Coordinates, crs: str | None) -> Coordinates:
    """Fills the columns from and to: with the `known` nodes that lie there, or new numbers."""
    if not table.has("geometry"):
        raise InputError(
            f"{table.name}: expected the columns from and to, or lines whose ends are the nodes"
        )
    lines = list(map(points_of, table.texts("geometry")))
    ends = line_ends(lines)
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
    _warn_of_parts(table)
    nodes = numbered(id_column("nodes", np.array(named, dtype=object)))[1].reshape(-1, 2)
    _warn_of_gaps(table, lines, nodes, crs)
    return points


def _warn_of_parts(table: Table) -> None:
    rows = [
        row
        for row, text in enumerate(table.texts("geometry"))
        if text[:5].upper() == "MULTI" and joined_parts(text) is None
    ]
    if rows:
        warn(
            f"{table.place(rows[0])}{and_more(len(rows))}: its parts do not form one line, so it "
            "is read as a link from the start of its first part to the end of its last. Join the "
            "parts, or make each a feature"
        )


def _warn_of_gaps(table: Table, lines: list[Floats], nodes: Indices, crs: str | None) -> None:
    """Of ends that lie on or beside another line, and do not meet it. `nodes` is by row and end."""
    try:
        shapely = import_extra("shapely", "gis", f"{table.name}: checking that lines meet")
    except InputError as error:
        warn(str(error))
        return
    sizes = np.array(list(map(len, lines)))
    points, unit = _in_metres(np.concatenate(lines), crs)
    shapes = shapely.linestrings(points, indices=np.repeat(np.arange(len(lines)), sizes))
    last = np.cumsum(sizes) - 1
    ends = points[np.column_stack([last - sizes + 1, last])]
    typical = np.sort(shapely.length(shapes))[len(lines) // 2]
    reach = float(np.clip(_LOOSE_GAP, _LEAST_GAP * typical, _MOST_GAP * typical))

    first = np.unique(nodes.ravel(), return_index=True)[1]  # by node: an end that lies there
    places = ends.reshape(-1, 2)[first]
    node, other = shapely.STRtree(shapes).query(shapely.points(places), "dwithin", reach)
    pairs = np.unique(np.concatenate([nodes @ (len(first), 1), nodes @ (1, len(first))]))
    is_loose = np.bincount(pairs // len(first)) == 1
    to_ends = np.linalg.norm(ends[other] - places[node, None], axis=2)
    # A line may come close because a short link joins the two.
    is_joined = np.isin(node[:, None] * len(first) + nodes[other], pairs) & (to_ends < 2 * reach)
    is_joined |= nodes[other] == node[:, None]
    is_beside_an_end = to_ends.min(axis=1) < reach * _END_GAP / _LOOSE_GAP
    misses = np.flatnonzero(~is_joined.any(axis=1) & (is_loose[node] | is_beside_an_end))
    if not len(misses):
        return
    rows, others = first[node[misses]] // 2, other[misses]
    at = int(np.lexsort((others, rows))[0])
    gap = shapely.distance(shapely.points(places[node[misses[at]]]), shapes[others[at]])
    where = f"{gap:.2g}{unit} from" if gap > _SNAP * typical else "on"
    count = len(set(node[misses].tolist()))
    warn(
        f"{table.name}: {table.row_name(rows[at])} ends {where} {table.row_name(others[at])}, but "
        "the two do not meet. Lines meet only where both end at the same point, so snap or split "
        f"them{f'; {count:,} ends are like this' * (count > 2)}"
    )


def _in_metres(points: Floats, crs: str | None) -> tuple[Floats, str]:
    """Or as they are, if their unit is not known. Also how a message names the unit."""
    if is_in_degrees(crs, points):
        return points * (np.cos(np.radians(points[0, 1])), 1) * _METRES_IN_A_DEGREE, " m"
    metres = metres_per_unit(crs) if crs else None
    return (points * metres, " m") if metres else (points, "")
