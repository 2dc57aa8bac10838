"""Models that can be solved, but are unlikely to be what their author meant."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.absurd_links import connectors
from ..model.network import Network
from ..support.arrays import Flags, Floats
from ..support.messages import warn
from ..support.text import amount, listing
from .cases import Case
from .routing import Routing


def warn_of_cases(cases: Sequence[Case]) -> None:
    """What is plain before solving."""
    warn_of_no_trips(cases)
    for case in cases:
        warn_of_zero_capacities(case.network, case.links.delays.closed[: case.network.num_links])


def warn_of_no_trips(cases: Sequence[Case]) -> None:
    routings = [routing for case in cases for routing in case.routings]
    if not any(((r.origin != r.destination) & (r.volume > 0)).any() for r in routings):
        within = sum(routing.intrazonal for routing in routings)
        reason = f"all {amount(within)} stay within their zone" if within else "the demand is empty"
        warn(f"no trip is loaded onto the network: {reason}")


def warn_of_zero_capacities(network: Network, closed: Flags) -> None:
    links = np.flatnonzero(closed & np.isfinite(network.free_flow_time))
    if len(links):
        warn(f"closed for want of capacity: {listing(map(network.describe_link, links.tolist()))}")


def warn_of_shortcuts(routings: Sequence[Routing], entering: Floats | None = None) -> None:
    """Of zones that only connectors lead to, and that are open to through traffic.

    With `entering`, the vehicles on each link, only where some do pass.
    """
    roads, network = routings[0].roads, routings[0].network
    own, nodes = network.topology, network.num_nodes
    zones = roads.zones[roads.zones < nodes]
    if not own.through[zones].any() or len(zones) == nodes:
        return
    is_connector = connectors(network)
    if is_connector.all() or not is_connector.any():
        return
    suspect = np.zeros(nodes, dtype=bool)
    suspect[zones] = own.through[zones]
    suspect[own.tail[~is_connector]] = suspect[own.head[~is_connector]] = False
    ends = np.unique(np.sort([own.tail, own.head], axis=0)[:, is_connector], axis=1)
    suspect &= np.bincount(ends.ravel(), minlength=nodes) > 1
    if entering is not None:
        passing = np.bincount(own.head, entering, nodes)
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
