"""Settling which decimal mark a table uses, from the cells that leave no doubt."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from ..support.ids import Id
from ..support.messages import option, quoted
from .numerals import TypedNumber, proven_marks, readings

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.' ])[0-9]{3}(?:\1[0-9]{3}){0,4}")


class Notation:
    """Reads the numbers of one table. `texts` gives the cells of a column."""

    def __init__(
        self,
        texts: Callable[[str], list[str]],
        numeric: Sequence[str],
        decimal: str | None,
        point_is_usual: bool,
    ) -> None:
        self._texts = texts
        self._numeric = numeric
        self._decimal = decimal
        self._point_is_usual = point_is_usual
        self._column_marks: dict[str, set[str]] = {}

    def plain(self, column: str, cells: list[str]) -> Floats | None:
        """The whole column at once, if it is written as a program would write it. Gaps are NaN."""
        gaps = cells.count("")
        filled = [cell or "nan" for cell in cells] if gaps else cells
        try:
            values = np.fromiter(map(float, filled), np.float64, len(cells))
        except ValueError:
            return None
        text = "".join(cells)
        if "_" in text or np.count_nonzero(np.isnan(values)) > gaps:
            return None
        if "." not in text:
            return values
        pointed = (cell for cell in cells if "." in cell and not isinstance(cell, TypedNumber))
        # One cell such as 0.15 settles it, with no need to look at the rest.
        proven = self._decimal is None and any(len(readings(cell)) == 1 for cell in pointed)
        return values if proven or self._mark(column, "") == "." else None

    def number(self, column: str, cell: str) -> float:
        values = readings(cell)
        if isinstance(cell, TypedNumber) and values:
            return float(cell)
        if self._decimal is not None:
            values = {mark: value for mark, value in values.items() if mark == self._decimal}
        if not values:
            marked = f" with the decimal mark {self._decimal!r}" if self._decimal else ""
            raise InputError(f"expected a number{marked}, found {quoted(cell)}")
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        mark = self._mark(column, cell)
        if mark is None:
            raise InputError(
                f"{quoted(cell)} may be {values['.']:g} or {values[',']:g}. Name the decimal "
                f"mark: {option('decimal', '.')} for the first, {option('decimal', ',')} "
                "for the second"
            )
        return values[mark]

    def grouped_ids(self, ids: Mapping[str, Id]) -> dict[str, Id]:
        """The ids such as `12,001`, if a spreadsheet has put separators in a column of numbers."""
        grouped: dict[str, Id] = {}
        for cell, value in ids.items():
            if isinstance(value, int) and value < 1000:
                continue
            match = _GROUPED.fullmatch(cell)
            if not match or isinstance(cell, TypedNumber):
                return {}
            marks = {self._decimal} if self._decimal else self._table_marks
            if match[1] in marks or (match[1] == "." and not marks):
                return {}
            grouped[cell] = int(cell.replace(match[1], ""))
        return grouped

    def _mark(self, column: str, cell: str) -> str | None:
        """The decimal mark for a cell such as `1,200`: its column's, or else its table's."""
        if self._decimal is not None:
            return self._decimal
        marks = self._proven(column) or self._table_marks
        if not marks and self._point_is_usual and "," not in cell:
            return "."
        return min(marks) if len(marks) == 1 else None

    @cached_property
    def _table_marks(self) -> set[str]:
        return set().union(*map(self._proven, self._numeric))

    def _proven(self, column: str) -> set[str]:
        if column not in self._column_marks:
            self._column_marks[column] = proven_marks(self._texts(column))
        return self._column_marks[column]
