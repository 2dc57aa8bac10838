"""The years of an appraisal: their discounting, their trips, and the growth of values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.model import Model
from ..model.parts import Appraisal
from ..support.arrays import Floats


def growth_rates(model: Model) -> list[float]:
    """The distinct yearly rates at which values grow. The first is 0."""
    of_time = (kind.value_of_time_growth for kind in model.classes.values())
    of_effects = (effect.value_growth for effect in model.effects.values())
    return list(dict.fromkeys([0.0, *of_time, *of_effects]))


class Calendar:
    """Yearly costs are kept apart by forecast year and by rate of growth. Each such pair is a
    *strand*, and the cost of any year is a weighted sum of the strands.

    Attributes:
        years: All that count.
        discount: By year: what one unit of money is worth in the base year.
        shares: By year and forecast year: how much of the one's traffic is the other's.
        factors: By year and strand: that share times the growth since the base year.
        forecast_of: By strand: the place of its forecast year.
    """

    def __init__(
        self, terms: Appraisal, forecasts: Sequence[int | None], rates: Sequence[float]
    ) -> None:
        self.terms, self.forecasts, self.rates = terms, list(forecasts), list(rates)
        self.years = np.arange(terms.base_year, terms.last_year + 1)
        elapsed, knots = self.years - terms.base_year, [year or 0 for year in forecasts]
        self.discount: Floats = np.power(1.0 + terms.discount_rate, -elapsed)
        self.shares: Floats = np.column_stack(
            [np.interp(self.years, knots, unit) for unit in np.eye(len(knots))]
        )
        growth = np.power(1.0 + np.array(rates), elapsed[:, None])
        self.factors: Floats = (self.shares[..., None] * growth[:, None]).reshape(len(elapsed), -1)
        self.forecast_of = np.arange(len(knots)).repeat(len(rates))


def weighted(costs: Floats, weights: Floats) -> Floats:
    """Sums over the strands. One without weight does not count, whatever it holds."""
    return np.asarray((np.where(weights > 0, costs, 0) * weights).sum(axis=-1))
