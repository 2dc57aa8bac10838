"""Tables of links, which say what each is and lead to it on the map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.network import Network
from ...support.arrays import Floats, Indices
from ..blocks import Column, Table, numbers, words
from ..map.atlas import Atlas, letter
from ..map.layout import Layout

_ARROW, _DASH = "\u2192", "\u2013"


def largest(values: Floats, most: int) -> Indices:
    """The positions of the largest values that are above 0."""
    above = np.flatnonzero(values > 0)
    return above[np.argsort(-values[above], kind="stable")[:most]]


def link_table(
    atlas: Atlas,
    links: Indices,
    columns: Sequence[Column],
    caption: str = "",
    *,
    lettered: bool = False,
) -> Table:
    network = atlas.layout.network
    letters = [letter(row) * lettered for row in range(len(links))]
    ends = zip(network.from_node[links], network.to_node[links], strict=True)
    naming = [
        words("", letters),
        words("Link", (link_name(network, link) for link in links.tolist()), leads=True),
        words("Type", network.link_type[links]),
        Column("Nodes", [f"{tail} \u2192 {head}" for tail, head in ends], style="whole"),
    ]
    places = [atlas.place("", links[row : row + 1], mark) for row, mark in enumerate(letters)]
    return Table([*naming, *columns], caption, places)


def corridor_table(atlas: Atlas, corridors: Sequence[Indices], columns: Sequence[Column]) -> Table:
    """Each is lettered, and is named after its first link."""
    network = atlas.layout.network
    ends = [_ends(atlas.layout, links) for links in corridors]
    nodes = [
        f"{network.nodes[start]} {_ARROW if len(links) == 1 else _DASH} {network.nodes[end]}"
        for links, (start, end) in zip(corridors, ends, strict=True)
    ]
    firsts, letters = [int(links[0]) for links in corridors], list(map(letter, range(len(ends))))
    names = (link_name(network, *pair) for pair in zip(firsts, ends, strict=True))
    naming = [
        words("", letters),
        words("Road", names, leads=True),
        words("Type", network.link_type[firsts]),
        Column("Nodes", nodes, style="whole"),
        numbers("Links", map(len, corridors), digits=9),
    ]
    places = [atlas.place("", *pair) for pair in zip(corridors, letters, strict=True)]
    return Table([*naming, *columns], places=places)


def link_name(network: Network, link: int, ends: tuple[int, int] | None = None) -> str:
    """Its name, and the roads that it runs between if they have names. `ends` are the positions of
    two nodes to take in place of its own."""
    names, topology = network.name, network.topology

    def crossing(node: int) -> str:
        meeting = names[(topology.tail == node) | (topology.head == node)].tolist()
        return next((str(name) for name in meeting if name and name != names[link]), "")

    road = str(names[link] or f"Link {network.link_ids[link]}")
    start, end = map(crossing, ends or (topology.tail[link], topology.head[link]))
    if start and end and start != end:
        return f"{road}, from {start} to {end}"
    return f"{road}, at {start or end}" if start or end else road


def _ends(layout: Layout, links: Indices) -> tuple[int, int]:
    """The two nodes of a corridor that lie about furthest apart; of one link, in its direction."""
    topology = layout.network.topology
    if len(links) == 1:
        return int(topology.tail[links[0]]), int(topology.head[links[0]])
    nodes = np.union1d(topology.tail[links], topology.head[links])

    def furthest(node: int) -> int:
        apart = np.linalg.norm(layout.points[nodes] - layout.points[node], axis=1)
        return int(nodes[apart.argmax()])

    one = furthest(int(nodes[0]))
    return min(one, furthest(one)), max(one, furthest(one))
