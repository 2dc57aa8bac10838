"""The cells of one column: text as it was written, or numbers that a library has read."""

from __future__ import annotations

import math
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Indices
from .numerals import TypedNumber, number_text

# In an array of floats, NaN is an empty cell.
Cells = list[str] | NDArray[Any]

NOT_CALCULATED = "#NOT CALCULATED"
FAILED_FORMULAS = frozenset(
    {"#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR"}
    | {"#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", NOT_CALCULATED}
)
ERROR_CELLS = FAILED_FORMULAS | {"#N/A", "#n/a", "#NA", "#NV", "#N/D"}
PLACEHOLDERS = (
    ERROR_CELLS
    | {"-", "--", "---", "\u2013", "\u2014", "\u2212", "?", ".", "\\N"}
    | {"NA", "N/A", "N/a", "n/a", "n.a.", "N.A.", "<NA>", "NaN", "nan", "NAN"}
    | {"null", "Null", "NULL", "<null>", "<Null>", "(null)", "(blank)"}
)
_ZERO = re.compile(r"0*([.,]0*)?|false|no?", re.IGNORECASE)


class Coded(list[str]):
    """Cells that also know the `distinct` ones, and by row the `codes` that say which it holds."""

    def __init__(self, distinct: list[str], codes: Indices) -> None:
        super().__init__(np.array(distinct, dtype=object)[codes].tolist())
        self.distinct, self.codes = distinct, codes


def coded(cells: Cells) -> tuple[list[str], Indices]:
    """Some values, each placeholder as an empty one; and by row, which of them it holds."""
    if isinstance(cells, Coded):
        return values_of(cells.distinct), cells.codes
    if isinstance(cells, np.ndarray):
        distinct, codes = np.unique(cells, return_inverse=True)
        return values_of(distinct), codes
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return values_of(list(numbers)), np.array([numbers[cell] for cell in cells], dtype=np.intp)


def distinct_in(cells: list[str]) -> list[str]:
    """All that the cells hold, with repeats only where finding them would take time."""
    return cells.distinct if isinstance(cells, Coded) else cells


def few_values(cells: Cells, most: int = 8) -> list[str]:
    """The different values of the filled cells, in order; none if there are more than `most`."""
    every = distinct_in(cells) if isinstance(cells, list) else cells
    found: list[str] = []
    for part in (every[: 2 * most], every):  # most columns fail on their first rows
        if isinstance(part, np.ndarray):
            part = np.unique(part, return_counts=True)[0][: most + 2]
        found = sorted(set(values_of(part)) - {""})
        if len(found) > most:
            return []
    return found


def texts_of(cells: Cells) -> list[str]:
    """The cells as they were written."""
    if isinstance(cells, list):
        return cells
    if cells.dtype.kind == "f":
        return ["" if math.isnan(x) else TypedNumber(number_text(x)) for x in cells.tolist()]
    return [cell.strip() for cell in cells.astype(str).tolist()]


def values_of(cells: Cells) -> list[str]:
    """The cells, with each placeholder as an empty one."""
    texts = texts_of(cells)
    if PLACEHOLDERS.isdisjoint(distinct_in(texts)):
        return texts
    return ["" if cell in PLACEHOLDERS else cell for cell in texts]


def is_numeric(cells: Cells) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "if"


def is_filled(cells: Cells) -> bool:
    if isinstance(cells, np.ndarray) and is_numeric(cells):
        return not np.isnan(cells).all()
    filled = distinct_in(cells) if isinstance(cells, list) else cells[cells != ""]
    return any(cell.strip() and cell not in PLACEHOLDERS for cell in filled)


def says_nothing(cells: Cells) -> bool:
    """Whether every cell is empty, zero or no."""
    if isinstance(cells, np.ndarray) and is_numeric(cells):
        return not np.nan_to_num(cells).any()
    return all(_ZERO.fullmatch(cell) for cell in coded(cells)[0])


def are_equal(one: Cells, other: Cells) -> bool:
    """Whether two columns hold the same, however they write their numbers."""
    try:
        numbers = [np.array([c or "nan" for c in values_of(x)], dtype=float) for x in (one, other)]
    except ValueError:
        return values_of(one) == values_of(other)
    return np.array_equal(numbers[0], numbers[1], equal_nan=True)


def cells_of(values: Any) -> Cells:
    """A column of a data frame, or of a GIS file."""
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.zeros((0, 0))
    if array.ndim == 1 and array.dtype.kind in "iuf":
        fits = np.can_cast(array.dtype, np.int64) or array.dtype.kind == "f"
        if fits:
            return array.astype(np.float64 if array.dtype.kind == "f" else np.int64)
    return [_written(value) for value in values]


def _written(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Real):
        whole = isinstance(value, int | np.integer)
        return TypedNumber(value if whole else number_text(float(value)))
    return "" if value is None else str(value).strip()
