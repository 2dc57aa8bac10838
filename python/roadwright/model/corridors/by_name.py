"""The corridor along a named street, between nodes or crossing streets."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags, Floats
from ...support.ids import Id
from ...support.text import listing
from .by_line import Tell, way_back
from .junctions import Street, end_nodes
from .road_map import RoadMap, Run

# A ramp or a closed link of the street, and a link of another name, count as so much longer.
_ASIDE, _OFF_STREET = 3.0, 20.0
# The share of a corridor that may be gaps in its name, unless they are shorter than some metres.
_MOST_GAPS, _SHORT_GAPS = 1 / 3, 200.0
# A way that is so many times as long as the opposite one goes round by a U-turn.
_ROUNDABOUT_WAY = 1.25


class StreetSearch:
    """Finds runs along one street, over the `usable` links."""

    def __init__(self, roads: RoadMap, street: Street, usable: Flags, tell: Tell) -> None:
        self.roads, self.street, self.usable, self.tell = roads, street, usable, tell
        links = np.arange(roads.network.num_links)
        self.is_named = np.isin(links, street.links)
        self.lengths = link_sizes(roads, street.links)
        is_aside = ~np.isin(links, street.main) | roads.is_closed
        lengths = (self.lengths + 1e-6 * self.lengths[street.links].mean()) * (_ASIDE**is_aside)
        may_bridge = usable & ~roads.is_connector
        self._weights = [
            np.where(self.is_named, lengths, np.inf),
            np.where(self.is_named, lengths, np.where(may_bridge, _OFF_STREET * lengths, np.inf)),
        ]

    def runs(self, start: Id, end: Id, *, two_way: bool) -> list[Run]:
        """The run from one end to the other; with `two_way` also that back."""
        roads, name = self.roads, self.street.name
        starts, ends = (
            end_nodes(roads, self.street, one, self.usable, self.tell) for one in (start, end)
        )
        if starts & ends:
            node = roads.describe_node(min(starts & ends))
            raise InputError(f"{start} and {end} are the same place on {name}: {node}")
        forth, back = self._run(starts, ends), self._run(ends, starts)
        if not forth and not back:
            raise InputError(f"{name} does not lead from {start} to {end}{self._gap(starts, ends)}")
        is_against = self._is_roundabout(forth, back)
        if not two_way:
            if not forth or (is_against and not self._is_ring(forth, back)):
                raise InputError(
                    f"{name} runs from {end} to {start} there, and not the other way. Swap from "
                    "and to or, on a divided road, give nodes of the other carriageway"
                )
            return [self._checked(forth, starts, ends)]
        if not is_against and back and forth and not roads.opposites(forth):
            is_against = self._size(back) < self._size(forth)
        if is_against:
            forth, back, starts, ends = back, forth, ends, starts
        forth = self._checked(forth, starts, ends)
        runs = [forth, self._way_back(forth, back, (starts, ends))]
        return runs[::-1] if is_against else runs

    def _way_back(self, forth: Run, back: Run, places: tuple[set[int], set[int]]) -> Run:
        roads, (starts, ends) = self.roads, places
        if opposites := roads.opposites(forth):
            return opposites
        # An end that is one node of one carriageway says nothing of the other.
        is_open_ended = any(
            len(nodes) == 1 and roads.is_one_way[link] and not self._carriageways_meet(nodes)
            for nodes, link in ((starts, forth[0]), (ends, forth[-1]))
        )
        if is_open_ended and np.isnan(roads.lines[forth[0]]).any():
            starts, ends = self._across(starts, forth), self._across(ends, forth)
            back, is_open_ended = self._run(ends, starts), False
        if not (is_open_ended or set(back) & set(forth) or self._is_roundabout(back, forth)):
            return self._checked(back, ends, starts)
        return way_back(
            roads, forth, self.usable & (self.is_named | ~roads.is_connector), self.tell
        )

    def _carriageways_meet(self, nodes: set[int]) -> bool:
        """Whether the street only turns back there, or goes on undivided."""
        roads, (node,) = self.roads, nodes
        leaving, entering = (
            [link for link in links[node] if self.is_named[link]]
            for links in (roads.leaving, roads.entering)
        )
        return not roads.is_one_way[[*leaving, *entering]].all()

    def _across(self, nodes: set[int], run: Run) -> set[int]:
        """The nodes, and those of the other carriageway that one link joins to them."""
        roads = self.roads
        links = [link for node in nodes for link in (*roads.leaving[node], *roads.entering[node])]
        near = roads.nodes_of([link for link in links if not self.is_named[link]])
        return near & roads.nodes_of(self.street.links) - roads.nodes_of(run) or nodes

    def _run(self, starts: set[int], ends: set[int]) -> Run:
        """On links of the street alone if it can be, else across short gaps; empty if neither."""
        named, bridged = (self.roads.shortest(starts, ends, weights) for weights in self._weights)
        if named or not bridged:
            return named or []
        gaps = [link for link in bridged if not self.is_named[link]]
        is_short = self.roads.metres[gaps].sum() <= _SHORT_GAPS and len(gaps) < len(bridged)
        return bridged if is_short or self._size(gaps) <= _MOST_GAPS * self._size(bridged) else []

    def _size(self, run: Run) -> float:
        return float(self.lengths[run].sum())

    def _is_roundabout(self, run: Run, opposite: Run) -> bool:
        if not run or not opposite or self.roads.opposites(run):
            return not run
        return self._size(run) > _ROUNDABOUT_WAY * self._size(opposite)

    def _is_ring(self, forth: Run, back: Run) -> bool:
        """Whether the two runs are the whole street, as on a one-way loop."""
        return bool(self.is_named[forth].all()) and {*forth, *back} >= set(self.street.main)

    def _checked(self, run: Run, starts: set[int], ends: set[int]) -> Run:
        """Refuses a run that has a rival of the same length, and tells of its gaps."""
        roads, network = self.roads, self.roads.network
        weights = self._weights[not self.is_named[run].all()].copy()
        weights[run] *= 1 + 1e-6
        for link in run:
            twins = [
                a for a in roads.leaving[roads.tail[link]] if roads.head[a] == roads.head[link]
            ]
            twins = [a for a in twins if self.is_named[a] and not roads.is_closed[a]]
            if len(twins) > 1:
                raise InputError(
                    f"{self.street.name} has several links from {network.from_node[link]} to "
                    f"{network.to_node[link]}: {listing(network.link_ids[twins])}. End the "
                    "corridor there, and name the one that you mean in a row with the column link"
                )
        rival = roads.shortest(starts, ends, weights) or run
        if rival != run and not roads.nodes_of(rival) <= roads.nodes_of(run):
            ways = [
                listing([network.from_node[way[0]], *network.to_node[way]], most=12)
                for way in (run, rival)
            ]
            raise InputError(
                f"two ways along {self.street.name} are equally short: by the nodes {ways[0]}, or "
                f"by {ways[1]}. Give the one that you mean as two rows"
            )
        for gap in self._gaps(run):
            self.tell(
                f"the name {self.street.name} has a gap, and the corridor includes what bridges "
                f"it: {roads.describe_run(gap)}"
            )
        return run

    def _gaps(self, run: Run) -> list[Run]:
        return [
            list(links) for named, links in groupby(run, self.is_named.__getitem__) if not named
        ]

    def _gap(self, starts: set[int], ends: set[int]) -> str:
        """The end of a message: where the name breaks off."""
        run = self.roads.shortest(starts, ends, self._weights[1])
        if not run:
            return ", and nor does any other road"
        gaps = "; ".join(map(self.roads.describe_run, self._gaps(run)[:3]))
        return f": a long part of the way has other names: {gaps}. Give each part a row"


def link_sizes(roads: RoadMap, links: list[int]) -> Floats:
    """By link: the first of length, metres and time that these links have; otherwise 1."""
    network = roads.network
    time = np.where(roads.is_closed, 0.0, network.free_flow_time)
    for sizes in (lambda: network.length, lambda: roads.metres, lambda: time):
        if sizes()[links].sum() > 0:
            return np.nan_to_num(sizes())
    return np.ones(network.num_links)
