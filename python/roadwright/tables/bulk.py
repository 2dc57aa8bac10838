"""Reads a large table by columns, in the core. Anything odd is left to the row reader."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from .. import _core
from ..support.arrays import Indices
from .cells import Cells, Coded
from .grid import plain, unguarded
from .header import Header
from .numerals import proven_marks
from .source import Source

LEAST_CHARACTERS = 200_000
_SAMPLED_ROWS = 200
_WHOLE = re.compile(r"0|[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"(-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?)?")
_NO_DATA = re.compile(r"(?i)#.*|```.*|.*(total|sum)s?\W*")


def read_columns(
    source: Source, header: Header, wanted: Collection[int], numeric: Collection[int]
) -> tuple[list[Cells], Sequence[int] | Indices] | None:
    """The cells below the header, by position, and each row's line; or `None` if any is odd."""
    delimiter = header.grid.delimiter
    if delimiter in ("", " ") or len(source.content) < LEAST_CHARACTERS:
        return None
    # Where a carriage return alone ends a line, the core would count the lines differently.
    top = source.content[:LEAST_CHARACTERS]
    if "\r" in top and re.search(r"\r(?!\r?\n)(?!\r?$)", top):
        return None
    kinds = _guessed_kinds(source, header, wanted, numeric)
    while found := kinds and _core.read_columns(source.content, header.line, ord(delimiter), kinds):
        columns, jumps = found
        if all(column is not None for column in columns):
            cells = [_texts(source, *c) if isinstance(c, tuple) else c for c in columns]
            lines = _lines(header.line, len(cells[0]), jumps)
            return None if _has_other_rows(cells) else (cells, lines)
        kinds = "".join("t" if c is None else k for c, k in zip(columns, kinds, strict=True))
    return None


def _guessed_kinds(
    source: Source, header: Header, wanted: Collection[int], numeric: Collection[int]
) -> str:
    """By column, from the first rows: `i` for whole numbers, `f` for any, and `t` for text."""
    rows = islice(header.grid.rows(), _SAMPLED_ROWS)
    sample = [cells for line, cells in rows if line > header.line]
    if {len(cells) for cells in sample} != {len(header.cells)}:
        return ""
    columns = list(zip(*sample, strict=True))
    numbers = [cell for at in numeric for cell in columns[at]]
    is_plain = header.grid.delimiter == "," and not any("," in cell for cell in numbers)
    # Without a comma, only points between thousands can speak against a decimal point.
    telling = [cell for cell in numbers if cell.count(".") > 1] if is_plain else numbers
    marks = {source.decimal} if source.decimal else proven_marks(telling)
    has_point = marks == {"."} or (not marks and is_plain)

    def kind(at: int) -> str:
        cells = set(columns[at])
        may_be_fraction = at not in wanted or (at in numeric and has_point)
        if may_be_fraction and all(map(_DECIMAL.fullmatch, cells)):
            return "f"
        return "i" if all(map(_WHOLE.fullmatch, cells)) else "t"

    return "".join(map(kind, range(len(columns))))


def _texts(source: Source, distinct: list[str], codes: Indices) -> Coded:
    if not source.content.isascii():
        distinct = [plain(cell).strip() for cell in distinct]
    if "'" in source.content:
        distinct = list(map(unguarded, distinct))
    return Coded(distinct, codes)


def _lines(header: int, rows: int, jumps: list[tuple[int, int]]) -> Sequence[int] | Indices:
    if not jumps:
        return range(header + 1, header + 1 + rows)
    starts, lines = np.array([(0, 1), *jumps]).T
    shifts = np.repeat(lines - starts, np.diff(starts, append=rows))
    return np.asarray(header + np.arange(rows) + shifts)


def _has_other_rows(columns: list[Cells]) -> bool:
    """Whether a row may be a comment or hold totals, which needs the row reader's care."""
    ends = [column[-1] for column in columns if isinstance(column, Coded)]
    firsts = columns[0].distinct if isinstance(columns[0], Coded) else []
    return any(map(_NO_DATA.fullmatch, ends)) or any(cell.startswith("#") for cell in firsts)
