"""Tables of links, which say what each is and lead to it on the map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.network import Network
from ...support.arrays import Floats, Indices
from ..blocks import Column, Table, words
from ..map.atlas import Atlas, letter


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
    places = [atlas.place("", links[row : row + 1], own) for row, own in enumerate(letters)]
    return Table([*naming, *columns], caption, places)


def link_name(network: Network, link: int) -> str:
    """Its name, and the roads that it runs between if they have names."""
    names, topology = network.name, network.topology

    def crossing(node: int) -> str:
        meeting = names[(topology.tail == node) | (topology.head == node)].tolist()
        return next((str(name) for name in meeting if name and name != names[link]), "")

    own = str(names[link] or f"Link {network.link_ids[link]}")
    start, end = crossing(topology.tail[link]), crossing(topology.head[link])
    if start and end and start != end:
        return f"{own}, from {start} to {end}"
    return f"{own}, at {start or end}" if start or end else own
