"""The one reader under every table: named columns in, checked values out.

table = open_table(Source(path), [FROM, TO, Column("cost", "price", numeric=True)])
with table.locating(from_node="from", to_node="to"):
    build(from_node=table.ids("from"), to_node=table.ids("to"), cost=table.numbers("cost"))
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from itertools import compress
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, RowError
from ..support.arrays import Flags, Floats, Indices
from ..support.ids import Id, Ids, id_column
from ..support.messages import Heading, and_more, quoted, warn
from .cells import (
    ERROR_CELLS,
    FAILED_FORMULAS,
    NOT_CALCULATED,
    PLACEHOLDERS,
    Cells,
    Coded,
    coded,
    distinct_in,
    is_filled,
    is_numeric,
    texts_of,
    values_of,
)
from .columns import keyword
from .notation import Notation
from .numerals import without_currency
from .typos import spoilt_id, warn_of_typos

_Meaning = TypeVar("_Meaning")
# A row's line in the file (or its number in the sheet), and its cells.
Row = tuple[int, list[str]]

# Data frames write the id 7 as 7.0. Not so 7.000, which may be seven thousand, nor 007.
_WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:[.,]0{1,2}|\.0{4,})?")
# R writes the id 100000 as 1e+05. From 1e+11 on, Excel drops digits, so that is no id.
_EXPONENT = re.compile(r"[1-9](?:\.[0-9]+)?[eE]\+0[0-9]")
_DIGITS = re.compile(r"0|[1-9][0-9]{0,17}")
_NO_NAME = ("none", "nil", "na", "no", "false")
_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "falsch", "faux"), False)


@dataclass(frozen=True)
class Origin:
    """Where a table's cells come from.

    Attributes:
        name: The file, as messages name it.
        lines: By row: its line in the file, or its number.
        decimal: The decimal mark, if it is known.
        point_is_usual: Whether `1.200` is a decimal fraction when no other cell settles it.
        zero_may_be_empty: Whether programs write 0 in such a file for an empty cell.
    """

    name: str
    lines: Sequence[int] | Indices
    decimal: str | None = None
    point_is_usual: bool = True
    row_word: str = "line"
    zero_may_be_empty: bool = False


class Table:
    """Cells under named columns. A column that the file lacks reads as empty cells.

    Args:
        cells, positions: By column: its cells, and where it stands in a row.
        numeric: The columns whose cells may settle the decimal mark.
    """

    def __init__(
        self,
        origin: Origin,
        cells: Mapping[str, Cells],
        positions: Mapping[str, int],
        numeric: Sequence[str] = (),
    ) -> None:
        self.name = origin.name
        self.zero_may_be_empty = origin.zero_may_be_empty
        self._origin = origin
        self._lines = origin.lines
        self._cells = dict(cells)
        self._positions = positions
        self._notation = Notation(self._proof, numeric, origin.decimal, origin.point_is_usual)
        self._checked: set[str] = set()
        self._spoilt: list[str] = []
        # By column: its entry in the journal.
        self.headings: dict[str, Heading] = {}
        # The filled columns that are neither read nor ignored, each with its entry.
        self.unread: list[tuple[Heading, Cells]] = []

    @classmethod
    def of_rows(
        cls,
        name: str,
        rows: Sequence[Row],
        positions: Mapping[str, int],
        *,
        numeric: Sequence[str] = (),
        decimal: str | None = None,
    ) -> Table:
        """The rows must reach as far as the positions."""
        cells = {column: [row[at] for _, row in rows] for column, at in positions.items()}
        return cls(Origin(name, [line for line, _ in rows], decimal), cells, positions, numeric)

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, column: str) -> bool:
        return column in self._cells

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def has(self, column: str) -> bool:
        """Whether any cell of the column is filled."""
        return column in self and is_filled(self._cells[column])

    def set_aside(self, *columns: str) -> None:
        """Records that these columns were found but play no part."""
        for column in self.headings.keys() & columns:
            self.headings[column].meaning = None

    def drop(self, *columns: str) -> None:
        """Lets go of columns that have been read."""
        self._cells = {name: cells for name, cells in self._cells.items() if name not in columns}

    def fill(self, column: str, cells: Cells) -> None:
        """A `copy` that was made before keeps the old cells."""
        self._cells = self._cells | {column: cells}

    def cells(self, column: str) -> Cells:
        return self._cells[column]

    def row_name(self, row: int) -> str:
        return f"{self._origin.row_word} {self._lines[row]}"

    def place(self, row: int, column: str | None = None) -> str:
        line = f"{self.name}, {self.row_name(row)}"
        if column is not None and column in self._positions:
            heading = self.headings[column].heading if column in self.headings else column
            return f"{line}, column {self._positions[column] + 1} ({heading})"
        return line if column is None else f"{line}, {column}"

    def error(self, row: int, column: str | None, complaint: str) -> InputError:
        """An error to raise about a cell, or about a whole row. Rows count from 0."""
        return InputError(f"{self.place(row, column)}: {complaint}")

    def refuse(self, rows: Flags, column: str, expected: str) -> None:
        """Raises an error about the first of the flagged rows, if there is one."""
        for row in np.flatnonzero(rows)[:1].tolist():
            cell = texts_of(self._cells[column][row : row + 1])[0] if column in self else ""
            raise self.error(row, column, f"{expected}, found {self._shown(row, column, cell)}")

    def _shown(self, row: int, column: str, cell: str) -> str:
        if cell != NOT_CALCULATED or column not in self._positions:
            return quoted(cell)
        name = cell_name(self._lines[row], self._positions[column])
        return (
            f"{quoted(cell)}: the formula in {name} was never calculated, so the file holds no "
            "value for it, or 0. Recalculate the workbook in a spreadsheet program, and save it"
        )

    def where(self, keep: Sequence[bool] | Flags) -> Table:
        table, flags = copy(self), np.asarray(keep, dtype=bool)
        lines = self._lines
        table._lines = (
            np.flatnonzero(flags) + lines.start
            if isinstance(lines, range)
            else np.asarray(lines)[flags]
        )
        table._cells = {
            name: list(compress(cells, flags)) if isinstance(cells, list) else cells[flags]
            for name, cells in self._cells.items()
        }
        table.unread = []  # those are looked at in the whole table
        return table

    @contextmanager
    def locating(self, rows: Indices | None = None, /, **columns: str) -> Iterator[None]:
        """Gives a constructor's `RowError` its place in the file.

        `rows` and the keywords map the constructor's rows and names to the table's.
        """
        try:
            yield
        except RowError as error:
            column = columns.get(error.column, error.column)
            row = error.row if rows is None else int(rows[error.row])
            raise self.error(row, column or None, error.complaint) from None

    def texts(self, column: str) -> list[str]:
        """A placeholder, such as `NA` or `-`, is an empty cell."""
        return values_of(self._cells[column]) if column in self else [""] * len(self)

    def distinct_texts(self, column: str) -> set[str]:
        """None, where a library has read the column as numbers."""
        cells = self._cells.get(column)
        return set(distinct_in(cells)) if isinstance(cells, list) else set()

    def coded(self, column: str) -> tuple[list[str], Indices]:
        """The `texts` that the column holds; and by row, which of them it is."""
        return coded(self._cells[column]) if column in self else ([""], np.zeros(len(self), int))

    def mapped(self, column: str, meaning: Callable[[str], object], dtype: Any = object) -> Any:
        """An array of each text's meaning, which is asked once for all cells that are the same."""
        cells, codes = self.coded(column)
        return np.fromiter(map(meaning, cells), dtype, len(cells))[codes]

    def names(self, column: str) -> list[str]:
        """Like `texts`, where a word such as `none` is no name either."""
        return ["" if is_no_name(cell) else cell for cell in self.texts(column)]

    def _proof(self, column: str) -> list[str]:
        if is_numeric(self._cells.get(column, [])):
            return []
        return list(map(without_currency, set(self.texts(column))))

    def _plain_ids(self, column: str) -> Ids | None:
        """Whole numbers that a library has read. One below 0 may be a placeholder."""
        cells = self._cells.get(column)
        if isinstance(cells, np.ndarray) and cells.dtype.kind == "i" and cells.min(initial=0) >= 0:
            self._warn_of_spoilt(column, cells)
            return cells
        return None

    def _warn_of_spoilt(self, column: str, numbers: Ids, names: Collection[str] = ()) -> None:
        """Once in a table, as the same id often stands in several columns."""
        if not self._spoilt and (found := spoilt_id(numbers, names)):
            self._spoilt.append(cell := found[0])
            ids = [str(parse_id(text)) for text in self.texts(column)]
            place = self.place(ids.index(cell), column) if cell in ids else self.name
            warn(f"{place}: {found[1]}")

    def optional_ids(self, column: str) -> list[Id | None]:
        if (plain := self._plain_ids(column)) is not None:
            return list(plain.tolist())
        cells, codes = self.coded(column)
        ids = {cell: parse_id(cell) for cell in cells if cell}
        numbers = np.array([value for value in ids.values() if isinstance(value, int)], np.int64)
        names = [value for value in ids.values() if isinstance(value, str)]
        self._warn_of_spoilt(column, numbers, names)
        # Links are often named by their two ends, as in "1 100".
        if "link" not in column:
            ids |= self._notation.grouped_ids(ids)
            if column not in self._checked:
                warn_of_typos(ids, lambda cell: self.place(self.texts(column).index(cell), column))
        self._warn_of_errors(column)
        return list(np.array(list(map(ids.get, cells)), dtype=object)[codes].tolist())

    def ids(self, column: str) -> Ids:
        """Whole numbers, or text if any id is not one. No cell may be empty."""
        if (plain := self._plain_ids(column)) is not None:
            return plain
        cells = self._cells.get(column)
        if isinstance(cells, list) and _are_digits(cells):
            self._warn_of_spoilt(column, numbers := np.array(cells, dtype=np.int64))
            return numbers
        self.refuse(~self.mapped(column, bool, bool), column, "expected an id")
        return id_column(column, np.array(self.optional_ids(column)))

    def numbers(self, column: str, *, default: float | None = None) -> Floats:
        """An empty cell is `default`, or an error if there is none. No other cell gives NaN."""
        if column not in self and default is not None:
            return np.full(len(self), default, dtype=np.float64)
        values = self._numbers(column)
        if (empty := np.isnan(values)).any():
            if default is None:
                self.refuse(empty, column, "expected a number")
            cells = self._cells.get(column)
            if isinstance(cells, list) and not FAILED_FORMULAS.isdisjoint(distinct_in(cells)):
                # Unlike #N/A, these stand for a value that its author wanted.
                failed = np.array([cell in FAILED_FORMULAS for cell in cells], dtype=bool)
                self.refuse(failed, column, "expected a number")
            self._warn_of_errors(column)
            return np.where(empty, default or 0.0, values)
        return values

    def _numbers(self, column: str) -> Floats:
        given = self._cells.get(column)
        if given is None:
            return np.full(len(self), np.nan)
        if is_numeric(given):
            return np.asarray(given, dtype=np.float64)
        # A workbook's stored 1.2 and its text 1.2 are equal cells, but need not be equal numbers.
        cells, codes = (
            self.coded(column) if isinstance(given, Coded) else (self.texts(column), np.s_[:])
        )
        if (plain := self._notation.plain(column, cells)) is not None:
            return plain[codes]
        values = np.empty(len(cells))
        for at, cell in enumerate(cells):
            try:
                number = self._notation.number
                values[at] = number(column, without_currency(cell)) if cell else np.nan
            except InputError as error:
                raise self.error(self.texts(column).index(cell), column, str(error)) from None
        return values[codes]

    def _warn_of_errors(self, column: str) -> None:
        cells = self._cells.get(column)
        if column not in self._checked and isinstance(cells, list):
            has_errors = not ERROR_CELLS.isdisjoint(distinct_in(cells))
            failed = [row for row, c in enumerate(cells) if c in ERROR_CELLS] if has_errors else []
            for row in failed[:1]:
                more = and_more(len(failed), "(as are") + ")" * (len(failed) > 1)
                warn(f"{self.place(row, column)}: {cells[row]} is read as an empty cell{more}")
        self._checked.add(column)

    def amounts(
        self, column: str, *, default: float | None = None, infinite: bool = False
    ) -> Floats:
        """Like `numbers`, for numbers of 0 or more."""
        values = self.numbers(column, default=default)
        if column not in self:
            return values
        expected = f"expected a {'number' if infinite else 'finite number'} of 0 or more"
        self.refuse((values < 0) | (np.isinf(values) & (not infinite)), column, expected)
        return values

    def choices(
        self, column: str, meanings: Mapping[str, _Meaning], *, default: _Meaning | None = None
    ) -> list[_Meaning]:
        """The meaning of each cell, which is one of some keywords in any case or spacing."""

        def word(cell: str) -> str:
            # A number keeps its sign and its point, so that -1 is not 1.
            if not any(map(str.isalpha, cell)):
                return str(parse_id(unicodedata.normalize("NFKC", cell).replace("\u2212", "-")))
            return keyword(cell) or cell

        by_word = {word(name): meaning for name, meaning in meanings.items()}
        found = {} if default is None else {"": default}
        cells, codes = self.coded(column)
        for cell in cells:
            if cell not in found:
                if word(cell) not in by_word:
                    first_names = {meanings[name]: name for name in reversed(list(meanings))}
                    expected = " or ".join(sorted(first_names.values()))
                    self.refuse((np.array(cells) == cell)[codes], column, f"expected {expected}")
                found[cell] = by_word[word(cell)]
        self._warn_of_errors(column)
        return list(np.fromiter(map(found.get, cells), object, len(cells))[codes].tolist())

    def flags(self, column: str, *, default: bool | None = None) -> Flags:
        """Yes or no, true or false, 1 or 0."""
        if column not in self and default is not None:
            return np.full(len(self), default)
        return np.array(self.choices(column, _FLAGS, default=default), dtype=bool)


def _are_digits(cells: list[str]) -> bool:
    """Whether all are whole numbers as a program writes them, which need no closer look."""
    distinct = set(distinct_in(cells))
    return bool(distinct) and all(map(_DIGITS.fullmatch, distinct))


def cell_name(row: int, position: int) -> str:
    """As a spreadsheet calls it. Rows count from 1, and positions from 0."""
    letters = ""
    while position >= 0:
        letters, position = chr(ord("A") + position % 26) + letters, position // 26 - 1
    return f"{letters}{row}"


def is_no_name(cell: object) -> bool:
    return isinstance(cell, str) and (cell in PLACEHOLDERS or cell.casefold() in _NO_NAME)


def parse_id(cell: str) -> Id:
    if cell.isdecimal() and cell.isascii() and cell[0] != "0" and len(cell) <= 18:
        return int(cell)
    if _EXPONENT.fullmatch(cell) and float(cell).is_integer():
        return int(float(cell))
    whole = _WHOLE_NUMBER.fullmatch(cell)
    return int(whole[1]) if whole else str(cell)
