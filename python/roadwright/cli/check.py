"""`roadwright check`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from ..errors import RoadwrightWarning
from ..io.models import MODEL_FILE
from ..io.tntp.file import is_tntp
from ..io.tntp.network import TntpNetwork
from ..model.model import Model
from ..model.network import Network
from ..model.projects import Project
from ..support.messages import Heading, keeping_journal, listening, remarks, warn
from ..support.text import amount
from .findings import each_once, link_findings, project_findings, trip_counts
from .idle import warn_of_factors, warn_of_idle_names
from .inputs import Inputs, input_options, is_whole_model, model_arguments, projects_option
from .options import drop_stranded_option, json_option
from .output import print_json, print_rows
from .review import review_option, reviewed

_LABELS = {
    "nodes": "Nodes",
    "links": "Links",
    "turns": "Turns with a rule",
    "zones": "Zones",
    "trips": "Trips",
    "loaded_trips": "Trips loaded",
    "intrazonal_trips": "Trips within a zone",
    "stranded_trips": "Trips with no route",
    "projects": "Projects",
    "project_cost": "Cost of all projects",
}


@click.command()
@model_arguments
@projects_option
@click.option(
    "--kind",
    type=click.Choice(["network", "streets", "fixed-charge"]),
    default="network",
    show_default=True,
    help="What NET holds.",
)
@drop_stranded_option
@review_option
@json_option
@input_options
def check(
    net: Path,
    demand: Path | None,
    candidates: tuple[Path, ...],
    kind: str,
    drop_stranded: bool,
    out: Path | None,
    as_json: bool,
    inputs: Inputs,
) -> None:
    """Say what is read from the files, and what in them looks wrong."""
    with _collecting() as findings, keeping_journal() as journal:
        network, model = _read(kind, net, demand, inputs)
        projects = (
            inputs.projects(candidates, model)
            or (model and model.projects)
            or _candidate_links(net, inputs)
        )
        counts: dict[str, float] = {"nodes": network.num_nodes, "links": network.num_links}
        counts |= {"turns": len(network.turns)} if network.turns else {}
        findings.extend(link_findings(network))
        if model is not None:
            warn_of_factors(model, None, None, projects)
            counts |= trip_counts(model, findings, drop_stranded=drop_stranded)
        elif inputs.demand_scale is not None or inputs.matrix or inputs.mapping:
            warn(
                "--demand-scale, --matrix and --mapping have nothing to act on: no demand is given"
            )
        if projects:
            cost = sum(project.cost for project in projects if not project.baseline)
            counts |= {"projects": len(projects), "project_cost": cost}
            findings.extend(project_findings(network, model, projects))
        warn_of_idle_names(inputs.sheet, inputs.ignore, journal)
    findings = each_once(findings)
    if out is not None:
        findings = reviewed(out, network, model, projects, findings=findings, inputs=journal.files)
    headings = journal.columns()
    if as_json:
        columns = [
            {"file": e.file, "heading": e.heading, "read_as": e.meaning, "filled": e.is_filled}
            | {"may_matter": e.may_matter and not e.meaning}
            for e in headings
        ]
        told = {"findings": findings, "conventions": journal.conventions, "columns": columns}
        print_json({key: counts.get(key) for key in _LABELS} | told)
        return
    _print_columns(headings)
    print_rows([*_parts(model), *((_LABELS[key], amount(value)) for key, value in counts.items())])
    click.echo("\nWorth a look:" if findings else "\nNothing looks wrong.")
    for finding in findings:
        click.echo(f"- {finding}")


def _read(
    kind: str, net: Path, demand: Path | None, inputs: Inputs
) -> tuple[Network, Model | None]:
    if kind == "fixed-charge":
        # With the stranded trips dropped, so that they are a finding and not an error.
        problem = inputs.fixed_charge(net, demand, drop_stranded=True)
        return problem.full, Model(problem.full, problem.given_demand)
    if is_whole_model(net, demand) and _has_demand(net):
        model = inputs.model(net, demand)
        return model.network, model
    network = (
        inputs.streets(net).network
        if kind == "streets"
        else inputs.network(net, has_candidates=True)
    )
    if demand is None:
        if inputs.counts:
            warn("--counts has nothing to act on: no demand is given")
        return network, None
    return network, inputs.with_counts(Model(network, inputs.demand(demand)))


def _has_demand(net: Path) -> bool:
    names = (MODEL_FILE, "mode_type.csv", "demand.csv")
    return not net.is_dir() or any(path.name.lower() in names for path in net.iterdir())


def _candidate_links(net: Path, inputs: Inputs) -> list[Project]:
    if not net.is_file() or is_whole_model(net, None) or not is_tntp(source := inputs.source(net)):
        return []
    with keeping_journal(alone=True):
        return TntpNetwork(source).projects()


def _parts(model: Model | None) -> Iterator[tuple[str, str]]:
    if model is not None and not model.is_plain:
        for label, names in (
            ("Classes", model.classes),
            ("Periods", model.periods),
            ("Years", model.years),
        ):
            if names:
                yield label, ", ".join(map(str, names))


def _print_columns(headings: list[Heading]) -> None:
    for file in dict.fromkeys(entry.file for entry in headings):
        click.echo(file)
        entries = (entry for entry in headings if entry.file == file)
        print_rows((f"  {e.heading}", e.account) for e in entries)
        click.echo()


@contextmanager
def _collecting() -> Iterator[list[str]]:
    """A list that receives the warnings and the readers' remarks."""
    found: list[str] = []
    with listening(remarks, found.append), warnings.catch_warnings():
        warnings.simplefilter("always", RoadwrightWarning)
        warnings.showwarning = lambda message, *_, **__: found.append(str(message))
        yield found
