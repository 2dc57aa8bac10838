"""Select link: whose trips use a link, and where they run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.link_finder import LinkFinder
from ..model.network import Network
from ..support.arrays import Floats
from ..support.ids import Id, Ids
from .solved import Columns, Solved

_PAIRS_LISTED = 1000


@dataclass(frozen=True, eq=False)
class SelectedLink:
    """The trips that use some links, in vehicles.

    Attributes:
        links: Their ids.
        pairs: The columns `class`, `origin`, `destination` and `trips`, with most trips first.
        flow: By link: those trips, on their whole way.
        class_flows: The same by class.
    """

    links: Ids
    trips: float
    pairs: Columns = field(repr=False)
    flow: Floats = field(repr=False)
    class_flows: dict[str, Floats] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """With the pairs that have most trips."""
        rows = zip(
            *(column[:_PAIRS_LISTED].tolist() for column in self.pairs.values()), strict=True
        )
        pairs = [dict(zip(self.pairs, row, strict=True)) for row in rows]
        return {
            "links": self.links.tolist(),
            "trips": self.trips,
            "pair_count": len(self.pairs["trips"]),
            "pairs": pairs,
        }


def links_named(network: Network, links: Sequence[Id | tuple[Id, Id]]) -> list[int]:
    finder = LinkFinder(network)
    for link in links:
        if np.ndim(link) and not (isinstance(link, tuple) and len(link) == 2):
            raise InputError(
                f"select_link takes each link as an id or as a tuple of two nodes, not {link!r}"
            )
    found = []
    for link in links:
        if isinstance(link, tuple):
            found.append(finder.one(None, link, "select_link"))
        else:
            # The id of a two-way row means both of its directions.
            found += finder.both_ways(link) or [finder.one(link, (None, None), "select_link")]
    return found


def select_link(solved: Solved, links: Sequence[Id | tuple[Id, Id]]) -> SelectedLink:
    network, roads = solved.network, solved.case.roads
    if not links:
        raise InputError("select_link needs a link")
    chosen = np.zeros(len(solved.flow), dtype=bool)
    chosen[links_named(network, links)] = True
    origins, destinations, trips, flows = zip(
        *solved.solution.select(chosen, solved.threads), strict=True
    )
    pairs: Columns = {
        "class": np.repeat(np.array(solved.names, dtype=object), list(map(len, trips))),
        "origin": roads.zone_ids(np.concatenate(origins)),
        "destination": roads.zone_ids(np.concatenate(destinations)),
        "trips": np.concatenate(trips),
    }
    order = np.argsort(-pairs["trips"], kind="stable")
    by_class = np.array(flows)[:, : network.num_links]
    return SelectedLink(
        network.link_ids[chosen[: network.num_links]],
        float(pairs["trips"].sum()),
        {name: column[order] for name, column in pairs.items()},
        by_class.sum(axis=0),
        dict(zip(solved.names, by_class, strict=True)),
    )


class TurnVolumes:
    """The vehicles on any turn, also at a junction that has no rule and so no turn links."""

    def __init__(self, solved: Solved) -> None:
        self.solved, roads = solved, solved.case.roads
        self.turn_links: dict[tuple[int, int], int] = {}
        if junctions := roads.junctions:
            pairs = zip(junctions.from_link.tolist(), junctions.to_link.tolist(), strict=True)
            self.turn_links = {pair: at for at, pair in enumerate(pairs)}
        self.is_split = roads.topology.head >= len(roads.node_ids)
        self.onward: dict[int, dict[int, Floats]] = {}

    def of(self, into: int, out: int) -> dict[str, float]:
        """By class."""
        solved = self.solved
        if not self.is_split[into]:
            volumes = self._onward(into)[out]
        elif (turn := self.turn_links.get((into, out))) is not None:
            volumes = solved.turn_vehicles[:, turn]
        else:
            volumes = np.zeros(len(solved.names))
        return dict(zip(solved.names, volumes.tolist(), strict=True))

    def _onward(self, into: int) -> dict[int, Floats]:
        """A route meets such a junction once, so one that uses both links makes the turn."""
        if into not in self.onward:
            solved, topology = self.solved, self.solved.network.topology
            chosen = np.arange(len(solved.flow)) == into
            flows = np.array([flow for *_, flow in solved.solution.select(chosen, solved.threads)])
            leaving = np.flatnonzero(topology.tail == topology.head[into]).tolist()
            self.onward[into] = {out: flows[:, out].copy() for out in leaving}
        return self.onward[into]
