"""`roadwright how-sure`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from .. import report, studies
from ..evaluation.cluster import connected
from ..problems.programme.problem import Programme
from ..studies.runs import StudyProgress
from ..support.text import amount
from . import options
from .design import listed
from .output import check_out, ending, print_rows, writing
from .programme import programme
from .studies import run_and_print


def _vary(name: str, default: float, what: str) -> options.Decorator:
    flag = "--vary-" + name.replace("_", "-")
    return click.option(flag, f"vary_{name}", default=default, show_default=True, help=what)


@click.command()
@_vary("growth", 0.005, "Less and more growth of trips in each year. 0 leaves a pair of cases out.")
@_vary("value_of_time", 0.25, "The share by which values of time fall and rise.")
@_vary("costs", 0.25, "The share by which the projects' costs fall and rise.")
@_vary("discount_rate", 0.02, "Taken off and added to the discount rate.")
@_vary("effects", 0.5, "The share by which the value of each effect falls and rises.")
@click.option(
    "--switching-values/--no-switching-values",
    default=True,
    help="Look for the values at which the first stage would change, which takes more searches.",
)
@options.method_option
@options.seed_option
@options.checkpoint_option
@options.limit_options
@options.scheduler_option
@options.json_option
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a page to this folder."
)
def _how_sure(
    problem: Programme,
    limits: options.Limits,
    scheduler: str | None,
    as_json: bool,
    out: Path | None,
    **given: Any,
) -> None:
    """Choose a programme under lower and higher growth, values, costs and discount rate.

    Limits are for each case.
    """
    keywords = {name.removeprefix("vary_"): value for name, value in given.items()} | asdict(limits)

    def run(progress: StudyProgress) -> studies.HowSure:
        with connected(scheduler) as client:
            return studies.how_sure(problem, progress=progress, executor=client, **keywords)

    check_out(out)
    study, ended_by = run_and_print(run, _case_rows, as_json=as_json)
    if not as_json:
        click.echo()
        print_rows(_project_rows(study))
        if len((switches := study.switching_values)["what"]):
            click.echo("\nSwitching values")
            print_rows(zip(switches["what"], switches["change"], strict=True))
    with ending(ended_by):
        if out is not None:
            with writing(out, "how_sure.html"):
                report.write(out, problem, study)


how_sure = programme.feeding(_how_sure, name="how-sure")


def _case_rows(study: studies.HowSure) -> Iterator[tuple[str, ...]]:
    yield "Case", "Its best", "Recommended", "Loss", "Status", ""
    columns = study.cases
    for row, name in enumerate(columns["case"]):
        money = (float(columns[key][row]) for key in ("best", "recommended", "loss"))
        shown = ("" if math.isnan(value) else amount(value) for value in money)
        yield name, *shown, columns["status"][row], columns["note"][row]


def _project_rows(study: studies.HowSure) -> Iterator[tuple[str, str]]:
    if not (results := list(study.results.values())):
        return
    counts = zip(study.projects["project"], study.projects["cases"], strict=True)
    some = [
        f"{name} ({count} of {len(results)} cases)"
        for name, count in counts
        if 0 < count < len(results)
    ]
    yield from listed("Recommended", results[0].chosen)
    yield from listed("Always chosen", study.always_chosen)
    yield from listed("Sometimes", some)
    yield "Never", f"{len(study.never_chosen):,} projects"
