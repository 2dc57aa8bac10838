"""The three ways in which Lakshmi (1995, section 3.3.1) makes an individual."""

from __future__ import annotations

import numpy as np

from ...design.decisions import Designs
from ...search.search import Search
from ...support.arrays import Flags
from .joining import joined_up
from .moves import completed, repaired
from .problem import FixedCharge


class Immigrants:
    """The thesis has undirected links and no rules. Otherwise each individual is mended after."""

    def __init__(self, search: Search) -> None:
        problem = search.problem
        assert isinstance(problem, FixedCharge)
        self.search, self.problem, self.rng = search, problem, search.rng
        self.nodes, links = len(problem.nodes), len(problem.link_ids)
        self.ranked = np.lexsort((problem.fixed_cost, ~problem.existing))
        self.by_cost = np.argsort(problem.fixed_cost[problem.candidates], kind="stable")
        # The cheapest link is `links` times as likely as the dearest.
        self.chances = np.cumsum(np.arange(links, 0, -1))
        tails, heads = problem.full.topology.tail.tolist(), problem.full.topology.head.tolist()
        # By node: (neighbour, link) along the arcs that leave it, and those that enter it.
        self.leaving: list[list[tuple[int, int]]] = [[] for _ in range(self.nodes)]
        self.entering: list[list[tuple[int, int]]] = [[] for _ in range(self.nodes)]
        for tail, head, link in zip(tails, heads, problem.link_of.tolist(), strict=True):
            self.leaving[tail].append((head, link))
            self.entering[head].append((tail, link))
        self.spanning_tree = self._mended(joined_up(problem, np.zeros(links, dtype=bool)))
        cheapest = np.isin(np.arange(links), self.ranked[: self.nodes - 1])
        self.cheapest_links = self._mended(joined_up(problem, cheapest))

    def draw(self) -> Designs:
        way = self.rng.random()
        if way < 0.1:
            return self.spanning_tree
        if way < 0.2:
            return self.cheapest_links
        built = self._breadth_first_tree(int(self.rng.integers(self.nodes)))
        most = len(built) - self.nodes + 1 if self.rng.random() < 0.2 else 2 * self.nodes + 1
        tickets = self.rng.integers(self.chances[-1], size=self.rng.integers(max(most, 0) + 1))
        built[self.ranked[np.searchsorted(self.chances, tickets, side="right")]] = True
        return self._mended(built)

    def _breadth_first_tree(self, root: int) -> Flags:
        """With directed links, one tree out of the root and one into it."""
        built = np.zeros(len(self.ranked), dtype=bool)
        for arcs in (self.leaving, self.entering)[: 1 + bool(self.problem.directed.any())]:
            queue, reached = [root], {root}
            for node in queue:
                for neighbour, link in arcs[node]:
                    if neighbour not in reached:
                        reached.add(neighbour)
                        queue.append(neighbour)
                        built[link] = True
        return built

    def _mended(self, built: Flags) -> Designs:
        design = completed(
            self.search, built[self.problem.candidates].astype(np.uint8), self.by_cost
        )
        allowed = repaired(self.search, design)
        return design if allowed is None else allowed
