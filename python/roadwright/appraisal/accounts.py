"""The accounts of a plan: its costs and benefits by kind and year, and who gains."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..design.result import finite_or_none
from ..model.model import Model
from ..support.arrays import Floats
from ..support.text import html_table
from .assumptions import Assumptions
from .project_costs import ProjectCosts
from .valuation import Item

KEYS = (
    *("present_values", "benefit_cost_ratio", "rate_of_return", "payback_year"),
    *("toll_revenue", "areas", "classes"),
)
_KINDS = {
    "time": "Travel time",
    "operating": "Running costs",
    "other": "Typed-in benefits",
    "maintenance": "Maintenance",
    "works": "Delay during works",
    "residual": "Residual value",
    "capital": "Capital cost",
}
# Rates of return are looked for among these, and then settled between two of them.
_RATES = np.concatenate([np.linspace(-0.9, 1, 381), np.geomspace(1.01, 1000, 200)])


@dataclass(frozen=True, eq=False, kw_only=True)
class Accounts:
    """What a plan changes against doing nothing. Money is at constant prices.

    Attributes:
        years: All that count. The arrays below are by year.
        discount_factors: What one unit of money is worth in the base year.
        streams: Money that is not discounted, by kind, with costs below 0: `time`, `operating`,
            each effect by name, `other`, `maintenance`, `works`, `residual` and `capital`.
        before, after: With nothing built and with the plan: `hours` and `distance` of vehicles.
        effects_before, effects_after: The same for the amount of each effect.
        revenue_stream: The rise in toll revenue.
        class_streams: By class: the fall in what its trips cost their drivers, tolls included.
        area_streams: The same by column of the zones and its value, for trips that start there.
        late_capital: The parts of spread costs that are paid in each year after the last. The
            stream `capital` has them in the last year, discounted to it.
        assumptions: What all this rests on.
    """

    years: NDArray[np.int64] = field(repr=False)
    discount_factors: Floats = field(repr=False)
    streams: dict[str, Floats] = field(repr=False)
    before: dict[str, Floats] = field(repr=False)
    after: dict[str, Floats] = field(repr=False)
    effects_before: dict[str, Floats] = field(repr=False)
    effects_after: dict[str, Floats] = field(repr=False)
    revenue_stream: Floats = field(repr=False)
    class_streams: dict[str, Floats] = field(repr=False)
    area_streams: dict[str, dict[str, Floats]] = field(repr=False)
    late_capital: Floats = field(repr=False)
    assumptions: Assumptions = field(repr=False)

    @property
    def present_values(self) -> dict[str, float]:
        """Those of the `streams`. Their sum is the net present value."""
        return self._present(self.streams)

    @property
    def toll_revenue(self) -> float:
        """The present value of its rise."""
        return float(self.revenue_stream @ self.discount_factors) + 0.0

    @property
    def classes(self) -> dict[str, float]:
        """The present values of the `class_streams`."""
        return self._present(self.class_streams)

    @property
    def areas(self) -> dict[str, dict[str, float]]:
        """Those of the `area_streams`. One column's add up with `toll_revenue` to the present
        values of `time` and `operating`."""
        return {column: self._present(streams) for column, streams in self.area_streams.items()}

    @property
    def net_present_value(self) -> float:
        return sum(self.present_values.values())

    @property
    def benefit_cost_ratio(self) -> float | None:
        """All present values but that of capital, over the capital cost; `None` without one."""
        capital = -self.present_values["capital"]
        return finite_or_none((self.net_present_value + capital) / capital) if capital else None

    @property
    def rate_of_return(self) -> float | None:
        """The discount rate above which the plan stops paying; `None` unless there is just one."""
        from scipy.optimize import brentq

        net = np.trim_zeros(sum(streams_as_paid(self).values(), np.zeros(1)))
        if not (len(net) and np.isfinite(net).all()):
            return None

        def value(rate: Any) -> Any:
            with np.errstate(over="ignore"):
                return np.polyval(net[::-1], 1 / (1 + rate))

        pays = value(_RATES) > 0
        falls = np.flatnonzero(pays[:-1] & ~pays[1:])
        return float(brentq(value, *_RATES[falls[0] : falls[0] + 2])) if len(falls) == 1 else None

    @property
    def payback_year(self) -> int | None:
        """The first from which the discounted benefits so far cover the costs so far, for good."""
        behind = np.flatnonzero(~(np.cumsum(self._net * self.discount_factors) >= 0))
        if not len(behind):
            return int(self.years[self._net != 0][0]) if self._net.any() else None
        return int(self.years[behind[-1] + 1]) if behind[-1] + 1 < len(self.years) else None

    @property
    def _net(self) -> Floats:
        return np.asarray(np.sum(list(self.streams.values()), axis=0))

    def _present(self, streams: dict[str, Floats]) -> dict[str, float]:
        return {name: float(money @ self.discount_factors) + 0.0 for name, money in streams.items()}

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with `None` for those that are not finite."""
        return {key: _plain(getattr(self, key)) for key in KEYS}

    def _repr_html_(self) -> str:
        return html_table("Present values", self.present_values.items())


def drawn_up(
    model: Model, costs: ProjectCosts, paid: Floats, lines: Mapping[Item, Floats]
) -> Accounts | None:
    """`lines` are those of a `Valuation`'s breakdown, each by year: with nothing built, and with
    the plan. `None` if one is not known, or trips are stranded."""
    streams = {kind: money.sum(axis=0) + 0.0 for kind, money in costs.streams(paid).items()}
    if not all(np.isfinite(figures).all() for figures in (*lines.values(), streams["works"])):
        return None

    def named(heading: tuple[str, ...], before: int, after: int) -> dict[str, Floats]:
        under = (item for item in lines if item[:-1] == heading)
        return {item[-1]: before * lines[item][0] + after * lines[item][1] for item in under}

    columns = model.zones.areas if model.zones else ()
    return Accounts(
        years=costs.calendar.years,
        discount_factors=costs.calendar.discount,
        streams=named(("kind",), 1, -1) | streams,
        before=named(("total",), 1, 0),
        after=named(("total",), 0, 1),
        effects_before=named(("effect",), 1, 0),
        effects_after=named(("effect",), 0, 1),
        revenue_stream=named((), -1, 1)["revenue"],
        class_streams=named(("class",), 1, -1),
        area_streams={column: named(("area", column), 1, -1) for column in columns},
        late_capital=costs.late_capital(paid).sum(axis=0),
        assumptions=Assumptions.of(model),
    )


def kind_in_words(kind: str) -> str:
    """An effect goes by its own name."""
    return _KINDS.get(kind) or (
        kind.upper() if len(kind) <= 3 else kind[0].upper() + kind[1:].replace("_", " ")
    )


def streams_as_paid(accounts: Accounts) -> dict[str, Floats]:
    """The streams with the late capital in its own years, so that any rate can discount them."""
    late, rate = accounts.late_capital, accounts.assumptions.terms.discount_rate
    streams = {kind: np.pad(money, (0, len(late))) for kind, money in accounts.streams.items()}
    streams["capital"][len(accounts.years) - 1] += late @ (1.0 + rate) ** -np.arange(
        1, len(late) + 1
    )
    streams["capital"][len(accounts.years) :] = -late
    return streams


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    return value if value is None or math.isfinite(value) else None
