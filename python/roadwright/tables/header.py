"""Finding a table's header, and which of its cells names which column."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError
from ..support.messages import option, quoted
from ..support.text import listing
from .choice import Candidate, Chooser
from .columns import Column
from .grid import Grid, grids
from .sheet import PLAIN, Naming, match_columns
from .source import Source

# Titles and notes may stand above the header, up to this many rows.
SEARCHED_ROWS = 50


@dataclass(frozen=True)
class Header:
    grid: Grid
    line: int
    cells: list[str]
    # By column name: the positions of the cells that may name it.
    matches: dict[str, list[int]]

    @property
    def place(self) -> str:
        return f"{self.grid.name}, {'line' if self.grid.delimiter else 'row'} {self.line}"

    def missing(self, columns: Sequence[Column]) -> list[Column]:
        return [column for column in columns if column.required and column.name not in self.matches]


def find_header(
    source: Source, columns: Sequence[Column], naming: Naming = PLAIN, kind: Chooser | None = None
) -> Header:
    """The first row that names every required column, or else the one that comes closest."""
    best = ranked_headers(source, columns, naming)
    complete = [header for header in best if not header.missing(columns)]
    return only_sheet(source, complete, naming, kind) if complete else best[0]


def ranked_headers(source: Source, columns: Sequence[Column], naming: Naming) -> list[Header]:
    """A header for each way to read the file, the likeliest first."""
    best = [header for grid in grids(source) if (header := _best_row(grid, columns, naming))]
    if not best:
        raise InputError(f"{source.name}: expected a table, found no rows")
    return sorted(best, key=lambda header: (len(header.missing(columns)), -len(header.matches)))


def only_sheet(
    source: Source, headers: Sequence[Header], naming: Naming, kind: Chooser | None
) -> Header:
    """The first of the headers, unless several sheets could hold that kind of table."""
    first: dict[str, Header] = {}
    for header in headers:
        first.setdefault(header.grid.sheet, header)
    sheets = [Candidate(name, f"sheet {quoted(name)}", row.cells) for name, row in first.items()]
    sheets = kind.among(source.name, sheets, naming) if kind else sheets
    if len(sheets) > 1:
        raise InputError(
            f"{source.name}: the table could be on {listing(sheet.place for sheet in sheets)}. "
            f"Choose one with {option('sheet', 'NAME')}"
        )
    return first[sheets[0].name]


def top_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    """The rows that may be a header. A wrong delimiter may fail part of the way down."""
    with suppress(InputError):
        yield from islice(grid.rows(), SEARCHED_ROWS)


def _best_row(grid: Grid, columns: Sequence[Column], naming: Naming) -> Header | None:
    headers = []
    for line, cells in top_rows(grid):
        headers.append(Header(grid, line, cells, match_columns(cells, columns, naming)))
        if headers[-1].matches and not headers[-1].missing(columns):
            break
    return min(headers, key=lambda h: (len(h.missing(columns)), not h.matches), default=None)
