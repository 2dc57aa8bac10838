"""Streets: pairs of opposite links, each of which may become one-way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, RowError
from ..support.arguments import require_type
from ..support.arrays import Flags, Floats, Indices, frozen, number_column, table_column
from ..support.ids import Id, Ids, id_column, joined
from ..tables.sheet import PLAIN, Sheet, headings_of
from ..tables.typos import check_text_ends
from .curves import BPR_DEFAULTS
from .delays import closed_links
from .network import Network
from .street_rows import STREET_COLUMNS, street_rows, street_table

_PLAIN_HEADINGS = {
    *("from_node", "from", "to_node", "to", "locked", "b", "power"),
    *("length", "reverse_length", "capacity", "reverse_capacity"),
}


class Streets:
    """Two-way streets, in the order that a design lists them.

    Give the columns as keywords, or as a data frame or dict, whose headings mean what they do in
    a file of streets. One value stands for all streets.

    >>> import roadwright as rw
    >>> len(rw.Streets(from_node=[1, 2, 3], to_node=[2, 3, 1], length=[4, 3, 5]))
    3

    Args:
        length: The time or distance from `from_node` to `to_node` while the street is two-way.
        reverse_length: The same the other way, by default `length`. Infinite for a street that
            is one-way already, which then stays as it is.
        locked: Whether a street must stay as it is.
        capacity: Of one direction. Only congestion needs it, and `b` and `power`.
        reverse_capacity: By default `capacity`.
        capacity_per_lane: Whether a table's capacities are of one of its `lanes`.
        coordinates: `(x, y)` by node id, for maps.

    Attributes:
        network: Today's links, with the lengths as free-flow times.
        forward, backward: By street: the positions of its two links in `network`.
    """

    def __init__(
        self,
        table: Any = None,
        *,
        from_node: ArrayLike | None = None,
        to_node: ArrayLike | None = None,
        length: ArrayLike | None = None,
        reverse_length: ArrayLike | None = None,
        locked: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        reverse_capacity: ArrayLike | None = None,
        coordinates: Mapping[Any, tuple[float, float]] | None = None,
        b: ArrayLike | None = None,
        power: ArrayLike | None = None,
        capacity_per_lane: bool | None = None,
    ) -> None:
        # Keywords stand for the table's rows as they are, so then none is joined or left out.
        arrays = (from_node, to_node, length, reverse_length, locked, capacity, reverse_capacity)
        is_plain_table = (
            table is not None
            and _PLAIN_HEADINGS.issuperset(headings_of(table))
            and any(np.ndim(np.asarray(array, dtype=object)) for array in (*arrays, b, power))
        )
        if table is not None and not is_plain_table:
            columns = [column.optional() for column in STREET_COLUMNS]
            rows = street_table(Sheet.of_frame(table), PLAIN, columns)
            table = street_rows(rows, per_lane=capacity_per_lane)[0]
        tails = id_column("from_node", table_column(table, from_node, ("from_node", "from")))
        heads = id_column("to_node", table_column(table, to_node, ("to_node", "to")))
        count = len(tails)
        if len(heads) != count:
            raise InputError(f"from_node has {count} values but to_node has {len(heads)}")
        if is_plain_table:
            check_text_ends(("from_node", "to_node"), tails, heads, "nodes")
        starts, ends = joined(tails, heads), joined(heads, tails)

        def describe(row: int) -> str:
            return f"street {row + 1} ({tails[row]} to {heads[row]})"

        def column(name: str, given: ArrayLike | None, default: ArrayLike | None) -> Floats:
            values = table_column(table, given, (name,), default)
            return number_column(name, values, count, describe, infinite=name != "length")

        for row in np.flatnonzero(starts == ends)[:1].tolist():
            complaint = "a street must join two different nodes"
            raise RowError(f"{describe(row)}: {complaint}", row, "to_node", complaint)
        lengths = column("length", length, None)
        lengths = np.append(lengths, column("reverse_length", reverse_length, lengths))
        capacities = column("capacity", capacity, math.inf)
        capacities = np.append(capacities, column("reverse_capacity", reverse_capacity, capacities))
        network = Network(
            from_node=starts,
            to_node=ends,
            capacity=capacities,
            free_flow_time=lengths,
            length=np.where(np.isinf(lengths), 0, lengths),
            coordinates=coordinates,
            b=np.tile(column("b", b, BPR_DEFAULTS["b"]), 2),
            power=np.tile(column("power", power, BPR_DEFAULTS["power"]), 2),
        )
        flags = _flags(table_column(table, locked, ("locked",), False), count)
        self._set(network, np.arange(count), count + np.arange(count), flags)

    @classmethod
    def from_network(cls, network: Network, *, locked: Iterable[tuple[Id, Id]] = ()) -> Streets:
        """Pairs opposite links, in the order of each pair's first link.

        Links with no opposite stay as they are, and so do zone connectors: links at a node that
        carries no through traffic, and links that take no time in either direction.

        Args:
            locked: The two ends, in either order, of each street that must stay two-way.
        """
        require_type("network", network, Network)
        forward, backward = _opposite_links(network)
        streets = cls.__new__(cls)
        streets._set(network, forward, backward, _listed(network, forward, locked))
        return streets

    def __len__(self) -> int:
        return len(self.forward)

    def __repr__(self) -> str:
        return f"<Streets: {len(self):,} streets, {np.count_nonzero(self.locked):,} locked>"

    def _set(self, network: Network, forward: Indices, backward: Indices, locked: Flags) -> None:
        closed = closed_links(network)
        self.network = network
        self.forward: Indices = frozen(forward)
        self.backward: Indices = frozen(backward)
        self.from_node: Ids = frozen(network.from_node[forward])
        self.to_node: Ids = frozen(network.to_node[forward])
        self.locked: Flags = frozen(locked | closed[forward] | closed[backward])


def _flags(values: Any, count: int) -> Flags:
    flags = np.asarray(values, dtype=object)
    if flags.shape not in ((), (count,)):
        raise InputError(f"locked must hold {count} values, but its shape is {flags.shape}")
    for flag in flags.flat:
        if not isinstance(flag, int | float | np.bool_ | np.number) or flag not in (0, 1):
            raise InputError(f"locked must hold True or False, not {flag!r}")
    return np.full(count, flags.astype(bool))


def _opposite_links(network: Network) -> tuple[Indices, Indices]:
    tail, head, time = network.topology.tail, network.topology.head, network.free_flow_time
    usable = (
        network.topology.through[tail] & network.topology.through[head] & ~closed_links(network)
    )
    waiting: dict[tuple[int, int], list[int]] = {}
    pairs = []
    for link in np.flatnonzero(usable & (tail != head)).tolist():
        if opposite := waiting.get((head[link], tail[link])):
            pairs.append((opposite.pop(0), link))
        else:
            waiting.setdefault((tail[link], head[link]), []).append(link)
    links = np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2)
    links = links[time[links].any(axis=1)]
    return links[:, 0].copy(), links[:, 1].copy()


def _listed(network: Network, forward: Indices, pairs: Iterable[tuple[Id, Id]]) -> Flags:
    tails, heads = (ends[forward].astype(str) for ends in (network.from_node, network.to_node))
    flags = np.zeros(len(forward), dtype=bool)
    try:
        wanted = [(str(one), str(other)) for one, other in pairs]
    except (TypeError, ValueError):
        raise InputError("locked must list pairs of nodes, such as [(1, 2), (4, 5)]") from None
    for one, other in wanted:
        found = ((tails == one) & (heads == other)) | ((tails == other) & (heads == one))
        if not found.any():
            raise InputError(f"locked: no two-way street joins {one} and {other}")
        flags |= found
    return flags
