"""`roadwright projects`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from ..errors import InputError
from ..model.model import Model
from ..problems.projects.problem import ProjectSelection
from .design import problem_command
from .idle import warn_of_factors
from .inputs import Inputs, input_options, is_whole_model, model_arguments, projects_option
from .options import EquilibriumOptions, equilibrium_options


@problem_command("projects", verb="Build", measure="Travel time", takes_plans=True)
@model_arguments
@projects_option
@click.option(
    "--budget",
    help=(
        "An amount, or a share of all projects' cost such as 50%.  [required, unless the model "
        "has one]"
    ),
)
@equilibrium_options
@input_options
def projects(
    net: Path,
    demand: Path | None,
    candidates: tuple[Path, ...],
    budget: str | None,
    equilibrium: EquilibriumOptions,
    inputs: Inputs,
) -> ProjectSelection:
    """Choose the road projects that save most travel time within a budget."""
    model = with_candidates(net, demand, candidates, inputs)
    if budget is None and model.budget is None and "budget" in click.get_current_context().params:
        raise click.UsageError("Missing option '--budget'.")
    return selection(model, budget, equilibrium)


def selection(
    model: Model, budget: str | None, equilibrium: EquilibriumOptions
) -> ProjectSelection:
    warn_of_factors(model, equilibrium.toll_factor, equilibrium.distance_factor, model.projects)
    return ProjectSelection(model, budget=budget, **asdict(equilibrium))


def with_candidates(
    net: Path, demand: Path | None, files: tuple[Path, ...], inputs: Inputs
) -> Model:
    model = inputs.model(net, demand, has_candidates=not files or net in files)
    if not files and is_whole_model(net, demand):
        if not model.projects:
            raise InputError(
                f"{net} names no projects: give them with --projects, or under [projects]"
            )
        return model
    return model.replace(projects=inputs.projects(files or [net], model))
