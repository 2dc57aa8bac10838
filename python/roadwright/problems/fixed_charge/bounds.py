"""Lower bounds for fixed-charge design, and the links that they settle."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ...design.decisions import Designs
from ...design.partial import UNDECIDED, propagate
from ...search.search import Search
from ...support.arrays import Floats
from .problem import FixedCharge

States = NDArray[np.uint8]  # by link
CLOSED, OPEN, FREE = 0, 1, UNDECIDED

# The share by which rounding may have raised a bound.
_ROUNDING = 1e-10
TIGHTEST = 1e-9


def commodities(problem: FixedCharge) -> Floats:
    """Rows (origin, destination, volume). With no directed link, a pair's two ways are one."""
    routing, nodes = problem.space.routing, len(problem.nodes)
    ends = np.column_stack([routing.origin, routing.destination]).astype(np.int64)
    travels = ends[:, 0] != ends[:, 1]
    if not problem.directed.any():
        ends.sort(axis=1)
    pairs, which = np.unique(ends[travels] @ (nodes, 1), return_inverse=True)
    volumes = np.bincount(which, routing.volume[travels])
    return np.column_stack([pairs // nodes, pairs % nodes, volumes]).astype(np.float64)


class Bounds:
    """The dual side of a search.

    `states` holds what is true of every design that costs less than `goal`, and `dual` is the
    best dual solution for those states.
    """

    dual: _core.Dual

    def __init__(self, search: Search, tolerance: float = TIGHTEST) -> None:
        problem = search.problem
        assert isinstance(problem, FixedCharge)
        search.prove(0)  # So that there is a bound, however soon the time is up.
        self.search, self.problem = search, problem
        self.tolerance, proof = tolerance, search.incumbent.proof
        # A little more, so that a bound at the goal is a proof whatever the last bit does.
        proof.rounding = max(proof.rounding, 1.001 * TIGHTEST)
        self.commodities = commodities(problem)
        self.fixed_cost = np.where(problem.existing, 0, problem.fixed_cost)
        rows = len(self.fixed_cost)
        ends = problem.full.topology.tail[:rows], problem.full.topology.head[:rows]
        links = np.column_stack([*ends, problem.directed, problem.unit_cost, self.fixed_cost])
        self.core = _core.ChargeModel(
            len(problem.nodes),
            links,
            self.commodities,
            search.decisions.spendable,
            search.threads,
            search.seconds_left,
        )
        volumes = self.commodities[:, 2]
        self._is_whole = not (np.concatenate([links[:, 3:].ravel(), volumes]) % 1).any()
        longest = np.sort(problem.unit_cost)[-len(problem.nodes) :].sum()
        self._ceiling = float(self.fixed_cost.sum() + longest * volumes.sum())
        self.states: States = np.where(self.fixed_cost > 0, FREE, OPEN).astype(np.uint8)
        for tied in (*search.decisions.groups, search.decisions.requires):
            self.states[problem.candidates[tied]] = FREE
        self.is_closed = False

    @property
    def goal(self) -> float:
        """A bound of this much leaves no design worth finding."""
        best = self.search.best_objective
        if math.isinf(best):
            return 1.01 * self._ceiling or 1.0
        next_better = best - 1 + 2 * _ROUNDING * (best + 1) if self._is_whole else best
        return min(self.search.cutoff(self.tolerance), best * (1 - TIGHTEST), next_better)

    @property
    def size(self) -> int:
        """The work of one step of `climb`."""
        return self.core.commodities * int(np.count_nonzero(self.states))

    def design(self, links: NDArray[np.generic]) -> Designs:
        """The design that builds the links marked."""
        return links[self.problem.candidates].astype(bool).astype(np.uint8)

    def prove(self, bound: float) -> None:
        """Record a bound that holds for all designs that agree with `states`."""
        of_candidates, design = self.states[self.problem.candidates], self.search.best_design
        if (
            bound > self.search.best_objective
            and ((of_candidates == FREE) | (of_candidates == design)).all()
        ):
            # It holds for the best design too, so the search must see it to find it false.
            self.search.prove(bound * (1 - _ROUNDING))
        self.prove_rest(bound)

    def prove_rest(self, bound: float = math.inf) -> None:
        """As `prove`, but for the designs that have been evaluated or lie above the goal."""
        best, goal = self.search.best_objective, self.goal
        if bound >= goal:
            self.is_closed = True
            if math.isinf(best):
                self.search.prove_rest()
                return
        proven = min(bound * (1 - _ROUNDING), goal) if bound < goal else goal
        if self._is_whole:
            proven = max(proven, math.ceil(min(bound, goal) * (1 - _ROUNDING) - _ROUNDING))
        self.search.prove_rest(max(proven, 0), tolerance=self.tolerance)

    def ascend(self, states: States) -> _core.Dual:
        """Dual ascent, with the commodities in random order."""
        self.search.check_limits()
        order = self.search.rng.permutation(self.core.commodities).astype(np.uint32)
        return self.core.ascend(states, order, self.search.seconds_left)

    def climb(
        self,
        states: States,
        start: _core.Dual,
        iterations: int,
        least_gain: float,
        share: float = 1,
    ) -> _core.Dual:
        """The volume algorithm, for at most a `share` of the time that is left."""
        self.search.check_limits()
        seconds = share * self.search.seconds_left
        return self.core.climb(states, start, self.goal, iterations, least_gain, seconds)

    def adopt(self, dual: _core.Dual) -> None:
        """Record a dual solution for `states`, and settle the links that it can."""
        if not hasattr(self, "dual") or dual.bound >= self.dual.bound:
            self.dual = dual
        self.prove(dual.bound)
        if not self.is_closed:
            self.narrow(self.settled(self.states, dual))

    def narrow(self, states: States | None) -> None:
        if states is not None:
            self.states = states
            if (states == FREE).any():
                return
            self.search.value(self.design(states))
        self.prove_rest()

    def settled(self, states: States, dual: _core.Dual) -> States | None:
        """The states with each link fixed whose other state would lift the bound to the goal."""
        reduced, states = dual.reduced, states.copy()
        decided = (states == FREE) & (dual.bound + np.abs(reduced) >= self.goal)
        states[decided] = np.where(reduced[decided] < 0, OPEN, CLOSED)
        return self.implied(states)

    def implied(self, states: States) -> States | None:
        """The states with all that the rules make of them; `None` if they break a rule."""
        of_candidates, viable = propagate(
            self.search.decisions, states[None, self.problem.candidates]
        )
        if not viable[0]:
            return None
        states = states.copy()
        states[self.problem.candidates] = of_candidates[0]
        return states
