"""Dual ascent with drop-add, after Balakrishnan, Magnanti and Wong (1989)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _core
from ...design.problem import Problem
from ...search.method import Method
from ...search.search import Search
from ...support.arguments import require_type, whole_number
from .bounds import CLOSED, FREE, OPEN, Bounds, States
from .drop_add import drop_add
from .moves import completed
from .problem import FixedCharge

# Commodities times links, summed over the tests of whether a link is needed.
_PROBING_WORK = 10_000_000
_PROBING_STEPS = 100

_Ascent = Callable[[States], _core.Dual]


@dataclass(frozen=True, kw_only=True)
class DualAscent(Method):
    """Gives a lower bound and a design.

    A cycle is one ascent, drop-add from the links that it has paid for in full, and the fixing of
    links that every better design has, or lacks. That strengthens the next cycle's bound.

    Args:
        volume_steps: Labelling never takes a payment back, and stops well short of the linear
            relaxation where fixed costs are high. The volume algorithm goes on from there, for at
            most this many steps a cycle. With 0 the bound is that of labelling alone.
        shared_payments: In labelling alone, commodities from one origin pay once for the two
            directions of a link, since their routes need only one of them. Without this, labelling
            is as Lakshmi (1995) describes it, and far weaker where fixed costs are high. The
            volume algorithm cannot go on from shared payments, so with it none are shared.
    """

    cycles: int = 5
    volume_steps: int = 500
    shared_payments: bool = True

    def __post_init__(self) -> None:
        whole_number("cycles", self.cycles, at_least=1)
        whole_number("volume_steps", self.volume_steps)
        require_type("shared_payments", self.shared_payments, bool)

    def check(self, problem: Problem) -> None:
        self._require(problem, FixedCharge)

    def run(self, search: Search) -> None:
        bounds = Bounds(search)
        ascend = bounds.ascend if self.volume_steps else both_ways(bounds, self.shared_payments)
        for cycle in range(self.cycles):
            states, best = bounds.states, search.best_objective
            has_opened = cycle > 0 and self._open_needed_links(bounds, ascend)
            if not bounds.is_closed:
                _descend(bounds, ascend(bounds.states))
            if self.volume_steps and (cycle == 0 or has_opened) and not bounds.is_closed:
                bounds.adopt(bounds.climb(bounds.states, bounds.dual, self.volume_steps, 0.005))
            # Labelling alone draws no random numbers, so an idle cycle would only be repeated.
            is_idle = (
                cycle > 0 and best == search.best_objective and (states == bounds.states).all()
            )
            if bounds.is_closed or (is_idle and not self.volume_steps):
                return

    def _open_needed_links(self, bounds: Bounds, ascend: _Ascent) -> bool:
        """Fixes each link of the best design without which the bound reaches the goal."""
        built = bounds.problem.candidates[bounds.search.best_design == 1]
        if bounds.size * len(built) > _PROBING_WORK:
            return False
        states, steps = bounds.states.copy(), min(self.volume_steps, _PROBING_STEPS)
        for link in built[states[built] == FREE]:
            states[link] = CLOSED
            dual = bounds.climb(states, bounds.dual, steps, 0) if steps else ascend(states)
            states[link] = OPEN if dual.bound >= bounds.goal else FREE
        has_opened = bool((states != bounds.states).any())
        bounds.narrow(bounds.implied(states))
        return has_opened


def both_ways(bounds: Bounds, shared: bool) -> _Ascent:
    """Labelling from both ends of each pair. Its solutions are no start for `Bounds.climb`."""
    search = bounds.search
    model = bounds.core.both_ways(search.seconds_left)
    order = np.arange(model.commodities, dtype=np.uint32)

    def ascend(states: States) -> _core.Dual:
        search.check_limits()
        return model.ascend(states, order, search.seconds_left, shared=shared)

    return ascend


def ascend_and_descend(bounds: Bounds) -> None:
    _descend(bounds, bounds.ascend(bounds.states))


def _descend(bounds: Bounds, dual: _core.Dual) -> None:
    search = bounds.search
    bounds.prove(dual.bound)
    if not bounds.is_closed:
        cheapest = np.argsort(dual.reduced[bounds.problem.candidates], kind="stable")
        drop_add(search, completed(search, bounds.design(dual.usage), cheapest))
    bounds.adopt(dual)
