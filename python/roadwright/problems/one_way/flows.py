"""One-way streets as a mixed-integer program, with a flow for each pair of zones."""

from __future__ import annotations

import math

import numpy as np

from ... import _core
from ...assignment.routing import Routing
from ...design.decisions import Designs
from ...model.delays import open_times
from ...support import highs
from ...support.arrays import Floats, Indices
from .options import OneWayOptions
from .problem import StreetDirections


class FlowModel:
    """Each pair sends one unit along arcs: the links as they are, and as one-way streets.

    A pair's flow on the arcs of an option is at most that option's variable. The two directions
    of a two-way street share one such row, since no shortest route uses both.
    """

    def __init__(self, problem: StreetDirections, unit: float) -> None:
        network, streets, decisions = problem.network, problem.streets, problem.decisions
        self.problem = problem
        self.model = model = highs.Model()
        exists = np.arange(3) < decisions.option_counts[:, None]
        self.choice = model.add_columns(np.zeros(exists.shape), upper=exists, integer=True)
        model.add_entries(model.add_rows((len(streets), 1), lower=1, upper=1), self.choice, 1.0)
        if math.isfinite(decisions.budget):
            model.add_entries(model.add_rows(1, upper=decisions.budget), self.choice[:, 1:], 1.0)

        # By arc: its link, its time, and the column of the option that opens it, or -1.
        street, option, kept, _ = OneWayOptions.of(streets)
        times = open_times(network)
        opener = np.full(network.num_links, -1)
        opener[kept] = self.choice[street, 0]
        plain = np.flatnonzero(
            np.isfinite(times) & (network.topology.tail != network.topology.head)
        )
        link = np.append(plain, kept)
        self.time = np.append(times[plain], problem.alpha * times[kept])
        self.opener = np.append(opener[plain], self.choice[street, option])
        self.tail, self.head = network.topology.tail[link], network.topology.head[link]

        self.origin, self.destination, volume = _pairs(problem.routing)
        origin, destination = self.origin[:, None], self.destination[:, None]
        usable = (network.topology.through[self.tail] | (self.tail == origin)) & (
            self.head != origin
        )
        pair, arc = np.nonzero(usable & (self.tail != destination))
        flow = model.add_columns(volume[pair] * self.time[arc] / unit, upper=1)
        self.flow = np.full(usable.shape, -1)
        self.flow[pair, arc] = flow

        nodes = np.arange(network.num_nodes)
        supply = (nodes == origin).astype(float) - (nodes == destination)
        balance = model.add_rows(supply.shape, lower=supply, upper=supply)
        model.add_entries(balance[pair, self.tail[arc]], flow, 1.0)
        model.add_entries(balance[pair, self.head[arc]], flow, -1.0)
        gated = self.opener[arc] >= 0
        gates, which = np.unique(
            pair[gated] * self.choice.size + self.opener[arc[gated]], return_inverse=True
        )
        rows = model.add_rows(len(gates), upper=0)
        model.add_entries(rows[which], flow[gated], 1.0)
        model.add_entries(rows, gates % max(self.choice.size, 1), -1.0)

    def point(self, design: Designs) -> Floats:
        """The values of all columns under a design that serves all demand."""
        values = np.zeros(self.model.num_columns)
        values[self.choice[np.arange(len(design)), design]] = 1
        times = np.where((self.opener < 0) | (values[self.opener] == 1), self.time, math.inf)
        tail, head = self.tail.astype(np.uint32), self.head.astype(np.uint32)
        graph = _core.Graph(tail, head, self.problem.network.topology.through)
        for pair, ends in enumerate(
            zip(self.origin.tolist(), self.destination.tolist(), strict=True)
        ):
            values[self.flow[pair, graph.route(times, *ends)]] = 1
        return values


def _pairs(routing: Routing) -> tuple[Indices, Indices, Floats]:
    """The origin, destination and volume of each pair of distinct zones that has trips."""
    travels = (routing.origin != routing.destination) & (routing.volume > 0)
    ends = np.column_stack([routing.origin, routing.destination])[travels].astype(np.intp)
    pairs, which = np.unique(ends, axis=0, return_inverse=True)
    return (
        pairs[:, 0],
        pairs[:, 1],
        np.asarray(np.bincount(which.ravel(), routing.volume[travels]), float),
    )
