"""Traffic on a widened network: its travel time, and how that changes with each amount."""

from __future__ import annotations

import time
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ... import _core
from ...assignment.cases import Case
from ...assignment.equilibrium import ALGORITHMS
from ...assignment.link_costs import LinkCosts
from ...errors import ConvergenceWarning, InputError
from ...evaluation.evaluator import Batch, Evaluator
from ...support.arrays import Floats, Indices
from .amounts import Amounts

if TYPE_CHECKING:
    from ...evaluation.checkpoint import Checkpoint
    from ...evaluation.cluster.dispatch import Cluster


class Sites(NamedTuple):
    """For each link that may be widened: its row of the expansions, and its position."""

    rows: Indices
    links: Indices


class WidenedPeriod:
    """One period's traffic under changing amounts. Each solve starts from the last."""

    def __init__(self, case: Case, links: LinkCosts, sites: Sites, *, system: bool = False) -> None:
        self.case, self._links, self._sites, self._system = (
            case,
            case.by_layer(links),
            sites,
            system,
        )
        factors = case.period.capacity_factor * case.network.capacity_factor
        # A link that is closed in this period stays closed.
        self._gain = np.where(links.delays.capacity[sites.links] > 0, factors[sites.links], 0)
        self.solution: _core.Solution | None = None

    def links_with(self, added: Floats) -> LinkCosts:
        capacity = self._links.delays.capacity.copy()
        capacity[self._sites.links] += self._gain * added[self._sites.rows]
        return self._links.with_delays(capacity=capacity)

    def solve(self, links: LinkCosts, gap: float, batch: Batch, deadline: float) -> _core.Solution:
        """Raises `Stopped` if the deadline comes before the gap is reached."""
        poll = batch.poll
        with self.case.roads.naming_links():
            self.solution = self.case.traffic.assign(
                links,
                algorithm="paths",
                system=self._system,
                gap=gap,
                max_iterations=ALGORITHMS["paths"][1],
                seconds=deadline - time.perf_counter(),
                start=self.solution,
                threads=batch.threads,
                progress=None if poll is None else lambda _: poll(),
            )
        if self.solution.relative_gap > gap and time.perf_counter() >= deadline:
            raise _core.Stopped
        return self.solution

    def by_row(self, by_link: Floats) -> Floats:
        """Turns derivatives by the period's capacities into those by the amounts."""
        own = np.where(self._gain > 0, by_link[self._sites.links], 0)
        return np.asarray(np.bincount(self._sites.rows, self._gain * own), dtype=np.float64)


class WideningEvaluator(Evaluator):
    """Total travel time at user equilibrium, plus `cost_factor` times the cost."""

    def __init__(
        self, cases: Sequence[Case], sites: Sites, amounts: Amounts, cost_factor: float, gap: float
    ) -> None:
        self._periods = [WidenedPeriod(case, case.links, sites) for case in cases]
        self._amounts, self._cost_factor, self._gap = amounts, cost_factor, gap
        self._solved: Floats | None = None
        self._warned = False

    def adopt(self, checkpoint: Checkpoint | None, cluster: Cluster | None) -> bool:
        if cluster is not None:
            raise InputError(
                "each step of a widening starts from the last, so one search cannot be spread over "
                "a cluster. `compare` and `sweep` can spread their runs"
            )
        return False

    def evaluate(self, designs: Any, values: Floats, batch: Batch) -> None:
        deadline = time.perf_counter() + batch.seconds
        for row, added in enumerate(designs):
            try:
                travel_time = self._solve(added, batch, deadline)
            except _core.Stopped:
                return
            values[row] = travel_time + self._cost_factor * self._amounts.cost(added)

    def slopes(self, added: Floats, batch: Batch) -> Floats:
        """By row: the derivative of travel time, with drivers rerouting."""
        if self._solved is None or not np.array_equal(added, self._solved):
            self._solve(added, batch, time.perf_counter() + batch.seconds)
        slopes = np.zeros(len(added))
        for period in self._periods:
            assert period.solution is not None
            by_link = period.solution.sensitivity(
                period.case.cost_weights.toll_factors, batch.threads
            )[0]
            slopes += period.case.period.per_year * period.by_row(by_link)
        return slopes

    def _solve(self, added: Floats, batch: Batch, deadline: float) -> float:
        self._solved, total = None, 0.0
        for period in self._periods:
            solution = period.solve(period.links_with(added), self._gap, batch, deadline)
            total += period.case.period.per_year * solution.total_travel_time
            if solution.relative_gap > self._gap and not self._warned:
                self._warned = True
                warnings.warn(
                    f"the equilibrium of a design stopped at gap {solution.relative_gap:.3g}, "
                    f"short of {self._gap:g}",
                    ConvergenceWarning,
                    stacklevel=2,
                )
        self._solved = added.copy()
        return total
