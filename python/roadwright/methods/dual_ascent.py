"""Dual ascent with drop-add, after Balakrishnan, Magnanti and Wong (1989)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._validate import whole_number
from ..problems.base import Problem
from ..problems.fixed_charge import FixedCharge
from ..search import Search
from .base import Method
from .charge_bounds import CLOSED, FREE, OPEN, Bounds
from .charge_moves import completed
from .drop_add import drop_add

# Commodities times links, summed over the ascents that test whether a link is needed.
_PROBING_WORK = 30_000_000


@dataclass(frozen=True, kw_only=True)
class DualAscent(Method):
    """Gives a lower bound and a design.

    A cycle is one ascent, drop-add from the links that it has paid for in full, and the fixing of
    links that every better design has, or lacks. That strengthens the next cycle's bound.
    """

    cycles: int = 5

    def __post_init__(self) -> None:
        whole_number("cycles", self.cycles, at_least=1)

    def check(self, problem: Problem) -> None:
        self._require(problem, FixedCharge)

    def run(self, search: Search) -> None:
        bounds = Bounds(search)
        for cycle in range(self.cycles):
            if cycle:
                open_needed_links(bounds)
            if not bounds.is_closed:
                ascend_and_descend(bounds)


def ascend_and_descend(bounds: Bounds) -> None:
    search = bounds.search
    dual = bounds.ascend(bounds.states)
    bounds.prove(dual.bound)
    if not bounds.is_closed:
        cheapest = np.argsort(dual.reduced[bounds.problem.candidates], kind="stable")
        drop_add(search, completed(search, bounds.design(dual.usage), cheapest))
    bounds.adopt(dual)


def open_needed_links(bounds: Bounds) -> None:
    """Fixes each link of the best design without which the bound reaches the goal."""
    if bounds.is_closed or math.isinf(bounds.search.best_objective):
        return
    built = bounds.problem.candidates[bounds.search.best_design == 1]
    states = bounds.states.copy()
    if bounds.size * len(built) <= _PROBING_WORK:
        for link in built[states[built] == FREE]:
            states[link] = CLOSED
            states[link] = OPEN if bounds.ascend(states).bound >= bounds.goal else FREE
    bounds.narrow(bounds.implied(states))
