"""A table of defaults: by some columns of the links, the values for cells that are empty or 0."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.lookup import LEFT_TO_LOOKUP, LOOKUP_ROW, Lookup, lookup_key
from ...support.arrays import Floats
from ...support.messages import quoted, warn
from ...support.text import listing
from ...tables.cells import Cells, values_of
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
    lookup: Sheet,
    links: tuple[Sheet, Table],
    keys: Sequence[int],
    columns: Sequence[Column],
    naming: Naming,
) -> tuple[Lookup, dict[str, Floats]]:
    """Returns what the network is to remember: the lookup, and attributes by row of the table.

    `keys` are the `key_positions`.
    """
    sheet, table = links
    # The keys are blanked and not left out, so that messages count the columns as the file does.
    blank: list[Cells] = [[""] * len(lookup.origin.lines)] * len(keys)
    rest = replace(
        lookup,
        headings=[""] * len(keys) + list(lookup.headings[len(keys) :]),
        cells=[*blank, *lookup.cells[len(keys) :]],
    )
    named = {name: heading for name, heading in naming.columns.items() if rest.has(heading)}
    defaults = rest.table(
        [column.optional() for column in columns], Naming(named, naming.ignore), lambda _: True
    )
    listed = _listed_keys(lookup, len(keys))
    row_of = {key: row for row, key in reversed(list(enumerate(listed)))}
    for row in (row for row, key in enumerate(listed) if row_of[key] != row):
        raise defaults.error(row, None, f"{_shown(listed[row])} is listed twice")
    wanted = list(zip(*(values_of(sheet.cells[at]) for at in keys), strict=True))
    found = {cells: row_of.get(tuple(map(lookup_key, cells)), -1) for cells in set(wanted)}
    rows = np.fromiter(map(found.__getitem__, wanted), np.intp, len(wanted))
    unfilled = np.zeros(len(rows), dtype=bool)
    headings = [sheet.headings[at] for at in keys]
    for entry, _ in table.unread:
        if entry.heading in headings:
            entry.meaning = "key of the lookup"
    offered = [column for column in columns if column.name in defaults]
    type_heading = (
        table.headings["link_type"].heading if "link_type" in table.headings else headings[0]
    )
    remembered = Lookup(
        lookup.origin.name,
        listed,
        headings.index(type_heading) if type_heading in headings else None,
        [column.name for column in offered],
        _given_values(defaults, offered),
        headings,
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
            for half in [name, f"{name}_ba"][: 1 + (f"{name}_ba" in table)]:
                values = table.numbers(half, default=math.nan)
                is_gap = (values == 0) | (np.isnan(values) & (half == name))
                table.fill(half, np.where(is_gap & ~np.isnan(given), given, values))
                unfilled |= is_gap & (rows < 0) & (half == name)
        else:
            texts = [*defaults.texts(name), ""]
            pairs = zip(table.texts(name), rows.tolist(), strict=True)
            table.fill(
                name, [cell if cell not in ("", "0") else texts[row] or cell for cell, row in pairs]
            )
    if unfilled.any():
        missing = dict.fromkeys(_shown(wanted[row]) for row in np.flatnonzero(unfilled).tolist())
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


def key_positions(
    lookup: Sheet, sheet: Sheet, columns: Sequence[Column], naming: Naming
) -> list[int]:
    """Where the leading columns of the lookup, which it is looked up by, stand in the links.

    A column that could be filled in, such as `lanes`, is one of them only if the rows need it to
    differ.
    """
    known, keys = match_columns(sheet.headings, columns, naming), list[int]()
    by_word = {keyword(heading): at for at, heading in reversed(list(enumerate(sheet.headings)))}
    for heading in lookup.headings[: max(len(lookup.headings) - 1, 1)]:
        meanings = match_columns([heading], columns, naming).keys()
        by_meaning = (known[meaning][0] for meaning in meanings & known.keys())
        at = by_word.get(keyword(heading), next(by_meaning, None))
        if at is None or at in keys:
            break
        if keys and meanings:
            listed = _listed_keys(lookup, len(keys))
            is_type = meanings == {"link_type"} and all(values_of(sheet.cells[at]))
            is_needed = len(set(listed)) < len(listed) and not match_columns([heading], PARAMETERS)
            if not (is_type or is_needed):
                break
        keys.append(at)
    if not keys:
        first = lookup.headings[0]
        raise InputError(
            f"{lookup.place}: the first column, {quoted(first)}, is none of {sheet.origin.name}"
            + nearest(first, sheet.headings)
        )
    return keys


def _listed_keys(lookup: Sheet, count: int) -> list[tuple[str, ...]]:
    columns = (map(lookup_key, values_of(cells)) for cells in lookup.cells[:count])
    return list(zip(*columns, strict=True))


def _shown(key: Sequence[str]) -> str:
    return " with ".join(map(quoted, key))
