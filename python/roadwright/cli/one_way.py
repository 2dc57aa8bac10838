"""`roadwright one-way`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from ..errors import InputError
from ..io import read_nodes
from ..io.street_table import holds_network, read_streets
from ..problems.street_directions import StreetDirections
from ..streets import Streets
from .design import problem_command
from .inputs import FILE, Inputs, input_options
from .options import EquilibriumOptions, equilibrium_options


@problem_command("one-way", verb="One-way", measure="Travel time")
@click.argument("streets", type=FILE)
@click.argument("demand", type=FILE)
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
@input_options
def one_way(
    streets: Path,
    demand: Path,
    alpha: float | None,
    congested: bool,
    max_changes: int | None,
    equilibrium: EquilibriumOptions,
    inputs: Inputs,
) -> StreetDirections:
    """Choose the one-way streets that save most travel time.

    STREETS is a table with the columns from, to and length, or any network.
    """
    return StreetDirections(
        _read(streets, inputs),
        inputs.demand(demand),
        alpha=alpha,
        congested=congested,
        max_changes=max_changes,
        **asdict(equilibrium),
    )


def _read(path: Path, inputs: Inputs) -> Streets:
    options = inputs.table_options(path)
    if holds_network(path, options):
        return Streets.from_network(inputs.network(path))
    for name in ("length_unit", "speed_unit", "zones"):
        if getattr(inputs, name) is not None:
            raise InputError(f"{path}: --{name.replace('_', '-')} is only for a GMNS network")
    streets = read_streets(path, **options)
    if inputs.nodes is not None:
        points = read_nodes(inputs.nodes, **inputs.table_options(inputs.nodes))
        streets.network = streets.network.replace(coordinates=points)
    return streets
