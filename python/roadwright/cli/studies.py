"""`roadwright sweep` and `roadwright compare`."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import click

from .. import report, studies
from ..design.problem import Problem
from ..errors import SearchFailed
from ..evaluation.cluster import connected
from ..problems.programme.problem import Programme
from ..studies.runs import StudyProgress
from ..support.text import amount, listing
from .fixed_charge import fixed_charge
from .one_way import one_way
from .options import (
    Limits,
    checkpoint_option,
    json_option,
    limit_options,
    method_option,
    out_option,
    scheduler_option,
    seed_option,
)
from .output import check_out, ending, print_json, print_rows, writing
from .programme import programme
from .progress import bar
from .projects import projects
from .widen import widen

# The options of the design commands that a sweep sets itself.
_BUDGETS = ("budget", "max_changes")
_Study = TypeVar("_Study", studies.Sweep, studies.Comparison, studies.HowSure)
_Reported = TypeVar("_Reported", studies.Sweep, studies.Comparison)


def _items(text: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if any(len(item) > 1 and item.isdigit() and item[0] == "0" for item in items):
        raise ValueError("commas part the items, so write numbers without thousands marks")
    return items


@click.command()
@click.option(
    "--budgets",
    type=_items,
    metavar="A,B,...",
    required=True,
    help="Amounts or shares of all candidates' cost, such as 2000,4000 or 25%,50%. "
    "For one-way streets, the most to change.",
)
@method_option
@seed_option
@checkpoint_option
@limit_options
@scheduler_option
@json_option
@out_option
def _sweep(
    problem: Problem,
    budgets: list[str],
    limits: Limits,
    scheduler: str | None,
    as_json: bool,
    out: Path | None,
    **options: Any,
) -> None:
    """Find the best design at each of several budgets. Limits are for each budget."""

    def run(progress: StudyProgress) -> studies.Sweep:
        with connected(scheduler) as client:
            given = options | asdict(limits)
            return studies.sweep(problem, budgets, progress=progress, executor=client, **given)

    rows = partial(_sweep_rows, problem)
    _run_and_report(
        run, rows, as_json, out, problem, limits.threads, scheduler, options["checkpoint"]
    )


@click.command()
@click.option(
    "--methods", type=_items, metavar="A,B,...", required=True, help="Such as descent,genetic."
)
@click.option("--seeds", type=int, default=10, show_default=True, help="Runs of each method.")
@click.option("--best", type=float, help="The best objective known.  [default: the best found]")
@click.option(
    "--share-cache", is_flag=True, help="Solve each design only once; times are then not fair."
)
@limit_options
@scheduler_option
@json_option
@out_option
def _compare(
    problem: Problem,
    methods: list[str],
    limits: Limits,
    scheduler: str | None,
    as_json: bool,
    out: Path | None,
    **options: Any,
) -> None:
    """Run each method from several seeds on the problem of this command. Limits are per run."""

    def run(progress: StudyProgress) -> studies.Comparison:
        with connected(scheduler) as client:
            given = options | asdict(limits)
            return studies.compare(problem, methods, progress=progress, executor=client, **given)

    _run_and_report(run, _comparison_rows, as_json, out, problem, limits.threads, scheduler)


_PROBLEMS = (projects, programme, widen, fixed_charge, one_way)
sweep = click.Group(
    "sweep",
    [command.feeding(_sweep, name=str(command.name), without=_BUDGETS) for command in _PROBLEMS],
    help="Find the best design at each of several budgets.",
)
compare = click.Group(
    "compare",
    [command.feeding(_compare, name=str(command.name)) for command in _PROBLEMS],
    help="Compare methods over several seeds, on any of the design problems.",
)
for _group in (sweep, compare):
    _group.add_command(copy.copy(_group.commands["programme"]), "program")
    _group.commands["program"].hidden = True


def run_and_print(
    run: Callable[[StudyProgress], _Study],
    rows: Callable[[_Study], Iterator[tuple[str, ...]]],
    *,
    as_json: bool,
) -> tuple[_Study, BaseException | None]:
    """The study, and what cut it short."""
    ended_by: BaseException | None = None
    try:
        with bar("Searching") as update:
            study = run(lambda done, runs: update(done / runs, f"{done} of {runs} runs"))
    except (studies.StudyInterrupted, SearchFailed) as cause:
        study, ended_by = cast(_Study, cause.study), cause
    if as_json:
        print_json(study.to_dict())
    else:
        print_rows(rows(study))
    return study, ended_by


def _run_and_report(
    run: Callable[[StudyProgress], _Reported],
    rows: Callable[[_Reported], Iterator[tuple[str, ...]]],
    as_json: bool,
    out: Path | None,
    problem: Problem,
    threads: int | None,
    scheduler: str | None,
    checkpoint: Path | None = None,
) -> None:
    check_out(out, problem)
    study, ended_by = run_and_print(run, rows, as_json=as_json)
    with ending(ended_by):
        if out is not None:
            is_quick = ended_by is not None
            with writing(out) as solved, connected(None if is_quick else scheduler) as client:
                report.write(
                    out,
                    problem,
                    study,
                    quick=is_quick,
                    threads=threads,
                    checkpoint=checkpoint,
                    executor=client,
                    progress=solved,
                )


def _sweep_rows(problem: Problem, study: studies.Sweep) -> Iterator[tuple[str, ...]]:
    # Budgets are in the money of their year.
    is_inflated = isinstance(problem, Programme) and bool(problem.terms.inflation)
    yield "Budget", "Cost" + " at constant prices" * is_inflated, "Objective", "Status", "Chosen"
    for budget, result in zip(study.budgets, study.results, strict=True):
        if math.isinf(result.objective):
            yield amount(budget), "", "", result.status, ""
        else:
            built = listing(result.chosen, most=12) or "nothing"
            yield *map(amount, (budget, result.cost, result.objective)), result.status, built


def _comparison_rows(study: studies.Comparison) -> Iterator[tuple[str, ...]]:
    hits = f"Hits of {amount(study.best)}"
    yield "Method", hits, "Mean gap", "Worst gap", "Evaluations", "Seconds"
    for score in study.scores:
        yield (
            score.method,
            f"{score.hits} of {score.runs}",
            *(f"{100 * gap:.3f} %" for gap in (score.mean_gap, score.worst_gap)),
            f"{score.mean_evaluations:,.1f}",
            f"{score.mean_seconds:.3g}",
        )
