"""What traffic causes beside travel costs, such as crashes and emissions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..support.arguments import number, require_type, signed_number
from ..support.text import listing
from .parts import yearly_growth

# A number, a column of the links, or points (speed, rate).
Rate = float | str | tuple[tuple[float, float], ...]
# The other keys of `present_values`, which no effect may have as its name.
TRAVEL_KINDS = ("time", "operating")
PROJECT_KINDS = ("other", "maintenance", "works", "residual", "capital")


@dataclass(frozen=True, kw_only=True)
class Effect:
    """An amount for each vehicle and unit of length, and what a unit of it costs society.

    >>> import roadwright as rw
    >>> crashes = rw.Effect(unit="crash", rate=4e-7, value=160_000)
    >>> co2 = rw.Effect(unit="kg", rate={"car": [(10, 0.34), (60, 0.15)]}, value=0.09)

    Args:
        rate: A number; the name of a column of the links or the lookup; or points (speed, rate),
            between which it is linear in the congested speed, and outside which it is constant.
            Or a dict with one of those for each class.
        value: The money that one unit costs in `base_year`. Below 0 it is a benefit.
        value_growth: The share by which the value grows in each year.
    """

    rate: Any = field(hash=False)
    value: float
    unit: str = ""
    value_growth: float = 0.0

    def __post_init__(self) -> None:
        require_type("unit", self.unit, str)
        signed_number("value", self.value)
        yearly_growth("value_growth", self.value_growth)
        if isinstance(self.rate, Mapping):
            rates = {name: _checked(f"rate.{name}", rate) for name, rate in self.rate.items()}
            object.__setattr__(self, "rate", rates)
        else:
            object.__setattr__(self, "rate", _checked("rate", self.rate))


def rates_by_class(name: str, effect: Effect, classes: Sequence[str]) -> list[Rate]:
    if not isinstance(effect.rate, dict):
        return [effect.rate] * len(classes)
    if unknown := effect.rate.keys() - classes:
        raise InputError(
            f"effects.{name}: there is a rate for {listing(sorted(unknown))}, but the classes are "
            f"{listing(classes)}"
        )
    if missing := [kind for kind in classes if kind not in effect.rate]:
        raise InputError(
            f"effects.{name}: the class {listing(missing)} has no rate. Give 0 if it causes none"
        )
    return [effect.rate[kind] for kind in classes]


def check_effects(effects: Mapping[str, Effect], classes: Sequence[str]) -> None:
    for name, effect in effects.items():
        require_type("the name of an effect", name, str)
        require_type(f"effects.{name}", effect, Effect)
        if name in (*TRAVEL_KINDS, *PROJECT_KINDS, "capacity", ""):
            raise InputError(f"an effect cannot be named {name!r}, which has a meaning already")
        rates_by_class(name, effect, classes)


def _checked(name: str, rate: Any) -> Rate:
    if isinstance(rate, str):
        return rate
    if not hasattr(rate, "__len__"):
        return number(name, rate)
    if not len(rate) or not all(hasattr(point, "__len__") and len(point) == 2 for point in rate):
        raise InputError(
            f"{name} must be a number, a column, or points such as [[10, 0.3], [60, 0.2]]"
        )
    points = tuple((number(f"a speed of {name}", at), number(name, value)) for at, value in rate)
    for (slower, _), (faster, _) in pairwise(points):
        if faster <= slower:
            raise InputError(f"the speeds of {name} must rise, but {faster:g} follows {slower:g}")
    return points
