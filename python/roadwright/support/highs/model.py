"""A linear or mixed-integer program, and where its solve stands."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, Indices


class Model:
    """Columns, rows and matrix entries, added in blocks. Arguments broadcast."""

    def __init__(self, offset: float = 0.0) -> None:
        self.offset = offset
        self.num_columns = self.num_rows = self.num_entries = 0
        self._columns = [_flat(np.zeros(0), 0.0, 0.0, 0)]
        self._rows = [_flat(np.zeros(0), 0.0)]
        self._entries = [_flat(np.zeros(0, dtype=np.intp), 0, 0.0)]

    def add_columns(
        self,
        cost: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
    ) -> Indices:
        """The positions of the new columns, in the shape of `cost`."""
        self._columns.append(_flat(cost, lower, upper, integer))
        first, self.num_columns = self.num_columns, self.num_columns + np.size(cost)
        return np.arange(first, self.num_columns).reshape(np.shape(cost))

    def add_rows(
        self,
        shape: int | tuple[int, ...],
        *,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> Indices:
        """The positions of the new rows, in that shape."""
        rows = self.num_rows + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._rows.append(_flat(rows, lower, upper)[1:])
        self.num_rows += rows.size
        return rows

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Entries at the same place add up."""
        self._entries.append(_flat(rows, columns, values))
        self.num_entries += len(self._entries[-1][0])

    def columns(self) -> list[NDArray[Any]]:
        """By column: the cost, the lower and upper limits, and whether it is integer."""
        return _joined(self._columns)

    def rows(self) -> list[NDArray[Any]]:
        """By row: the lower and upper limits."""
        return _joined(self._rows)

    def entries(self) -> list[NDArray[Any]]:
        """By entry: the row, the column and the value."""
        return _joined(self._entries)

    def plain(self) -> Model:
        """Without what a subclass adds, which the child process has no use for."""
        plain = Model()
        vars(plain).update({name: getattr(self, name) for name in vars(plain)})
        return plain


@dataclass(frozen=True)
class Solution:
    """Where a solve stands. `values` is the best point so far."""

    status: Literal["optimal", "infeasible", "stopped"] = "stopped"
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf


def _flat(*arrays: ArrayLike) -> list[NDArray[Any]]:
    return [array.flatten() for array in np.broadcast_arrays(*arrays)]


def _joined(blocks: list[list[NDArray[Any]]]) -> list[NDArray[Any]]:
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]
