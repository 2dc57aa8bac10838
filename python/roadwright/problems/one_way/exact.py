"""Bounds and proofs for one-way streets."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...design.decisions import Decisions
from ...design.listing import count_allowed
from ...design.problem import Problem
from ...design.shortest import ShortestPathSpace
from ...errors import InputError
from ...heuristics.enumeration import Enumerate
from ...model.delays import open_times
from ...search.method import Method
from ...search.search import Search
from ...support import highs
from .breeding import breed
from .flows import FlowModel
from .options import OneWayOptions
from .problem import StreetDirections

# Pairs of zones times links: the most that HiGHS takes within about 2 GB, and the most for which
# it has a fair chance of a proof.
_LARGEST_MODEL = 400_000
_QUICK_MODEL = 40_000
_MOST_EQUILIBRIA = 1_000_000
# Of the limits, what the search for a good design may take ahead of the proof.
_SHARE_FOR_A_START = 0.25
# How far HiGHS's own tolerances may leave its bound below a proven optimum.
_SOLVER_TOLERANCE = 1e-7


@dataclass(frozen=True)
class ExactStreets(Method):
    tolerance: float

    def check(self, problem: Problem) -> None:
        streets = self._require(problem, StreetDirections)
        if streets.congested:
            if count_allowed(streets.decisions, _MOST_EQUILIBRIA) > _MOST_EQUILIBRIA:
                raise InputError(
                    f"under congestion, exact tries every design, and there are more than "
                    f"{_MOST_EQUILIBRIA:,}: lock streets, limit the changes, or use the method auto"
                )
        elif (size := _model_size(streets)) > _LARGEST_MODEL:
            raise InputError(
                f"pairs of zones times links is {size:,}, and exact takes at most "
                f"{_LARGEST_MODEL:,}: use the method auto"
            )

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, StreetDirections)
        if problem.congested:
            Enumerate().run(search)
            return
        bound_streets(search, problem)
        breed(search, problem, share=_SHARE_FOR_A_START)
        prove_streets(search, problem, self.tolerance)


def is_quick_to_prove(problem: StreetDirections) -> bool:
    return not problem.congested and _model_size(problem) <= _QUICK_MODEL


def bound_streets(search: Search, problem: StreetDirections) -> None:
    """No trip is quicker than with every street one-way in its favour.

    Under congestion that says too little to be worth reporting.
    """
    if not problem.congested:
        times = open_times(problem.network)
        times[OneWayOptions.of(problem.streets).kept] *= problem.alpha
        nothing = Decisions([], np.zeros((0, 1)))
        favoured = ShortestPathSpace(problem.routing, nothing, times, (), times[:0])
        total = np.full(1, np.nan)
        favoured.core.evaluate(nothing.nothing()[None], total, search.seconds_left, search.threads)
        search.prove(total[0])


def prove_streets(search: Search, problem: StreetDirections, tolerance: float) -> None:
    search.prove(search.lower_bound or 0.0, tolerance=tolerance)
    if search.is_proven:
        return
    # In these units the objective is near 1,000, whatever those of the lengths and volumes.
    unit = search.best_objective / 1000
    flows = FlowModel(problem, unit)

    def take(solution: highs.Solution) -> None:
        if math.isfinite(solution.bound):
            search.prove(solution.bound * unit, tolerance=tolerance)
        if solution.values is not None:
            search.value(solution.values[flows.choice].argmax(axis=1).astype(np.uint8))
        search.check_limits()

    start, gap = flows.point(search.best_design), 0.9 * search.incumbent.relative_gap(tolerance)
    solution = highs.solve(
        flows.model,
        seconds=search.seconds_left,
        start=start,
        gap=gap,
        threads=search.threads,
        poll=take,
    )
    take(solution)
    if solution.status == "optimal":
        search.incumbent.proof.rounding = _SOLVER_TOLERANCE
        search.prove(solution.bound * unit, tolerance=tolerance)


def _model_size(problem: StreetDirections) -> int:
    routing = problem.routing
    return int(np.count_nonzero(routing.origin != routing.destination)) * problem.network.num_links
