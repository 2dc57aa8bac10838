"""`roadwright appraise`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from .. import report
from ..errors import InputError
from ..evaluation.cluster import connected
from ..problems.programme.problem import Programme
from ..problems.projects.problem import ProjectSelection
from ..studies.plans import compare_plans
from . import options
from .design import before_and_after, summary
from .inputs import Inputs, input_options, model_arguments, projects_option
from .output import check_out, print_json, print_rows, writing
from .plans import plan_option, print_comparison, read_plans
from .programme import discount_rate_option, discounted, value_rows
from .progress import solves_bar
from .projects import selection, with_candidates


@click.command()
@model_arguments
@plan_option("to value", required=True)
@projects_option
@click.option(
    "--budget",
    help="That a plan must keep to: an amount, or a share of all projects' cost such as 50%.  "
    "[default: the model's]",
)
@discount_rate_option
@options.equilibrium_options
@input_options
@options.threads_option
@options.checkpoint_option
@options.scheduler_option
@options.json_option
@options.out_option
def appraise(
    net: Path,
    demand: Path | None,
    plans: tuple[Path, ...],
    candidates: tuple[Path, ...],
    budget: str | None,
    discount_rate: float | None,
    equilibrium: options.EquilibriumOptions,
    inputs: Inputs,
    threads: int | None,
    checkpoint: Path | None,
    scheduler: str | None,
    as_json: bool,
    out: Path | None,
) -> None:
    """Value a plan of your own, whether or not it keeps the rules. Several are set side by side.

    A model with stages values it as `programme` does, and any other as `projects` does.
    """
    model = with_candidates(net, demand, candidates, inputs)
    problem: Programme | ProjectSelection
    if model.stages:
        for name in ("year", "toll_factor", "distance_factor"):
            if asdict(equilibrium)[name] is not None:
                raise InputError(
                    f"--{name.replace('_', '-')} is only for a model without stages, and {net} "
                    "has stages"
                )
        problem = Programme(
            discounted(model, discount_rate),
            budget=budget,
            gap=equilibrium.gap,
            drop_stranded=equilibrium.drop_stranded,
        )
    elif discount_rate is not None:
        raise InputError("--discount-rate is for a model file with [appraisal] and [[stages]]")
    else:
        problem = selection(model, budget, equilibrium)
    given = read_plans(plans, problem)
    check_out(out, problem)
    with connected(scheduler) as client, solves_bar("Valuing") as progress:
        compared = compare_plans(
            problem,
            given,
            threads=threads,
            checkpoint=checkpoint,
            executor=client,
            progress=progress,
        )
    if as_json:
        print_json(compared.to_dict())
    else:
        if model.stages:
            print_rows(summary(problem, compared.first, "Build", "Net present value", value_rows))
        else:
            print_rows(summary(problem, compared.first, "Build", "Travel time", before_and_after))
        print_comparison(compared)
    if out is not None:
        with writing(out) as solved, connected(scheduler) as client:
            report.write(
                out,
                problem,
                compared,
                threads=threads,
                checkpoint=checkpoint,
                executor=client,
                progress=solved,
            )
