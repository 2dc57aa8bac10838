"""Node coordinates."""

from __future__ import annotations

import math

import numpy as np

from ...model.geometry import points_of
from ...support.ids import Id, positions
from ...tables.columns import GEOMETRY, NODE, X, Y, text
from ...tables.table import Table

Coordinates = dict[Id, tuple[float, float]]
NODE_COLUMNS = (NODE, X, Y)
# In a GIS file, or beside a geometry, x and y may be missing.
PLACED_NODE_COLUMNS = (NODE, X.optional(), Y.optional(), GEOMETRY, text("has_coordinates"))


def coordinates(table: Table) -> Coordinates:
    """The points of a table of nodes, leaving out nodes that have none."""
    ids = table.ids("node")
    points = np.column_stack([table.numbers(axis, default=math.nan) for axis in "xy"])
    missing = np.asarray(np.isnan(points).all(axis=1))
    if missing.any() and table.has("geometry"):
        shapes = table.texts("geometry")
        for row in np.flatnonzero(missing).tolist():
            if len(found := points_of(shapes[row])) == 1:
                points[row], missing[row] = found[0], False
    for axis, values in zip("xy", points.T, strict=True):
        table.refuse(~missing & ~np.isfinite(values), axis, "expected a finite number")
    rows = np.flatnonzero(~missing & table.flags("has_coordinates", default=True))
    ids, points = ids[rows], points[rows]
    for at in np.flatnonzero((points != points[positions(ids, ids)]).any(axis=1))[:1].tolist():
        raise table.error(rows[at], "node", f"node {ids[at]} is listed twice, at different places")
    return dict(zip(ids.tolist(), zip(*points.T.tolist(), strict=True), strict=True))
