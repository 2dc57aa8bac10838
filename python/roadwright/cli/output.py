"""Results on standard output, and in the folder of `--out`."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ..design.problem import Problem
from ..errors import SearchFailed
from ..support.messages import journals
from .exit_codes import EXIT_FAILED, EXIT_INTERRUPTED
from .idle import warn_of_idle_names
from .progress import bar

_PROVENANCE = "roadwright.provenance"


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


def check_out(out: Path | None, problem: Problem | None = None) -> None:
    """Before the solve: tells of idle flags, and refuses a folder that cannot be written."""
    context = click.get_current_context()
    given = context.params
    if journals():
        warn_of_idle_names(given.get("sheet", ()), given.get("ignore", ()), journals()[0])
    if out is not None:
        # The pages take long to import, and a command without --out needs none.
        from ..report.export.folder import Folder
        from ..report.export.provenance import Provenance
        from ..report.pages.choosing import page_kind

        paths = [
            p
            for name, p in given.items()
            if isinstance(p, Path) and name not in ("out", "checkpoint")
        ]
        read = [path for journal in journals() for path in journal.files]
        Folder(out, [*paths, *read], page_kind(problem).also if problem else ())
        provenance = Provenance(context.info_name or "", dict(_options(context)))
        provenance.note_files(read)
        context.meta[_PROVENANCE] = provenance
        _note_every_warning(context)


@contextmanager
def writing(out: Path, page: str = "report.html") -> Iterator[Callable[[int], None]]:
    """Yields a function that shows the number of equilibria solved."""
    from ..report.export.folder import keeping_results
    from ..report.export.provenance import Provenance, telling

    provenance = click.get_current_context().meta.get(_PROVENANCE) or Provenance()
    with bar("Writing the report") as update, telling(provenance), keeping_results():
        yield lambda solved: update(None, f"{solved:,} equilibria solved")
    click.echo(f"Wrote {out / page} and the files beside it.", err=True)


def _options(context: click.Context) -> Iterator[tuple[str, str]]:
    """Those that the user gave. Files go by their names, as the report is passed on to others."""

    def shown(value: object) -> str:
        if isinstance(value, tuple | list):
            return "; ".join(map(shown, value))
        return value.absolute().name if isinstance(value, Path) else str(value)

    for param in context.command.params:
        name = str(param.name)
        is_given = context.get_parameter_source(name) is not ParameterSource.DEFAULT
        if is_given and (value := context.params.get(name)) not in (None, ()):
            flag = max(param.opts, key=len)
            yield flag if flag.startswith("-") else flag.upper(), shown(value)


def _note_every_warning(context: click.Context) -> None:
    """The journal hears of the input by itself, but not of gaps and bounds."""
    show = warnings.showwarning

    def note_and_show(message: Warning | str, *rest: Any, **named: Any) -> None:
        for journal in kept:
            journal.warnings.append(str(message))
        show(message, *rest, **named)

    kept = journals()[:1]
    warnings.showwarning = note_and_show
    context.call_on_close(lambda: setattr(warnings, "showwarning", show))
