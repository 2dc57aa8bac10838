"""Units of time, length and speed, and a check of lengths against coordinates."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..support.arguments import require_type
from ..support.arrays import Floats
from ..support.messages import Heading, warn
from ..tables.columns import keyword
from ..tables.dialects.producer import Scales

PER_HOUR = {"minute": 60.0, "hour": 1.0, "second": 3600.0}
METRES = {"mile": 1609.344, "km": 1000.0, "m": 1.0, "foot": 0.3048}
METRES_PER_HOUR = {"mph": 1609.344, "kph": 1000.0, "m/s": 3600.0}

# By column: what it measures, and the units of that.
_MEASURED = {
    **dict.fromkeys(("free_flow_time", "penalty"), ("time", PER_HOUR)),
    "length": ("length", METRES),
    "free_speed": ("speed", METRES_PER_HOUR),
}
_SPELLINGS = {
    "minute": "minutes min",
    "hour": "hours h hr",
    "second": "seconds s sec",
    "mile": "miles mi",
    "km": "kilometer kilometers kilometre kilometres",
    "m": "meter meters metre metres",
    "foot": "feet ft",
    "mph": "mi/h mile/hour miles/hour miles_per_hour",
    "kph": "km/h kmph km/hr km/hour kilometers_per_hour kilometres_per_hour",
    "m/s": "mps meters_per_second metres_per_second",
}
_EARTH_RADIUS = 6_371_000.0
# How long a typical link may be, as a share of the straight line between its ends.
_LEAST_DETOUR, _MOST_DETOUR = 0.75, 1.5


@dataclass(frozen=True, kw_only=True)
class Units:
    """Those of a model's files. Times are minutes unless it is said; the rest may be unknown."""

    time: str = "minute"
    length: str | None = None
    speed: str | None = None
    currency: str = ""

    def __post_init__(self) -> None:
        require_type("currency", self.currency, str)
        for name, known in (("time", PER_HOUR), ("length", METRES), ("speed", METRES_PER_HOUR)):
            if name == "time" or getattr(self, name) is not None:
                object.__setattr__(self, name, unit_named(getattr(self, name), known, name))

    @property
    def per_hour(self) -> float:
        """The units of time in an hour."""
        return PER_HOUR[self.time]


def time_per_unit(time: str, length: str, speed: str) -> float:
    """What turns a length over a speed into a time."""
    return PER_HOUR[time] * METRES[length] / METRES_PER_HOUR[speed]


def scales_of(time: str, length: str | None, speed: str | None) -> Scales:
    """Where a unit is not known, metres and km/h stand in."""
    per_hour = METRES_PER_HOUR[speed or "kph"]
    return Scales(
        mile=METRES["mile"] / METRES[length or "m"],
        mph=METRES_PER_HOUR["mph"] / per_hour,
        kph=METRES_PER_HOUR["kph"] / per_hour,
        second=PER_HOUR[time] / PER_HOUR["second"],
    )


def unit_named(text: str, units: dict[str, float], place: str) -> str:
    for unit in units:
        if keyword(str(text)) in map(keyword, (unit, *_SPELLINGS[unit].split())):
            return unit
    raise InputError(f"{place}: expected one of {', '.join(units)}, found {text!r}")


def unit_in_heading(heading: str, units: dict[str, float]) -> str | None:
    """The unit of a heading such as `speed_mph`, `Length (km)` or `MILES`."""
    with suppress(InputError):
        return unit_named(re.split(r"[(\[_]", heading)[-1], units, "")
    return None


def warn_of_other_units(headings: Iterable[Heading], **used: str | None) -> None:
    """Of a heading such as `speed_mph` or `Time (s)`, if it is read in another unit.

    The keywords are `time`, `length` and `speed`.
    """
    for entry in headings:
        kind, known = _MEASURED.get((entry.meaning or "").removesuffix("_ba"), ("", {}))
        named, unit = unit_in_heading(entry.heading, known), used.get(kind)
        if entry.is_filled and named and unit not in (named, None):
            warn(
                f"{entry.file}: the column {entry.heading!r} is read in the unit {unit}, not "
                f"{named}. A model file states its units under [units]"
            )


def units_that_fit(length: Floats, start: Floats, end: Floats, *, degrees: bool) -> list[str]:
    """The units in which lengths agree with the links' end points: all, if these say nothing.

    Coordinates that are not degrees may be metres or feet.
    """
    if (typical := typical_detour(length, start, end, degrees=degrees)) is None:
        return list(METRES)
    scales = (1.0,) if degrees else (METRES["m"], METRES["foot"])
    return [
        unit
        for unit, metres in METRES.items()
        if any(_LEAST_DETOUR <= typical * metres / scale <= _MOST_DETOUR for scale in scales)
    ]


def typical_detour(length: Floats, start: Floats, end: Floats, *, degrees: bool) -> float | None:
    """The median of a link's length over the distance between its ends, in metres if by degrees."""
    with np.errstate(all="ignore"):
        step = end - start
        if degrees:
            step = np.radians(step) * _EARTH_RADIUS
            step[:, 0] *= np.cos(np.radians(start[:, 1]))
        ratios = length / np.hypot(step[:, 0], step[:, 1])
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return float(np.sort(ratios)[len(ratios) // 2]) if len(ratios) else None
