"""Trips between zones."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..support.arguments import number
from ..support.arrays import Flags, Floats, frozen, number_column, table_column
from ..support.ids import Ids, comparable, distinct, id_column, joined, positions
from ..support.limits import check_length
from ..support.messages import warn
from ..tables.columns import DESTINATION, ORIGIN, VOLUME, text
from ..tables.repeats import warn_of_merged_rows
from ..tables.sheet import IF_NUMBERS, Sheet, headings_of, watching
from ..tables.typos import check_text_ends, warn_of_near_twins, warn_of_transposed

LONG_COLUMNS = (ORIGIN, DESTINATION, VOLUME)
LABELS = (text("class", "vehicle_class mode_type"), text("period", "time_period"), text("year"))
# Rows that agree in these add up.
PAIR_KEYS = ("origin", "destination", *(label.name for label in LABELS))
# Headings of trips that could change a result, if they were read.
_OF_TRIPS = watching(
    r"class|mode|type|period|year|purpose|hour|trip|vol|demand|flow|veh|truck|hgv|lgv|van|car|auto"
    r"|[hs]ov|pc[eu]|^(am|pm|md|nt)|factor|weight|scenario|^trk|^bus|freight|peak|^(hb|nhb)|way|^dir"
)
_NO_TRIPS = watching(
    r"^$|unnamed|index|^(row|no|nr|number|[xy]|lat|lon)$|id$|dist|len|time|cost|coord|code|note|comment"
)


def may_hold_trips(word: str) -> object:
    return _OF_TRIPS(word) or (not _NO_TRIPS(word) and IF_NUMBERS)


_PLAIN_HEADINGS = {"origin", "destination", "volume"}


class Demand:
    """Trips by origin and destination, which are ids of the network's nodes.

    Give the columns as keywords, or as a data frame or dict whose headings mean what they do in
    a file of trips.
    The arrays are copied. Rows without trips are left out; repeated pairs add up.

    >>> import roadwright as rw
    >>> rw.Demand(origin=[1, 2], destination=[2, 1], volume=[700, 80]).total
    780.0

    Args:
        multiplier: Scales `volume`, and takes the place of the network's `demand_multiplier`.
        toll_factor: Takes the place of the network's for these trips.
        distance_factor: Takes the place of the network's for these trips.
    """

    def __init__(
        self,
        table: Any = None,
        *,
        origin: ArrayLike | None = None,
        destination: ArrayLike | None = None,
        volume: ArrayLike | None = None,
        multiplier: float | None = None,
        toll_factor: float | None = None,
        distance_factor: float | None = None,
    ) -> None:
        is_plain_table = table is not None and _PLAIN_HEADINGS.issuperset(headings_of(table))
        if table is not None and not is_plain_table:
            given = {"origin": origin, "destination": destination, "volume": volume}
            table = _trips_in(table, [name for name, column in given.items() if column is None])
        origin = table_column(table, origin, ("origin",))
        destination = table_column(table, destination, ("destination",))
        check_length("pairs with trips", origin, destination)
        origins, destinations = comparable(
            id_column("origin", origin), id_column("destination", destination)
        )
        if len(origins) != len(destinations):
            raise InputError(
                f"origin has {len(origins)} values but destination has {len(destinations)}"
            )
        if is_plain_table:
            check_text_ends(("origin", "destination"), origins, destinations, "zones")

        def describe(row: int) -> str:
            return f"trips from {origins[row]} to {destinations[row]}"

        trips = number_column(
            "volume", table_column(table, volume, ("volume",)), len(origins), describe
        )
        self.has_multiplier = multiplier is not None
        if multiplier is not None:
            with np.errstate(over="ignore"):
                trips = trips * number("multiplier", multiplier)
            trips = number_column("volume", trips, len(origins), describe)
        travelled: Any = slice(None) if (is_used := trips > 0).all() else is_used
        self.origin: Ids = frozen(origins[travelled])
        self.destination: Ids = frozen(destinations[travelled])
        self.volume: Floats = frozen(trips[travelled])
        # Zones that are named, perhaps with no trips; and the file, for messages.
        self._listed: Ids = origins[:0].copy()
        if not isinstance(travelled, slice):
            self._listed = distinct(joined(_thinned(origins), _thinned(destinations)))
        self._source = ""
        self.toll_factor = _optional_number("toll_factor", toll_factor)
        self.distance_factor = _optional_number("distance_factor", distance_factor)

    @classmethod
    def from_matrix(cls, matrix: Any, *, zones: ArrayLike | None = None) -> Demand:
        """Trips from a square array or data frame, with a row for each origin.

        `zones` are the ids of the rows and of the columns. A data frame has them as its labels.
        """
        check_length("zones", zones, matrix)
        if zones is not None:
            origins = destinations = id_column("zones", zones)
        elif hasattr(matrix, "columns") and hasattr(matrix, "index"):
            origins = id_column("the index", list(matrix.index))
            destinations = id_column("the columns", list(matrix.columns))
        else:
            raise InputError("give zones, the ids of the matrix's rows and columns")
        size = len(origins)
        for zone in origins[positions(origins, origins) != np.arange(size)]:
            raise InputError(f"zone {zone} is repeated")
        order = positions(origins, destinations)
        if not np.array_equal(np.sort(order), np.arange(size)):
            raise InputError("the matrix must have the same zones as rows and as columns")
        try:
            trips = np.asarray(matrix)
            trips = trips if trips.dtype.kind in "iufc" else trips.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"the matrix must hold numbers: {error}") from None
        if trips.shape != (size, size):
            raise InputError(f"{size} zones need a {size} by {size} matrix, not {trips.shape}")
        if hasattr(matrix, "index") and zones is None:
            warn_of_transposed("the matrix", str(getattr(matrix.index, "name", "")))
            # A pivot table has NaN for the pairs that its rows lacked.
            if trips.dtype.kind == "f" and (gaps := np.isnan(trips)).any():
                warn(f"the matrix: NaN is read as no trips, in {gaps.sum():,} of the cells")
                trips = np.where(gaps, 0, trips)
        rows, columns = np.nonzero(trips)
        demand = cls(
            origin=origins[rows], destination=origins[order[columns]], volume=trips[rows, columns]
        )
        return with_listed_zones(demand, origins)

    @property
    def zones(self) -> Ids:
        """The ids that trips start or end at."""
        return np.union1d(self.origin, self.destination)

    @property
    def total(self) -> float:
        return float(self.volume.sum())

    @property
    def intrazonal(self) -> float:
        """Trips that stay within their zone, and so load no link."""
        return float(self.volume[self.origin == self.destination].sum())

    def scaled(self, factor: float) -> Demand:
        """A copy with every volume multiplied by `factor`."""
        result = Demand(
            origin=self.origin,
            destination=self.destination,
            volume=self.volume,
            multiplier=number("the demand scale", factor),
            toll_factor=self.toll_factor,
            distance_factor=self.distance_factor,
        )
        result.has_multiplier, result._source = self.has_multiplier, self._source
        return with_listed_zones(result, self._listed)

    def where(self, keep: Flags) -> Demand:
        """A copy with only some of the rows."""
        result = with_listed_zones(self, self.zones)
        for name in ("origin", "destination", "volume"):
            setattr(result, name, frozen(getattr(self, name)[keep]))
        return result

    def __repr__(self) -> str:
        return f"<Demand: {self.total:,.6g} trips, {len(self.volume):,} pairs>"


def listed_zones(demand: Demand) -> Ids:
    """Those that its table or matrix names, which hold all that have no trips."""
    return demand._listed


def with_listed_zones(demand: Demand, *zones: Ids) -> Demand:
    result = copy.copy(demand)
    result._listed = np.unique(joined(demand._listed, *zones))
    return result


def source_of(demand: Demand) -> str:
    return demand._source


def with_source(demand: Demand, source: str) -> Demand:
    result = copy.copy(demand)
    result._source = source
    return result


def _thinned(ids: Ids) -> Ids:
    """Without the repeats of a whole matrix written row by row, which come in runs or cycles."""
    if not (is_new := np.append(True, ids[1:] != ids[:-1])).all():
        ids = ids[is_new]
    cycle = int(np.argmax(ids[1:] == ids[0])) + 1 if len(ids) > 1 else 1
    return joined(ids[:cycle], ids[cycle:][ids[cycle:] != ids[:-cycle]])


def _trips_in(frame: Any, wanted: list[str]) -> dict[str, Any]:
    """The `wanted` columns, under any of their headings."""
    columns = [c if c.name in wanted else c.optional() for c in LONG_COLUMNS]
    watch = may_hold_trips if "volume" in wanted else None
    table = Sheet.of_frame(frame, "demand").table((*columns, *LABELS), watch=watch)
    if "origin" in wanted and "destination" in wanted:
        warn_of_merged_rows(table, PAIR_KEYS)
    for label in LABELS:
        if len(set(table.texts(label.name))) > 1:
            warn(
                f"the column {table.headings[label.name].heading!r} is not read, so its trips add "
                "up. A Model keeps them apart"
            )
    found = {n: table.amounts(n) if n == "volume" else table.ids(n) for n in wanted}
    names = [ids for name, ids in found.items() if ids.dtype.kind == "U"]
    warn_of_near_twins(table.name, np.unique(joined(*names)).tolist() if names else (), "zones")
    return found


def _optional_number(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value)
