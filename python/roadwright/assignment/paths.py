"""Shortest paths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..model.topology import Topology
from ..model.uses import CAR
from ..support.arguments import require_type, thread_count
from ..support.arrays import Floats, Indices, number_column
from ..support.ids import Id, Ids
from .junctions import Junctions
from .link_costs import CostWeights
from .routing import core_graph

MAX_DISTANCES = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Route:
    """The ids of a route's nodes, the positions of its links in the network, and its cost."""

    nodes: Ids
    links: Indices
    cost: float


def shortest_distances(
    network: Network,
    origins: ArrayLike | None = None,
    destinations: ArrayLike | None = None,
    *,
    costs: ArrayLike | None = None,
    threads: int | None = None,
) -> Floats:
    """The least cost from each origin (a row) to each destination; `inf` where there is no route.

    Origins and destinations are node ids, by default `network.nodes`. `costs` has one value per
    link, by default what a car weighs on an empty network. Turns count as they do there.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> rw.shortest_distances(roads, [1, 3], [2, 3]).tolist()
    [[4.0, 10.0], [inf, 0.0]]
    """
    link_costs = _link_costs(network, costs)
    starts, ends = (
        network.node_positions(name, network.nodes if ids is None else ids).astype(np.uint32)
        for name, ids in (("origins", origins), ("destinations", destinations))
    )
    if len(starts) * len(ends) > MAX_DISTANCES:
        raise InputError(
            f"{len(starts):,} by {len(ends):,} distances are more than the limit of "
            f"{MAX_DISTANCES:,}: ask for fewer origins or destinations at a time"
        )
    topology, link_costs = _with_turns(network, link_costs, np.append(starts, ends))
    return core_graph(topology).distances(link_costs, starts, ends, thread_count(threads))


def shortest_route(
    network: Network, origin: Id, destination: Id, *, costs: ArrayLike | None = None
) -> Route | None:
    """A least-cost route between two nodes, or `None` where there is none.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> rw.shortest_route(roads, 1, 3).cost
    10.0
    """
    link_costs = _link_costs(network, costs)
    start = int(network.node_positions("origin", [origin])[0])
    end = int(network.node_positions("destination", [destination])[0])
    topology, link_costs = _with_turns(network, link_costs, np.array([start, end]))
    found = core_graph(topology).route(link_costs, start, end)
    if found is None:
        return None
    links = found[found < network.num_links].astype(np.intp)
    nodes = network.nodes[np.concatenate([[start], network.topology.head[links]])]
    return Route(nodes, links, float(link_costs[found].sum()))


def _link_costs(network: Network, costs: ArrayLike | None) -> Floats:
    require_type("network", network, Network)
    if costs is not None:
        return number_column(
            "costs", costs, network.num_links, network.describe_link, infinite=True
        )
    nobody = Demand(origin=[], destination=[], volume=[])
    links = CostWeights(Model(network, nobody), {CAR: nobody}).costs(network)
    return np.asarray(links.delays.empty_times + links.surcharge[:, 0])


def _with_turns(network: Network, costs: Floats, ends: Indices) -> tuple[Topology, Floats]:
    if network.turns is None:
        return network.topology, costs
    junctions = Junctions.of(network, network.topology, ends, ())
    return junctions.topology, np.append(costs, junctions.delays(len(costs), 1).empty_times)
