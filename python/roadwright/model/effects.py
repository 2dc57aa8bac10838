"""What traffic causes beside travel costs, such as crashes and emissions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..support.arguments import number, require_type, signed_number
from ..support.text import listing
from ..tables.columns import keyword
from ..tables.numerals import readings
from .network import Network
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


def rate_columns(effects: Mapping[str, Effect]) -> list[str]:
    """The columns of the links that they name."""
    by_effect = (
        e.rate.values() if isinstance(e.rate, dict) else [e.rate] for e in effects.values()
    )
    return list(dict.fromkeys(r for rates in by_effect for r in rates if isinstance(r, str)))


def with_rate_columns(network: Network, effects: Mapping[str, Effect]) -> Network:
    """The network with each of those columns among its attributes, if its table had it."""
    spare = network.spare_columns | network.attributes
    by_word = {keyword(name): values for name, values in spare.items() if name[:1] != "_"}
    missing = (name for name in rate_columns(effects) if name not in network.attributes)
    found = {name: by_word[keyword(name)] for name in missing if keyword(name) in by_word}
    return network.replace(attributes=network.attributes | found) if found else network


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
    taken = {*TRAVEL_KINDS, *PROJECT_KINDS, "capacity", ""}
    for name, effect in effects.items():
        require_type("the name of an effect", name, str)
        require_type(f"effects.{name}", effect, Effect)
        # The headings of multipliers are read whatever their case and spacing.
        if keyword(name) in taken:
            raise InputError(f"an effect cannot be named {name!r}, which has a meaning already")
        taken.add(keyword(name))
        rates_by_class(name, effect, classes)


def _checked(name: str, rate: Any) -> Rate:
    if isinstance(rate, str):
        if not keyword(rate) or readings(rate):
            raise InputError(
                f"{name} is {rate!r}, which is no column. Write a number without quotes"
            )
        return rate
    if not hasattr(rate, "__len__"):
        return number(name, rate)
    is_pair = (hasattr(p, "__len__") and len(p) == 2 and not isinstance(p, str) for p in rate)
    if not len(rate) or not all(is_pair):
        raise InputError(
            f"{name} must be a number, a column, or points such as [[10, 0.3], [60, 0.2]]"
        )
    points = tuple((number(f"a speed of {name}", at), number(name, value)) for at, value in rate)
    for (slower, _), (faster, _) in pairwise(points):
        if faster <= slower:
            raise InputError(f"the speeds of {name} must rise, but {faster:g} follows {slower:g}")
    return points
