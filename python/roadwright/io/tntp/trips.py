"""TNTP trip tables: `Origin 1`, then `2 : 100.0;` for each destination."""

from __future__ import annotations

import logging
import re
from decimal import Decimal, InvalidOperation

import numpy as np

from ...errors import InputError
from ...model.demand import Demand, with_listed_zones
from ...support.arrays import Floats
from ...support.ids import Ids
from ...support.limits import LIMITS
from ...support.messages import quoted, remarks, warn
from ...tables.source import Source
from ...tables.table import Row, Table
from .file import TntpFile
from .scan import plain_entries

# A total in the header may have been summed before the entries were rounded.
_TOTAL_TOLERANCE = 1e-6
_ENTRY = re.compile(
    r"origin(?![^\W\d])[\s:]*(?P<origin>[^\s:]+)"
    r"|(?P<destination>[^\s:]+)\s*:\s*(?P<trips>[^\s:]+)(?=\s|$)(?!\s*:)"
    r"|\S+",
    re.IGNORECASE,
)


def read_tntp_trips(source: Source) -> Demand:
    file = TntpFile(source)
    plain = None if source.decimal == "," else plain_entries(file.body)
    origin, destination, volume = plain or _located_entries(file)
    demand = Demand(
        origin=origin,
        destination=destination,
        volume=volume,
        multiplier=file.number("DEMAND MULTIPLIER"),
        toll_factor=file.number("TOLL FACTOR"),
        distance_factor=file.number("DISTANCE FACTOR"),
    )
    with np.errstate(over="ignore"):
        _compare_total(file, float(volume.sum()))
    zones = file.count("NUMBER OF ZONES")
    if (
        remarks.isEnabledFor(logging.INFO)
        and zones is not None
        and zones != (used := len(demand.zones))
    ):
        remarks.info(f"{file.place('NUMBER OF ZONES')}: {zones:,} declared, {used:,} have trips")
    if zones is not None and _are_numbered_within(zones, origin, destination):
        return with_listed_zones(demand, np.arange(1, zones + 1))
    return demand


def _are_numbered_within(zones: int, *ends: Ids) -> bool:
    """Whether the declared zones are those from 1 on. Some files give their zones other ids."""
    return zones <= LIMITS["zones"] and all(
        ids.dtype.kind == "i" and ids.min(initial=1) >= 1 and ids.max(initial=1) <= zones
        for ids in ends
    )


def _located_entries(file: TntpFile) -> tuple[Ids, Ids, Floats]:
    """The entries one by one, in any spelling, with the place of any fault."""
    rows: list[Row] = []
    origin = None
    text = "\n".join(content for _, content, _ in file.lines()).replace(";", " ")
    line, counted = file.first_line, 0
    for entry in _ENTRY.finditer(text):
        line += text.count("\n", counted, entry.start())
        counted = entry.start()
        if entry["origin"]:
            origin = entry["origin"]
        elif entry["trips"] and origin:
            rows.append((line, [origin, entry["destination"], entry["trips"]]))
        else:
            expected = "'Origin' and a zone" if origin is None else "'destination : trips;'"
            character = counted - text.rfind("\n", 0, counted)
            found = quoted(text[counted : counted + 50].partition("\n")[0].strip())
            raise InputError(
                f"{file.source.name}, line {line}, character {character}: "
                f"expected {expected}, found {found}"
            )
    if origin is None:
        raise InputError(f"{file.source.name}: expected 'Origin' and a zone, found no trips")
    positions = {"origin": 0, "destination": 1, "volume": 2}
    table = _Entries.of_rows(file.source.name, rows, positions, decimal=file.source.decimal)
    entries = table.ids("origin"), table.ids("destination"), table.numbers("volume")
    with table.locating():
        Demand(dict(zip(positions, entries, strict=True)))
    return entries


class _Entries(Table):
    """A line holds several entries, so the pair says more than a column would."""

    def place(self, row: int, column: str | None = None) -> str:
        origin, destination = (self.texts(end)[row] for end in ("origin", "destination"))
        return f"{super().place(row)}, trips from {origin} to {destination}"


def _compare_total(file: TntpFile, total: float) -> None:
    declared = file.number("TOTAL OD FLOW")
    if declared is None:
        return
    try:
        exponent = int(Decimal(file.text("TOTAL OD FLOW") or "").as_tuple().exponent)
    except InvalidOperation:
        exponent = 0
    rounding = 0.5 * 10.0 ** max(min(exponent, 300), -300)
    if abs(total - declared) > max(rounding, _TOTAL_TOLERANCE * declared):
        question = ". Is the file cut short?" if total < declared else ""
        found = f"{declared:,.10g} declared, {total:,.10g} found"
        warn(f"{file.place('TOTAL OD FLOW')}: {found}{question}")
