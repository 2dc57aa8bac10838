"""A network and its demand, in the form that the core takes."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..errors import InputError
from ..model.demand import Demand
from ..model.network import Network
from ..model.topology import Topology
from ..support.arrays import Indices
from ..support.ids import Ids, joined, positions
from ..support.limits import check_count
from ..support.pickling import HoldsCore
from .junctions import Junctions
from .link_costs import LinkCosts


def core_graph(topology: Topology) -> _core.Graph:
    return _core.Graph(
        topology.tail.astype(np.uint32), topology.head.astype(np.uint32), topology.through
    )


class Roads(HoldsCore):
    """A network's graph, prepared once for all the demands that will use it.

    A zone that the network lacks becomes a node with no links, after the network's own.

    Args:
        turning: Whether the network's turns apply.
        changing: The pairs of links whose turn may change.

    Attributes:
        zones: The nodes at which trips start or end.
        topology: The network's links, and then those that stand for turns.
    """

    def __init__(
        self,
        network: Network,
        demands: Iterable[Demand],
        *,
        turning: bool = True,
        changing: Collection[tuple[int, int]] = (),
    ) -> None:
        self.network = network
        self.unknown_zones: Ids = network.nodes[:0]
        is_zone = np.zeros(network.num_nodes, dtype=bool)
        self._placed: dict[Demand, NDArray[np.uint32]] = {}
        for demand in demands:
            ends = network.zone_nodes(np.concatenate([demand.origin, demand.destination]))
            nodes = positions(network.nodes, ends)
            if np.count_nonzero(unknown := nodes < 0):
                named = np.unique(ends[unknown])
                self.unknown_zones = joined(
                    self.unknown_zones, named[positions(self.unknown_zones, named) < 0]
                )
                nodes[unknown] = network.num_nodes + positions(self.unknown_zones, ends[unknown])
                is_zone = np.append(is_zone, np.ones(len(self.node_ids) - len(is_zone), dtype=bool))
            is_zone[nodes] = True
            self._placed[demand] = nodes.astype(np.uint32)
        self.zones = np.flatnonzero(is_zone)
        check_count("zones", len(self.zones))
        plain = network.topology
        through = np.concatenate([plain.through, np.zeros(len(self.unknown_zones), dtype=bool)])
        self.topology = Topology(plain.tail, plain.head, through)
        self.junctions: Junctions | None = None
        if turning and (network.turns is not None or changing):
            self.junctions = Junctions.of(network, self.topology, self.zones, changing)
            self.topology = self.junctions.topology
        self.turns = (network.num_links, len(self.topology.tail))

    @property
    def node_ids(self) -> Ids:
        return joined(self.network.nodes, self.unknown_zones)

    def zone_ids(self, nodes: Indices | Any) -> Ids:
        """The zones at some nodes, as the demand names them."""
        ids = self.node_ids[nodes]
        if not self.network.zones:
            return ids
        zones, places = (
            np.array(list(x)) for x in (self.network.zones, self.network.zones.values())
        )
        return np.asarray(zones[positions(places, ids)])

    def routing(self, demand: Demand) -> Routing:
        """Of one of the demands that it was prepared for."""
        return Routing(self, demand, self._placed[demand])

    @cached_property
    def core(self) -> _core.Topology:
        return _core.Topology(core_graph(self.topology), self.zones.astype(np.uint32), 0)

    def with_turns(self, links: LinkCosts, capacity_factor: float) -> LinkCosts:
        """The costs of the network's links, followed by those of its turns."""
        if self.junctions is None:
            return links
        delays = self.junctions.delays(len(links), capacity_factor)
        free = np.zeros((len(delays.b), links.surcharge.shape[1]))
        return LinkCosts.joined(links, LinkCosts(delays, free))

    def with_twins(self, links: Indices) -> Roads:
        """A copy with one more link beside each of these, after all others."""
        twinned, (tail, head) = copy.copy(self), (self.topology.tail, self.topology.head)
        ends = np.append(tail, tail[links]), np.append(head, head[links])
        twinned.topology = Topology(*ends, self.topology.through)
        return twinned

    def describe_link(self, link: int) -> str:
        network, turn = self.network, link - self.network.num_links
        if turn < 0 or self.junctions is None:
            return network.describe_link(link)
        into, out = self.junctions.from_link[turn], self.junctions.to_link[turn]
        return f"the turn from {network.describe_link(into)} to {network.describe_link(out)}"

    @contextmanager
    def naming_links(self) -> Iterator[None]:
        """Turns the core's overflow error into one that names the link."""
        try:
            yield
        except _core.Overflow as error:
            raise InputError(
                f"the cost of {self.describe_link(error.args[0])} overflows under this demand: "
                "check its capacity, b and power"
            ) from None


class Routing:
    """One demand placed on the nodes. The arrays are by its rows."""

    def __init__(self, roads: Roads, demand: Demand, nodes: NDArray[np.uint32]) -> None:
        self.roads, self.network, self.demand = roads, roads.network, demand
        self.origin, self.destination = nodes.reshape(2, -1)
        multiplier = 1.0 if demand.has_multiplier else self.network.demand_multiplier
        self.volume = demand.volume if multiplier == 1 else demand.volume * multiplier

    @classmethod
    def of(cls, network: Network, demand: Demand) -> Routing:
        """For trips that take shortest paths, and know nothing of turns."""
        return Roads(network, [demand], turning=False).routing(demand)

    @property
    def intrazonal(self) -> float:
        return float(self.volume[self.origin == self.destination].sum())

    def graph(self) -> _core.Graph:
        return core_graph(self.roads.topology)
