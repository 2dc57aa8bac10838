"""From the rows of a table of streets to the columns of `Streets`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.arrays import Flags, Floats, Indices
from ..support.ids import comparable
from ..support.messages import assume, warn
from ..tables import columns as known
from ..tables.columns import Column, text
from ..tables.directions import opposite_rows, warn_of_listed_twice, ways_of
from ..tables.sheet import Naming, Sheet, match_columns
from ..tables.table import Table
from ..tables.typos import warn_of_near_twins
from .curves import BPR_DEFAULTS
from .link_rows import MATTERS, warn_of_unused_lanes
from .use_cells import for_cars

LOCKED = text("locked", "lock fixed")
STREET_COLUMNS = (
    *(
        known.FROM,
        known.TO,
        LOCKED,
        *known.DIRECTIONS,
        known.B,
        known.POWER,
        known.USES,
        known.MODES,
    ),
    *Column("length", known.LENGTH.synonyms, numeric=True).by_direction(),
    *known.CAPACITY.optional().by_direction(),
    *known.LANES.by_direction(),
)


_TIMES = known.FREE_FLOW_TIME.by_direction()


def street_table(sheet: Sheet, naming: Naming, columns: Sequence[Column]) -> Table:
    """A time takes the place of the length where there is none, or where streets congest."""
    matches = match_columns(sheet.headings, [*columns, *_TIMES], naming)
    if "free_flow_time" in matches and ("capacity" in matches or "length" not in matches):
        times = {
            name: sheet.headings[matches[column.name][0]]
            for name, column in zip(("length", "length_ba"), _TIMES, strict=True)
            if column.name in matches
        }
        unused = [] if len(times) > 1 else matches.get("length_ba", [])
        naming = Naming(times, [*naming.ignore, *(sheet.headings[at] for at in unused)])
        assume(
            f"{sheet.origin.name}: each row is a two-way street, which takes the time under "
            f"{times['length']}"
        )
    return sheet.table(columns, naming, MATTERS)


def street_rows(table: Table, *, per_lane: bool | None) -> tuple[dict[str, Any], Indices]:
    """Only the columns that the table has; and by street, the row that it comes from."""
    found: dict[str, Any] = {}
    ways, is_kept = ways_of(table, two_way=True), for_cars(table)

    def pair(name: str, usual: float | None) -> Floats:
        """There and back. A row that runs back only is turned round."""
        forth = table.amounts(name, default=usual, infinite=name != "length")
        back = table.amounts(f"{name}_ba", default=math.nan, infinite=True)
        back = np.where(np.isnan(back), forth, back)
        return np.where(ways.forth, [forth, back], [back, forth])

    if "length" in table:
        found["length"], back = pair("length", None)
        found["reverse_length"] = np.where(ways.forth & ways.back, back, math.inf)
    if table.has("capacity"):
        lanes = pair("lanes", 1.0)
        found["capacity"], found["reverse_capacity"] = pair("capacity", None) * (
            lanes if per_lane else 1
        )
        if per_lane is None:
            warn_of_unused_lanes(table, lanes)
    elif table.has("lanes") or per_lane:
        warn(f"{table.name}: lanes play no part without a capacity; --ignore lanes silences this")
    found |= {n: table.amounts(n, default=usual) for n, usual in BPR_DEFAULTS.items() if n in table}
    found["locked"] = table.flags("locked", default=False)
    if "from" in table and "to" in table:
        tails, heads = comparable(table.ids("from"), table.ids("to"))
        if tails.dtype.kind == "U":
            warn_of_near_twins(table.name, np.union1d(tails, heads).tolist(), "nodes")
        found["from_node"] = np.where(ways.forth, tails, heads)
        found["to_node"] = np.where(ways.forth, heads, tails)
        if "length" in table:
            is_kept &= ~_join_opposites(table, found, ways.forth & ways.back, is_kept)
    rows = np.flatnonzero(is_kept)
    return {name: values[rows] for name, values in found.items()}, rows


def _join_opposites(table: Table, found: dict[str, Any], both: Flags, is_open: Flags) -> Flags:
    """Makes one street of two rows that are its two directions, and flags the second ones."""
    tails, heads, rows = found["from_node"], found["to_node"], np.arange(len(both))
    # A row that says what its way back is like stands for a whole street.
    is_half = is_open & ~(both & table.mapped("length_ba", bool, bool))
    others = opposite_rows(tails, heads, np.where(is_half, -1, rows).tolist())
    is_second = (others >= 0) & (others < rows)
    warn_of_listed_twice(table, both & (others >= 0), " of one street")
    for name in found.keys() & {"length", "capacity"}:
        found[f"reverse_{name}"][others[is_second]] = found[name][is_second]
    found["locked"][others[is_second]] |= found["locked"][is_second]
    for name in found.keys() & BPR_DEFAULTS.keys():
        differs = is_second & (found[name] != found[name][others])
        table.refuse(differs, name, "expected the same as for the street's other direction")
    seen = set()
    for row in np.flatnonzero(is_open & ~is_second).tolist():
        if (ends := frozenset((tails[row], heads[row]))) in seen:
            warn(f"{table.place(row)}: a second street between {tails[row]} and {heads[row]}")
            break
        seen.add(ends)
    return np.asarray(is_second)
