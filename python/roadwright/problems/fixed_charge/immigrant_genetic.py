"""The genetic algorithm of Lakshmi (1995), in which immigration takes the place of mutation."""

from __future__ import annotations

import math
from bisect import insort
from dataclasses import dataclass

import numpy as np

from ...design.decisions import Designs
from ...design.problem import Problem
from ...search.method import Method
from ...search.search import Search
from ...support.arguments import number, require_type, whole_number
from .drop_add import drop_add
from .immigrants import Immigrants
from .problem import FixedCharge


@dataclass(eq=False)
class _Member:
    design: Designs
    fitness: float
    fruitless_matings: int = 0

    def __lt__(self, other: _Member) -> bool:
        return self.fitness < other.fitness


@dataclass(frozen=True, kw_only=True)
class ImmigrantGenetic(Method):
    """Each iteration makes one child and one immigrant. Either replaces the worst, if better.

    Args:
        mixed_parents: The chance that one parent is from the worse half of the population.
        bias: The chance that a child follows the better parent where the two differ.
        retirement: A worse parent leaves after this many matings without a child better than both.
        convergence: Stop when the objectives' standard deviation is this share of their mean.
        polish: End with drop-add from the best individual.
    """

    population: int = 200
    iterations: int = 10_000
    mixed_parents: float = 0.75
    bias: float = 0.75
    retirement: int = 3
    convergence: float = 1e-3
    polish: bool = False

    def __post_init__(self) -> None:
        whole_number("population", self.population, at_least=4)
        whole_number("iterations", self.iterations)
        whole_number("retirement", self.retirement, at_least=1)
        for name in ("mixed_parents", "bias", "convergence"):
            number(name, getattr(self, name), at_most=1)
        require_type("polish", self.polish, bool)

    def check(self, problem: Problem) -> None:
        self._require(problem, FixedCharge)

    def run(self, search: Search) -> None:
        immigrants = Immigrants(search)

        def immigrant() -> _Member:
            return _member(search, immigrants.draw())

        given = [] if search.start is None else [_member(search, search.start)]
        ranked = sorted(given + [immigrant() for _ in range(self.population - len(given))])
        for _ in range(self.iterations):
            if self._has_converged(ranked):
                break
            better, worse = self._parents(ranked, search.rng)
            follows_better = search.rng.random(len(better.design)) < self.bias
            child = _member(search, np.where(follows_better, better.design, worse.design))
            worse.fruitless_matings = 0 if child < better else worse.fruitless_matings + 1
            if worse.fruitless_matings == self.retirement:
                ranked.remove(worse)
                insort(ranked, immigrant())
            for newcomer in (child, immigrant()):
                if newcomer < ranked[-1]:
                    ranked.pop()
                    insort(ranked, newcomer)
        if self.polish and math.isfinite(search.best_objective):
            drop_add(search, search.best_design)

    def _parents(self, ranked: list[_Member], rng: np.random.Generator) -> tuple[_Member, _Member]:
        half = len(ranked) // 2
        first = int(rng.integers(half))
        if rng.random() < self.mixed_parents:
            second = int(rng.integers(half, len(ranked)))
        else:
            second = (first + int(rng.integers(1, half))) % half
        return ranked[min(first, second)], ranked[max(first, second)]

    def _has_converged(self, ranked: list[_Member]) -> bool:
        if math.isinf(ranked[-1].fitness):
            return math.isinf(ranked[0].fitness)
        fitness = np.array([member.fitness for member in ranked])
        return bool(fitness.std() <= self.convergence * fitness.mean())


def _member(search: Search, design: Designs) -> _Member:
    return _Member(design, search.value(design) if search.decisions.allows(design) else math.inf)
