"""What `roadwright check` looks for in links, trips and projects."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..assignment.cases import cases_of
from ..assignment.plausibility import warn_of_cases, warn_of_shortcuts
from ..assignment.stranded import stranded_in
from ..errors import InputError
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network, link_table, usual_value
from ..model.projects import Project
from ..model.zone_list import all_zones
from ..problems.programme.problem import Programme
from ..problems.projects.building import touched_links
from ..problems.projects.links import Layout
from ..problems.projects.problem import ProjectSelection
from ..support.text import listing

_NO_CAPACITY = "links with zero capacity"


def trip_counts(model: Model, findings: list[str], *, drop_stranded: bool) -> dict[str, float]:
    """Of all classes, periods and years together."""
    demands = model.demand.values()
    counts: dict[str, float] = {"zones": len(all_zones(model.network, demands))}
    try:
        cases = cases_of(model, model.scenarios())
        stranded = [one for case in cases for one in stranded_in(case, case.links.barred) if one]
    except InputError as error:
        findings.append(str(error))
        return counts | {"trips": sum(demand.total for demand in demands)}
    findings += [f"{one}{'. They are left out' * drop_stranded}" for one in stranded]
    warn_of_cases(cases)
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
        _NO_CAPACITY: (network.capacity == 0) & ~closed,
        "closed links": closed,
    }
    for kind, flags in kinds.items():
        if flags.any():
            names = listing(map(network.describe_link, np.flatnonzero(flags).tolist()))
            yield f"{kind} ({flags.sum():,}): {names}"


def project_findings(
    network: Network, model: Model | None, projects: Sequence[Project]
) -> Iterator[str]:
    """Each project on its own first, so that one fault does not hide the next."""
    fit = True
    for project in projects:
        try:
            if not _changes_something(network, project):
                yield f"project {project.name} changes nothing: its links stay as they are"
        except InputError as error:
            fit = False
            yield str(error)
    for set_up in _problems(network, model, projects) if fit else ():
        try:
            with warnings.catch_warnings():
                # `trip_counts` has told of the trips.
                warnings.filterwarnings("ignore", "no trip is loaded|.* have no route: ")
                set_up()
        except InputError as error:
            yield str(error)


def _problems(
    network: Network, model: Model | None, projects: Sequence[Project]
) -> Iterator[Callable[[], object]]:
    """Those that the files are meant for. Setting one up gives its command's warnings."""
    model = model or Model(network, Demand(origin=[], destination=[], volume=[]))
    is_programme = bool(model.appraisal or model.stages)
    if is_programme:
        yield partial(Programme, model, projects, drop_stranded=True)
    if not is_programme or model.budget is not None:
        year = max(model.years, default=None)
        yield partial(ProjectSelection, model, projects=projects, year=year, drop_stranded=True)


def each_once(findings: Sequence[str]) -> list[str]:
    """`link_findings` has its own words for links without capacity."""
    named = {found.partition(": ")[2] for found in findings if found.startswith(_NO_CAPACITY)}
    repeated = {f"closed for want of capacity: {links}" for links in named}
    return [finding for finding in dict.fromkeys(findings) if finding not in repeated]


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
