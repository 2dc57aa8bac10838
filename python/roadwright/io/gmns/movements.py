"""GMNS movements as turns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...assignment.junctions import meeting_links
from ...model.curves import BPR_DEFAULTS
from ...model.link_finder import LinkFinder
from ...model.network import Network
from ...model.turns import BANNED, Turn, Turns
from ...model.units import PER_HOUR
from ...model.uses import CARS_ALONE, Uses
from ...support.messages import warn
from ...tables.columns import POWER, B, Column, number, text
from ...tables.header import find_header
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import TURNS
from ..options import NetworkOptions

COLUMNS = (
    *(Column("ib_link_id"), Column("ob_link_id"), text("node_id"), text("allowed_uses")),
    *(number("penalty"), number("capacity"), B, POWER),
)
# TAPLite lists only some movements, and bans those with at least this penalty.
_TAPLITE_BAN = 10

Pair = tuple[int, int]


def read_movements(
    links: Source, network: Network, options: NetworkOptions, *, is_taplite: bool
) -> Network:
    source = links.beside("movement.csv")
    if source is None or options.naming.ignores("movement.csv"):
        return network
    if not source.head.strip().count(b"\n") and len(source.head) < 1000:
        return network
    if missing := find_header(source, COLUMNS).missing(COLUMNS):
        warn(f"{source.name} is not applied, as it has no column {missing[0].name}")
        return network
    return with_movements(network, source, options, is_taplite=is_taplite)


def with_movements(
    network: Network, source: Source, options: NetworkOptions, *, is_taplite: bool = False
) -> Network:
    """At a node that has movements, those that are not listed are banned."""
    table = open_table(source, COLUMNS, replace(options.naming, columns={}), kind=TURNS)
    listed: dict[Pair, Turn] = {}
    for pair, turn in _movements(network, table, options.uses or CARS_ALONE, is_taplite):
        listed[pair] = _merged(listed[pair], turn) if pair in listed else turn
    own = network.topology
    if not is_taplite:
        ins, outs = meeting_links(own)
        there = np.isin(own.head[ins], own.head[[into for into, _ in listed]])
        for pair in zip(ins[there].tolist(), outs[there].tolist(), strict=True):
            listed.setdefault(pair, Turn(None, None, BANNED))
    ids, tail, head = network.link_ids.tolist(), own.tail.tolist(), own.head.tolist()
    rows = (
        replace(turn, links=(ids[into], ids[out]))
        for (into, out), turn in listed.items()
        if turn.penalty > 0 or tail[into] == head[out]
    )
    return network.replace(turns=Turns.of(rows), u_turns=is_taplite)


def _movements(
    network: Network, table: Table, uses: Uses, is_taplite: bool
) -> Iterator[tuple[Pair, Turn]]:
    finder, own, nodes = LinkFinder(network), network.topology, network.nodes.astype(str)
    seconds = table.amounts("penalty", default=0.0)
    penalty = seconds * network.units.per_hour / PER_HOUR["second"]
    if is_taplite:
        penalty = np.where(seconds >= _TAPLITE_BAN, BANNED, 0.0)
    capacity = table.amounts("capacity", default=math.inf, infinite=True)
    capacity = np.where(capacity > 0, capacity, math.inf)
    if (idle := (capacity < math.inf) & (penalty == 0)).any():
        warn(
            f"{table.place(int(idle.argmax()), 'capacity')}: a turn congests from its penalty "
            f"up, so {idle.sum():,} capacities without one play no part"
        )
    cells = np.array(table.texts("allowed_uses"), dtype=object)
    allowed = np.array([uses.allowed(cells, name) for name in uses.aliases])
    if (partly := allowed.any(axis=0) & ~allowed.all(axis=0)).any():
        warn(
            f"{table.place(int(partly.argmax()), 'allowed_uses')}: turns are the same for all "
            "classes, so this one is open to all"
        )
    penalty = np.where(allowed.any(axis=0), penalty, BANNED)
    values = (
        penalty,
        capacity,
        *(table.amounts(n, default=usual) for n, usual in BPR_DEFAULTS.items()),
    )
    ends = (
        table.ids("ib_link_id").tolist(),
        table.ids("ob_link_id").tolist(),
        table.optional_ids("node_id"),
    )
    for row, (into, out, node, *numbers) in enumerate(
        zip(*ends, *(v.tolist() for v in values), strict=True)
    ):
        pairs = [
            (a, b)
            for a in finder.both_ways(into)
            for b in finder.both_ways(out)
            if own.head[a] == own.tail[b] and (node is None or nodes[own.head[a]] == str(node))
        ]
        if not pairs:
            at = "" if node is None else f" at node {node}"
            raise table.error(row, None, f"link {into} does not lead into link {out}{at}")
        yield pairs[0], Turn(None, None, *numbers)


def _merged(one: Turn, other: Turn) -> Turn:
    """Rows for the single lanes of one turn."""
    if BANNED in (one.penalty, other.penalty):
        return min(one, other, key=lambda turn: turn.penalty)
    return replace(
        one, penalty=min(one.penalty, other.penalty), capacity=one.capacity + other.capacity
    )
