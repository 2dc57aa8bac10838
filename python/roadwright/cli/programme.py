"""`roadwright programme`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from ..appraisal.accounts import kind_in_words
from ..errors import InputError
from ..io.models import is_model_file
from ..model.model import Model
from ..problems.programme.checks import checked_terms
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.projects.plans import PLAN
from ..support.text import amount
from .design import problem_command
from .inputs import FILE, Inputs, input_options, projects_option
from .options import drop_stranded_option
from .projects import with_candidates

discount_rate_option = click.option(
    "--discount-rate", type=float, help="Such as 0.035.  [default: the model's]"
)


def value_rows(
    problem: Programme, result: ProgrammeResult, measure: str
) -> Iterator[tuple[str, str]]:
    if len(problem.stages) > 1 or problem.terms.inflation:
        yield from problem.spending_by_stage(result.plan).items()
    value, accounts = result.net_present_value, result.accounts
    yield (
        measure,
        "without end: doing nothing strands trips" if value == math.inf else amount(value),
    )
    if accounts is not None:
        texts = {kind: amount(money) for kind, money in accounts.present_values.items() if money}
        for kind, text in texts.items():
            yield f"  {kind_in_words(kind)}", text.rjust(max(map(len, texts.values())))
        if (ratio := accounts.benefit_cost_ratio) is not None:
            yield "Benefit over cost", f"{ratio:,.2f}"
    ranked, is_plan = result.ranking_net_present_value, result.method == PLAN
    if ranked is None:
        if not is_plan:
            yield "By ranking", "not known: the search ended before ranking did"
    elif math.isinf(ranked):
        yield "By ranking", "some trips have no route"
    elif result.method != "ranking":
        noun = "plan" if is_plan else "programme"
        gain = f" (this {noun}: {100 * (value / ranked - 1):+.2f} %)" if ranked > 0 else ""
        yield "By ranking", amount(ranked) + gain


def discounted(model: Model, rate: float | None) -> Model:
    if rate is None:
        return model
    return model.replace(appraisal=replace(checked_terms(model), discount_rate=rate))


@problem_command(
    "programme", verb="Build", measure="Net present value", outcome=value_rows, takes_plans=True
)
@click.argument("model_file", type=FILE, metavar="MODEL")
@projects_option
@click.option(
    "--budget",
    help="For all stages together, which keep their shares: an amount, or a share of all "
    "projects' cost such as 50%.  [default: the model's stages]",
)
@discount_rate_option
@click.option(
    "--include", multiple=True, metavar="NAME", help="A project that must be built. Repeatable."
)
@click.option(
    "--exclude", multiple=True, metavar="NAME", help="A project that must not be. Repeatable."
)
@click.option("--gap", type=float, help="Relative gap of each equilibrium, such as 1e-8.")
@drop_stranded_option
@input_options
def programme(
    model_file: Path,
    candidates: tuple[Path, ...],
    budget: str | None,
    discount_rate: float | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    gap: float | None,
    drop_stranded: bool,
    inputs: Inputs,
) -> Programme:
    """Choose the projects, and a funding stage for each, of highest net present value."""
    if not is_model_file(model_file):
        raise InputError(
            f"{model_file}: a programme needs a model file with [appraisal] and [[stages]]. "
            "`roadwright init` drafts one"
        )
    model = discounted(with_candidates(model_file, None, candidates, inputs), discount_rate)
    problem = Programme(model, budget=budget, gap=gap, drop_stranded=drop_stranded)
    return problem.restricted(include, exclude) if include or exclude else problem
