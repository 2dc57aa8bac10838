"""Decisions that are amounts: their limits, their costs, and whole steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...design.decisions import Decisions, DesignsLike
from ...errors import InputError
from ...support.arrays import Flags, Floats, frozen
from .expansions import Expansions

# Lets three steps of 0.1 fit a limit of 0.3.
_STEP_ROUNDING = 1e-9
# A cost with a power below 1 has no slope at zero, so it is taken at this share of the limit.
_NEAR_ZERO = 1e-3


class Amounts(Decisions):
    """A design holds a float for each row: the capacity added, from 0 to `most`.

    Attributes:
        step: By row: what an allowed amount is a multiple of; `None` if any amount is allowed.
    """

    dtype = np.float64

    def __init__(
        self,
        names: Sequence[str],
        expansions: Expansions,
        step: Floats | None,
        budget: float | str | None,
    ) -> None:
        self.unit_cost, self.power = expansions.unit_cost, expansions.cost_power
        self.step, self.most = step, expansions.max_added
        if step is not None:
            whole = np.floor(self.most / step + _STEP_ROUNDING)
            self.most = frozen(np.minimum(whole * step, self.most))
        dearest = self.row_costs(self.most)
        super().__init__(names, np.column_stack([0 * dearest, dearest]), budget=budget)

    def checked(self, designs: DesignsLike) -> Any:
        """A copy of the designs as a matrix of floats. One design becomes one row."""
        matrix = self._matrix(designs, "amounts").astype(np.float64) + 0.0
        good = (matrix >= 0) & (matrix <= self.most * (1 + _STEP_ROUNDING))
        if not good.all():
            row, column = np.argwhere(~good)[0]
            raise InputError(
                f"design {row} adds {matrix[row, column]:g} to {self.names[column]}, but it may "
                f"gain 0 to {self.most[column]:g}"
            )
        return np.minimum(matrix, self.most)

    def row_costs(self, added: Floats) -> Floats:
        return np.asarray(self.unit_cost * added**self.power)

    def cost_slopes(self, added: Floats) -> Floats:
        least = np.where(self.power < 1, _NEAR_ZERO * np.where(self.most > 0, self.most, 1), 0)
        return np.asarray(
            self.unit_cost * self.power * np.maximum(added, least) ** (self.power - 1)
        )

    def cost(self, designs: ArrayLike) -> Floats:
        return np.asarray(self.row_costs(np.asarray(designs, dtype=np.float64)).sum(axis=-1))

    def allows(self, designs: ArrayLike) -> Flags:
        """Whether each design keeps to the limits, the budget and whole steps."""
        added = np.asarray(designs, dtype=np.float64)
        good = (added >= 0) & (added <= self.most * (1 + _STEP_ROUNDING)) & self._is_whole(added)
        return np.asarray(good.all(axis=-1) & (self.cost(np.abs(added)) <= self.spendable))

    def complaint(self, design: Any) -> str | None:
        for row in np.flatnonzero(~self._is_whole(design))[:1]:
            return f"adds {design[row]:g} to {self.names[row]}, which is no whole number of steps"
        return super().complaint(design)

    def _is_whole(self, added: Floats) -> Flags:
        if self.step is None:
            return np.ones(added.shape, dtype=bool)
        steps = added / self.step
        return np.asarray(np.abs(steps - np.round(steps)) <= 2 * _STEP_ROUNDING * (1 + steps))

    def within_budget(self, added: Floats) -> Floats:
        """The amounts, all shrunk by one share if they cost too much."""
        if self.cost(added) <= self.budget:
            return added
        dear = self.unit_cost > 0

        def shrunk(share: float) -> Floats:
            return np.where(dear, share * added, added)

        return shrunk(last_true(lambda share: bool(self.cost(shrunk(share)) <= self.budget), 0, 1))

    def affordable(self, money: float) -> Floats:
        """By row: the most that can be added to it alone for so much."""
        with np.errstate(all="ignore"):
            return np.asarray(np.fmin((money / self.unit_cost) ** (1 / self.power), self.most))

    def cheapest(self, slopes: Floats, price: float, tops: Floats) -> Floats:
        """The amounts up to `tops` with the least `slopes @ added + price * cost`."""
        weight = price * self.unit_cost
        at_an_end = np.where(slopes * tops + price * self.row_costs(tops) < 0, tops, 0)
        with np.errstate(all="ignore"):
            level = (np.maximum(-slopes, 0) / (weight * self.power)) ** (1 / (self.power - 1))
        return np.where((self.power > 1) & (weight > 0), np.minimum(level, tops), at_an_end)

    def clearing_price(self, wanted: Callable[[float], Floats], least: float) -> float:
        """The lowest price of money, from `least` up, at which what is wanted fits the budget."""

        def fits(exponent: float) -> bool:
            return bool(self.cost(wanted(least + math.exp(-exponent))) <= self.budget)

        if math.isinf(self.budget) or self.cost(wanted(least)) <= self.budget:
            return least
        return least + math.exp(-last_true(fits, -80, 80, halvings=36))


def last_true(
    holds: Callable[[float], bool], low: float, high: float, *, halvings: int = 52
) -> float:
    """By bisection: where a condition that holds at `low` stops holding."""
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
