"""Plans that the user brings: their flag, their files, and their rows on the terminal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from ..design.result import Result
from ..io.plans import read_plan
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.projects.plans import Plan
from ..problems.projects.problem import ProjectSelection
from ..report.pages.plans import difference_rows, standing
from ..studies.plans import PlanComparison
from ..support.text import amount
from .inputs import FILE, Inputs
from .options import Decorator
from .output import print_rows

_MOST_DIFFERENCES = 40


def plan_option(purpose: str, *, required: bool = False) -> Decorator:
    text = f"A table of project,year {purpose}. May be repeated."
    return click.option(
        "--plan", "plans", type=FILE, multiple=True, required=required, metavar="FILE", help=text
    )


def read_plans(files: Sequence[Path], problem: Programme | ProjectSelection) -> dict[str, Plan]:
    """By the name of the file or, where two have one name, by as much of its path as differs."""
    given = click.get_current_context().params
    inputs = Inputs(**{name: given[name] for name in ("encoding", "decimal", "sheet", "ignore")})
    paths = {path.absolute(): path for path in files}
    names: list[str] = []
    for parts in range(1, max((len(path.parts) for path in paths), default=0) + 1):
        names = ["/".join(path.parts[-parts:]) for path in paths]
        if max(Counter(names).values()) == 1:
            break
    return {
        name: read_plan(path, problem, ignore=inputs.ignore, **inputs.table_options(path))
        for name, path in zip(names, paths.values(), strict=True)
    }


def broken_rows(result: Result) -> Iterator[tuple[str, str]]:
    for rule in getattr(result, "broken_rules", ()):
        yield "Broken rule", rule


def print_comparison(comparison: PlanComparison) -> None:
    """Nothing, if there is only one plan."""
    first = next(iter(comparison.results))
    if comparison.differences:
        click.echo()
        print_rows(_standings(comparison))
    for name in comparison.differences:
        click.echo()
        rows = [(*texts, _signed(worth)) for *texts, worth in difference_rows(comparison, name)]
        if (more := len(rows) - _MOST_DIFFERENCES - 2) > 0:
            rows[_MOST_DIFFERENCES:-2] = [(f"and {more:,} more (--json lists all)", "", "", "")]
        if rows:
            print_rows([("Difference", f"In {first}", f"In {name}", f"Worth to {first}"), *rows])
        else:
            click.echo(f"{name} is the same plan as {first}.")
        for rule in comparison.results[name].broken_rules:
            click.echo(f"{name} breaks a rule. {rule}")


def _standings(comparison: PlanComparison) -> Iterator[tuple[str, ...]]:
    is_money = isinstance(comparison.first, ProgrammeResult)
    measure = "Net present value" if is_money else "Travel time"
    yield "Plan", "Projects", "Cost", measure, "Behind the first", "Status"
    for name, result in comparison.results.items():
        value = result.baseline - result.objective if is_money else result.objective
        behind = comparison.lead(name) if name in comparison.differences else math.nan
        figures = (amount(x) if math.isfinite(x) else "" for x in (result.cost, value, behind))
        yield name, f"{len(result.plan):,}", *figures, standing(result)


def _signed(worth: float) -> str:
    return "+" * (worth > 0) + amount(worth) if math.isfinite(worth) else "some trips have no route"
