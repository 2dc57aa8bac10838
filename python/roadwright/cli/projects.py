"""`roadwright projects`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from ..problems.project_selection import ProjectSelection
from .design import solve_and_print
from .inputs import FILE, Inputs, input_options
from .options import EquilibriumOptions, SearchOptions, equilibrium_options, search_options


@click.command()
@click.argument("net", type=FILE)
@click.argument("demand", type=FILE)
@click.option(
    "--projects",
    "candidates",
    type=FILE,
    help="The candidate projects.  [default: the candidate links of NET]",
)
@click.option(
    "--budget", required=True, help="An amount, or a share of all projects' cost such as 50%."
)
@search_options
@equilibrium_options
@input_options
def projects(
    net: Path,
    demand: Path,
    candidates: Path | None,
    budget: str,
    search: SearchOptions,
    equilibrium: EquilibriumOptions,
    inputs: Inputs,
) -> None:
    """Choose the road projects that save most travel time within a budget."""
    problem = ProjectSelection(
        inputs.network(net),
        inputs.demand(demand),
        inputs.projects(candidates or net),
        budget=budget,
        **asdict(equilibrium),
    )
    solve_and_print(problem, search, verb="Build", measure="Travel time")
