"""Finds the links, nodes and classes of an earlier equilibrium in the case that starts from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..errors import InputError
from ..model.network import Network
from ..support.arrays import Indices
from ..support.ids import positions
from .cases import Case
from .routing import Roads
from .solved import Solved


class Start(NamedTuple):
    """For each link, node and class of the core: its number in `solution`, or else all bits set."""

    solution: _core.Solution
    links: NDArray[np.uint32]
    nodes: NDArray[np.uint32]
    classes: NDArray[np.uint32]


def start_from(earlier: Solved, case: Case) -> Start:
    before, roads = earlier.case.roads, case.roads
    nodes = np.arange(len(roads.topology.through))
    if _are_alike(before, roads):
        links = np.arange(len(roads.topology.tail))
    else:
        nodes = np.append(positions(before.node_ids, roads.node_ids), [-1] * len(nodes))[nodes]
        links = _matched_links(before.network, roads.network, nodes)
        _require_related(before, roads, links, nodes)
        turns = _numbers(_turn_keys(before, np.arange(before.network.num_links)))
        matched = [turns.get(key, -1) for key in _turn_keys(roads, links)]
        turn_links = [-1 if at < 0 else before.network.num_links + at for at in matched]
        links = np.append(links, turn_links)
    # The routes of any class are a better start than none.
    known = _numbers(earlier.names)
    classes = np.array([known.get(name, 0) for name in case.model.classes])
    return Start(
        earlier.solution, *(x.astype(int).astype(np.uint32) for x in (links, nodes, classes))
    )


def _are_alike(before: Roads, roads: Roads) -> bool:
    ids = before.node_ids, roads.node_ids
    return before.topology.is_like(roads.topology) and ids[0].tolist() == ids[1].tolist()


def _matched_links(before: Network, network: Network, nodes: Indices) -> Indices:
    """By link: the earlier one with its id and ends, or else a spare one with its ends, or -1.

    Ids alone would not do: links that were given none are numbered in order.
    """
    old_ends = list(zip(before.topology.tail.tolist(), before.topology.head.tolist(), strict=True))
    tail, head = nodes[network.topology.tail], nodes[network.topology.head]
    ends = list(zip(tail.tolist(), head.tolist(), strict=True))
    by_id = _numbers(list(zip(before.link_ids.tolist(), old_ends, strict=True)))
    found = [by_id.get(key, -1) for key in zip(network.link_ids.tolist(), ends, strict=True)]
    spare: dict[tuple[int, int], list[int]] = defaultdict(list)
    for link in sorted(set(range(before.num_links)).difference(found), reverse=True):
        spare[old_ends[link]].append(link)
    for link, pair in enumerate(ends):
        if found[link] < 0 and spare.get(pair):
            found[link] = spare[pair].pop()
    return np.array(found, dtype=np.intp)


def _turn_keys(roads: Roads, numbers: Indices) -> list[tuple[int | None, int | None]]:
    """For each link of the core that follows the network's: the `numbers` of the links that it
    joins, with `None` where trips start or end."""
    tail, head, links = roads.topology.tail, roads.topology.head, roads.network.num_links
    # A node within a junction has one link of the network that arrives there, or one that leaves.
    first_inner = len(roads.node_ids)
    arriving, leaving = (
        {
            node: link
            for node, link in zip(ends[:links].tolist(), numbers.tolist(), strict=True)
            if node >= first_inner
        }
        for ends in (head, tail)
    )
    turns = zip(tail[links:].tolist(), head[links:].tolist(), strict=True)
    return [(arriving.get(start), leaving.get(end)) for start, end in turns]


def _require_related(before: Roads, roads: Roads, links: Indices, nodes: Indices) -> None:
    shared, fewer = int((links >= 0).sum()), min(before.network.num_links, len(links))
    if 2 * shared < fewer and set(nodes[roads.zones].tolist()) != set(before.zones.tolist()):
        raise InputError(
            "start must come from a network with mostly the same links, or the same zones. "
            f"It has {shared:,} of these {len(links):,} links"
        )


def _numbers(keys: Sequence[Hashable]) -> dict[Hashable, int]:
    return {key: number for number, key in enumerate(keys)}
