"""`roadwright widen`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import click

from ..io.expansions import read_expansions
from ..io.tntp.file import is_tntp
from ..problems.widening.expansions import USUAL_SHARE, Expansions
from ..problems.widening.problem import LANE, Widening
from ..problems.widening.result import WideningResult
from ..support.text import amount
from .design import change, problem_command
from .idle import warn_of_factors
from .inputs import FILE, Inputs, input_options, is_whole_model, model_arguments
from .options import EquilibriumOptions, equilibrium_options


def _step(text: str) -> float | str:
    try:
        return text if text == LANE else float(text)
    except ValueError:
        raise ValueError(f"expected a capacity such as 1800, or {LANE}, not {text!r}") from None


def _outcome(problem: Widening, result: WideningResult, measure: str) -> Iterator[tuple[str, str]]:
    yield f"{measure} before", amount(result.baseline)
    yield (
        f"{measure} after",
        amount(result.travel_time) + change(result.baseline, result.travel_time),
    )
    if factor := problem.cost_factor:
        label = "Plus cost" if factor == 1 else f"Plus {factor:g} x cost"
        yield label, amount(result.objective) + change(result.baseline, result.objective)


@problem_command("widen", verb="Widen", measure="Travel time", outcome=_outcome)
@model_arguments
@click.option(
    "--expansions",
    type=FILE,
    help="The links that may be widened, with unit_cost and max_added.  [default: the links of a "
    "TNTP NET that have a cost]",
)
@click.option(
    "--unit-cost",
    type=float,
    help="In place of a table: any link may be widened, at this cost for one unit of capacity "
    "over one unit of length.",
)
@click.option(
    "--max-share",
    type=float,
    help=f"The most to add, as a share of today's capacity.  [default: {USUAL_SHARE}]",
)
@click.option(
    "--link-type",
    multiple=True,
    metavar="NAME",
    help="With --unit-cost: widen only links of this type. May be repeated.",
)
@click.option(
    "--budget",
    help="Minimise travel time within this: an amount, or a share of the cost of widening all, "
    "such as 20%.  [default: minimise travel time plus cost]",
)
@click.option(
    "--step",
    type=_step,
    metavar=f"CAPACITY|{LANE}",
    is_flag=False,
    flag_value=LANE,
    help="Widen in whole lanes: of this capacity, or of each link's own.",
)
@click.option(
    "--cost-factor",
    type=float,
    help="Travel time that one unit of cost is worth.  [default: 1, and 0 with a budget]",
)
@equilibrium_options
@input_options
def widen(
    net: Path,
    demand: Path | None,
    expansions: Path | None,
    unit_cost: float | None,
    max_share: float | None,
    link_type: tuple[str, ...],
    budget: str | None,
    step: float | str | None,
    cost_factor: float | None,
    equilibrium: EquilibriumOptions,
    inputs: Inputs,
) -> Widening:
    """Choose how much capacity to add to each link."""
    if unit_cost is not None and expansions is not None:
        raise click.UsageError("Give --expansions or --unit-cost, not both.")
    if unit_cost is None and link_type:
        raise click.UsageError("--link-type goes with --unit-cost.")
    may_be_priced = (
        not is_whole_model(net, demand) and net.is_file() and is_tntp(inputs.source(net))
    )
    model = replace(inputs, priced=may_be_priced).model(net, demand)
    if unit_cost is not None:
        share = USUAL_SHARE if max_share is None else max_share
        rows = Expansions.by_rule(model, unit_cost, max_share=share, link_types=link_type)
    elif expansions is not None or may_be_priced:
        path = expansions or net
        options = inputs.table_options(path)
        rows = read_expansions(path, max_share=max_share, ignore=inputs.ignore, **options)
    else:
        raise click.UsageError("Say what may be widened: give --expansions or --unit-cost.")
    warn_of_factors(model, equilibrium.toll_factor, equilibrium.distance_factor)
    return Widening(
        model, rows, budget=budget, step=step, cost_factor=cost_factor, **asdict(equilibrium)
    )
