"""Demand as a table: one row for each pair of zones, or a square matrix."""

from __future__ import annotations

import logging
from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...model.demand import LABELS, LONG_COLUMNS, Demand, may_hold_trips
from ...model.demand_parts import Part, parts_in
from ...support.messages import quoted, remarks, warn
from ...support.text import listing
from ...tables.cells import PLACEHOLDERS
from ...tables.columns import keyword
from ...tables.grid import Grid, grids
from ...tables.header import Header, only_sheet, ranked_headers, top_rows
from ...tables.numerals import readings
from ...tables.opening import TOTALS, open_sheet, sheet_under, sheet_with
from ...tables.sheet import Naming, nearest
from ...tables.source import Source
from ...tables.table import Table, parse_id
from ...tables.typos import warn_of_near_twins, warn_of_transposed
from ..kinds import DEMAND
from ..options import RENAMING


def read_demand_table(source: Source, column: str | None, naming: Naming) -> list[Part]:
    """`column` is the one that holds the trips, where a table has several."""
    if column is not None:
        naming = replace(naming, columns={**naming.columns, "volume": column})
    columns = [replace(known, advice=RENAMING) for known in (*LONG_COLUMNS, *LABELS)]
    if source.is_gis:
        sheet = open_sheet(source, columns, naming, kind=DEMAND)
    else:
        header, is_matrix = _demand_header(source, column, naming)
        if is_matrix:
            return [((None, None, None), _read_matrix(source, header))]
        sheet = sheet_with(source, header, columns, naming)
    table = sheet.table(columns, naming, None if "volume" in naming.columns else may_hold_trips)
    parts = parts_in(table)
    for _, demand in parts:
        if demand.origin.dtype.kind == "U":
            warn_of_near_twins(table.name, demand.zones.tolist(), "zones")
        if remarks.isEnabledFor(logging.INFO) and (repeats := _repeats(demand)):
            remarks.info(
                f"{table.name}: {repeats:,} rows repeat a pair of zones; their trips add up"
            )
    return parts


def _demand_header(source: Source, column: str | None, naming: Naming) -> tuple[Header, bool]:
    """The header to read under, and whether it is that of a matrix."""
    headers = ranked_headers(source, LONG_COLUMNS, naming)
    tables = [
        header
        for header in headers
        if not header.missing(LONG_COLUMNS)
        and (column is None or keyword(column) in map(keyword, header.cells))
    ]
    if column is not None and not tables:
        raise InputError(
            f"{source.name}: the matrix {column!r} is asked for, which is only for an OMX "
            "file, or for a table with origin, destination and a column of that name"
            + nearest(column, headers[0].cells)
        )
    matrices = [] if naming.columns else list(filter(None, map(_matrix_header, grids(source))))
    if tables or matrices:
        header = only_sheet(source, [*tables, *matrices], naming, DEMAND)
        return header, header not in tables
    for header in filter(None, map(_pivot_header, grids(source))):
        return header, True
    if not headers[0].matches:
        raise InputError(
            f"{headers[0].place}: expected a header with the columns origin, destination and "
            "volume, or a matrix with zone ids along its top and its left side and none in "
            f"the corner; found {listing(map(quoted, headers[0].cells))}"
        )
    return headers[0], False


def _repeats(demand: Demand) -> int:
    origin, destination = (
        np.unique(ids, return_inverse=True)[1] for ids in (demand.origin, demand.destination)
    )
    return len(origin) - len(np.unique(origin.astype(np.int64) << 32 | destination))


def _matrix_header(grid: Grid) -> Header | None:
    """The row of destinations, which the first origin below it is one of."""
    for (line, cells), (_, below) in pairwise(top_rows(grid)):
        if len(below) == len(cells) + 1 and all(cells) and below[-1]:
            cells = ["", *cells]  # R and hand-aligned files leave the corner out
        corner = next((at for at, cell in enumerate(below) if cell), 0)
        labels = [parse_id(cell) for cell in cells[corner + 1 :] if cell]
        # A number in the corner means that there are no labels, only trips.
        if len(labels) > 1 and parse_id(below[corner]) in labels and not readings(cells[corner]):
            return Header(grid, line, cells, {"origin": [corner]})
    return None


def _pivot_header(grid: Grid) -> Header | None:
    """A row of zones above a row of trips whose origin is not among them."""
    for (line, cells), (_, below) in pairwise(top_rows(grid)):
        labels = [parse_id(cell) for cell in cells[1:] if cell and keyword(cell) not in TOTALS]
        is_of_zones = all(isinstance(zone, int) for zone in (*labels, parse_id(below[0])))
        is_of_zones |= keyword(cells[-1]) == "grandtotal"
        has_trips = any(below[1:]) and all(map(readings, filter(None, below[1:])))
        if labels and is_of_zones and has_trips and below[0] and not readings(cells[0]):
            return Header(grid, line, cells, {"origin": [0]})
    return None


def _read_matrix(source: Source, header: Header) -> Demand:
    corner = header.matches["origin"][0]
    warn_of_transposed(header.place, header.cells[corner])
    destinations, positions = [], {"origin": corner}
    for position, cell in enumerate(header.cells):
        if position > corner and cell and keyword(cell) not in TOTALS:
            destinations.append(str(parse_id(cell)))
            if positions.setdefault(f"to {destinations[-1]}", position) != position:
                raise InputError(f"{header.place}, column {position + 1}: zone {cell} is repeated")
    every = set(positions.values())
    sheet = sheet_under(source, header, every, every - {corner}, full=max(every) + 1)
    cells = {name: sheet.cells[at] for name, at in positions.items()}
    table = Table(sheet.origin, cells, positions, [f"to {zone}" for zone in destinations])
    table = table.where([keyword(cell) not in TOTALS for cell in table.texts("origin")])
    # A dash is how spreadsheets show zero.
    unknown = {
        cell
        for column in cells.values()
        if isinstance(column, list)
        for cell in PLACEHOLDERS.intersection(column)
        if cell.lower().strip("<").startswith("n")
    }
    if unknown:
        warn(f"{table.name}: cells with {listing(sorted(unknown))} are read as no trips")

    origins = table.ids("origin")
    row_of: dict[str, int] = {}
    for row, zone in enumerate(map(str, origins.tolist())):
        if row_of.setdefault(zone, row) != row:
            raise table.error(row, "origin", f"zone {zone} is repeated")
    if row_of.keys() != set(destinations):
        _refuse_unless_pivot(table, header, row_of, destinations)
    zones = {zone: at for at, zone in enumerate(dict.fromkeys([*row_of, *destinations]))}
    trips = np.zeros((len(zones), len(zones)))
    for zone in destinations:
        trips[: len(origins), zones[zone]] = table.amounts(f"to {zone}", default=0.0)
    return Demand.from_matrix(trips, zones=[parse_id(zone) for zone in zones])


def _refuse_unless_pivot(
    table: Table, header: Header, row_of: dict[str, int], destinations: list[str]
) -> None:
    """A pivot table leaves out empty rows and columns. Its last row of totals shows it is whole."""
    (_, last), *_ = deque(header.grid.rows(), maxlen=1)
    corner = header.matches["origin"][0]
    is_named = all(
        zone or not total
        for zone, total in zip(header.cells[corner + 1 :], last[corner + 1 :], strict=False)
    )
    if is_named and keyword(next(filter(None, last))) in TOTALS:
        return
    advice = (
        "This matrix has other zones along its top than down its side. Give it the same on both, "
        "or a last row of totals, or list its trips under origin, destination and volume"
    )
    for zone in (zone for zone in row_of if f"to {zone}" not in table):
        raise table.error(row_of[zone], "origin", f"zone {zone} has a row but no column. {advice}")
    rowless = [zone for zone in destinations if zone not in row_of]
    raise InputError(
        f"{header.place}: zone {listing(rowless)} has a column but no row. "
        f"Is the file cut short? {advice}"
    )
