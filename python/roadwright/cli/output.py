"""Printing results."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from typing import Any

import click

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


def amount(value: float) -> str:
    """A number for people: thousands marked, and about six digits."""
    if not math.isfinite(value) or abs(value) < 1000:
        return f"{value:.6g}"
    return f"{value:,.{0 if abs(value) >= 1e5 else 1}f}".removesuffix(".0")
