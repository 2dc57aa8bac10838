"""A table of zones: the column `zone`, and any others."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...model.zones import Zones
from ...support.messages import quoted
from ...tables.cells import ERROR_CELLS, texts_of
from ...tables.columns import Column, keyword
from ...tables.opening import open_sheet
from ...tables.sheet import Naming, nearest
from ...tables.source import Source
from ...tables.table import Table
from .projects import numbers_or_texts

_ZONE = Column(
    "zone",
    "zone_id taz taz_id zone_no zone_number",
    advice='. Name it under [zones], as in columns = { zone = "ID" }',
)


def zones_from(source: Source, naming: Naming, areas: str | Sequence[str]) -> Zones:
    areas = [areas] if isinstance(areas, str) else list(areas)
    grouping = [Column(name) for name in areas if name != _ZONE.name]
    sheet = open_sheet(source, [_ZONE, *(c.optional() for c in grouping)], naming, lambda _: True)
    advice = ". It is named under zones.areas"
    grouping = [
        Column(c.name, advice=advice + nearest(c.name, sheet.headings))
        for c in grouping
        if keyword(c.name) not in _ZONE.keywords
    ]
    table = sheet.table([_ZONE, *grouping], naming, lambda _: False)
    ids, first_rows = table.ids("zone"), dict[object, int]()
    for row, zone in enumerate(ids.tolist()):
        if (first := first_rows.setdefault(zone, row)) != row:
            complaint = f"the zone {quoted(str(zone))} is listed on {table.row_name(first)} already"
            raise table.error(row, "zone", complaint)
    cells = {entry.heading: cells for entry, cells in table.unread if entry.heading}
    rest = Table(sheet.origin, cells, {}, list(cells))
    columns = {name: numbers_or_texts(rest, name, texts_of(cells[name])) for name in cells}
    columns |= {name: _labels(table, name) if name in table else ids.tolist() for name in areas}
    return Zones(columns | {"zone": ids}, areas=areas)


def _labels(table: Table, column: str) -> list[str]:
    """As they are written, for 01 and 1.10 are codes. But programs write 3.0 for 3."""
    failed = np.array([cell in ERROR_CELLS for cell in texts_of(table.cells(column))])
    table.refuse(failed, column, "expected an area's name, or an empty cell for none")
    return [re.sub(r"^(\d+)[.,]0+$", r"\1", cell) for cell in table.texts(column)]
