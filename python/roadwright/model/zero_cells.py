"""Zeros in a table of links that may not mean what they are read as.

A DBF file holds 0 for an empty cell, and so do tables made from one. Elsewhere a 0 closes a link.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..support.arrays import Flags, Floats
from ..support.messages import and_more, warn
from ..tables.table import Table
from .link_ways import Directed

# A time below this share of the typical one may have been rounded to 0.
_ROUNDED_AWAY = 0.02


def warn_of_zeros(
    links: Directed, written: Table, is_road: Flags, *, per_lane: bool | None
) -> None:
    """`written` is the table before a lookup filled it. Roads are open, and no connectors."""
    _warn_of_zero_times(links, is_road)
    if links.table.zero_may_be_empty and ((power := links.amounts("power")) > 0).any():
        result = "so its time does not grow with its traffic. Does the 0 stand for an empty cell?"
        _warn(links, is_road & (power == 0), "power", result)
    _warn_of_opened(links, replace(links, table=written), is_road, per_lane)


def _warn_of_zero_times(links: Directed, is_road: Flags) -> None:
    table = links.table
    column = "VDF_fftt1" if table.has("VDF_fftt1") else "free_flow_time"
    time = links.amounts(column, infinite=True)
    # A table without any time, and a way back without one, have warnings of their own.
    is_zero = is_road & (time == 0) & (table.numbers(column, default=0.0) == 0)[links.rows]
    if not is_zero.any() or not (time > 0).any():
        return
    if not (table.zero_may_be_empty or table.has("free_speed")):
        return
    length = links.amounts("length")
    if table.has("free_speed"):
        is_zero &= table.mapped("free_speed", lambda cell: cell.strip("0.,") != "", bool)[
            links.rows
        ]
    if table.has("length"):
        is_zero &= length > _ROUNDED_AWAY * _median(length[length > 0])
    elif not table.zero_may_be_empty:
        return
    advice = (
        "If the 0 stands for an empty cell, empty it: the time then comes from length and speed"
    )
    _warn(links, is_zero, column, f"so it takes no time at all. {advice}")


def _warn_of_opened(
    links: Directed, given: Directed, is_road: Flags, per_lane: bool | None
) -> None:
    """Of links that a 0 would close. Where most links have it, the column was not filled in."""
    for column in filter(given.table.has, ("lanes", "capacity")):
        written = given.amounts(column, infinite=True)
        is_zero = is_road & (written == 0)
        is_counted = (written != 0).sum() > (0 if column == "lanes" else is_zero.sum())
        if not (is_zero.any() and is_counted):
            continue
        is_filled = links.amounts(column, infinite=True) > 0
        advice = "To close a link, write none under allowed_uses"
        result = f"but it is open, as the lookup gives it its {column}. {advice}"
        _warn(links, is_zero & is_filled, column, f"{result}; to leave it open, empty the cell")
        if column == "lanes" and per_lane is False:
            result = f"but it is open, as its capacity is the whole link's. {advice}"
            _warn(links, is_zero & ~is_filled, column, result)


def _warn(links: Directed, flagged: Flags, column: str, result: str) -> None:
    if flagged.any():
        link = int(flagged.argmax())
        if links.is_back[link] and f"{column}_ba" in links.table:
            column += "_ba"
        warn(
            f"{links.table.place(int(links.rows[link]), column)}: link {links.ids[link]}"
            f"{and_more(flagged.sum(), '(and')}{')' * int(flagged.sum() > 1)} has 0 here, {result}"
        )


def warn_of_zeros_in_projects(table: Table, is_change: Flags, columns: Collection[str]) -> None:
    """In a `change`, an empty cell keeps the link's value, and 0 replaces it."""
    for column in columns if table.zero_may_be_empty else ("free_flow_time",):
        is_zero = table.numbers(column, default=np.nan) == 0
        if column == "free_flow_time":
            is_zero &= (
                is_change | table.zero_may_be_empty | (table.numbers("length", default=0) > 0)
            )
        else:
            is_zero &= is_change
        if is_zero.any():
            warn(
                f"{table.place(int(is_zero.argmax()), column)}{and_more(is_zero.sum())}: the "
                "link's new value is 0. If the 0 stands for an empty cell, empty it"
            )


def _median(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2]) if len(values) else 0.0
