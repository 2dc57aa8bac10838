"""Amounts as a person would say them, in a model's units."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..model.model import Model, Scenario

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


@dataclass(frozen=True)
class Measure:
    """How to tell one kind of amount. `per` of it make one `unit`."""

    unit: str = ""
    per: float = 1.0
    sign: str = ""

    @classmethod
    def money(cls, currency: str) -> Measure:
        is_sign = bool(currency) and not currency[-1].isalpha()
        return cls(sign=currency) if is_sign else cls(currency)

    @classmethod
    def hours(cls, model: Model, scenarios: Sequence[Scenario] = ()) -> Measure:
        """Of travel: in one period or, with `scenarios`, summed as often as each counts."""
        is_yearly = any(model.periods[scenario.period].per_year != 1 for scenario in scenarios)
        return cls("vehicle-hours" + " a year" * is_yearly, model.units.per_hour)

    def number(self, value: float) -> str:
        text = rounded(abs(value) / self.per)
        return ("-" if value < 0 else "") + self.sign + text

    def say(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".rstrip()

    def scaled(self, largest: float) -> tuple[float, str]:
        """For a column or an axis that reaches so many units: what 1 stands for, and its name."""
        size, name = (1e6, "million") if largest >= 1e6 else (1.0, "")
        if self.sign:
            return size, f"{self.sign}\u00a0{name}".strip()
        return size, f"{name} {self.unit}".strip()


def significant(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def rounded(value: float) -> str:
    """Three digits, and millions by name."""
    value = significant(value) + 0.0
    for size, name in _LARGE:
        if size <= abs(value) < math.inf:
            return f"{value / size:,.12g}\u00a0{name}"
    return f"{value:,.12g}"


def percent(share: float, *, signed: bool = False) -> str:
    if not math.isfinite(share):
        return ""
    value = round(100 * share, 3) + 0.0
    size = abs(value)
    digits = 0 if size >= 9.95 or not size else 1 if size >= 0.995 else 2 if size >= 0.1 else 3
    if 99.5 <= size < 99.995:
        digits = 2
    return f"{value:{'+' if signed and value else ''},.{digits}f}\u00a0%"


def amounts(values: Iterable[float], digits: int = 3) -> list[str]:
    """A column with the same decimals, and `digits` digits of each large number.

    Those that are not finite are empty.
    """
    listed = [float(value) for value in values]
    finite = [abs(value) for value in listed if math.isfinite(value)]
    largest = max(finite, default=0)
    decimals = max(digits - 1 - math.floor(math.log10(largest)), 0) if largest else 0
    while decimals and all(round(v, decimals) == round(v, decimals - 1) for v in finite):
        decimals -= 1
    return [
        f"{round(significant(v, digits), decimals) + 0.0:,.{decimals}f}" if math.isfinite(v) else ""
        for v in listed
    ]


def round_below(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is not above a positive value."""
    power = 10.0 ** math.floor(math.log10(value))
    return max((step for step in (2, 5) if step * power <= value), default=1) * power


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def names(items: Sequence[str], most: int) -> str:
    """Names may hold commas, so semicolons part them."""
    return "; ".join(items[:most]) + (f" and {len(items) - most:,} more" if items[most:] else "")
