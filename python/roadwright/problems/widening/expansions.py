"""The links that may be widened, by how much, and at what cost."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...model.delays import Delays
from ...model.link_finder import LinkFinder
from ...model.model import Model
from ...model.network import Network
from ...support.arguments import number, require_type
from ...support.arrays import Flags, Floats, Indices, frozen
from ...support.messages import and_more, warn
from ...support.text import listing
from ...tables import columns as known
from ...tables.columns import Column
from ...tables.directions import ways_of
from ...tables.sheet import Sheet, nearest, watching
from ...tables.table import Table

USUAL_SHARE = 0.5
COLUMNS = (
    *(column.optional() for column in (known.FROM, known.TO, known.LINK)),
    Column("unit_cost", "cost_per_unit cost_per_capacity", numeric=True),
    Column("max_added", "max_added_capacity max_expansion", numeric=True),
    known.number("cost_power", "cost_exponent"),
    *known.DIRECTIONS,
)
# Unread headings that may have been meant to shape a cost or a limit.
WATCHED = watching(
    r"cost|pow|expon|max|min|limit|step|lane|fixed|group|requir|commit", unless="^buildingcost$"
)


class Expansions:
    """Rows that each let a link gain up to `max_added` capacity, for
    `unit_cost * added ** cost_power`.

    Give the columns as keywords, or as a data frame or dict. One value stands for all rows. A link
    is named by its ends or by its id `link`. Capacity is the whole link's, before any period's
    factor. A `two_way` row adds its amount to both directions, and pays for it once.

    >>> import roadwright as rw
    >>> rw.Expansions(from_node=[1, 2], to_node=[2, 3], unit_cost=[4, 2.5], max_added=900)
    <Expansions: 2 rows>
    """

    def __init__(
        self,
        table: Any = None,
        *,
        from_node: ArrayLike | None = None,
        to_node: ArrayLike | None = None,
        link: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        max_added: ArrayLike | None = None,
        cost_power: ArrayLike | None = None,
        two_way: ArrayLike | None = None,
    ) -> None:
        keywords = {"from": from_node, "to": to_node, "link": link, "unit_cost": unit_cost}
        keywords |= {"max_added": max_added, "cost_power": cost_power, "two_way": two_way}
        given = {name: values for name, values in keywords.items() if values is not None}
        if table is not None and given:
            raise InputError("give the expansions as a table or as keywords, not as both")
        if not isinstance(table, Table):
            sheet = Sheet.of_frame(given if table is None else table, "the expansions")
            table = sheet.table(COLUMNS, watch=WATCHED)
        if not len(table):
            raise InputError(f"{table.name}: expected one row or more, found none")
        self._table: Table = table
        self.unit_cost: Floats = frozen(table.amounts("unit_cost").copy())
        self.max_added: Floats = frozen(table.amounts("max_added").copy())
        self.cost_power: Floats = frozen(table.amounts("cost_power", default=1.0).copy())
        table.refuse(self.cost_power == 0, "cost_power", "expected a number above 0")
        with np.errstate(over="ignore", invalid="ignore"):
            dearest = self.unit_cost * self.max_added**self.cost_power
        table.refuse(~np.isfinite(dearest), "max_added", "expected an amount of finite cost")
        self._ways = ways_of(table, two_way=False)
        self._names = list(zip(*map(table.optional_ids, ("link", "from", "to")), strict=True))
        for row, (name, tail, head) in enumerate(self._names):
            if (tail is None) != (head is None) or (tail is None and name is None):
                raise table.error(row, None, "expected a link's from and to nodes, or its id")

    @classmethod
    def by_rule(
        cls,
        network: Network | Model,
        unit_cost: float,
        *,
        max_share: float = USUAL_SHARE,
        link_types: Iterable[object] | str = (),
    ) -> Expansions:
        """A row for each open link whose time depends on its capacity.

        Args:
            unit_cost: Of one unit of capacity over one unit of length.
            max_share: The most to add, as a share of today's capacity.
            link_types: Only links of these types.
        """
        network = network.network if isinstance(network, Model) else network
        require_type("network", network, Network)
        unit_cost = number("unit_cost", unit_cost)
        max_share = number("max_share", max_share, positive=True)
        delays = Delays.of(network)
        chosen = delays.congestible & ~delays.closed & _of_types(network, link_types)
        chosen &= (network.capacity > 0) & (network.capacity < math.inf)
        if not chosen.any():
            raise InputError("none of these links has a time that depends on its capacity")
        if not network.length[chosen].any():
            raise InputError(
                "a unit cost is for each unit of length, but these links have no lengths. Give "
                "them, or a table of expansions"
            )
        if len(free := np.flatnonzero(chosen & (network.length == 0))):
            warn(
                "links of no length would cost nothing to widen, and are left as they are: "
                f"{network.describe_link(free[0])}{and_more(len(free))}"
            )
            chosen[free] = False
        return cls(
            link=network.link_ids[chosen],
            unit_cost=unit_cost * network.length[chosen],
            max_added=max_share * network.capacity[chosen],
            two_way=False,
        )

    def __len__(self) -> int:
        return len(self.unit_cost)

    def __repr__(self) -> str:
        return f"<Expansions: {len(self):,} rows>"

    def place(self, row: int) -> str:
        return self._table.place(row)

    def located(self, network: Network) -> tuple[Indices, Indices]:
        """For each link that a row widens: the row, and the link's position. Rows rise."""
        finder, row_of, halves = LinkFinder(network), dict[int, int](), []
        for row, (name, tail, head) in enumerate(self._names):
            place = self.place(row)
            link = finder.one(name, (tail, head), place)
            links = [link] if self._ways.forth[row] else []
            if self._ways.back[row]:
                links.append(finder.opposite(link, place))
            elif name is not None and tail is None and not self._ways.is_said[row]:
                halves += [(row, back) for back in finder.both_ways(name)[1:]]
            for one in links:
                if row_of.setdefault(one, row) != row:
                    raise InputError(
                        f"{place}: {network.describe_link(one)} has a row already "
                        f"({self.place(row_of[one])})"
                    )
        if alone := [row for row, back in halves if back not in row_of]:
            warn(
                f"{self.place(alone[0])}{and_more(len(alone))}: the link is two-way, but only its "
                "first direction is widened. A column two_way says whether both are"
            )
        return np.array(list(row_of.values()), np.intp), np.array(list(row_of), np.intp)


def _of_types(network: Network, given: Iterable[object] | str) -> Flags:
    wanted = [str(kind) for kind in (given if _is_list(given) else [given])]
    if not wanted:
        return np.ones(network.num_links, dtype=bool)
    present = sorted(set(network.link_type.tolist()) - {""})
    for kind in wanted:
        if kind.casefold() not in map(str.casefold, present):
            has = f"its types are {listing(present, most=20)}" if present else "it has no types"
            raise InputError(
                f"the network has no link of the type {kind!r}: {has}{nearest(kind, present)}"
            )
    folded = set(map(str.casefold, wanted))
    return np.array([kind.casefold() in folded for kind in network.link_type.tolist()], dtype=bool)


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)
