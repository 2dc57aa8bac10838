"""The array types, and columns that are checked as they are copied."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, RowError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Designs = NDArray[np.uint8]  # one design, or a matrix with one a row
Texts = NDArray[Any]  # of str objects, since a few cells may be very long
_Array = TypeVar("_Array", bound=NDArray[Any])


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
    gaps: bool = False,
) -> Floats:
    """A read-only copy with one number of 0 or more per row. One number serves all rows.

    With `gaps`, a row may also hold NaN or `None`.
    """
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
    if gaps:
        good |= np.isnan(column)
    if not good.all():
        row = int(np.argmin(good))
        kind = "number" if infinite else "finite number"
        complaint = f"expected a {kind} of 0 or more, found {column[row]:g}"
        raise RowError(f"{describe_row(row)}, {name}: {complaint}", row, name, complaint)
    return frozen(column)


def text_column(name: str, values: Any, rows: int) -> Texts:
    """A read-only copy with a text for each row. One text serves all rows; a gap is empty."""
    is_kept = isinstance(values, np.ndarray) and values.dtype == object and values.shape == (rows,)
    if is_kept and set(map(type, values)) <= {str}:
        kept: Texts = values
        return frozen(kept.copy()) if kept.flags.writeable else kept
    listed = (
        [values] * rows if isinstance(values, str) else getattr(values, "tolist", lambda: values)()
    )
    if not hasattr(listed, "__len__") or len(listed) != rows:
        raise InputError(f"{name} must hold {rows} texts")
    column = np.empty(rows, dtype=object)
    if set(map(type, listed)) <= {str}:
        column[:] = listed
    else:
        column[:] = [
            "" if cell is None or str(cell) in ("nan", "<NA>") else str(cell) for cell in listed
        ]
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
