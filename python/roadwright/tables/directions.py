"""Which way the rows of a table run. The headings mean the same in every kind of table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from ..support.arrays import Flags, Indices
from ..support.ids import Ids
from ..support.messages import and_more, assume, warn
from .table import Table

_DIRECTIONS = {"0": 0, "1": 1, "-1": -1, "both": 0, "two-way": 0, "one-way": 1, "ab": 1, "ba": -1}
_DIRECTIONS |= {"b": 0, "ft": 1, "tf": -1, "forward": 1, "backward": -1, "reverse": -1}
# As OpenStreetMap and GIS programs write it: with the line, against it, or both ways.
_ONE_WAY = {"-1": -1, "-1.0": -1, "FT": 1, "TF": -1}
_BY_LETTER = _ONE_WAY | {"F": 1, "T": -1, "B": 0}
_COMPASS = re.compile(r"([NSEW]{1,2}B?|(north|south|east|west) ?(bound)?)?", re.IGNORECASE)


class Ways(NamedTuple):
    """By row: whether it runs from its first node to its second, and back; and whether it says."""

    forth: Flags
    back: Flags
    is_said: Flags


def ways_of(table: Table, *, two_way: bool) -> Ways:
    """`two_way` is what holds for a row that does not say."""
    rows, table = len(table), copy(table)
    _open_closed_rows(table)
    forth, both, is_said = np.ones(rows, bool), np.full(rows, two_way), np.zeros(rows, bool)
    if table.has("direction") and all(map(_COMPASS.fullmatch, table.coded("direction")[0])):
        table.set_aside("direction")
        table.fill("direction", [""] * rows)
    blank_default = both.copy()
    for column in filter(table.has, ("direction", "two_way", "one_way", "directed")):
        says = table.mapped(column, bool, bool)
        if column == "direction":
            direction = np.array(table.choices(column, _DIRECTIONS, default=1))
            forth, said_both = direction >= 0, direction == 0
        elif column == "one_way":
            against = _settle_one_way(table)
            forth, said_both = forth & ~against, ~table.flags(column, default=False)
        else:
            said_both = table.flags(column, default=False) == (column == "two_way")
        if column in ("one_way", "two_way"):
            # A column of ticks says no where it is blank.
            blank_default[:] = column == "one_way"
        clash = says & is_said & (said_both != both)
        table.refuse(clash, column, "expected the same direction as in the row's other column")
        both, is_said = np.where(says, said_both, both), is_said | says
    both = np.where(is_said, both, blank_default)
    if (implied := ~is_said & ~both).any() and (implied := implied & _has_values_back(table)).any():
        assume(f"{table.name}: rows with values for the way back, and no direction, are two-way")
        both, is_said = both | implied, is_said | implied
    return Ways(forth | both, both | ~forth, is_said)


def closed_rows(table: Table) -> Flags:
    """Beside `FT` or `TF`, as ArcGIS writes directions, `N` is neither way. So it is beside `B`."""
    closed = np.zeros(len(table), dtype=bool)
    for column in _columns_that_close(table):
        closed |= (rows := table.mapped(column, lambda cell: cell.upper() == "N", bool))
        place, more = table.place(int(rows.argmax()), column), and_more(rows.sum())
        if {"", "B"}.isdisjoint(_letters(table, column)):
            warn(
                f"{place}: 'N' is read as closed both ways, here{more}, as in ArcGIS. If it means "
                "not one-way, write B"
            )
        else:
            assume(f"{table.name}: N under {table.headings[column].heading} is closed both ways")
    return closed


def _columns_that_close(table: Table) -> list[str]:
    letters = {column: _letters(table, column) for column in ("one_way", "direction")}
    return [
        column
        for column, cells in letters.items()
        if "N" in cells and cells & {"FT", "TF", "B"} and not cells & {"Y", "YES"}
    ]


def _open_closed_rows(table: Table) -> None:
    """They run both ways, if a project opens them."""
    for column in _columns_that_close(table):
        table.fill(column, ["B" if cell.upper() == "N" else cell for cell in table.texts(column)])


def _letters(table: Table, column: str) -> set[str]:
    return {cell.upper() for cell in table.distinct_texts(column)}


def _settle_one_way(table: Table) -> Flags:
    """Leaves yes or no in the column, and flags the rows that run against their line."""
    written = table.texts("one_way")
    cells = [cell.upper() for cell in written]
    # Beside B for both, F is forwards and not false.
    ways = _BY_LETTER if "B" in cells else _ONE_WAY
    if "B" not in cells and not {"F", "T"}.isdisjoint(written) and set(cells) != {"T"}:
        row = next(row for row, cell in enumerate(written) if cell in ("F", "T"))
        warn(
            f"{table.place(row, 'one_way')}: 'F' and 'T' are read as false and true, so F is "
            "two-way. If they mean with the line and against it, write FT and TF; if not, "
            "no and yes"
        )
    if "X" in cells and ("FT" in cells or "TF" in cells):
        warn(
            f"{table.place(cells.index('X'), 'one_way')}: 'X' stands beside FT or TF, and is read "
            "as one-way along the line. If it means closed, write N; if not, FT"
        )
    if not ways.keys().isdisjoint(cells):
        table.fill("one_way", [str(abs(ways[c])) if c in ways else c for c in cells])
    return np.array([ways.get(cell) == -1 for cell in cells], dtype=bool)


def _has_values_back(table: Table) -> Flags:
    columns = [name for name in table if name.endswith("_ba") and table.has(name)]
    found = np.zeros(len(table), dtype=bool)
    for name in columns:
        found |= table.numbers(name, default=0.0) > 0
    return found


def opposite_rows(tails: Ids, heads: Ids, *alike: Sequence[object]) -> Indices:
    """By row: another that runs the opposite way and is `alike` in these values, or -1."""
    found, waiting = np.full(len(tails), -1), dict[tuple[object, ...], list[int]]()
    for row, (tail, head, *rest) in enumerate(
        zip(tails.tolist(), heads.tolist(), *alike, strict=True)
    ):
        if others := waiting.get((head, tail, *rest)):
            found[row] = other = others.pop(0)
            found[other] = row
        else:
            waiting.setdefault((tail, head, *rest), []).append(row)
    return found


def warn_of_listed_twice(table: Table, rows: Flags, more: str = "") -> None:
    if rows.any():
        warn(
            f"{table.place(int(rows.argmax()))}: this row{and_more(rows.sum())} would be two-way, "
            f"but the opposite is listed too, so each is read as one direction{more}"
        )
