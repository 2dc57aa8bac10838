"""The peers behind one interface, and the one formula by which all gaps are recomputed.

Each adapter does the peer's set-up and returns the solve, so that only the solve is timed.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import roadwright as rw
from common import THREADS

Solve = Callable[[], np.ndarray]


class Numbered:
    """A network and its trips between zones, with nodes numbered from zero."""

    def __init__(self, network: rw.Network, demand: rw.Demand) -> None:
        between = demand.origin != demand.destination
        ids = (network.from_node, network.to_node, demand.origin, demand.destination)
        self.tail, self.head, origin, destination = (np.searchsorted(network.nodes, i) for i in ids)
        self.origin, self.destination = origin[between], destination[between]
        self.volume = demand.volume[between]
        self.closed = np.isin(network.nodes, network.no_through_nodes)
        self.surcharge = (
            network.toll_factor * network.toll + network.distance_factor * network.length
        )


def relative_gap(network: rw.Network, demand: rw.Demand, flow: np.ndarray) -> float:
    """By SciPy alone. A closed zone is left through a copy of itself that nothing enters."""
    net, nodes = Numbered(network, demand), network.num_nodes
    ratio = np.maximum(flow, 0) / network.capacity
    cost = network.free_flow_time * (1 + network.b * ratio**network.power) + net.surcharge
    start = np.arange(nodes) + nodes * net.closed
    by_cost = np.argsort(cost)
    _, first = np.unique((start[net.tail] * nodes + net.head)[by_cost], return_index=True)
    kept = by_cost[first]
    ends = (start[net.tail[kept]].astype(np.int32), net.head[kept].astype(np.int32))
    graph = csr_array((np.maximum(cost[kept], 1e-300), ends), shape=(2 * nodes, 2 * nodes))
    origins, row = np.unique(net.origin, return_inverse=True)
    shortest = dijkstra(graph, indices=start[origins])[row, net.destination]
    return float(1 - (net.volume @ shortest) / (flow @ cost))


def pytraf_solve(network: rw.Network, demand: rw.Demand, gap: float) -> Solve:
    import pytraf

    net, nodes = Numbered(network, demand), network.num_nodes
    columns = (network.free_flow_time, network.capacity, network.b, network.power)
    is_endpoint = np.isin(np.arange(nodes), np.append(net.origin, net.destination))
    graph = pytraf.Network(
        nodes, net.tail, net.head, *columns, is_centroid=net.closed, is_endpoint=is_endpoint
    )
    trips = pytraf.Demand(nodes, net.origin, net.destination, net.volume)
    cars = pytraf.TrafficClass(
        trips, extra_link_cost=net.surcharge if net.surcharge.any() else None
    )
    return lambda: graph.assign(cars, gap=gap, max_iter=10_000, threads=THREADS).links.flow


def aequilibrae_solve(network: rw.Network, demand: rw.Demand, gap: float) -> Solve:
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    warnings.simplefilter("ignore")
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    net, link_ids = Numbered(network, demand), np.arange(network.num_links) + 1
    zones = np.union1d(np.append(net.origin, net.destination), np.flatnonzero(net.closed))
    graph = Graph()
    # It refuses a time of zero and a power below one; neither change alters a cost.
    graph.network = pd.DataFrame(
        {
            "link_id": link_ids,
            "a_node": net.tail + 1,
            "b_node": net.head + 1,
            "direction": 1,
            "capacity": network.capacity,
            "time": np.maximum(network.free_flow_time, 1e-12),
            "b": network.b,
            "power": np.where(network.b == 0, 1, network.power),
            "surcharge": net.surcharge,
        }
    )
    graph.prepare_graph(zones + 1)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(net.closed.any()))
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones + 1
    matrix.matrices[:] = 0
    cells = (np.searchsorted(zones, net.origin), np.searchsorted(zones, net.destination), 0)
    matrix.matrices[cells] = net.volume
    matrix.computational_view(["trips"])
    cars = TrafficClass("cars", graph, matrix)
    if net.surcharge.any():
        cars.set_fixed_cost("surcharge")
    assignment = TrafficAssignment()
    assignment.set_classes([cars])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = 5000, gap
    assignment.set_cores(THREADS)

    def solve() -> np.ndarray:
        assignment.execute()
        return cars.results.get_load_results()["trips_tot"].reindex(link_ids).fillna(0).to_numpy()

    return solve
