"""Opens any file as a table: text, a workbook or a GIS file."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import zip_longest

import numpy as np

from ..errors import InputError
from ..support.arrays import Indices
from ..support.messages import quoted, remarks, warn
from ..support.text import listing
from .bulk import read_columns
from .cells import Cells
from .choice import Chooser
from .columns import Column, keyword
from .gis import read_layer
from .header import Header, find_header
from .numerals import readings
from .sheet import PLAIN, Naming, Sheet, Watch, match_columns, refuse_missing
from .source import Source
from .table import Origin, Row, Table, cell_name

TOTALS = ("total", "totals", "sum", "grandtotal")
# Of .xls and .xlsx. A longer file loses the rest when it passes through one.
_LAST_ROWS = (2**16, 2**20)


def open_table(
    source: Source,
    columns: Sequence[Column],
    naming: Naming = PLAIN,
    watch: Watch | None = None,
    *,
    kind: Chooser | None = None,
) -> Table:
    """The table under the first header that names the required columns."""
    return open_sheet(source, columns, naming, kind=kind).table(columns, naming, watch)


def open_sheet(
    source: Source,
    columns: Sequence[Column],
    naming: Naming = PLAIN,
    also: Callable[[str], object] = lambda _: False,
    *,
    kind: Chooser | None = None,
) -> Sheet:
    """Of a large file, only these columns, and the headings `also` wanted, are read whole."""
    if source.is_gis:
        return read_layer(source, columns, naming, kind)
    return sheet_with(source, find_header(source, columns, naming, kind), columns, naming, also)


def sheet_with(
    source: Source,
    header: Header,
    columns: Sequence[Column],
    naming: Naming,
    also: Callable[[str], object] = lambda _: False,
) -> Sheet:
    """As `open_sheet`, under a header that is already chosen."""
    if not naming.columns:
        refuse_missing(header.place, header.cells, columns, header.matches)
    matches = match_columns(header.cells, columns, naming)
    wanted = {at for found in matches.values() for at in found}
    wanted |= {at for at, heading in enumerate(header.cells) if also(heading)}
    numeric = {at for column in columns if column.numeric for at in matches.get(column.name, ())}
    return sheet_under(source, header, wanted, numeric)


def sheet_under(
    source: Source,
    header: Header,
    wanted: Collection[int],
    numeric: Collection[int],
    *,
    full: int = 0,
) -> Sheet:
    """Every row must have `full` cells, at least."""
    grid = header.grid

    def origin(lines: Sequence[int] | Indices) -> Origin:
        word = "line" if grid.delimiter else "row"
        if len(lines) and lines[-1] in _LAST_ROWS:
            warn(
                f"{grid.name}: it ends with {word} {lines[-1]:,}, the last that a spreadsheet "
                "holds. Is the file cut short?"
            )
        return Origin(grid.name, lines, source.decimal, grid.delimiter in (",", "|", " "), word)

    if found_in_bulk := read_columns(source, header, wanted, numeric):
        columns, lines = found_in_bulk
        return Sheet(origin(lines), header.place, header.cells, columns)
    rows = [row for row in grid.rows() if row[0] > header.line]
    if _ends_with_totals(rows):
        remarks.info(f"{grid.name}: the last row holds totals, and is not read")
        rows.pop()
    if not rows:
        raise InputError(f"{header.place}: expected rows under the header, found none")
    found = origin([line for line, _ in rows])
    _warn_of_unseen(header, found.lines, wanted)
    _check_widths(Table(found, {}, {}), rows, header, full)
    cells: list[Cells] = list(map(list, zip_longest(*(cells for _, cells in rows), fillvalue="")))
    cells += [[""] * len(rows)] * (len(header.cells) - len(cells))
    return Sheet(found, header.place, header.cells, cells[: len(header.cells)])


def _warn_of_unseen(header: Header, lines: Iterable[int], wanted: Collection[int]) -> None:
    if (unseen := header.grid.unseen) is None:
        return
    name, lines = header.grid.name, set(lines)
    columns = [at for at in sorted(wanted) if any(at in hidden for hidden in unseen.columns)]
    for kind, hidden in (
        ("row", sorted(unseen.rows & lines)),
        ("column", [quoted(header.cells[at]) for at in columns]),
    ):
        if hidden:
            plural, are = ("s", "are") if len(hidden) > 1 else ("", "is")
            warn(
                f"{name}: {kind}{plural} {listing(hidden)} {are} hidden, and {are} read like the "
                "rest. Delete what is not meant, and show what is"
            )
    if zeros := [
        cell_name(*at) for at in unseen.doubtful_zeros if at[0] in lines and at[1] in wanted
    ]:
        warn(
            f"{name}: the formula in {listing(zeros)} is read as 0, but may never have been "
            "calculated. Recalculate the workbook in a spreadsheet program, and save it"
        )


def _ends_with_totals(rows: Sequence[Row]) -> bool:
    """Whether the last row is a label such as Total and then numbers, and cannot be data."""
    if len(rows) < 2:
        return False
    last = rows[-1][1]
    at = next(position for position, cell in enumerate(last) if cell)
    if keyword(last[at]) not in TOTALS or not all(map(readings, filter(None, last[at + 1 :]))):
        return False
    # Something may be named Total, but not among numbers, nor with its other cells missing.
    columns = list(zip_longest(last, *(cells for _, cells in rows[:-1]), fillvalue=""))
    return all(map(readings, set(columns[at][1:]))) or any(
        not column[0] and all(column[1:]) for column in columns[at + 1 :]
    )


def _check_widths(table: Table, rows: Sequence[Row], header: Header, full: int) -> None:
    """Refuses rows whose cells may have slipped into the wrong columns."""
    width, delimiter = len(header.cells), header.grid.delimiter
    widths = np.array([len(cells) for _, cells in rows])
    ragged = widths.min() != widths.max()
    for row in np.flatnonzero(widths != width).tolist():
        found = widths[row]
        slipped = any(rows[row][1][width:]) or (found > width and ragged and delimiter == ",")
        if slipped or (found < width and delimiter == " "):
            hint = "; a number or name with a comma in it needs quotes" if delimiter == "," else ""
            complaint = f"expected {width} cells as in the header, found {found}{hint}"
            raise table.error(row, None, complaint)
        if found < full:
            raise table.error(row, None, f"expected {full} cells, found {found}")
    if len(rows) > 1 and widths[-1] < width <= widths[:-1].min():
        warn(f"{table.place(-1)}: {widths[-1]} of {width} cells. Is the file cut short?")
