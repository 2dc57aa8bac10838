"""Flags and columns that were given, and have nothing to act on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import click

from ..assignment.cases import cases_of
from ..assignment.plausibility import warn_of_unpriced_tolls
from ..model.model import Model
from ..model.network import Network
from ..model.projects import Project
from ..support.messages import Journal, warn
from ..tables.sheet import Naming
from ..tables.source import Source


def warn_of_repeats(ctx: click.Context, command: click.Command, args: Sequence[str]) -> None:
    if isinstance(command, click.Group):
        if args and (inner := command.get_command(ctx, args[0])):
            warn_of_repeats(ctx, inner, args[1:])
        return
    try:
        order = command.make_parser(click.Context(command)).parse_args(list(args))[2]
    except click.UsageError:
        return  # the command itself says what is wrong
    for param, count in Counter(order).items():
        if (
            count > 1
            and not param.multiple
            and (param.secondary_opts or not getattr(param, "is_flag", False))
        ):
            warn(
                f"{' or '.join(param.opts + param.secondary_opts)} is given {count} times: the "
                "last one holds"
            )


def warn_of_idle_names(sheets: Sequence[str], ignored: Sequence[str], read: Journal) -> None:
    """After all files are read."""
    files = [path for path in read.files if path.is_file()]
    if sheets and all(Source(path).is_text for path in files):
        warn(f"--sheet {sheets[0]} has nothing to act on: no file is a workbook")
    names = [entry.heading for entry in read.headings]
    names += [
        other.name
        for path in files
        if path.name.lower() == "link.csv"
        for other in path.parent.iterdir()
    ]
    for name in ignored:
        if not any(map(Naming(ignore=[name]).ignores, names)):
            warn(f"--ignore {name} has nothing to act on: no column or GMNS file has that name")


def warn_of_factors(
    model: Model,
    toll_factor: float | None,
    distance_factor: float | None,
    projects: Sequence[Project] = (),
) -> None:
    networks: list[Network] = list(map(model.network_in, model.periods))
    changes = [change for project in projects for change in project.changes]
    has_tolls = any(
        (tolls > 0).any() for n in networks for tolls in (n.toll, *n.class_tolls.values())
    )
    has_new_tolls = any(change.toll or any(change.class_tolls.values()) for change in changes)
    if toll_factor and not (has_tolls or has_new_tolls):
        warn("--toll-factor has nothing to act on: no link has a toll")
    if distance_factor and not (
        any(n.length.any() for n in networks) or any(c.length for c in changes)
    ):
        warn("--distance-factor has nothing to act on: no link has a length")
    if has_new_tolls and not has_tolls and toll_factor is None and model.is_plain:
        warn_of_unpriced_tolls(cases_of(model, model.scenarios()), has_new_tolls=True)
