"""The genetic algorithm of Nagendra (2015)."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..design.decisions import Designs
from ..design.listing import random_design
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search
from ..support.arguments import number, one_of, whole_number
from ..support.arrays import Floats, frozen
from .operators import CROSSOVERS, MUTATIONS, SELECTIONS, Crossover, Mutation, Selection
from .spending import budget_binds, is_full, topped_up
from .starts import serving_design

_Operator = TypeVar("_Operator")
# A population has converged when fewer of its children than this are new to the search.
_NEW_SHARE = 0.25


@dataclass(frozen=True, kw_only=True)
class Genetic(Method):
    """Breeds generations of designs. Operators are names, or functions as in `operators`.

    Args:
        generations: The most to breed; by default no limit.
        patience: Stop after this many generations in a row with no better design. Where the
            search has a limit to use up, go on while a quarter of their children are new.
        selection: `random`, `roulette`, `rank` or `tournament`.
        crossover: `one-point`, `two-point`, `uniform`, `half-uniform` or `three-parent`.
        mutation: `random` or `bit-flip`.
        crossover_rate: The chance that a child is crossed, and not a copy of its first parent.
        mutation_rate: The chance that a child is mutated.
        elite: How many of the best designs pass to the next generation unchanged.
        attempts: Tries for a child that is allowed, not empty and not a duplicate. After them
            the better parent takes its place.
        spending: Under a budget, the share of the first generation that is drawn full, with no
            room for more; and the chance that the child of a full first parent is topped up.
    """

    population: int = 20
    generations: int | None = None
    patience: int = 20
    selection: str | Selection = "tournament"
    crossover: str | Crossover = "uniform"
    mutation: str | Mutation = "bit-flip"
    crossover_rate: float = 0.9
    mutation_rate: float = 0.3
    elite: int = 2
    attempts: int = 10
    spending: float = 0.9

    def __post_init__(self) -> None:
        whole_number("population", self.population, at_least=2)
        if self.generations is not None:
            whole_number("generations", self.generations)
        whole_number("patience", self.patience, at_least=1)
        _operator("selection", self.selection, SELECTIONS)
        _operator("crossover", self.crossover, CROSSOVERS)
        _operator("mutation", self.mutation, MUTATIONS)
        number("crossover_rate", self.crossover_rate, at_most=1)
        number("mutation_rate", self.mutation_rate, at_most=1)
        whole_number("elite", self.elite, at_most=self.population - 1)
        whole_number("attempts", self.attempts, at_least=1)
        number("spending", self.spending, at_most=1)

    def run(self, search: Search) -> None:
        if not len(search.decisions):
            return
        spending = self.spending if budget_binds(search.decisions) else 0.0
        designs, values = self._first_generation(search, spending)
        # The new designs of each of the latest generations that brought no better one.
        idle: deque[int] = deque(maxlen=self.patience)
        enough = _NEW_SHARE * self.patience * (self.population - self.elite)
        for _ in itertools.islice(itertools.count(), self.generations):
            best = search.best_objective
            bred, stand_ins = self._children(search, frozen(designs), frozen(values), spending)
            idle.append(len(search.unseen(bred)))
            designs, values = _survivors(search, bred, designs[stand_ins], values[stand_ins])
            if search.best_objective < best:
                idle.clear()
            if len(idle) == self.patience and not (search.has_limit and sum(idle) >= enough):
                return

    def _first_generation(self, search: Search, spending: float) -> tuple[Designs, Floats]:
        """Full designs, and others from sparse to dense: spending may do harm or strand demand."""
        found: dict[bytes, Designs] = {}
        start = search.start
        if start is not None and math.isfinite(search.value(start)):
            found[start.tobytes()] = start
        for attempt in range(self.attempts):
            shares = search.rng.random(self.population - len(found))
            # Full designs may be few, or all strand demand, so the later attempts do not insist.
            if 2 * attempt < self.attempts:
                shares[: round(spending * len(shares))] = 1
            drawn = []
            for share in shares:
                search.check_limits()
                drawn.append(
                    random_design(search.decisions, search.rng, share, search.check_limits)
                )
            for design, value in zip(drawn, search.evaluate(np.array(drawn)), strict=True):
                if design.any() and np.isfinite(value):
                    found[design.tobytes()] = design
            if len(found) == self.population:
                break
        designs = np.array(list(found.values()) or [serving_design(search)])
        return designs, search.evaluate(designs)

    def _children(
        self, search: Search, designs: Designs, values: Floats, spending: float
    ) -> tuple[Designs, list[int]]:
        """The elite and the children, and for each the position of its better parent."""
        decisions, poll = search.decisions, search.check_limits
        elite = np.argsort(values, kind="stable")[: self.elite]
        children, stand_ins = list(designs[elite]), list(elite)
        taken = {design.tobytes() for design in designs}
        # Spending is inherited, so that it dies out where it does not pay.
        spends = [bool(spending) and is_full(decisions, design, poll) for design in designs]
        while len(children) < self.population:
            search.check_limits()
            parents = [self._select(search, values) for _ in range(3)]
            stand_ins.append(min(parents[:2], key=lambda parent: values[parent]))
            top_up = spends[parents[0]] and search.rng.random() < spending
            for _ in range(self.attempts):
                child = self._breed(search, frozen(designs[parents]))
                if child.tobytes() in taken or not child.any() or not decisions.allows(child):
                    continue
                child = topped_up(decisions, child, search.rng, poll) if top_up else child
                if child.tobytes() not in taken:
                    taken.add(child.tobytes())
                    break
            else:
                child = designs[stand_ins[-1]]
            children.append(child)
        return np.array(children), stand_ins

    def _select(self, search: Search, values: Floats) -> int:
        chosen = _operator("selection", self.selection, SELECTIONS)(values, search.rng)
        return whole_number("the result of selection", chosen, at_most=len(values) - 1)

    def _breed(self, search: Search, parents: Designs) -> Designs:
        child: Designs = parents[0]
        if search.rng.random() < self.crossover_rate:
            cross = _operator("crossover", self.crossover, CROSSOVERS)
            child = _one_design(search, "crossover", self.crossover, cross(parents, search.rng))
        if search.rng.random() < self.mutation_rate:
            mutate = _operator("mutation", self.mutation, MUTATIONS)
            mutant = mutate(child, search.decisions.option_counts, search.rng)
            mutant = _one_design(search, "mutation", self.mutation, mutant)
            # An option that is never permitted would only waste the attempt.
            is_permitted = search.decisions.permitted[np.arange(len(mutant)), mutant]
            child = frozen(np.where(is_permitted, mutant, child))
        return child


def _survivors(
    search: Search, bred: Designs, stand_ins: Designs, stand_in_values: Floats
) -> tuple[Designs, Floats]:
    values = search.evaluate(bred)
    # Only the evaluation tells that a child strands demand. It gives way as well.
    failed = np.isinf(values) & np.isfinite(stand_in_values)
    bred[failed], values[failed] = stand_ins[failed], stand_in_values[failed]
    served = np.isfinite(values)
    return (bred[served], values[served]) if served.any() else (bred, values)


def _operator(name: str, given: str | _Operator, known: Mapping[str, _Operator]) -> _Operator:
    if isinstance(given, str) or not callable(given):
        return known[one_of(name, given, known)]
    return given


def _one_design(search: Search, name: str, given: object, returned: Designs) -> Designs:
    """Checks what a function of the user's returned, which takes longer than breeding."""
    if isinstance(given, str):
        return frozen(returned)
    try:
        (design,) = search.decisions.checked(returned)
    except ValueError as error:
        raise InputError(f"{name} must return one design: {error}") from None
    return frozen(np.asarray(design))
