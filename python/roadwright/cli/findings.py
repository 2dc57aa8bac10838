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
from ..model.lookup import PACE
from ..model.model import DAY, Model
from ..model.network import ATTRIBUTE, Network
from ..model.projects import Project
from ..model.zone_list import all_zones
from ..problems.programme.doing_nothing import STRANDING_WORKS, stranding_works
from ..problems.programme.problem import Programme
from ..problems.projects.building import links_alone, rows_alone
from ..problems.projects.edits import edit_table
from ..problems.projects.links import Layout
from ..problems.projects.precedence import Precedence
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
    """If some project has a fault, each is looked at alone, so that one does not hide the next."""
    fit = True
    try:
        yield from _idle_projects(network, model, projects, projects)
    except InputError as error:
        fit = False
        yield from _faults(network, model, projects)
        yield str(error)
    for set_up in _problems(network, model, projects) if fit else ():
        try:
            with warnings.catch_warnings():
                # `trip_counts` has told of the trips.
                warnings.filterwarnings("ignore", "no trip is loaded|.* have no route: ")
                if model is not None and model.appraisal:  # its programme counts those things
                    warnings.filterwarnings("ignore", ".* no part in choosing by travel time")
                problem = set_up()
        except InputError as error:
            yield str(error)
            continue
        if isinstance(problem, Programme):
            yield from map(STRANDING_WORKS.format, stranding_works(problem.space, problem.timeline))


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


def _faults(network: Network, model: Model | None, projects: Sequence[Project]) -> Iterator[str]:
    """Of each project beside those that it stands on."""
    precedence = Precedence(projects)

    def findings(at: int, others: Sequence[int] = ()) -> tuple[bool, list[str]]:
        needed = [projects[n] for n in sorted({at, *others, *precedence.foundations(at)})]
        try:
            return True, _idle_projects(network, model, needed, [projects[at]], projects)
        except InputError as error:
            return False, [str(error)]

    alone = list(map(findings, range(len(projects))))
    # A link that is missing may be one that another project adds, and the error can say so.
    adds = [any(change.action == "add" for change in project.changes) for project in projects]
    adders = [at for at, (is_fit, _) in enumerate(alone) if is_fit and adds[at]]
    for at, (is_fit, found) in enumerate(alone):
        yield from found if is_fit else findings(at, adders)[1]


def _idle_projects(
    network: Network,
    model: Model | None,
    projects: Sequence[Project],
    asked: Sequence[Project],
    among: Sequence[Project] = (),
) -> list[str]:
    """Of those `asked` about: the projects whose rows leave every link as it is."""
    periods = {name: model.network_in(name) for name in model.periods} if model else {DAY: network}
    layout = Layout(network, projects, model.units if model else None, periods, among)
    owners, targets = layout.pairs.T
    # A project may do sooner what the baseline does in a later year.
    is_dated = np.array([p.baseline and p.year is not None for p in projects], dtype=bool)[owners]
    effective = set(
        owners[np.isin(targets, targets[is_dated]) & layout.is_shared[targets]].tolist()
    )
    for name, links in periods.items():
        table = edit_table(layout, layout.extended(links), name)
        before, after = (rows_alone(layout, table, built=built) for built in (False, True))
        links_alone(layout, table, after)
        old, new = table.columns(before), table.columns(after)
        is_open = np.isfinite(old["free_flow_time"]) | np.isfinite(new["free_flow_time"])
        for column in (column for column in new if column != ATTRIBUTE + PACE):
            differs = old[column].astype(str) != new[column].astype(str)
            effective |= set(owners[differs & is_open].tolist())
    idle = {projects[at].name for at in set(owners.tolist()) - effective}
    return [
        f"project {project.name} changes nothing: its links stay as they are"
        for project in asked
        if project.name in idle
    ]
