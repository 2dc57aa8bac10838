"""Links and trips as plain Python values."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass

from ..model.demand import Demand
from ..model.network import Network

Node = Hashable
Trips = dict[tuple[Node, Node], float]


@dataclass(frozen=True)
class Link:
    tail: Node
    head: Node
    capacity: float
    free_flow_time: float
    b: float = 0.15
    power: float = 4.0
    length: float = 0.0
    toll: float = 0.0
    toll_factor: float = 0.0
    distance_factor: float = 0.0

    def delay(self, flow: float) -> float:
        """The time on top of the free-flow time."""
        if self.free_flow_time == 0 or self.b == 0:
            return 0.0
        if self.power == 0:
            return self.free_flow_time * self.b
        if self.capacity == 0 or self.free_flow_time == math.inf:
            return math.inf
        return self.free_flow_time * self.b * math.pow(flow / self.capacity, self.power)

    def time(self, flow: float) -> float:
        return self.free_flow_time + self.delay(flow)

    def cost(self, flow: float, system: bool = False) -> float:
        """What a driver weighs; with `system`, also the delay that the driver causes others."""
        cost = self.time(flow) + self.toll_factor * self.toll + self.distance_factor * self.length
        return cost + self.power * self.delay(flow) if system and cost < math.inf else cost


def links_of(network: Network) -> list[Link]:
    names = ("from_node", "to_node", "capacity", "free_flow_time", "b", "power", "length", "toll")
    factors = {"toll_factor": network.toll_factor, "distance_factor": network.distance_factor}
    columns = [getattr(network, name).tolist() for name in names]
    return [Link(*row, **factors) for row in zip(*columns, strict=True)]


def trips_of(demand: Demand, network: Network | None = None) -> Trips:
    """With a network: between the nodes of its zones, and under its demand multiplier."""
    node_of = {} if network is None else {str(zone): node for zone, node in network.zones.items()}
    scale = 1.0 if network is None or demand.has_multiplier else network.demand_multiplier
    trips: Trips = {}
    rows = zip(demand.origin.tolist(), demand.destination.tolist(), demand.volume, strict=True)
    for origin, destination, volume in rows:
        pair = (node_of.get(str(origin), origin), node_of.get(str(destination), destination))
        trips[pair] = trips.get(pair, 0.0) + scale * float(volume)
    return trips
