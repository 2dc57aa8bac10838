"""Rates and values that cannot be right in their units, as a rate for a million kilometres.

The ranges are far wider than any guidance. As the currency may be any, a value is judged by the
hours of travel time that it is worth.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from ..support.messages import warn
from ..tables.columns import keyword
from .effects import Effect, Rate, rates_by_class
from .model import Model
from .projects import Project
from .units import METRES, METRES_PER_HOUR, Units

_CRASH = r"(crash|accident|collision|injur|casualt|fatal|death|ksi)[a-z]*"
_GREENHOUSE = r"co2|carbon(?!monoxide)|ghg|greenhouse"
_KILOGRAMS = {r"g|grams?": 1e-3, r"lbs?|pounds?": 0.4536, r"kg|kilograms?": 1.0}
_KILOGRAMS[r"t|(metric|short)?ton(ne)?s?"] = 1e3
# One short link at a black spot may be this far above what a whole network could have.
_BLACK_SPOT = 30
_MOST_HOURS_PER_KM = 1.0
_TOP_SPEEDS_IN_KPH = (12.0, 260.0)


class _Plausible(NamedTuple):
    """The least and the most, of an effect's own unit."""

    per_km: tuple[float, float] = (0.0, np.inf)
    hours: tuple[float, float] = (-np.inf, np.inf)


def warn_of_absurd_effects(model: Model, projects: Sequence[Project]) -> None:
    """Every class must have a value of time."""
    for name, effect in model.effects.items():
        for doubt in dict.fromkeys(_doubts(name, effect, model, projects)):
            warn(f"effects.{name}: {doubt}")


def _doubts(name: str, effect: Effect, model: Model, projects: Sequence[Project]) -> Iterator[str]:
    units, plausible = model.units, _plausible(name, effect.unit)
    rates = rates_by_class(name, effect, list(model.classes))
    hour = median(kind.value_of_time or 1.0 for kind in model.classes.values())
    unit, length = effect.unit or "unit", units.length or "unit of length"
    per_km = 1000 / METRES[units.length or "km"]
    doubts, highest = list[str](), 0.0
    for rate in rates:
        doubts += _speed_doubts(rate, units)
        if len(amounts := _amounts(rate, model, projects)):
            typical, (least, most) = float(np.median(amounts)), plausible.per_km
            worst = amounts.max() if amounts.max() * per_km > _BLACK_SPOT * most else typical
            highest = max(highest, typical)
            if not least <= worst * per_km <= most:
                doubts.append(
                    f"a rate of {worst:g} {unit} for each vehicle and {length} is far too "
                    f"{'high' if worst * per_km > most else 'low'}. It is for one vehicle and one "
                    f"{length}, in the effect's unit"
                )
    if effect.value < 0 < plausible.hours[0]:
        doubts.append("its value is below 0, so more of it counts as a benefit. A cost is above 0")
    elif effect.value and not plausible.hours[0] <= effect.value / hour <= plausible.hours[1]:
        doubts.append(
            f"a value of {effect.value:g} makes one {unit} worth {effect.value / hour:.2g} hours "
            f"of travel time. It is for one {unit}, in the same money as value_of_time"
        )
    if not doubts and (hours := abs(effect.value) * highest / hour) * per_km > _MOST_HOURS_PER_KM:
        doubts.append(
            f"its rate and value make one vehicle's {length} count as much as {hours:.2g} hours of "
            "travel time. Check their units"
        )
    if not highest:
        doubts.append("its rate is 0 on every link, so it plays no part")
    yield from doubts


def _plausible(name: str, unit: str) -> _Plausible:
    word = keyword(unit)
    if re.fullmatch(_CRASH, word or keyword(name)):
        return _Plausible((1e-11, 1e-4), (5.0, 2e7))
    mass = re.sub(rf"(of)?({_GREENHOUSE})(e|eq|equivalents?)?$", "", word)
    for pattern, kg in _KILOGRAMS.items():
        if re.fullmatch(pattern, mass):
            if re.search(_GREENHOUSE, keyword(name) + word):
                return _Plausible((0.003 / kg, 10 / kg), (3e-5 * kg, 0.7 * kg))
            return _Plausible((0.0, 10 / kg))
    return _Plausible()


def _amounts(rate: Rate, model: Model, projects: Sequence[Project]) -> Floats:
    """Those above 0."""
    if isinstance(rate, str):
        rows = (change.attributes.items() for project in projects for change in project.changes)
        new = [value for row in rows for name, value in row if keyword(name) == keyword(rate)]
        amounts = np.append(model.network.attributes.get(rate, ()), new)
    else:
        amounts = np.array([value for _, value in rate] if isinstance(rate, tuple) else [rate])
    return np.asarray(amounts[amounts > 0])


def _speed_doubts(rate: Rate, units: Units) -> Iterator[str]:
    if isinstance(rate, tuple) and len(rate) > 1 and units.speed:
        top = rate[-1][0]
        least, most = _TOP_SPEEDS_IN_KPH
        if not least <= top * METRES_PER_HOUR[units.speed] / 1000 <= most:
            yield (
                f"its curve runs from {rate[0][0]:g} to {top:g} {units.speed}, which are not the "
                "speeds of traffic. Each point is [speed, rate], in the model's unit of speed"
            )
