"""TNTP trip tables: `Origin 1`, then `2 : 100.0;` for each destination."""

from __future__ import annotations

import re
from decimal import Decimal, InvalidOperation

import numpy as np

from .._ids import Ids
from .._validate import Floats
from ..demand import Demand
from ..errors import InputError
from .grid import Row
from .messages import quoted, remarks, warn
from .source import Source
from .table import Table
from .tntp import TntpFile

# A total in the header may have been summed before the entries were rounded.
_TOTAL_TOLERANCE = 1e-6
_ENTRY = re.compile(r"[\s;]*(?:origin\b[\s:]*([^\s:;]+)|([^\s:;]+)\s*:\s*([^\s:;]+))[\s;]*", re.I)
_PLAIN_CHARACTERS = b"0123456789.eE+-:; \t\n"


def read_tntp_trips(source: Source) -> Demand:
    file = TntpFile(source)
    origin, destination, volume = _plain_entries(file) or _located_entries(file)
    demand = Demand(
        origin=origin,
        destination=destination,
        volume=volume,
        multiplier=file.number("DEMAND MULTIPLIER"),
        toll_factor=file.number("TOLL FACTOR"),
        distance_factor=file.number("DISTANCE FACTOR"),
    )
    _compare_total(file, sum(volume.tolist()))
    zones = file.count("NUMBER OF ZONES")
    if zones is not None and zones != (used := len(demand.zones)):
        remarks.info(f"{file.place('NUMBER OF ZONES')}: {zones:,} declared, {used:,} have trips")
    return demand


def _plain_entries(file: TntpFile) -> tuple[Ids, Ids, Floats] | None:
    """All entries at once, or None if anything is unusual and so needs `_located_entries`."""
    body = re.sub(r"~.*", "", file.body)
    if file.source.decimal == "," or not body.isascii():
        return None
    # `Origin 7` becomes the entry `-1 : 7`, so that the whole body is triples.
    data = body.encode().replace(b":", b" : ").replace(b"Origin", b" -1 : ")
    if data.translate(None, _PLAIN_CHARACTERS):
        return None
    words = data.replace(b";", b" ").split()
    if not words or len(words) % 3 or words[1::3].count(b":") != len(words) // 3:
        return None
    try:
        numbers = {word: int(word) for word in set(words[0::3])}
        keys = np.fromiter(map(numbers.__getitem__, words[0::3]), np.int64)
        values = np.fromiter(map(float, words[2::3]), np.float64)
        heads = keys == -1
        origins = [words[3 * entry + 2] for entry in np.flatnonzero(heads).tolist()]
        numbers |= {word: int(word) for word in origins}
    except (ValueError, OverflowError):
        return None
    as_written = all(b"%d" % number == word and number < 2**53 for word, number in numbers.items())
    valid = ((values >= 0) & np.isfinite(values)).all()
    if not (as_written and valid and heads[0] and len(origins) == body.count("Origin")):
        return None
    origin = values[heads].astype(np.int64)[np.cumsum(heads) - 1]
    return origin[~heads], keys[~heads], values[~heads]


def _located_entries(file: TntpFile) -> tuple[Ids, Ids, Floats]:
    rows: list[Row] = []
    origin = None
    for line, content, _ in file.lines():
        at = 0
        while content[at:].replace(";", "").strip():
            entry = _ENTRY.match(content, at)
            if entry is None or (origin is None and not entry[1]):
                expected = "'Origin' and a zone" if origin is None else "'destination : trips;'"
                raise InputError(
                    f"{file.source.name}, line {line}, character {at + 1}: "
                    f"expected {expected}, found {quoted(content[at:].strip())}"
                )
            if entry[1]:
                origin = entry[1]
            else:
                rows.append((line, [origin or "", entry[2], entry[3]]))
            at = entry.end()
    if origin is None:
        raise InputError(f"{file.source.name}: expected 'Origin' and a zone, found no trips")
    positions = {"origin": 0, "destination": 1, "volume": 2}
    table = _Entries(file.source.name, rows, positions, decimal=file.source.decimal)
    entries = table.ids("origin"), table.ids("destination"), table.numbers("volume")
    with table.locating():
        Demand(dict(zip(positions, entries, strict=True)))
    return entries


class _Entries(Table):
    """A line holds several entries, so the pair says more than a column would."""

    def place(self, row: int, column: str | None = None) -> str:
        origin, destination, _ = self._rows[row][1]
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
