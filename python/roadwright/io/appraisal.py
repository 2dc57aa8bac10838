"""An appraisal as CSV files and as a workbook."""

from __future__ import annotations

import io
import math
from datetime import datetime
from pathlib import Path
from typing import Any

from ..problems.projects.appraisal_table import AppraisalTable, Columns
from ..support.arguments import require_type
from ..support.atomic_files import FilePath, write_bytes
from ..tables.writer import write_csv

_YEARS = ("year", "opens", "stage")
_WIDTHS = (10, 60)


def write_appraisal(folder: FilePath, table: AppraisalTable) -> list[Path]:
    """Write `appraisal.csv`, `appraisal_pairs.csv` and, for a programme, `appraisal_years.csv`;
    and `appraisal.xlsx` with a sheet for each. Returns their paths.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> first = rw.Project("First", 3, [rw.LinkChange("change", 1, 2, capacity=1800)])
    >>> second = rw.Project("Second", 4, [rw.LinkChange("change", 2, 3, capacity=1800)])
    >>> table = rw.ProjectSelection(roads, trips, [first, second]).appraise([0, 1])
    >>> paths = rw.write_appraisal("appraisal", table)
    """
    require_type("table", table, AppraisalTable)
    sheets = {"Projects": table.projects, "Pairs": table.pairs, "Years": table.years}
    return write_tables(folder, "appraisal", {title: own for title, own in sheets.items() if own})


def write_tables(folder: FilePath, stem: str, sheets: dict[str, Columns]) -> list[Path]:
    """A CSV file for each sheet, of which the first has the workbook's name, and the workbook."""
    names = [stem, *(f"{stem}_{title.lower()}" for title in list(sheets)[1:])]
    written = [
        write_csv(Path(folder, f"{name}.csv"), columns)
        for name, columns in zip(names, sheets.values(), strict=True)
    ]
    return [*written, write_bytes(Path(folder, f"{stem}.xlsx"), _workbook(sheets))]


def _workbook(sheets: dict[str, Columns]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # The same appraisal gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True})
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            for at, (name, column) in enumerate(columns.items()):
                values = column.tolist()
                texts = [name, *(value for value in values if isinstance(value, str))]
                width = min(max(_WIDTHS[0], *map(len, texts)) + 3, _WIDTHS[1])
                sheet.set_column(
                    at, at, width, book.add_format({"num_format": _format(name, values)})
                )
                sheet.write_string(0, at, name, bold)
                for row, value in enumerate(values, 1):
                    _write(sheet, row, at, value)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(values), len(columns) - 1)
    return buffer.getvalue()


def _format(name: str, values: list[Any]) -> str:
    sizes = [abs(value) for value in values if isinstance(value, float) and math.isfinite(value)]
    if name in _YEARS or max(sizes, default=0) < 0.1:
        return "General"
    return "#,##0" if max(sizes) >= 10_000 else "#,##0.000" if max(sizes) < 10 else "#,##0.00"


def _write(sheet: Any, row: int, column: int, value: str | bool | float | None) -> None:
    """Text stays text, whatever it looks like."""
    if value is None or isinstance(value, str):
        if value:
            sheet.write_string(row, column, value)
    elif math.isfinite(value):
        sheet.write(row, column, value)
    elif math.isinf(value):
        sheet.write_string(row, column, str(value))
