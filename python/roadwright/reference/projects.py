"""The objective of one set of projects."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..model.demand import Demand
from ..model.model import DAY
from ..model.network import LINK_PARAMETERS, Network
from ..model.projects import Project
from .edits import built_rows, edits_of
from .equilibrium import frank_wolfe, total_travel_time
from .model import Link, trips_of


def built_links(network: Network, projects: Sequence[Project], design: Sequence[int]) -> list[Link]:
    """The links of the network once the design is built."""
    rows = built_rows(network, edits_of(network, projects, design, DAY))
    names = ("from_node", "to_node", *LINK_PARAMETERS)
    factors = {"toll_factor": network.toll_factor, "distance_factor": network.distance_factor}
    return [Link(*(row[name] for name in names), **factors) for row in rows if "removed" not in row]


def evaluate_projects(
    network: Network,
    demand: Demand,
    projects: Sequence[Project],
    design: Sequence[int],
    *,
    gap: float = 1e-6,
    max_iterations: int = 1000,
) -> float:
    """Total travel time at user equilibrium, or `inf` if the design strands demand."""
    factors = {name: getattr(demand, name) for name in ("toll_factor", "distance_factor")}
    network = network.replace(**{name: f for name, f in factors.items() if f is not None})
    links = built_links(network, projects, design)
    zones = set(network.no_through_nodes.tolist())
    flows = frank_wolfe(
        links, trips_of(demand, network), zones, gap=gap, max_iterations=max_iterations
    )
    return math.inf if flows is None else total_travel_time(links, flows)
