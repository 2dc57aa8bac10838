"""Node coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.geometry import points_of
from ...support.ids import Id, positions
from ...tables.columns import GEOMETRY, NODE, Column, X, Y, text
from ...tables.gis import Layer
from ...tables.opening import open_sheet
from ...tables.sheet import PLAIN, Naming, Watch, match_columns
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import NODES

Coordinates = dict[Id, tuple[float, float]]
NODE_COLUMNS = (NODE, X, Y)
# In a GIS file, or beside a geometry, x and y may be missing.
PLACED_NODE_COLUMNS = (NODE, X.optional(), Y.optional(), GEOMETRY, text("has_coordinates"))


def open_nodes(
    source: Source, more: Sequence[Column] = (), naming: Naming = PLAIN, watch: Watch | None = None
) -> tuple[Table, str | None]:
    """Also its crs. In a GIS file, the points go before any attributes that hold coordinates."""
    columns = (*PLACED_NODE_COLUMNS, *more)
    sheet = open_sheet(source, columns, kind=NODES)
    if not isinstance(sheet, Layer):
        return sheet.table(columns, naming, watch), None
    if sheet.feature_ids is not None and "node" not in match_columns(sheet.headings, [NODE]):
        sheet = replace(
            sheet, headings=[*sheet.headings, "id"], cells=[*sheet.cells, sheet.feature_ids]
        )
    table = sheet.table(columns, naming, watch)
    if table.has("geometry") and any(
        cell.startswith("POINT (") for cell in table.texts("geometry")
    ):
        table.set_aside("x", "y")
        table.drop("x", "y")
    return table, sheet.crs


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
