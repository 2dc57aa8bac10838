"""A workbook's look: formats, headings, tables and print set-up."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import zip_longest
from typing import Any, NamedTuple

WHOLE, RATIO, PERCENT, GENERAL = "#,##0", "0.00", "0.0#%", "General"
_WIDTHS = (11, 60)
_A4 = 9
_LINE_HEIGHT = 15
# More characters than this across a page would print too small to read.
_PAGE_WIDTH = 190


class Formula(NamedTuple):
    """Its `result` is stored too, for programs that do not calculate."""

    text: str
    result: Any


class Field(NamedTuple):
    """A column of a table. Without a `number_format` its values choose one."""

    heading: str
    cells: Sequence[Any]
    number_format: str | None = None


class Book:
    def __init__(self, book: Any, title: str) -> None:
        self.book, self.title = book, title
        self.heading_look = {"bold": True, "bottom": 1, "bg_color": "#E8EDF2", "text_wrap": True}
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top"} | properties)
        return self._formats[key]

    def sheet(self, name: str, *, is_wide: bool = True) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_paper(_A4)
        (sheet.set_landscape if is_wide else sheet.set_portrait)()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5)
        # An ampersand starts a code in a header.
        sheet.set_header(f"&L{self.title[:100].replace('&', '&&')}&R&A")
        sheet.set_footer("&CPage &P of &N")
        sheet.hide_gridlines(2)
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        """Text stays text, whatever it looks like."""
        if isinstance(value, Formula):
            sheet.write_formula(row, column, value.text, self.style(**style), value.result)
        elif isinstance(value, bool):
            sheet.write_string(row, column, "yes" if value else "no", self.style(**style))
        elif value is None or value == "" or value != value:
            sheet.write_blank(row, column, None, self.style(**style))
        elif isinstance(value, str) or math.isinf(value):
            sheet.write_string(row, column, str(value), self.style(**style))
        else:
            sheet.write_number(row, column, value, self.style(**style))

    def headings(self, sheet: Any, row: int, fields: Sequence[Field]) -> None:
        for at, field in enumerate(fields):
            self.put(
                sheet,
                row,
                at,
                field.heading,
                align=_alignment(field),
                indent=int(_alignment(field) == "left"),
                **self.heading_look,
            )

    def rows(self, sheet: Any, first: int, fields: Sequence[Field]) -> None:
        for at, field in enumerate(fields):
            style: dict[str, Any] = {
                "num_format": field.number_format or number_format(field.cells)
            }
            style |= {"bottom": 7, "bottom_color": "#C8C8C8", "align": _alignment(field)}
            if style["align"] == "left":
                style |= {"text_wrap": True, "indent": 1}
            for row, value in enumerate(field.cells, first):
                self.put(sheet, row, at, value, **style)

    def table(self, sheet: Any, fields: Sequence[Field], *, is_filtered: bool = True) -> None:
        """Fills a sheet. Its headings and first column stay in view, and repeat on every page."""
        widths = list(map(_width, fields))
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        self.headings(sheet, 0, fields)
        fit_row(sheet, 0, [field.heading for field in fields], widths, room=6)
        for row, cells in enumerate(zip_longest(*(field.cells for field in fields)), 1):
            fit_row(sheet, row, cells, widths)
        self.rows(sheet, 1, fields)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0)
        sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
        if is_filtered:
            sheet.autofilter(0, 0, len(fields[0].cells), len(fields) - 1)


@contextmanager
def workbook(buffer: io.BytesIO, title: str) -> Iterator[Book]:
    import xlsxwriter

    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # The same appraisal gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1), "title": title})
        yield Book(book, title)


def fit_row(
    sheet: Any, row: int, cells: Sequence[Any], widths: Sequence[int], room: int = 0
) -> None:
    """Not every program makes a row as high as its wrapped text."""
    texts = (
        (cell, width) for cell, width in zip(cells, widths, strict=True) if isinstance(cell, str)
    )
    lines = max((len(textwrap.wrap(text, width - 3)) for text, width in texts), default=1)
    if lines > 1 or room:
        sheet.set_row(row, _LINE_HEIGHT * lines + room)


def fields_of(columns: Mapping[str, Any], headings: Mapping[str, str]) -> list[Field]:
    """A column that has no heading goes by its name, in words."""
    return [
        Field(
            headings.get(name) or name[:1].upper() + name[1:].replace("_", " "),
            column.tolist(),
            GENERAL if name in ("year", "opens", "stage", "judged_in") else None,
        )
        for name, column in columns.items()
    ]


def number_format(cells: Sequence[Any]) -> str:
    sizes = [
        abs(value) for value in _results(cells) if isinstance(value, float) and math.isfinite(value)
    ]
    if max(sizes, default=0) < 0.1:
        return GENERAL
    return WHOLE if max(sizes) >= 10_000 else "#,##0.000" if max(sizes) < 10 else "#,##0.00"


def _results(cells: Sequence[Any]) -> list[Any]:
    return [cell.result if isinstance(cell, Formula) else cell for cell in cells]


def _alignment(field: Field) -> str:
    return (
        "left" if any(isinstance(cell, str | bool) for cell in _results(field.cells)) else "right"
    )


def _width(field: Field) -> int:
    cells = (cell for cell in _results(field.cells) if cell is not None)
    texts = [cell if isinstance(cell, str) else f"{cell:,.0f}" for cell in cells]
    return min(max(_WIDTHS[0], *map(len, [*texts, *field.heading.split()])) + 4, _WIDTHS[1])
