"""The small parts of a model: vehicle classes, periods, and the terms of an appraisal."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..support.arguments import number, require_type, signed_number, whole_number

LAST_YEAR = 9999
_SYNONYMS = {"alpha": "b", "beta": "power"}

# An object of its own, so that a period without a per_year is told from one that says 1.
UNSAID_PER_YEAR = float("1")


@dataclass(frozen=True, kw_only=True)
class VehicleClass:
    """One kind of vehicle, or of trip.

    Args:
        pce: The cars that one vehicle counts as.
        value_of_time: Money for a vehicle-hour. Tolls, `cost_per_length` and appraisals need it.
        cost_per_length: Money for a unit of length.
        use: Its name or letter in `allowed_uses`. By default the class's name.
        elasticity: In a programme, how its trips answer to their cost: 0 or less.
        value_of_time_growth: In a programme, the share by which its time gains in value each year
            from `base_year`. It changes no route.
    """

    pce: float = 1.0
    value_of_time: float | None = None
    cost_per_length: float = 0.0
    use: str | None = None
    elasticity: float = 0.0
    value_of_time_growth: float = 0.0

    def __post_init__(self) -> None:
        number("pce", self.pce, positive=True)
        yearly_growth("value_of_time_growth", self.value_of_time_growth)
        if self.value_of_time is not None:
            number("value_of_time", self.value_of_time, positive=True)
        if number("cost_per_length", self.cost_per_length) and self.value_of_time is None:
            raise InputError("cost_per_length needs a value_of_time, to weigh it against time")
        if self.use is not None and not (isinstance(self.use, str) and self.use):
            raise InputError(f"use must be a name or a letter, not {self.use!r}")
        if signed_number("elasticity", self.elasticity) > 0:
            raise InputError(
                f"elasticity must be 0 or less, as dearer trips are fewer, not {self.elasticity!r}"
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Period:
    """A part of the day.

    Args:
        capacity_factor: Multiplies every capacity: 3 for three hours of hourly capacities.
        per_year: How often it counts.
        columns: The link columns that differ in it, by name, each with a value for every link.
            Under the name `turns` it may have `Turns`, in place of all those of the network.
    """

    capacity_factor: float = 1.0
    per_year: float = UNSAID_PER_YEAR
    columns: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        number("capacity_factor", self.capacity_factor, positive=True)
        number("per_year", self.per_year, positive=True)
        require_type("columns", self.columns, Mapping)
        columns = {_SYNONYMS.get(name, name): values for name, values in self.columns.items()}
        if len(columns) < len(self.columns):
            raise InputError("columns: alpha is b and beta is power, so give only one of each")
        object.__setattr__(self, "columns", columns)


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """The years that count, and how they are discounted to `base_year`.

    Args:
        discount_rate: A share, such as 0.035.
        carry_over: Whether a stage may spend what earlier ones left.
        inflation: The yearly rise in prices, as a share. Budgets and limits are then in the money
            of their year, while costs and all values stay at the prices of `base_year`.
        spread_costs: Whether a cost is paid in equal parts from its stage's year until the year
            before it opens. Its stage's budget still bears all of it.
    """

    base_year: int
    last_year: int
    discount_rate: float
    carry_over: bool = False
    inflation: float = 0.0
    spread_costs: bool = False

    def __post_init__(self) -> None:
        whole_number("base_year", self.base_year, at_most=LAST_YEAR)
        whole_number("last_year", self.last_year, at_least=self.base_year, at_most=LAST_YEAR)
        for name in ("discount_rate", "inflation"):
            if (rate := number(name, getattr(self, name))) >= 1:
                raise InputError(f"{name} is a share: for {rate:g} %, write {rate / 100:g}")
        require_type("carry_over", self.carry_over, bool)
        require_type("spread_costs", self.spread_costs, bool)


@dataclass(frozen=True)
class Stage:
    """A year in which projects are paid for, and the most that they may cost."""

    year: int
    budget: float

    def __post_init__(self) -> None:
        whole_number("year", self.year, at_most=LAST_YEAR)
        if self.budget != float("inf"):
            number("budget", self.budget)


def yearly_growth(name: str, share: float) -> None:
    if abs(signed_number(name, share)) >= 0.25:
        raise InputError(f"{name} is a share in each year: for {share:g} %, write {share / 100:g}")
