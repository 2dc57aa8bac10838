"""The accounts of a plan: its costs and benefits by kind and year, and who gains."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..design.result import finite_or_none
from ..support.arrays import Floats
from ..support.text import html_table

KEYS = (
    *("present_values", "benefit_cost_ratio", "rate_of_return", "payback_year"),
    *("toll_revenue", "areas", "classes"),
)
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
        toll_revenue: The present value of its rise.
        classes: By class: the present value of the fall in what trips cost their drivers, tolls
            included.
        areas: The same by column of the zones and its value, for the trips that start there.
    """

    years: NDArray[np.int64] = field(repr=False)
    discount_factors: Floats = field(repr=False)
    streams: dict[str, Floats] = field(repr=False)
    before: dict[str, Floats] = field(repr=False)
    after: dict[str, Floats] = field(repr=False)
    effects_before: dict[str, Floats] = field(repr=False)
    effects_after: dict[str, Floats] = field(repr=False)
    toll_revenue: float
    classes: dict[str, float]
    areas: dict[str, dict[str, float]]

    @property
    def present_values(self) -> dict[str, float]:
        """Those of the `streams`. Their sum is the net present value."""
        return {
            kind: float(money @ self.discount_factors) + 0.0 for kind, money in self.streams.items()
        }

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

        net = np.trim_zeros(self._net)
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

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with `None` for those that are not finite."""
        return {key: _plain(getattr(self, key)) for key in KEYS}

    def _repr_html_(self) -> str:
        return html_table("Present values", self.present_values.items())


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    return value if value is None or math.isfinite(value) else None
