"""The units of a table of links, from what it declares, its coordinates and its values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...model.geometry import is_in_degrees, metres_per_unit, node_points
from ...model.network import Network
from ...model.units import METRES, METRES_PER_HOUR, PER_HOUR, unit_in_heading, units_that_fit
from ...support.arrays import Floats

_UNITS = {"length": METRES, "speed": METRES_PER_HOUR, "time": PER_HOUR}
# The typical link of a road network has a free-flow speed between these, in km/h.
_KM_AN_HOUR = (8, 150)
# A typical link that is longer than this is in metres or feet.
_LONGEST = 60


class Guess(NamedTuple):
    unit: str
    reason: str = ""


def guessed_units(
    headings: Mapping[str, str],
    values: Mapping[str, Floats],
    usual: Mapping[str, Guess],
    network: Network | None,
) -> dict[str, Guess]:
    """By `time`, `length` and `speed`, which are also the keys of the arguments.

    `usual` is what the file's producer, or its settings, say. A length may stay unknown.
    """
    said = dict(usual)
    for kind, heading in headings.items():
        if unit := unit_in_heading(heading, _UNITS[kind]):
            said[kind] = Guess(unit, "from its heading")
    typical = {kind: _median(column) for kind, column in values.items()}
    speed = said.get("speed") or _by_speed_limits(values.get("speed", np.zeros(0)))
    length = _length(said.get("length"), speed, typical.get("length", 0.0), network)
    is_imperial = length is not None and length.unit in ("mile", "foot")
    if speed is None:
        speed = Guess("mph" if is_imperial and typical.get("speed", 0) < 85 else "kph")
    found = {"speed": speed, "time": said.get("time") or _time(values, length)}
    return found | ({"length": length} if length else {})


def _median(values: Floats) -> float:
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values)) if len(values) else 0.0


def _by_speed_limits(speeds: Floats) -> Guess | None:
    """Speeds are mostly limits, which are round numbers in their true unit."""
    speeds = speeds[np.isfinite(speeds) & (speeds > 0)]

    def are_round(factor: float, step: int) -> bool:
        return bool(np.mean(np.abs((speeds * factor + step / 2) % step - step / 2) < 0.2) > 0.7)

    if not len(speeds):
        return None
    if speeds.max() < 42 and not are_round(1, 1) and (are_round(3.6, 5) or are_round(2.23694, 5)):
        return Guess("m/s", "as the speeds are then round numbers")
    american = np.isin(speeds, (25, 35, 45, 55, 65))
    if speeds.max() <= 80 and american.mean() > 0.6 and len(set(speeds[american])) > 1:
        return Guess("mph", "as the speeds are such as 35 and 55")
    return Guess("kph", "as some speeds are 90 or more") if np.mean(speeds >= 90) > 0.05 else None


def _length(
    said: Guess | None, speed: Guess | None, typical: float, network: Network | None
) -> Guess | None:
    is_imperial = speed is not None and speed.unit == "mph"
    if network is not None and len(fitting := _fitting_units(network)) in (1, 2):
        if said and said.unit in fitting:
            return said
        is_in_feet = is_imperial and fitting == ["m", "foot"]
        return Guess("foot" if is_in_feet else fitting[0], "from the coordinates")
    if said:
        return said
    if typical > _LONGEST:
        return Guess("foot" if is_imperial else "m", f"as a typical link is {typical:,.0f} long")
    if typical and speed:
        return Guess("mile" if is_imperial else "km", "to go with the speeds")
    return None


def _fitting_units(network: Network) -> list[str]:
    points = node_points(network)
    placed = points[~np.isnan(points[:, 0])]
    if not len(placed) or not network.length.any():
        return []
    ends = points[network.topology.tail], points[network.topology.head]
    degrees = is_in_degrees(network.crs, placed)
    fitting = units_that_fit(network.length, *ends, degrees=degrees)
    if fitting == ["m", "foot"] and not degrees and (metres := metres_per_unit(network.crs)):
        return ["m" if metres > 0.9 else "foot"]
    return fitting


def _time(values: Mapping[str, Floats], length: Guess | None) -> Guess:
    """Minutes, unless the lengths would then be driven at an absurd speed."""
    if {"time", "length"} <= values.keys() and (length or "speed" in values):
        with np.errstate(all="ignore"):
            per_time = _median(values["length"] / values["time"])
        km_per_time = per_time * METRES[length.unit if length else "km"] / 1000
        for unit, per_hour in PER_HOUR.items():
            if _KM_AN_HOUR[0] <= km_per_time * per_hour <= _KM_AN_HOUR[1]:
                return Guess(unit, "as the links are then driven at usual speeds")
    return Guess("minute")
