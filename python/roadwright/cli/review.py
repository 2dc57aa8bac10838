"""`roadwright check --out`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from ..errors import InputError
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..model.projects import Project

review_option = click.option(
    "--out",
    type=click.Path(path_type=Path, readable=False),
    metavar="DIR",
    help="Write a page of the projects as they are coded, and project_links.csv, to this folder.",
)


def reviewed(
    out: Path,
    network: Network,
    model: Model | None,
    projects: Sequence[Project],
    *,
    findings: Sequence[str],
    inputs: Sequence[Path],
) -> list[str]:
    """Writes the page, and returns the findings with those that the review adds."""
    from ..problems.projects.review import Review
    from ..report.pages.coding import write_review

    if not projects:
        raise InputError(
            "--out writes a page of the projects, and there are none: give them with --projects, "
            "or under [projects]"
        )
    model = model or Model(network, Demand(origin=[], destination=[], volume=[]))
    review = Review(model.replace(projects=projects))
    findings = list(dict.fromkeys([*findings, *review.refusals.values(), *review.doubts()]))
    write_review(out, review, findings, inputs)
    click.echo(f"Wrote {out / 'report.html'} and project_links.csv beside it.", err=True)
    return findings
