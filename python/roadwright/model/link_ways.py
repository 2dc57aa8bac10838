"""The one or two directed links that each row of a table of links stands for."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Flags, Floats, Indices
from ..support.ids import Ids, id_column, joined, numbered, positions
from ..support.messages import and_more, warn
from ..tables.directions import Ways, opposite_rows, warn_of_listed_twice, ways_of
from ..tables.table import Table
from .link_finder import reverse_id

# Opposite rows whose lengths or times differ by less than this share are one road.
_SAME_ROAD = 0.02
_MAY_LEAVE_UNSAID = ("directed", "direction", "dir_flag")


@dataclass(frozen=True)
class Directed:
    """A link for each row, and after them one in reverse for each row that is two-way.

    Attributes:
        rows: By link: its row.
        is_back: By link: whether it runs from the row's second node to its first.
    """

    table: Table
    rows: Indices
    is_back: Flags
    ids: Ids

    def amounts(self, column: str, *, infinite: bool = False) -> Floats:
        """By link, NaN for a gap. The way back has a column of its own, where that is filled."""
        if column not in self.table and f"{column}_ba" not in self.table:
            return np.full(len(self.rows), math.nan)
        values = self.table.amounts(column, default=math.nan, infinite=infinite)[self.rows]
        if f"{column}_ba" not in self.table:
            return values
        back = self.table.amounts(f"{column}_ba", default=math.nan, infinite=infinite)[self.rows]
        return np.where(self.is_back & ~np.isnan(back), back, values)

    def refuse(self, links: Flags, column: str, expected: str) -> None:
        flagged = np.zeros(len(self.table), dtype=bool)
        flagged[self.rows[links]] = True
        self.table.refuse(flagged, column, expected)


def directed_rows(table: Table, ends: tuple[Ids, Ids], *, directed: bool, policy: str) -> Directed:
    """`directed` and `policy` are as in `Rules`."""
    count = len(table)
    ids = table.ids("link") if table.has("link") else np.arange(1, count + 1)
    table.set_aside("dir_flag")
    if directed:
        table.set_aside("directed", "one_way", "two_way", "direction")
        if (positions(ids, ids) != np.arange(count)).any():
            # The two directions of one road often share its id.
            twins = opposite_rows(*ends, ids.tolist())
            ids = _with_reverse_ids(ids, np.flatnonzero((twins >= 0) & (twins < np.arange(count))))
        return Directed(table, np.arange(count), np.zeros(count, dtype=bool), ids)
    ways = ways_of(table, two_way=False)
    tail, head = numbered(joined(*ends))[1].astype(np.int64).reshape(2, -1)
    tail, head = np.where(ways.forth, tail, head), np.where(ways.forth, head, tail)
    pairs, opposites = (tail << 32) + head, (head << 32) + tail
    both = ways.forth & ways.back
    if not ways.is_said.all() and any(name in table for name in _MAY_LEAVE_UNSAID):
        _warn_of_unsaid(table, ways, ~np.isin(opposites, pairs))
    if both.any() and policy != "trust":
        twins = _twins(table, (pairs, opposites), both, ids)
        _warn_of_twins(table, both, twins, np.isin(opposites, pairs) & (tail != head), policy)
        both &= twins < 0
        second = np.flatnonzero((twins >= 0) & (ids[twins] == ids))
        ids = _with_reverse_ids(ids, np.unique(np.maximum(second, twins[second])))
    extra = np.flatnonzero(both)
    if len(extra):
        ids = joined(ids, id_column("link", list(map(reverse_id, ids[extra].tolist()))))
    rows = np.concatenate([np.arange(count), extra])
    return Directed(table, rows, np.concatenate([~ways.forth, np.ones(len(extra), bool)]), ids)


def _twins(table: Table, keys: tuple[Indices, Indices], both: Flags, ids: Ids) -> Indices:
    """By two-way row: the row that is its own way back, or -1."""
    pairs, opposites = keys
    measure = next(filter(table.has, ("length", "VDF_fftt1", "free_flow_time")), "length")
    sizes = table.amounts(measure, default=0.0, infinite=True).tolist()
    twins, names = np.full(len(pairs), -1), ids.tolist()
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(np.isin(pairs, opposites[both]) & (pairs != opposites)).tolist():
        rows_of.setdefault(int(pairs[row]), []).append(row)
    for row in np.flatnonzero(both & (positions(pairs, opposites) >= 0)).tolist():
        for other in rows_of.get(int(opposites[row]), ()) if twins[row] < 0 else ():
            alike = math.isclose(sizes[row], sizes[other], rel_tol=_SAME_ROAD)
            # The two directions of one road may differ in time, but not in length.
            could_be = both[other] and measure != "length"
            if twins[other] < 0 and (alike or could_be or names[row] == names[other]):
                twins[row], twins[other] = other, row
                break
    return twins


def _with_reverse_ids(ids: Ids, rows: Indices) -> Ids:
    if not len(rows):
        return ids
    names = ids.astype(object)
    names[rows] = list(map(reverse_id, names[rows]))
    return id_column("link", names)


def _warn_of_twins(
    table: Table, both: Flags, twins: Indices, has_opposite: Flags, policy: str
) -> None:
    if policy == "expect":
        return
    advice = (
        "If every row is one direction, say so with --directed (in Python and in a model file, "
        "directed)"
    )
    listed, doubled = both & (twins >= 0), both & (twins < 0) & has_opposite
    if listed.any():
        others = int((both & ~listed).sum())
        rest = f"{others:,} other rows are read as two-way. " * bool(others)
        warn_of_listed_twice(table, listed, f". {rest}{advice}")
    elif doubled.any():
        warn(
            f"{table.place(int(doubled.argmax()))}: this row is two-way, and a different link runs "
            f"back between its nodes. Both are kept. {advice}"
        )


def _warn_of_unsaid(table: Table, ways: Ways, is_lone: Flags) -> None:
    if any(map(table.has, ("one_way", "two_way"))):
        return
    # In GMNS, a dir_flag of 0 stands for "undirected" and for "no geometry" alike.
    doubtful = ~ways.is_said & is_lone & (table.mapped("dir_flag", "0".__eq__, bool))
    has_column = "directed" in table or table.has("direction")
    if has_column and (is_lone.all() or ways.is_said.any()):
        doubtful = ~ways.is_said & is_lone
    if doubtful.any():
        warn(
            f"{table.place(int(doubtful.argmax()), 'directed')}: not given, so this link"
            f"{and_more(doubtful.sum())}, with no link back, will be read as one-way. "
            "Write true or false in a column named directed"
        )
