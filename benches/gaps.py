"""A model as plain arrays, and the one formula by which every solver's gap is recomputed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import roadwright as rw
from roadwright.assignment.junctions import meeting_links
from roadwright.assignment.link_costs import CostWeights


class Trips(NamedTuple):
    """One class's trips between zones. `surcharge` is by link, and infinite where it is banned."""

    origin: np.ndarray
    destination: np.ndarray
    volume: np.ndarray
    pce: float
    surcharge: np.ndarray


class Flows(NamedTuple):
    """What a solver found: vehicles by class and link, and car equivalents times time on turns."""

    vehicles: np.ndarray
    on_turns: float = 0.0


class Numbered:
    """A model of one period, with nodes numbered from zero. Its links are all BPR or all conical,
    and its turns are named by their links, whose ids are 1, 2, 3 and so on."""

    def __init__(self, model: rw.Model) -> None:
        (scenario,) = model.scenarios()
        self.network = network = model.network_in(scenario.period)
        demand = model.demand_in(scenario)
        costs = CostWeights(model, demand).costs(
            network, model.periods[scenario.period].capacity_factor
        )
        self.delays, self.nodes = costs.delays, network.num_nodes
        self.is_conical = set(network.delay_function.tolist()) == {"conical"}
        self.tail, self.head = network.topology.tail, network.topology.head
        self.closed = ~network.topology.through
        self.classes = []
        for (name, trips), surcharge in zip(demand.items(), costs.surcharge.T, strict=True):
            between = trips.origin != trips.destination
            zones = (network.zone_nodes(ids[between]) for ids in (trips.origin, trips.destination))
            ends = (network.node_positions("zones", nodes) for nodes in zones)
            pce = float(model.classes[name].pce)
            self.classes.append(Trips(*ends, trips.volume[between], pce, surcharge.copy()))
        listed = network.turns.rows if network.turns else ()
        self.penalties = {(t.links[0] - 1, t.links[1] - 1): t.penalty for t in listed}

    def volumes(self, flows: Flows) -> np.ndarray:
        return np.array([trips.pce for trips in self.classes]) @ flows.vehicles

    def times(self, flows: Flows) -> np.ndarray:
        free, a, b = self.delays.free_flow_time, self.delays.b, self.delays.power
        x = np.maximum(self.volumes(flows), 0) / self.delays.capacity
        if self.is_conical:
            return free * (2 + np.hypot(a * (1 - x), b) - a * (1 - x) - b)
        return free * (1 + a * x**b)

    def relative_gap(self, flows: Flows) -> float:
        """By SciPy alone."""
        times, paid, least = self.times(flows), flows.on_turns, 0.0
        for trips, vehicles in zip(self.classes, flows.vehicles, strict=True):
            cost = times + trips.surcharge
            graph, start, end = self._by_turn(cost) if self.penalties else self._by_link(cost)
            origins, row = np.unique(trips.origin, return_inverse=True)
            shortest = dijkstra(graph, indices=start[origins])[row, end[trips.destination]]
            paid += trips.pce * vehicles[vehicles > 0] @ cost[vehicles > 0]
            least += trips.pce * trips.volume @ shortest
        return float(1 - least / paid)

    def _by_link(self, cost: np.ndarray) -> tuple[csr_array, np.ndarray, np.ndarray]:
        """A graph, and by node where its trips start and end there. A closed zone is left through
        a copy of itself that nothing enters."""
        end = np.arange(self.nodes)
        start = end + self.nodes * self.closed
        return _graph(start[self.tail], self.head, cost, 2 * self.nodes), start, end

    def _by_turn(self, cost: np.ndarray) -> tuple[csr_array, np.ndarray, np.ndarray]:
        """As `_by_link`, with a vertex at the end of each link."""
        ins, outs = meeting_links(self.network.topology)
        pairs = zip(ins.tolist(), outs.tolist(), strict=True)
        penalty = np.array([self.penalties.get(pair, 0.0) for pair in pairs])
        penalty[self.tail[ins] == self.head[outs]] = np.inf
        links = np.arange(len(cost))
        start, end = len(cost) + np.arange(2 * self.nodes).reshape(2, -1)
        graph = _graph(
            np.concatenate([ins, start[self.tail], links]),
            np.concatenate([outs, links, end[self.head]]),
            np.concatenate([penalty + cost[outs], cost, np.zeros(len(cost))]),
            end[-1] + 1,
        )
        return graph, start, end


def _graph(tail: np.ndarray, head: np.ndarray, cost: np.ndarray, size: int) -> csr_array:
    """Of parallel arcs it keeps the cheapest, where SciPy would add them up."""
    by_cost = np.argsort(cost)[: np.isfinite(cost).sum()]
    kept = by_cost[np.unique((tail * size + head)[by_cost], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    return csr_array((np.maximum(cost[kept], 1e-300), ends), shape=(size, size))
