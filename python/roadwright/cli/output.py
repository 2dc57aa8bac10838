"""Printing results."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from .._numbers import amount as amount
from ..errors import SearchFailed

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


@contextmanager
def ending(cause: BaseException | None) -> Iterator[None]:
    """Lets the block write what a search found, and then exits for what cut the search short."""
    if isinstance(cause, SearchFailed):
        click.echo(f"Error: {cause}", err=True)
    yield
    if cause is not None:
        failed = isinstance(cause, SearchFailed)
        raise click.exceptions.Exit(EXIT_FAILED if failed else EXIT_INTERRUPTED)


def print_json(value: dict[str, Any]) -> None:
    click.echo(json.dumps(value, allow_nan=False))


def print_rows(rows: Iterable[tuple[str, ...]]) -> None:
    """Texts in aligned columns."""
    listed = list(rows)
    widths = [max(map(len, column)) for column in zip(*listed, strict=True)]
    for row in listed:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
