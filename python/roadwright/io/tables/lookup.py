"""A table of defaults: by a link column, the values for cells that are empty or 0."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...model.lookup import LEFT_TO_LOOKUP, LOOKUP_ROW, Lookup, lookup_key
from ...support.arrays import Floats
from ...support.messages import quoted, warn
from ...support.text import listing
from ...tables.cells import values_of
from ...tables.columns import PARAMETERS, Column, keyword
from ...tables.opening import open_sheet
from ...tables.sheet import Naming, Sheet, match_columns, nearest
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import LOOKUP


def open_lookup(source: Source, columns: Sequence[Column]) -> Sheet:
    sheet = open_sheet(
        source, [column.optional() for column in columns], also=lambda _: True, kind=LOOKUP
    )
    if match_columns(sheet.headings[:1], PARAMETERS):
        raise InputError(
            f"{sheet.place}: expected first the column to look up by, such as link_type, found "
            f"{quoted(sheet.headings[0])}"
        )
    return sheet


def fill_from(
    lookup: Sheet, links: tuple[Sheet, Table], columns: Sequence[Column], naming: Naming
) -> tuple[Lookup, dict[str, Floats]]:
    """Returns what the network is to remember: the lookup, and attributes by row of the table."""
    sheet, table = links
    rest = Sheet(lookup.origin, lookup.place, lookup.headings[1:], lookup.cells[1:])
    own_names = Naming(
        {k: heading for k, heading in naming.columns.items() if rest.has(heading)}, naming.ignore
    )
    defaults = rest.table([column.optional() for column in columns], own_names, lambda _: True)
    listed = list(map(lookup_key, values_of(lookup.cells[0])))
    row_of = {key: row for row, key in reversed(list(enumerate(listed)))}
    for row in (row for row, key in enumerate(listed) if row_of[key] != row):
        raise defaults.error(row, None, f"{quoted(listed[row])} is listed twice")
    key_position = _key_position(lookup, sheet, columns, naming)
    keys = values_of(sheet.cells[key_position])
    found = {cell: row_of.get(lookup_key(cell), -1) for cell in set(keys)}
    rows, unfilled = np.array([found[cell] for cell in keys]), np.zeros(len(keys), dtype=bool)
    offered = [column for column in columns if column.name in defaults]
    type_column = table.headings.get("link_type")
    is_type = type_column is None or type_column.heading == sheet.headings[key_position]
    remembered = Lookup(
        lookup.origin.name,
        [(key,) for key in listed],
        0 if is_type else None,
        [column.name for column in offered],
        _given_values(defaults, offered),
    )
    attributes = {
        LOOKUP_ROW: np.where(rows < 0, math.nan, rows),
        LEFT_TO_LOOKUP: _gap_bits(table, offered),
    }
    for column in offered:
        name = column.name
        if column.numeric:
            given = np.append(defaults.amounts(name, default=math.nan, infinite=True), math.nan)[
                rows
            ]
            for own in [name, f"{name}_ba"][: 1 + (f"{name}_ba" in table)]:
                values = table.numbers(own, default=math.nan)
                is_gap = (values == 0) | (np.isnan(values) & (own == name))
                table.fill(own, np.where(is_gap & ~np.isnan(given), given, values))
                unfilled |= is_gap & (rows < 0) & (own == name)
        else:
            texts = [*defaults.texts(name), ""]
            pairs = zip(table.texts(name), rows.tolist(), strict=True)
            table.fill(
                name, [cell if cell not in ("", "0") else texts[row] or cell for cell, row in pairs]
            )
    if unfilled.any():
        missing = dict.fromkeys(quoted(keys[row]) for row in np.flatnonzero(unfilled).tolist())
        warn(
            f"{lookup.origin.name}: no row for {listing(missing)}, so {unfilled.sum():,} links "
            "keep cells that are empty or 0"
        )
    return remembered, attributes


def _given_values(defaults: Table, columns: Sequence[Column]) -> list[dict[str, float | str]]:
    rows: list[dict[str, float | str]] = [{} for _ in range(len(defaults))]
    for column in columns:
        cells = defaults.texts(column.name)
        if column.numeric:
            cells = defaults.amounts(column.name, default=math.nan, infinite=True).tolist()
        for row, cell in zip(rows, cells, strict=True):
            if cell != "" and cell == cell:
                row[column.name] = cell
    return rows


def _gap_bits(table: Table, columns: Sequence[Column]) -> Floats:
    """By row: a bit for each column in which it has no value, in one direction or in both."""
    bits = np.zeros(len(table))
    for bit, column in enumerate(columns):
        if column.numeric:
            is_gap = table.numbers(column.name, default=0.0) == 0
            is_gap |= table.numbers(f"{column.name}_ba", default=math.nan) == 0
        else:
            is_gap = table.mapped(column.name, ("", "0").__contains__, bool)
        bits += is_gap * 2.0**bit
    return bits


def _key_position(lookup: Sheet, sheet: Sheet, columns: Sequence[Column], naming: Naming) -> int:
    """By its heading in the links, or else by its meaning."""
    heading = lookup.headings[0]
    for at, own in enumerate(sheet.headings):
        if keyword(own) == keyword(heading):
            return at
    known = match_columns(sheet.headings, columns, naming)
    for meaning in match_columns([heading], columns).keys() & known.keys():
        return known[meaning][0]
    hint = nearest(heading, sheet.headings)
    raise InputError(
        f"{lookup.place}: the first column, {quoted(heading)}, is none of {sheet.origin.name}{hint}"
    )
