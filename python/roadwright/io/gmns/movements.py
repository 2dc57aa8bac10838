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
from ...model.use_cells import Groups, uses_heading, uses_in
from ...model.uses import CARS_ALONE, Uses
from ...support.arrays import Flags
from ...support.messages import warn
from ...tables.columns import POWER, B, Column, number, text
from ...tables.dialects import taplite
from ...tables.header import find_header
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import TURNS
from ..options import NetworkOptions
from .groups import use_groups

COLUMNS = (
    *(Column("ib_link_id"), Column("ob_link_id"), text("node_id"), text("allowed_uses")),
    *(number("penalty"), number("capacity"), B, POWER),
)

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
    uses, groups = (
        options.uses or CARS_ALONE,
        use_groups(source) if table.has("allowed_uses") else {},
    )
    for pair, turn in _movements(network, table, uses, groups, is_taplite):
        listed[pair] = _merged(listed[pair], turn) if pair in listed else turn
    graph = network.topology
    if not is_taplite:
        ins, outs = meeting_links(graph)
        there = np.isin(graph.head[ins], graph.head[[into for into, _ in listed]])
        for pair in zip(ins[there].tolist(), outs[there].tolist(), strict=True):
            listed.setdefault(pair, Turn(None, None, BANNED))
    ids, tail, head = network.link_ids.tolist(), graph.tail.tolist(), graph.head.tolist()
    rows = (
        Turn(None, (ids[into], ids[out]), turn.penalty, turn.capacity, turn.b, turn.power)
        for (into, out), turn in listed.items()
        if turn.penalty > 0 or tail[into] == head[out]
    )
    return network.replace(turns=Turns.of(rows), u_turns=is_taplite)


def without_u_turns(network: Network, flagged: Flags, *, unless_listed: bool) -> Network:
    """Bans turning back at the end of the flagged links. Other U-turns stay as they are."""
    graph, ids = network.topology, network.link_ids.tolist()
    ins, outs = meeting_links(graph)
    is_banned = flagged[ins] & (graph.tail[ins] == graph.head[outs])
    pairs = zip(ins[is_banned].tolist(), outs[is_banned].tolist(), strict=True)
    turns, listed = network.turns.rows if network.turns else (), set()
    if unless_listed:
        finder = LinkFinder(network)
        listed = {pair for turn in turns for pair in finder.turning(turn)}
    bans = dict.fromkeys((ids[a], ids[b]) for a, b in pairs if (a, b) not in listed)
    kept = [turn for turn in turns if turn.links not in bans]
    rows = [*kept, *(Turn(None, pair, BANNED) for pair in bans)]
    return network.replace(turns=Turns.of(rows), u_turns=network.u_turns or network.turns is None)


def _movements(
    network: Network, table: Table, uses: Uses, groups: Groups, is_taplite: bool
) -> Iterator[tuple[Pair, Turn]]:
    finder, nodes = LinkFinder(network), network.nodes.astype(str).tolist()
    tail, head = network.topology.tail.tolist(), network.topology.head.tolist()
    seconds = table.amounts("penalty", default=0.0)
    penalty = seconds * network.units.per_hour / PER_HOUR["second"]
    if is_taplite:
        penalty = np.where(seconds >= taplite.BANNING_PENALTY, BANNED, 0.0)
    capacity = table.amounts("capacity", default=math.inf, infinite=True)
    capacity = np.where(capacity > 0, capacity, math.inf)
    if (idle := (capacity < math.inf) & (penalty == 0)).any():
        warn(
            f"{table.place(int(idle.argmax()), 'capacity')}: a turn congests from its penalty "
            f"up, so {idle.sum():,} capacities without one play no part"
        )
    cells = np.array(uses_in(table, groups, uses), dtype=object)
    uses.warn_of_unknown(cells, uses_heading(table))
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
            if head[a] == tail[b] and (node is None or nodes[head[a]] == str(node))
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
