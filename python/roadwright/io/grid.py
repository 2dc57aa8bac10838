"""The cells of a file, before any of them is taken for a header."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from .source import Source

# A row's line in the file (or its number in the sheet), and its cells.
Row = tuple[int, list[str]]

_DELIMITERS = (",", ";", "\t", "|", " ")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060"))


@dataclass(frozen=True)
class Grid:
    """One way to cut a file into cells. `rows` gives those that hold something, trimmed."""

    name: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str


def grids(source: Source) -> list[Grid]:
    """The ways to read a file, among which its header decides."""
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', source.text, re.IGNORECASE)
    delimiters = [declared[1]] if declared and declared[1] in _DELIMITERS else _DELIMITERS
    return [Grid(source.name, partial(_text_rows, source, mark), mark) for mark in delimiters]


def _text_rows(source: Source, delimiter: str) -> Iterator[Row]:
    text = source.text if source.text.isascii() else source.text.translate(_INVISIBLE)
    if delimiter == " ":
        text = re.sub(r"[ \t]+", " ", text).replace(" \n", "\n")
    # The extra line shows a quote that is never closed, which would swallow the rows after it.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    last_line = text.count("\n") + 2
    line = 1
    try:
        for cells in reader:
            if cells and reader.line_num == last_line:
                raise source.error(line, "a quote opens here and is never closed")
            cells = [cell.strip() for cell in cells]
            if any(cells) and not _is_comment(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"cannot split this row into cells: {error}") from None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])
