"""The cells of a file, before any of them is taken for a header."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from weakref import WeakKeyDictionary

from ..support.messages import quoted
from .numerals import TypedNumber
from .source import Source, with_plain_line_ends
from .table import Row
from .workbook import Unseen, Workbook
from .writer import FORMULA

_DELIMITERS = (",", ";", "\t", "|", " ")
# Text is cut into lines this many characters at a time, so that a header needs only its start.
_CHUNK = 1 << 13
_HEADER_WITHIN = 1 << 18
_LONGEST_CELL = 2**31 - 1
_INVISIBLE = str.maketrans({"\u200b": None, "\u2060": None, "\xa0": " ", "\u202f": " "})
# The content of a workbook is kept, as finding a header goes through it more than once.
_SHEETS: WeakKeyDictionary[Source, list[Grid]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Grid:
    """One way to cut a file into cells. `rows` gives those that hold something, trimmed."""

    name: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str  # empty for a sheet
    sheet: str = ""
    unseen: Unseen | None = field(default=None, compare=False)


def grids(source: Source) -> list[Grid]:
    """The ways to read a file, among which its header decides."""
    if source.is_workbook:
        if source not in _SHEETS:
            _SHEETS[source] = _sheets(source)
        return _SHEETS[source]
    declared = re.match(r'"?sep=(.)"?[,;\t ]*[\r\n]', source.content, re.IGNORECASE)
    delimiters = [declared[1]] if declared and declared[1] in _DELIMITERS else _DELIMITERS
    top = source.content[:_HEADER_WITHIN]
    delimiters = [
        mark for mark in delimiters if mark in top or (mark == " " and _has_gaps(top))
    ] or [","]
    return [Grid(source.name, partial(_text_rows, source, mark), mark) for mark in delimiters]


def single_column(source: Source) -> Grid:
    """A text file as a list, in which spaces and commas belong to the cells."""
    return Grid(source.name, partial(_text_rows, source, "\t"), "\t")


def _has_gaps(text: str) -> bool:
    return "\t" in text or not text.isascii()


def _sheets(source: Source) -> list[Grid]:
    book, sheets = Workbook(source), []
    for name in book.sheet_names():
        cells, unseen = book.cells(name)
        place = f"{source.name}, sheet {quoted(name)}"
        sheets.append(Grid(place, partial(_sheet_rows, cells), "", name, unseen))
    return sheets


def _sheet_rows(rows: list[list[str]]) -> Iterator[Row]:
    for number, row in enumerate(rows, 1):
        cells = [cell if isinstance(cell, TypedNumber) else plain(cell).strip() for cell in row]
        if any(cells) and not _is_comment(cells):
            yield number, cells


def plain(text: str) -> str:
    """Makes names that look the same equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def unguarded(cell: str) -> str:
    """Drops the apostrophe that keeps a spreadsheet from running text as a formula."""
    return cell[1:].strip() if cell.startswith("'") and FORMULA.match(cell) else cell


def _chunks(text: str) -> Iterator[str]:
    """The text in pieces of whole lines, each without its last line end."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield plain(with_plain_line_ends(text[start:end]).removesuffix("\n"))
        start = end


def _text_rows(source: Source, delimiter: str) -> Iterator[Row]:
    has_apostrophe = has_comment_mark = False

    def lines(chunk: str) -> list[str]:
        nonlocal has_apostrophe, has_comment_mark
        has_apostrophe = has_apostrophe or "'" in chunk
        has_comment_mark = has_comment_mark or "#" in chunk or "`" in chunk
        if delimiter == " ":
            chunk = re.sub(r"(?m) $", "", re.sub(r"[ \t]+", " ", chunk))
        return [line + "\n" for line in chunk.split("\n")]

    def past_the_end() -> Iterator[str]:
        """A quote that is never closed would swallow the rows after it, and this line."""
        ended.append(True)
        yield "\n"

    ended: list[bool] = []
    csv.field_size_limit(_LONGEST_CELL)
    every_line = chain(chain.from_iterable(map(lines, _chunks(source.content))), past_the_end())
    reader = csv.reader(every_line, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and ended:
                raise source.error(line, "a quote opens here and is never closed")
            cells = list(map(str.strip, cells))
            if has_apostrophe and "'" in "".join(cells):
                cells = [unguarded(cell) for cell in cells]
            if any(cells) and not (has_comment_mark and _is_comment(cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"cannot split this row into cells: {error}") from None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "```")) and not any(cells[1:])
