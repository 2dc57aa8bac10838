"""A widened network's travel time plus its cost, and how the time changes with each amount."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ...assignment.link_costs import LinkCosts
from ...evaluation.digests import digest
from ...evaluation.equilibria import Accuracy, Equilibria
from ...evaluation.evaluator import Batch
from ...evaluation.link_states import LinkStates, Part
from ...evaluation.measures import Measure, Measures
from ...evaluation.objectives import TravelTimeEvaluator
from ...support.arrays import Floats, Indices
from .amounts import Amounts

_SLOPES = "capacity_slopes"


class Sites(NamedTuple):
    """For each link that may be widened: its row of the expansions, and its position."""

    rows: Indices
    links: Indices


class WidenedLinks(LinkStates):
    """One period's links under any amounts."""

    def __init__(self, part: Part, sites: Sites) -> None:
        super().__init__(part, np.zeros(0, dtype=np.uint8), np.zeros((0, 3), dtype=np.uint32))
        case, links, _ = part
        self.sites, self._links = sites, case.by_layer(links)
        factors = case.period.capacity_factor * case.network.capacity_factor
        # A link that is closed in this period stays closed.
        self._gain = np.where(links.delays.capacity[sites.links] > 0, factors[sites.links], 0)

    def links_with(self, design: Floats) -> LinkCosts:
        capacity = self._links.delays.capacity.copy()
        capacity[self.sites.links] += self._gain * design[self.sites.rows]
        return self._links.with_delays(capacity=capacity)

    def by_row(self, by_link: Floats) -> Floats:
        """Turns derivatives by the period's capacities into those by the amounts."""
        at_sites = np.where(self._gain > 0, by_link[self.sites.links], 0)
        return np.asarray(np.bincount(self.sites.rows, self._gain * at_sites), dtype=np.float64)

    @cached_property
    def digests(self) -> dict[str, str]:
        return super().digests | {"decisions": digest(*self.sites, self._gain)}


class _WideningMeasures(Measures):
    states: WidenedLinks

    @cached_property
    def named(self) -> dict[str, Measure]:
        def slopes(details: Any) -> Floats:
            return np.array(list(map(self.states.by_row, details["slopes"])))

        rows = int(self.states.sites.rows.max(initial=-1)) + 1
        return super().named | {_SLOPES: Measure(("slopes",), rows, slopes)}


class WideningEvaluator(TravelTimeEvaluator):
    """Total travel time at user equilibrium, plus `cost_factor` times the cost."""

    dtype = np.float64

    def __init__(
        self, periods: Sequence[WidenedLinks], amounts: Amounts, cost_factor: float, gap: float
    ) -> None:
        super().__init__(Equilibria(list(map(_WideningMeasures, periods)), Accuracy.uniform(gap)))
        self._amounts, self._cost_factor = amounts, cost_factor

    def charges(self, designs: Floats) -> Floats:
        return np.asarray(self._cost_factor * self._amounts.cost(designs))

    @contextmanager
    def keeping_slopes(self) -> Iterator[None]:
        """Solves in the block give the slopes too, which are then at hand."""
        self.also = (_SLOPES,)
        try:
            yield
        finally:
            self.also = ()

    def slopes(self, added: Floats, batch: Batch) -> Floats:
        """By row: the derivative of travel time, with drivers rerouting."""
        keys, slopes = [added.tobytes()], np.zeros(len(added))
        for weight, cache in zip(self.weights.tolist(), self.equilibria.caches, strict=True):
            slopes += weight * cache.get(_SLOPES, cache.find(keys), len(added))[0]
        if not np.isnan(slopes).any():
            return slopes
        slopes = self.weighted(added, _SLOPES, batch)
        if np.isnan(slopes).any():
            raise _core.Stopped
        return slopes
