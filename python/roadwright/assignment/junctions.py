"""Turns as links of their own. A junction that needs it gets a node for each way in and out."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.delays import Delays
from ..model.link_finder import listed_turns
from ..model.network import Network
from ..model.topology import Topology
from ..model.turns import BANNED, Turn
from ..support.arrays import Indices

_FREE, _BAN = Turn(None, None, 0.0), Turn(None, None, BANNED)


@dataclass(frozen=True, eq=False)
class Junctions:
    """The network's links keep their places. Then come the turns, and then the ways by which
    trips start and end at a junction, which take no time.

    Attributes:
        from_link, to_link: By turn.
        turns: By turn.
    """

    topology: Topology
    from_link: Indices
    to_link: Indices
    turns: Sequence[Turn]

    @classmethod
    def of(
        cls,
        network: Network,
        plain: Topology,
        zones: Indices,
        changing: Collection[tuple[int, int]],
    ) -> Junctions:
        """`changing` are the pairs of links whose turn may change: it is kept even if banned."""
        listed, tail, head = listed_turns(network), plain.tail, plain.head
        ins, outs = meeting_links(plain)
        is_u_turn = (tail[ins] == head[outs]) & (not network.u_turns)
        is_split = np.zeros(len(plain.through), dtype=bool)
        is_split[head[[into for into, _ in (*listed, *changing)]]] = True
        is_split[head[ins[is_u_turn]]] = True
        is_split &= plain.through

        there = is_split[head[ins]]
        pairs = zip(ins[there].tolist(), outs[there].tolist(), strict=True)
        usual = (_BAN if banned else _FREE for banned in is_u_turn[there].tolist())
        turns = {pair: listed.get(pair, turn) for pair, turn in zip(pairs, usual, strict=True)}
        turns = {p: turn for p, turn in turns.items() if turn.penalty < BANNED or p in changing}
        from_link, to_link = np.array(list(turns), dtype=np.intp).reshape(-1, 2).T
        topology = _split(plain, is_split, (from_link, to_link), zones)
        return cls(topology, from_link, to_link, list(turns.values()))

    def delays(self, links: int, capacity_factor: float) -> Delays:
        """Of all that follows the network's `links`."""
        ways = len(self.topology.tail) - links - len(self.turns)
        return turn_delays([*self.turns, *[_FREE] * ways], capacity_factor)


def turn_delays(turns: Sequence[Turn], capacity_factor: float) -> Delays:
    rows = [(turn.penalty, turn.capacity, turn.b, turn.power) for turn in turns]
    time, capacity, b, power = np.array(rows, dtype=np.float64).reshape(-1, 4).T
    return Delays.bpr(time, capacity * capacity_factor, np.where(capacity < math.inf, b, 0), power)


def meeting_links(topology: Topology) -> tuple[Indices, Indices]:
    """Every link, with each link that may follow it at a node that is open to through traffic."""
    by_tail = np.argsort(topology.tail, kind="stable")
    leaving = np.bincount(topology.tail, minlength=len(topology.through))
    counts = (leaving * topology.through)[topology.head]
    ins = np.repeat(np.arange(len(counts)), counts)
    first_out = (np.cumsum(leaving) - leaving)[topology.head]
    return ins, by_tail[np.arange(len(ins)) + (first_out - np.cumsum(counts) + counts)[ins]]


def _split(
    plain: Topology, is_split: np.ndarray, turns: tuple[Indices, Indices], zones: Indices
) -> Topology:
    tail, head, nodes = plain.tail.copy(), plain.head.copy(), len(plain.through)
    entering, leaving = np.flatnonzero(is_split[head]), np.flatnonzero(is_split[tail])
    head[entering] = nodes + np.arange(len(entering))
    tail[leaving] = nodes + len(entering) + np.arange(len(leaving))
    arriving = entering[np.isin(plain.head[entering], zones)]
    departing = leaving[np.isin(plain.tail[leaving], zones)]
    return Topology(
        np.concatenate([tail, head[turns[0]], head[arriving], plain.tail[departing]]),
        np.concatenate([head, tail[turns[1]], plain.head[arriving], tail[departing]]),
        np.append(plain.through & ~is_split, np.ones(len(entering) + len(leaving), dtype=bool)),
    )
