"""Printing results."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import click

from .._numbers import amount as amount

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def print_json(value: dict[str, Any]) -> None:
    click.echo(json.dumps(value, allow_nan=False))


def print_rows(rows: Iterable[tuple[str, ...]]) -> None:
    """Texts in aligned columns."""
    listed = list(rows)
    widths = [max(map(len, column)) for column in zip(*listed, strict=True)]
    for row in listed:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
