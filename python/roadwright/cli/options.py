"""Flags that several commands share.

Each set of flags reaches its command as one dataclass, whose fields are named after the flags.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from ..methods.catalogue import METHODS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def bundle(name: str, kind: type[Any], *options: Decorator) -> Decorator:
    """A decorator that adds the options, and passes them on as the argument `name`."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def bundled(**arguments: Any) -> Any:
            values = {f.name: arguments.pop(f.name) for f in fields(kind) if f.name in arguments}
            return command(**arguments, **{name: kind(**values)})

        decorated: Callable[..., Any] = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


time_limit_option = click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Stop after this long."
)
threads_option = click.option("--threads", type=int, help="Threads to use.  [default: all cores]")
max_evaluations_option = click.option(
    "--max-evaluations", type=int, help="Stop after this many designs."
)
method_option = click.option(
    "--method",
    type=click.Choice(list(METHODS)),
    default="auto",
    metavar="NAME",
    help=f"One of {', '.join(METHODS)}.  [default: auto]",
)
seed_option = click.option(
    "--seed", type=int, default=0, show_default=True, help="Seed of the search."
)
out_option = click.option(
    "--out",
    type=click.Path(path_type=Path, readable=False),
    metavar="DIR",
    help="Write a report, tables and the network to this folder.",
)
checkpoint_option = click.option(
    "--checkpoint",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Keep evaluations in this file, and use those that it holds.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the work over this Dask scheduler's workers."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
drop_stranded_option = click.option(
    "--drop-stranded", is_flag=True, help="Leave out trips that have no route."
)


@dataclass(frozen=True)
class EquilibriumOptions:
    gap: float | None
    toll_factor: float | None
    distance_factor: float | None
    drop_stranded: bool
    year: int | None = None


equilibrium_options = bundle(
    "equilibrium",
    EquilibriumOptions,
    click.option("--year", type=int, help="Of a model that has several."),
    click.option("--gap", type=float, help="Relative gap of the equilibrium, such as 1e-8."),
    click.option("--toll-factor", type=float, help="Time that one unit of toll is worth."),
    click.option("--distance-factor", type=float, help="Time that one unit of length is worth."),
    drop_stranded_option,
)


@dataclass(frozen=True)
class SearchOptions:
    method: str
    seed: int
    time_limit: float | None
    max_evaluations: int | None
    threads: int | None
    checkpoint: Path | None
    scheduler: str | None
    as_json: bool
    out: Path | None


search_options = bundle(
    "search",
    SearchOptions,
    method_option,
    seed_option,
    time_limit_option,
    max_evaluations_option,
    threads_option,
    checkpoint_option,
    scheduler_option,
    json_option,
    out_option,
)


@dataclass(frozen=True)
class Limits:
    time_limit: float | None
    max_evaluations: int | None
    threads: int | None


limit_options = bundle("limits", Limits, time_limit_option, max_evaluations_option, threads_option)
