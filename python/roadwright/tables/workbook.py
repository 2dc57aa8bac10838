"""The sheets of an .xlsx workbook, as rows of text."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from ..errors import InputError
from ..support.extras import import_extra
from ..support.messages import quoted
from ..support.text import listing
from .cells import NOT_CALCULATED
from .numerals import TypedNumber, number_text
from .source import Source

# A sheet is loaded as a full rectangle, so one stray cell far out could take all memory.
MAX_CELLS = 50_000_000
# Beyond so many, a sheet must also fill this share of its rectangle.
_MANY_CELLS, _LEAST_FILLED = 2_000_000, 0.01
MAX_UNPACKED_BYTES = 2**31

_TRUE = ("1", "true")
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]+)")


@dataclass
class Unseen:
    """What a spreadsheet program would not show. Rows count from 1, and columns from 0.

    Attributes:
        doubtful_zeros: The row and column of each formula whose 0 may never have been calculated.
    """

    rows: set[int] = field(default_factory=set)
    columns: list[range] = field(default_factory=list)
    doubtful_zeros: list[tuple[int, int]] = field(default_factory=list)


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        calamine = import_extra("python_calamine", "excel", f"{source.name}: reading a workbook")
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(source.data))
            if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{source.name}: the workbook is too large; save it as CSV")
            book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            self._parts, self._is_calculated = self._sheet_parts(book), _is_calculated(book)
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))

    def sheet_names(self) -> list[str]:
        """The sheets that the user named or, if none, those that are not hidden."""
        wanted = {name.casefold() for name in self._source.sheets}
        if not wanted:
            return [name for name, (_, visible) in self._parts.items() if visible]
        names = [name for name in self._parts if name.casefold() in wanted]
        if not names:
            raise InputError(
                f"{self._source.name}: no sheet {listing(map(quoted, self._source.sheets))}; "
                f"it has {listing(map(quoted, self._parts), most=20)}"
            )
        return names

    def cells(self, name: str) -> tuple[list[list[str]], Unseen]:
        """The sheet from A1 on. A cell merged over several rows stands in each of them."""
        with self._reading():
            failed, unseen = self._inspect(name)
            sheet = self._book.get_sheet_by_name(name)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            for (row, column), text in failed.items():
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = text
            width = max(map(len, rows), default=0)
            rows = [cells + [""] * (width - len(cells)) for cells in rows]
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for cells in rows[top + 1 : bottom + 1] if left < width else ():
                    cells[left] = rows[top][left]
            return rows, unseen

    def _sheet_parts(self, book: ElementTree.Element) -> dict[str, tuple[str, bool]]:
        """By sheet: its file in the archive, and whether it is visible."""
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {
            link.attrib["Id"]: str(PurePosixPath("xl", link.attrib["Target"])).lstrip("/")
            for link in links
            if link.attrib["Type"].endswith("/worksheet")
        }
        return {
            sheet.attrib["name"]: (targets[value], sheet.get("state", "visible") == "visible")
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id") and value in targets
        }

    def _inspect(self, name: str) -> tuple[dict[tuple[int, int], str], Unseen]:
        """Checks the size, and finds the failed formulas, which calamine gives as empty cells."""
        failed, unseen, has_results = {}, Unseen(), False
        row = column = height = width = filled = 0
        with self._archive.open(self._parts[name][0]) as part:
            for _, element in ElementTree.iterparse(part):
                tag = element.tag.rpartition("}")[2]
                if tag == "row":
                    row, column = int(element.get("r", row + 1)), 0
                    if _is_hidden(element, "ht"):
                        unseen.rows.add(row)
                    element.clear()
                elif tag == "col" and _is_hidden(element, "width"):
                    unseen.columns.append(
                        range(int(element.get("min", 1)) - 1, int(element.get("max", 0)))
                    )
                elif tag == "c":
                    if reference := _REFERENCE.fullmatch(element.get("r", "").upper()):
                        row, column = int(reference[2]) - 1, _column_index(reference[1])
                    if len(element):
                        height, width = max(height, row + 1), max(width, column + 1)
                        filled += 1
                        if text := _failure(element):
                            failed[row, column] = text
                        elif not self._is_calculated and _has_formula(element):
                            if element.findtext(_child(element, "v")) == "0":
                                unseen.doubtful_zeros.append((row + 1, column))
                            else:
                                has_results = True
                    column += 1
        if height * width > min(MAX_CELLS, max(_MANY_CELLS, filled / _LEAST_FILLED)):
            raise InputError(
                f"{self._source.name}, sheet {quoted(name)}: it spans {height:,} rows and "
                f"{width:,} columns, of which {filled:,} cells are filled. That is too large: "
                "clear the cells outside the table"
            )
        if not has_results:
            failed |= {(row - 1, column): NOT_CALCULATED for row, column in unseen.doubtful_zeros}
            unseen.doubtful_zeros.clear()
        return failed, unseen

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise InputError(
                f"{self._source.name}: not an .xlsx workbook, or a damaged one: {error}"
            ) from None


def _is_calculated(book: ElementTree.Element) -> bool:
    """Libraries that write formulas store 0 for them, to be calculated on opening."""
    settings = book.find("{*}calcPr")
    if settings is None:
        return False
    is_left = settings.get("fullCalcOnLoad") in _TRUE
    return not is_left and settings.get("calcOnSave", "1") in _TRUE


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or element.get(size) in ("0", "0.0")


def _failure(cell: ElementTree.Element) -> str | None:
    value = cell.findtext(_child(cell, "v"))
    if cell.get("t") == "e":
        return value or "#ERROR"
    if not value and _has_formula(cell) and cell.get("t") not in ("str", "inlineStr"):
        return NOT_CALCULATED
    return None


def _column_index(letters: str) -> int:
    places = enumerate(reversed(letters))
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in places) - 1


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return TypedNumber(number_text(value))
    return str(value)


def _has_formula(cell: ElementTree.Element) -> bool:
    return cell.find(_child(cell, "f")) is not None


def _child(cell: ElementTree.Element, name: str) -> str:
    """The tag in the cell's own namespace: a search with a wildcard takes many times as long."""
    return cell.tag.removesuffix("c") + name
