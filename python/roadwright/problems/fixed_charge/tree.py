"""Branch and bound on the links, with the volume algorithm's bound at each node."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from ... import _core
from ...support.arrays import Floats
from .bounds import CLOSED, FREE, OPEN, Bounds, States

# Waiting nodes keep their parent's potentials up to this many bytes, and then the root's.
_WARM_START_BYTES = 400 << 20
_ITERATIONS = 1000
_LEAST_GAIN = 0.4


class Node(NamedTuple):
    bound: float
    number: int
    states: States
    start: _core.Dual
    # The branch that made the node: its link, and how far that moved the link's usage.
    link: int = -1
    moved: float = 0.0


class Tree:
    """Dives from the waiting node with the lowest bound, and branches by pseudocosts."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self._numbers = itertools.count(1)
        self._next: Node | None = Node(bounds.dual.bound, 0, bounds.states, bounds.dual)
        self._waiting: list[Node] = []
        potentials = bounds.core.commodities * len(bounds.problem.nodes)
        self._most_warm = _WARM_START_BYTES // (8 * potentials + 16 * len(bounds.states))
        # By state and link: the rise in the bound and the change in usage, over past branches.
        self._rises = np.zeros((2, len(bounds.states)))
        self._moved = np.zeros((2, len(bounds.states)))

    def step(self) -> _core.Dual | None:
        """Works on one node. Returns its dual solution unless it was cut off unseen."""
        node = self._next or heapq.heappop(self._waiting)
        self._next, dual = None, None
        if node.bound < self.bounds.goal:
            dual = self.bounds.climb(node.states, node.start, _ITERATIONS, _LEAST_GAIN)
            self._learn(node, dual)
            if dual.bound < self.bounds.goal:
                self._branch(node, dual)
        left = [other.bound for other in (self._next, *self._waiting[:1]) if other is not None]
        self.bounds.prove_rest(min(left, default=math.inf))
        return dual

    def _learn(self, node: Node, dual: _core.Dual) -> None:
        if node.link >= 0:
            branch = node.states[node.link], node.link
            self._rises[branch] += max(min(dual.bound, self.bounds.goal) - node.bound, 0)
            self._moved[branch] += node.moved

    def _branch(self, node: Node, dual: _core.Dual) -> None:
        bounds = self.bounds
        states = bounds.settled(node.states, dual)
        if states is None:
            return
        if not (states == FREE).any():
            bounds.search.value(bounds.design(states))
            return
        usage = dual.usage
        link = int(np.where(states == FREE, self._scores(usage), -1).argmax())
        children = []
        for state in (OPEN, CLOSED) if usage[link] > 0.3 else (CLOSED, OPEN):
            states[link] = state
            if (implied := bounds.implied(states)) is not None:
                bound, moved = max(node.bound, dual.bound), abs(state - float(usage[link]))
                children.append(Node(bound, next(self._numbers), implied, dual, link, moved))
        self._next = children[0] if children else None
        for child in children[1:]:
            has_room = len(self._waiting) < self._most_warm
            heapq.heappush(self._waiting, child if has_room else child._replace(start=bounds.dual))

    def _scores(self, usage: Floats) -> Floats:
        """The product of the rises to be expected on the two branches."""
        costs = self.bounds.fixed_cost + 0.01 * (self.bounds.fixed_cost.mean() or 1.0)
        # A link with no past is taken to be typical, in proportion to its fixed cost.
        typical = (self._rises.sum(axis=1) + 0.1 * costs.mean()) / (
            self._moved @ costs + costs.mean()
        )
        rates = (self._rises + 0.5 * typical[:, None] * costs) / (self._moved + 0.5)
        share = usage.clip(1e-3, 1 - 1e-3)
        scores: Floats = rates[CLOSED] * share * rates[OPEN] * (1 - share)
        for group in self.bounds.search.decisions.groups:
            links = self.bounds.problem.candidates[group]
            if usage[links].sum() > 1.1:
                scores[links] += scores.max() * usage[links]
        needing, needed = self.bounds.problem.candidates[self.bounds.search.decisions.requires].T
        scores[needing] += scores.max() * (usage[needing] - usage[needed] > 0.1)
        return scores
