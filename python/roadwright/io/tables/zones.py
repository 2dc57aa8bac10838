"""A table of zones: the column `zone`, and any others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...model.zones import Zones
from ...tables.cells import values_of
from ...tables.columns import text
from ...tables.opening import open_sheet
from ...tables.sheet import Naming
from ...tables.source import Source

_ZONE = replace(text("zone", "zone_id taz"), required=True)


def zones_from(source: Source, naming: Naming, areas: Sequence[str]) -> Zones:
    sheet = open_sheet(source, [_ZONE], naming, lambda _: True)
    table = sheet.table([_ZONE], naming, lambda _: False)
    others = {
        h: values_of(cells) for h, cells in zip(sheet.headings, sheet.cells, strict=True) if h
    }
    return Zones(others | {"zone": table.ids("zone")}, areas=areas)
