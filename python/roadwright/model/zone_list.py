"""Which zones a model has: also those that a matrix or the nodes list, and that have no trips."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..support.ids import Ids, id_column, joined, positions
from .demand import Demand, listed_zones
from .network import Network


def all_zones(network: Network, demands: Iterable[Demand]) -> Ids:
    """As the demand names them. A zone with trips is among them even if the network lacks it."""
    demands = list(demands)
    if network.zones:
        empty = id_column("zones", list(network.zones))
    else:
        centroids = network.nodes[~network.topology.through]
        empty = joined(centroids, *map(listed_zones, demands))
        empty = empty[positions(network.nodes, empty) >= 0]
    return np.unique(joined(empty, *(demand.zones for demand in demands)))
