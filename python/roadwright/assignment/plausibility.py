"""Models that can be solved, but are unlikely to be what their author meant."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.absurd_links import connectors
from ..model.demand import listed_zones
from ..model.network import Network
from ..support.arrays import Flags, Floats
from ..support.ids import joined, positions
from ..support.messages import warn
from ..support.text import amount, listing
from .cases import Case
from .routing import Routing


def warn_of_cases(cases: Sequence[Case]) -> None:
    """What is plain before solving."""
    warn_of_no_trips(cases)
    warn_of_unpriced_tolls(cases)
    for case in cases:
        warn_of_zero_capacities(case.network, case.links.delays.closed[: case.network.num_links])


def warn_of_no_trips(cases: Sequence[Case]) -> None:
    routings = [routing for case in cases for routing in case.routings]
    if not any(np.count_nonzero((r.origin != r.destination) & (r.volume > 0)) for r in routings):
        within = sum(routing.intrazonal for routing in routings)
        reason = f"all {amount(within)} stay within their zone" if within else "the demand is empty"
        warn(f"no trip is loaded onto the network: {reason}")


def warn_of_unpriced_tolls(cases: Sequence[Case], *, has_new_tolls: bool = False) -> None:
    """Only a plain model can have them: with classes, they are an error."""
    for case in cases[:1]:
        model, weights, network = case.model, case.cost_weights, case.network
        if not (has_new_tolls or network.class_tolls or np.count_nonzero(network.toll)):
            return
        is_unsaid = model.toll_factor is None and model.is_plain and not any(weights.toll_factors)
        if is_unsaid and (has_new_tolls or weights.tolls(network).any()):
            warn(
                "there are tolls, but drivers take no notice of them. Give --toll-factor (in "
                "Python, toll_factor), or a value_of_time in a model file. A toll factor of 0 "
                "silences this"
            )


def warn_of_zero_capacities(network: Network, closed: Flags) -> None:
    if not np.count_nonzero(closed):
        return
    if len(links := np.flatnonzero(closed & np.isfinite(network.free_flow_time))):
        warn(f"closed for want of capacity: {listing(map(network.describe_link, links.tolist()))}")


def warn_of_shortcuts(routings: Sequence[Routing], entering: Floats | None = None) -> None:
    """Of zones that only connectors lead to, and that are open to through traffic.

    With `entering`, the vehicles on each link, only where some do pass.
    """
    roads, network = routings[0].roads, routings[0].network
    topology, nodes = network.topology, network.num_nodes
    zones = roads.zones[roads.zones < nodes]
    if len(zones) == nodes:
        return
    is_zone = np.zeros(nodes, dtype=bool)
    is_zone[zones] = True
    if not network.zones and len(named := joined(*(listed_zones(r.demand) for r in routings))):
        listed = positions(network.nodes, named)
        is_zone[listed[listed >= 0]] = True
    suspect = is_zone & topology.through
    if not np.count_nonzero(suspect) or is_zone.all():
        return
    is_connector = connectors(network)
    if is_connector.all() or not is_connector.any():
        return
    suspect[topology.tail[~is_connector]] = suspect[topology.head[~is_connector]] = False
    ends = np.unique(np.sort([topology.tail, topology.head], axis=0)[:, is_connector], axis=1)
    suspect &= np.bincount(ends.ravel(), minlength=nodes) > 1
    if entering is not None:
        passing = np.bincount(topology.head, entering, nodes)
        for routing in routings:
            moving = routing.volume * (routing.origin != routing.destination)
            passing -= np.bincount(routing.destination, moving, nodes)[:nodes]
        suspect &= passing > 1e-6 * entering.max()
    if suspect.any():
        warn(
            f"routes {'can ' * (entering is None)}pass through the zones "
            f"{listing(network.nodes[suspect])}, "
            "by their connectors. Close zones with --no-through-zones, or allow it with "
            "--through-zones (in Python and in a model file, through_zones)"
        )
