"""Finds the links that a row of some table names, by their ids or by their ends."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from ..errors import InputError
from ..support.ids import Id
from ..support.text import listing
from .turns import Turn

if TYPE_CHECKING:
    from .network import Network


def reverse_id(link: object) -> str:
    """The id of the way back along a two-way row."""
    return f"{link} reverse"


class LinkFinder:
    """Ids are compared as text, since one file may hold them as numbers and another as text."""

    def __init__(self, network: Network) -> None:
        self.network = network

    @cached_property
    def by_id(self) -> dict[str, int]:
        return {str(name): link for link, name in enumerate(self.network.link_ids.tolist())}

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], list[int]]:
        by_ends: dict[tuple[str, str], list[int]] = {}
        ends = zip(self.network.from_node.tolist(), self.network.to_node.tolist(), strict=True)
        for link, (tail, head) in enumerate(ends):
            by_ends.setdefault((str(tail), str(head)), []).append(link)
        return by_ends

    def between(self, tail: Id | None, head: Id | None) -> list[int]:
        return self._by_ends.get((str(tail), str(head)), [])

    def one(
        self, name: Id | None, ends: tuple[Id | None, Id | None], place: str, purpose: str = ""
    ) -> int:
        """By its id if that is given, else the only one between the ends."""
        between, links = "from {} to {}".format(*ends), self.between(*ends)
        if name is not None:
            link = self.by_id.get(str(name))
            if link is None:
                raise InputError(f"{place}: the network has no link with the id {name}")
            if ends[0] is None or link in links:
                return link
            if (back := self.by_id.get(reverse_id(name))) in links:
                return int(back or 0)
            raise InputError(f"{place}: {self.network.describe_link(link)} is not {between}")
        if not links:
            raise InputError(
                f"{place}: the network has no link {between}{purpose}{self._hint(ends)}"
            )
        if len(links) > 1:
            raise InputError(
                f"{place}: several links run {between}; say which in the column `link`: "
                f"{listing(self.network.link_ids[links])}"
            )
        return links[0]

    def _hint(self, ends: tuple[Id | None, Id | None]) -> str:
        streets = {name.casefold() for name in self.network.name.tolist()}
        is_street = any(str(end).casefold() in streets for end in ends)
        return ". For a corridor between two streets, name its street under along" * is_street

    def opposite(self, link: int, place: str) -> int:
        network = self.network
        if (back := self.by_id.get(reverse_id(network.link_ids[link]))) is not None:
            return back
        ends = network.to_node[link], network.from_node[link]
        return self.one(None, ends, place, ", the way back of a two-way row")

    def both_ways(self, name: Id) -> list[int]:
        """The link with an id, and its way back if it was a two-way row."""
        forth, back = self.by_id.get(str(name)), self.by_id.get(reverse_id(name))
        if back is None:
            return [] if forth is None else [forth]
        return [back] if forth is None else [forth, back]

    def turning(self, turn: Turn) -> list[tuple[int, int]]:
        """The pairs of links that make a turn: none if it is absent, several if parallel."""
        if turn.nodes:
            start, via, end = turn.nodes
            return [(a, b) for a in self.between(start, via) for b in self.between(via, end)]
        ins, outs = map(self.both_ways, turn.links or ())
        tail, head = self.network.topology.tail, self.network.topology.head
        # Two two-way rows may meet at both ends. The directions that the ids name come first.
        return [(a, b) for a in ins for b in outs if head[a] == tail[b]][:1]


def listed_turns(network: Network) -> dict[tuple[int, int], Turn]:
    """The network's turns that have a rule, by the pair of links that makes each."""
    finder, rows = LinkFinder(network), network.turns.rows if network.turns else ()
    return {pair: turn for turn in rows for pair in finder.turning(turn)}
