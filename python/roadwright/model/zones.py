"""What is known of each zone, and the areas by which results are grouped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..support.arrays import Indices
from ..support.ids import Ids, id_column, positions
from ..support.text import listing
from ..tables.cells import cells_of, values_of
from ..tables.sheet import nearest
from ..tables.typos import warn_of_near_twins

NO_AREA = "(none)"


class Zones:
    """A table with a row for each zone.

    >>> import roadwright as rw
    >>> rw.Zones({"zone": [1, 2, 3], "town": ["Ash", "Ash", "Elm"]}, areas=["town"])
    <Zones: 3 zones, by town>

    Args:
        table: A data frame or a dict of columns: `zone`, and any others.
        areas: The columns by whose values results are grouped.
    """

    def __init__(self, table: Any, *, areas: Sequence[str] = ()) -> None:
        if not hasattr(table, "keys") or "zone" not in table:
            raise InputError("the zones must be a table with the column zone")
        self.ids: Ids = id_column("zone", table["zone"])
        self.areas = tuple(dict.fromkeys([areas] if isinstance(areas, str) else areas))
        self.columns: dict[str, NDArray[Any]] = {
            str(name): np.array(table[name], dtype=object)
            for name in table
            if name != "zone" or name in self.areas
        }
        for name, column in self.columns.items():
            if column.shape != self.ids.shape:
                raise InputError(f"the zones' column {name} must have a value for each zone")
        if twice := [zone for zone, count in Counter(self.ids.tolist()).items() if count > 1]:
            raise InputError(f"the zone {listing(twice)} is listed more than once")
        for name in self.areas:
            if name not in self.columns:
                raise InputError(
                    f"areas: the zones have no column {name}{nearest(name, self.columns)}"
                )
            warn_of_near_twins(f"the zones' column {name}", _labels(self.columns[name]), "areas")

    def __repr__(self) -> str:
        return f"<Zones: {len(self.ids):,} zones{f', by {listing(self.areas)}' * bool(self.areas)}>"


def areas_of(zones: Zones, column: str, ids: Ids) -> tuple[list[str], Indices]:
    """The areas of a column, in the table's order, and the place of each of the `ids` among them.
    An empty cell, and a zone that is not listed, are in `NO_AREA`."""
    labels = _labels(zones.columns[column])
    found = [labels[row] if row >= 0 else NO_AREA for row in positions(zones.ids, ids).tolist()]
    places = {label: at for at, label in enumerate(dict.fromkeys([*labels, *found]))}
    return list(places), np.array([places[label] for label in found], dtype=np.intp)


def _labels(column: NDArray[Any]) -> list[str]:
    return [str(cell) or NO_AREA for cell in values_of(cells_of(column))]
