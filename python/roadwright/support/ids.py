"""Node and link ids: whole numbers or text, kept as the user wrote them."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, RowError
from .arrays import Indices, frozen

Id = int | str
Ids = NDArray[Any]  # int64, or text as soon as one id is not a whole number


def id_column(name: str, values: ArrayLike) -> Ids:
    """A read-only copy of a column of ids."""
    try:
        column = np.array(values)
    except ValueError:
        raise InputError(f"{name} must be a flat list of ids") from None
    if column.ndim != 1:
        raise InputError(f"{name} must be a flat list of ids, but its shape is {column.shape}")
    if np.can_cast(column.dtype, np.int64) and column.dtype.kind != "b":
        return frozen(column.astype(np.int64, copy=False))
    if column.dtype.kind == "U" and (column != "").all():
        return frozen(column)
    ids = [_checked_id(name, row, value) for row, value in enumerate(column.tolist())]
    if all(isinstance(value, int) and abs(value) < 2**63 for value in ids):
        return frozen(np.array(ids, dtype=np.int64))
    return frozen(np.array([str(value) for value in ids]))


def _checked_id(name: str, row: int, value: object) -> Id:
    if isinstance(value, str) and value:
        return value
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return int(float(value))
    complaint = f"expected a whole number or a name, found {value!r}"
    raise RowError(f"row {row + 1}, {name}: {complaint}", row, name, complaint)


def comparable(*columns: Ids) -> list[Ids]:
    """The columns in one type, so that node 7 of one file is node "7" of another."""
    if all(column.dtype.kind == "i" for column in columns):
        return list(columns)
    return [column.astype(str) for column in columns]


def joined(*columns: Ids) -> Ids:
    return np.concatenate(comparable(*columns))


def positions(known: Ids, wanted: Ids) -> Indices:
    """Where each wanted id stands among the known ones, or -1."""
    known, wanted = comparable(known, wanted)
    if len(known) == 0:
        return np.full(len(wanted), -1, dtype=np.intp)
    if size := _table_size(known):
        table = np.full(size + 1, -1, dtype=np.intp)
        table[known[::-1]] = np.arange(len(known))[::-1]
        return np.asarray(table[np.minimum(np.maximum(wanted, -1), size, dtype=np.intp)])
    order = np.argsort(known, kind="stable")
    found = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[found] == wanted, found, -1)


def distinct(ids: Ids) -> Ids:
    """In order."""
    return np.flatnonzero(np.bincount(ids)).astype(np.int64) if _table_size(ids) else np.unique(ids)


def numbered(ids: Ids) -> tuple[Ids, Indices]:
    """The distinct ids in order, and where each given one stands among them."""
    if not _table_size(ids):
        return np.unique(ids, return_inverse=True)
    is_used = np.bincount(ids) > 0
    return np.flatnonzero(is_used).astype(np.int64), (np.cumsum(is_used) - 1)[ids]


def _table_size(ids: Ids) -> int:
    """Of a look-up table, which is ten times quicker than a search; or 0 if the ids fit none."""
    if ids.dtype.kind != "i" or not len(ids):
        return 0
    lowest, highest = int(ids.min()), int(ids.max())
    return highest + 1 if lowest >= 0 and highest <= 4 * len(ids) + 1000 else 0
