"""What the mixed-integer models of fixed-charge design share."""

from __future__ import annotations

import math

import numpy as np

from ...errors import InputError
from ...search.limits import LimitReached
from ...support import highs
from ...support.arrays import Floats
from .bounds import CLOSED, OPEN, Bounds, commodities
from .problem import FixedCharge

# HiGHS's tolerances are absolute, so costs are scaled to make the objective about this large.
_OBJECTIVE_SIZE = 2.0**17
# What those tolerances leave of a proof.
LEAST_TOLERANCE = 1e-8


def refuse_if_larger(problem: FixedCharge, most_flows: int, method: str) -> None:
    pairs, arcs = len(commodities(problem)), len(problem.link_of)
    if pairs * arcs > most_flows:
        raise InputError(
            f"{pairs:,} commodities on {arcs:,} arcs make {pairs * arcs:,} flows, and the method "
            f"{method} has memory for {most_flows:,}: use the method auto, which also gives a bound"
        )


class DesignModel(highs.Model):
    """A model whose first columns say which links are built, within the problem's rules.

    Costs that are added must be multiplied by `scale`.
    """

    def __init__(self, bounds: Bounds, *, integer: bool = True) -> None:
        super().__init__()
        self.bounds = bounds
        size = min(bounds.goal, 2 * (bounds.search.lower_bound or math.inf))
        self.scale = _OBJECTIVE_SIZE / 2.0 ** math.frexp(size)[1]
        states, decisions = bounds.states, bounds.search.decisions
        costs = np.where(states == CLOSED, 0, bounds.fixed_cost)
        self.add_columns(
            self.scale * costs,
            lower=1.0 * (states == OPEN),
            upper=1.0 * (states != CLOSED),
            integer=integer,
        )
        links = bounds.problem.candidates
        if decisions.spendable < costs.sum():
            unit = costs.max() / 1024
            budget = self.add_rows(1, upper=decisions.spendable / unit)
            self.add_entries(budget, links, costs[links] / unit)
        for group in decisions.groups:
            self.add_entries(self.add_rows(1, upper=1), links[group], 1)
        needs = self.add_rows((len(decisions.requires), 1), upper=0)
        self.add_entries(needs, links[decisions.requires], (1, -1))

    def require_fewest_links(self) -> None:
        """Every design has them, but the linear relaxation would make do with half links."""
        row = self.add_rows(1, lower=self.bounds.core.fewest_links)
        self.add_entries(row, np.arange(len(self.bounds.states)), 1)

    def solve(self, gap: float = 0.0, *, cutoff: bool = False) -> Floats | None:
        """The optimal point, or `None` if there is none. Designs and bounds go to the search.

        With `cutoff`, only points below the goal count.
        """
        bounds, search = self.bounds, self.bounds.search

        def record(solution: highs.Solution) -> None:
            (bounds.prove_rest if cutoff else bounds.prove)(max(solution.bound, 0) / self.scale)
            if solution.values is not None:
                search.value(bounds.design(solution.values > 0.5))
            search.check_limits()

        # The last moments are kept for evaluating what HiGHS has found.
        seconds = search.seconds_left - 0.02
        options = {"objective_bound": bounds.goal * self.scale} if cutoff else {}
        solution = highs.solve(
            self, seconds=seconds, gap=gap, threads=search.threads, poll=record, options=options
        )
        record(solution)
        if solution.status == "stopped":
            raise LimitReached
        return solution.values
