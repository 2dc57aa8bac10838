"""Turns: bans, penalties and capacities at junctions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.ids import Id
from ..tables.columns import CAPACITY, FROM, POWER, TO, B, Column, keyword, text
from ..tables.sheet import Sheet
from ..tables.table import Table
from .curves import BPR_DEFAULTS

BANNED = math.inf
VIA = text("via", "via_node via_node_id node node_id through at_node")
PENALTY = Column("penalty", "turn_penalty delay", numeric=True)
TURN_COLUMNS = (
    *(FROM.optional(), VIA, TO.optional(), PENALTY, CAPACITY.optional(), B, POWER),
    text("from_link", "from_link_id ib_link_id in_link"),
    text("to_link", "to_link_id ob_link_id out_link"),
)
_BANS = ("banned", "ban", "prohibited", "forbidden")


@dataclass(frozen=True, slots=True)
class Turn:
    """By its three `nodes`, or else by the ids of its two `links`.

    Its time is `penalty * (1 + b * (flow / capacity) ** power)`. A ban is an infinite penalty.
    """

    nodes: tuple[Id, Id, Id] | None
    links: tuple[Id, Id] | None
    penalty: float
    capacity: float = math.inf
    b: float = BPR_DEFAULTS["b"]
    power: float = BPR_DEFAULTS["power"]
    source: str = field(default="", compare=False, repr=False)

    def __str__(self) -> str:
        if self.nodes:
            return "the turn from {} by {} to {}".format(*self.nodes)
        return "the turn from link {} to link {}".format(*self.links or ())


class Turns:
    """The turns of a network that are banned, or take time.

    Give the columns as keywords, or as a data frame or dict: `from_node`, `via` and `to_node`, or
    `from_link` and `to_link`; `penalty`, a time or `"banned"`; and for a turn that congests,
    `capacity`, `alpha` and `beta`.

    >>> import roadwright as rw
    >>> ban = rw.Turns({"from": [1], "via": [2], "to": [3], "penalty": ["banned"]})
    >>> links = {"from": [1, 2, 1], "to": [2, 3, 3], "capacity": 900, "time": [1, 1, 5]}
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[100])
    >>> rw.assign(rw.Network(links, turns=ban), trips).flow.tolist()
    [0.0, 0.0, 100.0]
    """

    def __init__(self, table: Any = None, **columns: Any) -> None:
        if table is not None and columns:
            raise InputError("give the turns as a table or as keywords, not as both")
        self.rows: tuple[Turn, ...] = ()
        if table is not None or columns:
            sheet = Sheet.of_frame(columns or table, "turns")
            self.rows = tuple(turns_in(sheet.table(TURN_COLUMNS, watch=lambda _: True)))

    @classmethod
    def of(cls, rows: Iterable[Turn]) -> Turns:
        turns = cls()
        turns.rows = tuple(rows)
        return turns

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        bans = sum(turn.penalty == BANNED for turn in self.rows)
        return f"<Turns: {len(self):,} listed, {bans:,} banned>"


def penalties_in(table: Table) -> list[float]:
    """NaN where a cell is empty."""
    cells = table.texts("penalty")
    if any(keyword(cell) in _BANS for cell in set(cells)):
        table.fill("penalty", ["inf" if keyword(cell) in _BANS else cell for cell in cells])
    values = table.numbers("penalty", default=math.nan)
    table.refuse(values < 0, "penalty", "expected a time of 0 or more, or the word banned")
    return list(values.tolist())


def turns_in(table: Table) -> Iterator[Turn]:
    nodes = zip(*map(table.optional_ids, ("from", "via", "to")), strict=True)
    links = zip(*map(table.optional_ids, ("from_link", "to_link")), strict=True)
    penalties = penalties_in(table)
    table.refuse(np.isnan(penalties), "penalty", "expected a time, or the word banned")
    capacity = table.amounts("capacity", default=math.inf, infinite=True)
    table.refuse(capacity == 0, "capacity", "expected a number above 0, or an empty cell")
    idle = np.isfinite(capacity) & (np.array(penalties) == 0)
    table.refuse(idle, "penalty", "a turn congests from its penalty up: expected a time above 0")
    b, power = (table.amounts(name, default=usual).tolist() for name, usual in BPR_DEFAULTS.items())
    rows = zip(nodes, links, penalties, capacity.tolist(), b, power, strict=True)
    for row, (by_nodes, by_links, *values) in enumerate(rows):
        if None in by_nodes and None in by_links:
            ids = zip(
                ("from", "via", "to", "from_link", "to_link"), by_nodes + by_links, strict=True
            )
            empty = next((name for name, link in ids if link is None and name in table), None)
            raise table.error(row, empty, "expected from, via and to, or from_link and to_link")
        ends: Any = (by_nodes, None) if None in by_links else (None, by_links)
        yield Turn(ends[0], ends[1], values[0], values[1], values[2], values[3], table.place(row))
