"""Checks of arguments and arrays, with messages that name the cause."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, RowError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])

MAX_THREADS = 1024


def number(name: str, value: object, *, positive: bool = False, at_most: float = math.inf) -> float:
    """A finite number, zero or more."""
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and 0 <= result <= at_most and (result > 0 or not positive):
            return result
    expected = "above 0" if positive else "of 0 or more"
    if math.isfinite(at_most):
        expected += f" and at most {at_most:g}"
    raise InputError(f"{name} must be a finite number {expected}, not {value!r}")


def whole_number(name: str, value: object, *, at_least: int = 0, at_most: int = 2**63 - 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < at_least:
        raise InputError(f"{name} must be a whole number of {at_least} or more, not {value!r}")
    if int(value) > at_most:
        raise InputError(f"{name} must be at most {at_most:,}, not {value!r}")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def thread_count(threads: int | None) -> int:
    """The count as the core takes it, where 0 means every core."""
    if threads is None:
        return 0
    return whole_number("threads", threads, at_least=1, at_most=MAX_THREADS)


def frozen(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def number_column(
    name: str,
    values: ArrayLike,
    rows: int,
    describe_row: Callable[[int], str],
    *,
    infinite: bool = False,
) -> Floats:
    """A read-only copy with one number of 0 or more per row. One number serves all rows."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None
    if column.ndim == 0:
        column = np.full(rows, column)
    if column.shape != (rows,):
        raise InputError(f"{name} must hold {rows} values, but its shape is {column.shape}")
    good = column >= 0 if infinite else (column >= 0) & np.isfinite(column)
    if not good.all():
        row = int(np.argmin(good))
        kind = "number" if infinite else "finite number"
        complaint = f"expected a {kind} of 0 or more, found {column[row]:g}"
        raise RowError(f"{describe_row(row)}, {name}: {complaint}", row, name, complaint)
    return frozen(column)


def table_column(table: Any, given: Any, names: tuple[str, ...], default: Any = None) -> Any:
    """The keyword argument if given, else the first of the named columns that the table has."""
    if given is not None:
        return given
    if table is not None:
        present = getattr(getattr(table, "dtype", None), "names", None)
        present = present or getattr(table, "columns", None if _is_sequence(table) else table)
        if present is None:
            raise InputError("expected a data frame or a dict of columns; give arrays by keyword")
        for name in names:
            if name in present:
                return table[name]
    if default is None:
        raise InputError(f"{names[0]} is missing: give it as a keyword or as a column of the table")
    return default


def _is_sequence(table: object) -> bool:
    return not hasattr(table, "keys")


def listing(items: Iterable[object], *, most: int = 5) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
