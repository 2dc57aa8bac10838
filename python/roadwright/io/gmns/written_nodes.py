"""The nodes of a written GMNS folder."""

from __future__ import annotations

from itertools import count
from typing import Any

import numpy as np

from ...model.network import Network
from ...support.ids import Id
from .zones import ARRIVALS


class Nodes:
    """Other programs route through any node. So a centroid that routes could pass is written as
    two: the one at which links leave, and one at which they arrive.

    Attributes:
        heads: By link: the id of the node that it is written to enter.
    """

    def __init__(self, network: Network, zones: dict[str, Id]) -> None:
        self.network, self.zones = network, zones
        graph, ids = network.topology, network.nodes.tolist()
        pairs = np.unique(np.sort([graph.tail, graph.head], axis=0), axis=1)
        is_split = ~graph.through & (np.bincount(pairs.ravel(), minlength=len(ids)) > 1)
        is_split &= np.isin(np.arange(len(ids)), np.intersect1d(graph.tail, graph.head))
        taken = {*map(str, ids), *zones}
        first = max((node for node in ids if isinstance(node, int)), default=0) + 1
        free = (number for number in count(first) if str(number) not in taken)
        self.arrivals: dict[Id, Id] = {
            ids[node]: next(free) for node in np.flatnonzero(is_split).tolist()
        }
        self.heads = [self.arrivals.get(node, node) for node in network.to_node.tolist()]

    def columns(self) -> dict[str, Any]:
        network = self.network
        points = {str(node): point for node, point in network.coordinates.items()}
        closed = set(map(str, network.no_through_nodes.tolist()))
        nodes = {str(node): node for node in network.nodes.tolist()}
        nodes |= {node: node for node in self.zones if node not in nodes}
        # By row: the node that it stands for.
        meant = [*nodes, *map(str, self.arrivals)]
        x, y = np.array([points.get(node, (0.0, 0.0)) for node in meant]).reshape(-1, 2).T
        columns = {
            "node_id": [*nodes.values(), *self.arrivals.values()],
            "x_coord": x,
            "y_coord": y,
            "node_type": [
                *("centroid" if n in closed else None for n in nodes),
                *[ARRIVALS] * len(self.arrivals),
            ],
            "zone_id": [self.zones.get(node) for node in meant],
        }
        if self.arrivals:
            columns["parent_node_id"] = [*[None] * len(nodes), *self.arrivals]
        if not points.keys() >= set(meant):
            # GMNS asks for coordinates in any case.
            columns["has_coordinates"] = [node in points for node in meant]
        return columns
