"""A data frame of links, read by the rules of a file."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from ..tables.cells import is_numeric, values_of
from ..tables.dialects import osm, producers
from ..tables.sheet import Naming, Sheet, match_columns
from .link_rows import MATTERS, Rules, directed_links, link_columns, settle_a_and_b
from .link_ways import Directed
from .units import Units, scales_of, time_per_unit, warn_of_other_units


def links_of_frame(
    frame: Any, keywords: Mapping[str, Any], per_lane: bool | None, units: Units
) -> tuple[dict[str, Any], Directed]:
    """As `directed_links`. The given keywords are columns too, in place of the frame's."""
    sheet = Sheet.of_frame(frame)
    if keywords:
        added = Sheet.of_frame(
            {"": sheet.origin.lines, **{f"\0{k}": v for k, v in keywords.items()}}
        )
        headings = [*sheet.headings, *(f"given {name}" for name in keywords)]
        sheet = Sheet(sheet.origin, sheet.place, headings, [*sheet.cells, *added.cells[1:]])
    naming = settle_a_and_b(sheet, Naming({name: f"given {name}" for name in keywords}))
    columns = link_columns(sheet.headings, naming)
    producer = producers.producer_of(sheet, set(match_columns(sheet.headings, columns, naming)))
    table = sheet.table(
        [*columns, *producer.columns], naming, lambda word: producer.may_use(word) and MATTERS(word)
    )
    length, speed = units.length or producer.length_unit, units.speed or producer.speed_unit
    speed = speed or ("kph" if osm.names_speed_units(table) else None)
    scales = scales_of(units.time, length, speed)
    osm.convert_written_speeds(table, scales)
    producer.before_lookup(table, scales)
    osm.fill_from_speed_limits(table, scales, producer)
    producer.after_lookup(table, scales)
    for name, *others in (("capacity", "VDF_cap1"), ("free_flow_time", "VDF_fftt1", "free_speed")):
        if not any(column in table for column in (name, *others)):
            raise InputError(f"{name} is missing: give it as a keyword or as a column of the table")

    def time_of(_: object) -> float:
        if not (length and speed):
            raise InputError(
                "free_flow_time is missing: give it, or else the units of length and speed, as in "
                'units=Units(length="km", speed="kph")'
            )
        warn_of_other_units(table.headings.values(), length=length, speed=speed)
        return time_per_unit(units.time, length, speed)

    warn_of_other_units(table.headings.values(), time=units.time)
    if per_lane is None and "capacity" not in keywords:
        per_lane = producer.per_lane
    producer.tell(table.name, per_lane=bool(per_lane))
    rules = Rules(
        per_lane=per_lane,
        two_way_rows=producer.two_way_rows,
        has_gaps=producer is not producers.TABLE,
        time_of=time_of,
    )
    return directed_links(table, rules)


def spare_columns(links: Directed) -> dict[str, Floats]:
    """By heading and link: the frame's columns of numbers that have no meaning of their own."""
    found = {}
    for entry, cells in links.table.unread:
        with suppress(ValueError):
            numbers = cells if is_numeric(cells) else [cell or "nan" for cell in values_of(cells)]
            found[entry.heading] = np.asarray(numbers, dtype=np.float64)[links.rows]
    return found
