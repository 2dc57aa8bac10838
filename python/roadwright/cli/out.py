"""`--out`: the folder is checked before the solve, and written after the result is printed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from ..report.folder import Folder
from .progress import bar


def check_out(out: Path | None) -> None:
    if out is not None:
        given = click.get_current_context().params
        Folder(
            out,
            [
                path
                for name, path in given.items()
                if isinstance(path, Path) and name not in ("out", "checkpoint")
            ],
        )


@contextmanager
def writing(out: Path) -> Iterator[None]:
    with bar("Writing the report"):
        yield
    click.echo(f"Wrote {out / 'report.html'} and the files beside it.", err=True)
