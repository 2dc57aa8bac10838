"""Turn restrictions that a database keeps beside its links, by three nodes and by mode."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..assignment.junctions import meeting_links
from ..model.network import Network
from ..model.turns import Turn, Turns
from ..model.uses import CARS_ALONE, Uses
from ..support.arrays import Floats
from ..support.messages import warn
from ..tables.dialects import aequilibrae
from ..tables.gis import Layer
from ..tables.source import Source
from .options import NetworkOptions

Nodes = tuple[str, ...]


def read_turn_restrictions(
    project: Source, links: Layer, network: Network, options: NetworkOptions
) -> Network:
    """A restriction holds for all the links between its nodes."""
    restrictions = aequilibrae.turn_restrictions(project, links, options.naming)
    if restrictions is None:
        return network
    table = restrictions.table
    by_nodes, turns = _link_pairs(network), []
    for nodes, (row, penalties) in _by_class(restrictions, options.uses or CARS_ALONE).items():
        if nodes not in by_nodes:
            raise table.error(row, None, "no links lead from {} by {} to {}".format(*nodes))
        turns += [Turn(None, pair, float(penalties.min())) for pair in by_nodes[nodes]]
    if not turns:
        return network
    aequilibrae.tell_of_penalties(table, network.units.time)
    return network.replace(turns=Turns.of(turns), u_turns=aequilibrae.allows_u_turns(project))


def _by_class(
    restrictions: aequilibrae.Restrictions, uses: Uses
) -> dict[Nodes, tuple[int, Floats]]:
    """By turn that restricts any class: its first row, and each class's penalty."""
    table, ends, cells, penalties = restrictions
    modes = np.array(cells, dtype=object)
    holds = np.transpose([uses.allowed(modes, name) for name in uses.aliases])
    found: dict[Nodes, tuple[int, Floats]] = {}
    for row in np.flatnonzero(holds.any(axis=1)).tolist():
        _, by_class = found.setdefault(ends[row], (row, np.zeros(len(uses.aliases))))
        by_class[holds[row]] = np.maximum(by_class[holds[row]], penalties[row])
    if unlike := [row for row, by_class in found.values() if by_class.min() < by_class.max()]:
        warn(
            f"{table.place(unlike[0], 'modes')}: turns are the same for all classes, so where "
            f"restrictions differ, the mildest holds for all ({len(unlike):,} of {len(found):,})"
        )
    return found


def _link_pairs(network: Network) -> dict[Nodes, list[tuple[int | str, int | str]]]:
    graph, names, ids = network.topology, network.nodes.astype(str), network.link_ids
    ins, outs = meeting_links(graph)
    ends = (names[at].tolist() for at in (graph.tail[ins], graph.head[ins], graph.head[outs]))
    pairs = defaultdict(list)
    for *nodes, into, out in zip(*ends, ids[ins].tolist(), ids[outs].tolist(), strict=True):
        pairs[tuple(nodes)].append((into, out))
    return pairs
