"""`roadwright one-way`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from ..model.model import Model
from ..model.streets import Streets
from ..problems.one_way.problem import StreetDirections
from .design import problem_command
from .idle import warn_of_factors
from .inputs import FILE, Inputs, is_whole_model, uncounted_input_options
from .options import EquilibriumOptions, equilibrium_options


@problem_command("one-way", verb="One-way", measure="Travel time")
@click.argument("streets", type=FILE, metavar="MODEL|STREETS")
@click.argument("demand", type=FILE, required=False)
@click.option(
    "--alpha",
    type=float,
    help="The share of its time that a street takes once it is one-way, such as 0.7.  "
    "[required; with --congested, default: 1]",
)
@click.option(
    "--congested",
    is_flag=True,
    help="Drivers reach equilibrium, and a one-way street has both directions' capacity.",
)
@click.option("--max-changes", type=int, help="The most streets that may become one-way.")
@equilibrium_options
@uncounted_input_options
def one_way(
    streets: Path,
    demand: Path | None,
    alpha: float | None,
    congested: bool,
    max_changes: int | None,
    equilibrium: EquilibriumOptions,
    inputs: Inputs,
) -> StreetDirections:
    """Choose the one-way streets that save most travel time.

    STREETS is a table with the columns from, to and length, or any network.
    """
    world: Model | Streets
    if demand is None or is_whole_model(streets, demand):
        world, trips = inputs.model(streets, demand), None
    else:
        world, trips = inputs.streets(streets), inputs.demand(demand)
    problem = StreetDirections(
        world,
        trips,
        alpha=alpha,
        congested=congested,
        max_changes=max_changes,
        **asdict(equilibrium),
    )
    if congested:
        warn_of_factors(problem.model, equilibrium.toll_factor, equilibrium.distance_factor)
    return problem
