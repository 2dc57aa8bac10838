"""`roadwright demo`."""

from __future__ import annotations

from pathlib import Path

import click
from click.core import ParameterSource

from ..demo import town
from ..demo.agency import FINISHED_MODEL, write_files
from ..errors import InputError
from ..model.model import Model
from ..model.units import Units
from ..problems.projects.problem import ProjectSelection
from .design import solve_and_print
from .options import SearchOptions, search_options


@click.command()
@click.option(
    "--budget",
    default=str(town.BUDGET),
    show_default=True,
    help="In millions, or a share of all projects' cost such as 50%.",
)
@click.option(
    "--files",
    type=click.Path(path_type=Path, readable=False),
    metavar="DIR",
    help="Choose nothing, but write the town as shapefiles and spreadsheets, for the tutorial.",
)
@search_options
def demo(budget: str, files: Path | None, search: SearchOptions) -> None:
    """Choose road projects for a made-up river town."""
    if files is not None:
        _write_files(files)
        return
    network, demand, projects = town.network(), town.demand(), town.projects()
    model = Model(network, demand, title=town.NAME, units=Units(currency="million"))
    problem = ProjectSelection(model, projects, budget=budget)
    if not search.as_json:
        click.echo(
            f"{town.NAME}: {network.num_links} links, {demand.total:,.0f} trips in the peak "
            f"hour, {len(projects)} candidate projects.\n"
            "Costs are in millions and travel time in vehicle-minutes.\n"
        )
    solve_and_print(problem, search, verb="Build", measure="Travel time", rivers=[town.river()])


def _write_files(folder: Path) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if is_given and option.name != "files":
            raise InputError(f"--files only writes the town's files: leave out {option.opts[0]}")
    shown = (".shp", ".xlsx", ".csv")
    names = ", ".join(path.name for path in write_files(folder) if path.suffix in shown)
    click.echo(
        f"Wrote {names} to {folder}.\n"
        f"Draft their model file with `roadwright init`, or use {folder / FINISHED_MODEL}."
    )
