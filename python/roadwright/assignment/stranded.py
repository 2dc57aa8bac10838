"""Trips that have no route: which they are, and why."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .. import _core
from ..errors import StrandedDemandError
from ..model.delays import Delays
from ..model.model import Model
from ..model.network import Network
from ..model.topology import Topology
from ..support.arrays import Flags, Indices
from ..support.ids import Id
from ..support.messages import warn
from ..support.text import listing
from .cases import Case, ClassTrips
from .routing import Routing, core_graph

DROP = "To go on with the rest, use drop_stranded=True (--drop-stranded)"


@dataclass(frozen=True, eq=False)
class Stranded:
    """The trips of one demand that have no route.

    Attributes:
        rows: By row of the demand.
        closed: By link: whether these trips may not use it.
        whose: Their class and period, where a model has several.
        reasons: By link: why it is closed, where its values do not tell, such as "is not built".
    """

    routing: Routing
    rows: Flags
    closed: Flags
    network: Network
    whose: str = ""
    reasons: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, routing: Routing, closed: Flags) -> Stranded:
        trips = ClassTrips(routing.origin, routing.destination, routing.volume, 0, 1.0, 0.0)
        traffic = _core.Traffic(routing.roads.core, [trips], routing.roads.turns)
        return cls(routing, _rows(traffic, 0, routing, closed), closed, routing.network)

    @property
    def trips(self) -> float:
        return float(self.routing.volume[self.rows].sum())

    def __bool__(self) -> bool:
        return bool(self.rows.any())

    def pairs(self) -> list[tuple[Id, Id, float]]:
        """Those with most trips first."""
        *ends, trips = self._distinct()
        origin, destination = (self.routing.roads.zone_ids(nodes).tolist() for nodes in ends)
        return list(zip(origin, destination, trips.tolist(), strict=True))

    def _distinct(self) -> tuple[Indices, Indices, np.ndarray]:
        keys, which = np.unique(_keys(self.routing)[self.rows], return_inverse=True)
        trips = np.bincount(which, self.routing.volume[self.rows])
        order = np.argsort(-trips, kind="stable")
        return keys[order] >> 32, keys[order] & 0xFFFFFFFF, trips[order]

    def __str__(self) -> str:
        pairs, unknown = self.pairs(), self.routing.roads.unknown_zones
        count = "1 pair" if len(pairs) == 1 else f"{len(pairs):,} pairs"
        named = listing(f"{start} to {end} ({volume:,.6g} trips)" for start, end, volume in pairs)
        text = f"{self.trips:,.6g} trips{self.whose} of {count} have no route: {named}"
        if len(unknown):
            text += f". These zones are not nodes of the network: {listing(unknown)}"
        origin, destination = (int(nodes[0]) for nodes in self._distinct()[:2])
        if max(origin, destination) < self.network.num_nodes:
            closed = self.closed[: self.network.num_links]
            cause = _cause(self.network, closed, origin, destination, self.reasons)
            text += f". From {pairs[0][0]} to {pairs[0][1]}, {cause}"
        return text


def stranded_in(case: Case, barred: Flags) -> list[Stranded]:
    """By class. `barred` is by link and class."""
    model, found = case.model, []
    for name, routing, layer, closed in zip(
        model.classes, case.routings, case.layers, barred.T, strict=True
    ):
        labels = [name] * (len(model.classes) > 1) + [str(case.scenario)] * (
            len(model.scenarios()) > 1
        )
        whose = f" ({', '.join(labels)})" if labels else ""
        found.append(
            Stranded(
                routing, _rows(case.traffic, layer, routing, closed), closed, case.network, whose
            )
        )
    return found


def stranded_error(found: Sequence[Stranded], advice: str) -> StrandedDemandError:
    first, *others = filter(None, found)
    also = f". {sum(other.trips for other in others):,.6g} other trips have none either" * bool(
        others
    )
    return StrandedDemandError(f"{first}{also}. {advice}", first.pairs())


def without(cases: Sequence[Case], found: Sequence[Sequence[Stranded]], model: Model) -> Model:
    """The model with these cases' other trips, and a warning. `found` is by case and class."""
    demand = {}
    for case, by_class in zip(cases, found, strict=True):
        for name, stranded in zip(model.classes, by_class, strict=True):
            if stranded:
                warn(f"{stranded}. They are left out")
            demand[(name, *case.scenario)] = stranded.routing.demand.where(~stranded.rows)
    return model.replace(demand=demand)


def _keys(routing: Routing) -> Indices:
    return np.asarray(routing.origin.astype(np.int64) << 32 | routing.destination)


def _rows(traffic: _core.Traffic, layer: int, routing: Routing, closed: Flags) -> Flags:
    pairs = traffic.stranded(layer, np.where(closed, np.inf, 1.0))
    if not pairs:
        return np.zeros(len(routing.volume), dtype=bool)
    return np.isin(_keys(routing), [start << 32 | end for start, end in pairs]) & (
        routing.volume > 0
    )


def _cause(
    network: Network, closed: Flags, origin: int, destination: int, reasons: Mapping[int, str]
) -> str:
    """The first obstacle on the way that has the fewest, where a wrong way is the worst."""
    topology, links = network.topology, network.num_links
    tail, head = np.append(topology.tail, topology.head), np.append(topology.head, topology.tail)
    passes_zone = ~topology.through[head] & (head != destination)
    costs = 1e-9 + passes_zone + np.append(closed, closed + 1.5)
    graph = core_graph(Topology(tail, head, np.ones_like(topology.through)))
    route = graph.route(costs, origin, destination)
    if route is None:
        return "no links join the two, in either direction"
    for step in route.tolist():
        link = network.describe_link(step % links)
        if step >= links:
            return f"the way would go against {link}, which is one-way"
        if closed[step]:
            reason = reasons.get(step) or _why_closed(network, step)
            return f"the way leads over {link}, which {reason}"
        if passes_zone[step]:
            return (
                f"the way leads through the centroid {network.nodes[head[step]]}, which carries no "
                "through traffic; --through-zones allows that"
            )
    return "every way needs a turn that is banned"


def _why_closed(network: Network, link: int) -> str:
    if network.lanes[link] == 0 and np.isinf(network.free_flow_time[link]):
        return "has no lanes"
    if network.allowed_uses[link] and (
        not Delays.of(network).closed[link] or np.isinf(network.free_flow_time[link])
    ):
        return f"is open only to {network.allowed_uses[link]}"
    return "has no capacity" if np.isfinite(network.free_flow_time[link]) else "is closed"
