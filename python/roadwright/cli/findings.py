"""What `roadwright check` looks for in links, trips and projects."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from ..assignment.cases import cases_of
from ..assignment.plausibility import warn_of_no_trips, warn_of_shortcuts
from ..assignment.stranded import stranded_in
from ..errors import InputError
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network, link_table, usual_value
from ..model.projects import Project
from ..problems.projects.building import touched_links
from ..problems.projects.links import Layout
from ..problems.projects.problem import ProjectSelection
from ..support.ids import joined
from ..support.text import listing


def trip_counts(model: Model, findings: list[str], *, drop_stranded: bool) -> dict[str, float]:
    """Of all classes, periods and years together."""
    demands = model.demand.values()
    counts: dict[str, float] = {
        "zones": len(np.unique(joined(*(demand.zones for demand in demands))))
    }
    try:
        cases = cases_of(model, model.scenarios())
        stranded = [one for case in cases for one in stranded_in(case, case.links.barred) if one]
    except InputError as error:
        findings.append(str(error))
        return counts | {"trips": sum(demand.total for demand in demands)}
    findings += [f"{one}{'. They are left out' * drop_stranded}" for one in stranded]
    warn_of_no_trips(cases)
    if model.network.through_zones is None:
        warn_of_shortcuts(cases[0].routings)
    routings = [routing for case in cases for routing in case.routings]
    moving = sum(float(r.volume[r.origin != r.destination].sum()) for r in routings)
    lost = float(sum(one.trips for one in stranded))
    return counts | {
        "trips": sum(float(routing.volume.sum()) for routing in routings),
        "loaded_trips": max(moving - lost, 0.0),
        "intrazonal_trips": sum(routing.intrazonal for routing in routings),
        "stranded_trips": lost,
    }


def link_findings(network: Network) -> Iterator[str]:
    ends = network.topology.tail.astype(np.int64) * network.num_nodes + network.topology.head
    _, pair, repeats = np.unique(ends, return_inverse=True, return_counts=True)
    closed = np.isinf(network.free_flow_time)
    kinds = {
        "parallel links": repeats[pair] > 1,
        "links from a node to itself": network.topology.tail == network.topology.head,
        "links with zero capacity": (network.capacity == 0) & ~closed,
        "closed links": closed,
    }
    for kind, flags in kinds.items():
        if flags.any():
            names = listing(map(network.describe_link, np.flatnonzero(flags).tolist()))
            yield f"{kind} ({flags.sum():,}): {names}"


def project_findings(network: Network, projects: Sequence[Project]) -> Iterator[str]:
    """Each project on its own first, so that one fault does not hide the next."""
    fit = True
    for project in projects:
        try:
            if not _changes_something(network, project):
                yield f"project {project.name} changes nothing: its links stay as they are"
        except InputError as error:
            fit = False
            yield str(error)
    if fit:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "no trip is loaded")
                ProjectSelection(network, Demand(origin=[], destination=[], volume=[]), projects)
        except InputError as error:
            yield str(error)


def _changes_something(network: Network, project: Project) -> bool:
    layout = Layout(network, [project])
    links = [touch.link for touch in layout.touches]
    if layout.turn_touches or max(links, default=0) >= network.num_links:
        return True
    today, built = link_table(network), link_table(touched_links(network, layout.touches))
    is_open = np.isfinite(today["free_flow_time"][links]) | np.isfinite(built["free_flow_time"])
    return any(
        list(map(str, values[is_open]))
        != list(
            map(str, today.get(name, np.full(network.num_links, usual_value(name)))[links][is_open])
        )
        for name, values in built.items()
        if name not in ("from_node", "to_node", "link_ids")
    )
