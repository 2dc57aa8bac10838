"""`roadwright fixed-charge`."""

from __future__ import annotations

from pathlib import Path

import click

from ..problems.fixed_charge.problem import FixedCharge
from .design import problem_command
from .inputs import FILE, Inputs, uncounted_input_options
from .options import drop_stranded_option


@problem_command("fixed-charge", verb="Build", measure="Total cost")
@click.argument("links", type=FILE)
@click.option(
    "--demand",
    type=FILE,
    help="The volumes to route.  [default: a Canad file's, or 1 between every ordered pair]",
)
@click.option("--budget", help="An amount, or a share of all candidates' cost such as 50%.")
@drop_stranded_option
@uncounted_input_options
def fixed_charge(
    links: Path, demand: Path | None, budget: str | None, drop_stranded: bool, inputs: Inputs
) -> FixedCharge:
    """Choose the links with the least building cost plus routing cost."""
    return inputs.fixed_charge(links, demand, budget=budget, drop_stranded=drop_stranded)
