"""The trips of a model, told apart by class, period and year."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.arguments import whole_number
from ..support.ids import joined
from ..support.text import listing
from ..tables.columns import ORIGIN, keyword
from ..tables.repeats import warn_of_merged_rows
from ..tables.sheet import Sheet, nearest
from ..tables.table import Table, parse_id
from .demand import (
    LABELS,
    LONG_COLUMNS,
    PAIR_KEYS,
    Demand,
    listed_zones,
    may_hold_trips,
    with_listed_zones,
)
from .network import Network

# Class, period and year, each `None` where it is not said.
Key = tuple[Any, Any, int | None]
Part = tuple[Key, Demand]


def demand_parts(given: Any) -> list[Part]:
    if isinstance(given, Demand):
        return [((None, None, None), given)]
    is_table = not isinstance(given, Mapping | list) or any(
        isinstance(key, str) and keyword(key) in ORIGIN.keywords for key in given
    )
    if is_table:
        return parts_in(
            Sheet.of_frame(given, "demand").table((*LONG_COLUMNS, *LABELS), watch=may_hold_trips)
        )
    parts: list[Part] = []
    for key, trips in given.items() if isinstance(given, Mapping) else given:
        labels = key if isinstance(key, tuple) else (key,)
        if not 1 <= len(labels) <= 3:
            raise InputError(f"demand: expected a key such as (class, period, year), not {key!r}")
        name, period, year = (*labels, None, None)[:3]
        year = None if year is None else whole_number("the year of a demand", year)
        parts += labelled(demand_parts(trips), (name, period, year))
    if not parts:
        raise InputError("demand is empty")
    return parts


def labelled(parts: Sequence[Part], key: Key) -> list[Part]:
    """The parts under a key. Those that say that they belong to another are left out."""
    kept = [
        (
            tuple(
                label if given is None else given for label, given in zip(labels, key, strict=True)
            ),
            trips,
        )
        for labels, trips in parts
        if all(None in pair or pair[0] == pair[1] for pair in zip(labels, key, strict=True))
    ]
    if not kept:
        raise InputError(
            f"the table has no rows of {', '.join(str(k) for k in key if k is not None)}"
        )
    return kept  # type: ignore[return-value]


def label_among(what: str, name: str | None, known: Collection[str]) -> str:
    """The class or period of some trips. They need not name it if there is only one."""
    if name is None and len(known) > 1:
        raise InputError(f"some demand has no {what}: it must name one of {listing(known)}")
    if name is not None and name not in known:
        raise InputError(
            f"the model has no {what} {name!r}, only {listing(known)}{nearest(str(name), known)}"
        )
    return next(iter(known)) if name is None else name


def parts_in(table: Table) -> list[Part]:
    def trips(rows: Table) -> Demand:
        with rows.locating():
            ends = {name: rows.ids(name) for name in ("origin", "destination")}
            return Demand(**ends, volume=rows.numbers("volume"))  # type: ignore[arg-type]

    warn_of_merged_rows(table, PAIR_KEYS)
    if not any(table.has(column.name) for column in LABELS):
        return [((None, None, None), trips(table))]
    keys: list[Any] = [()]
    of_row: Any = np.zeros(len(table), dtype=np.uint32)
    for label in LABELS:
        cells, codes = table.coded(label.name) if table.has(label.name) else ([""], None)
        values = [(parse_id(c) if label.name == "year" else c) if c else None for c in cells]
        keys = [(*key, value) for key in keys for value in values]
        if codes is not None:
            of_row = of_row * len(values) + codes
    if table.has("year"):
        is_text = table.mapped("year", lambda cell: cell and isinstance(parse_id(cell), str), bool)
        table.refuse(is_text, "year", "expected a year")
    numbers: dict[Key, list[int]] = {}
    for number in np.flatnonzero(np.bincount(of_row)).tolist():
        numbers.setdefault(keys[number], []).append(number)
    table.drop(*(label.name for label in LABELS))
    return [(key, trips(table.where(np.isin(of_row, codes)))) for key, codes in numbers.items()]


def summed(parts: Sequence[Demand], network: Network | None = None) -> Demand:
    """One demand of several. A part without a multiplier of its own takes the network's."""
    if len(parts) == 1:
        return parts[0]
    if not parts:
        return Demand(origin=[], destination=[], volume=[])
    factors = {(part.toll_factor, part.distance_factor) for part in parts}
    if len(factors) > 1:
        raise InputError("trips that add up must have the same toll and distance factors")
    (toll_factor, distance_factor), is_scaled = (
        factors.pop(),
        any(part.has_multiplier for part in parts),
    )
    usual = network.demand_multiplier if is_scaled and network else 1.0
    whole = Demand(
        origin=joined(*(part.origin for part in parts)),
        destination=joined(*(part.destination for part in parts)),
        volume=np.concatenate([p.volume * (1.0 if p.has_multiplier else usual) for p in parts]),
        multiplier=1.0 if is_scaled else None,
        toll_factor=toll_factor,
        distance_factor=distance_factor,
    )
    return with_listed_zones(whole, *map(listed_zones, parts))
