"""A population of annealed street designs, bred district by district."""

from __future__ import annotations

import math

import numpy as np

from ...design.decisions import Designs
from ...design.moves import Moves
from ...heuristics.annealing import Annealing, Sweeper
from ...heuristics.starts import starting_design
from ...search.search import Search
from .moves import OPPOSITE, StreetMap, against
from .problem import StreetDirections

# Moves times the model's size that take some ten seconds: without and with congestion.
_PATIENCE = {False: 4e9, True: 1e8}
_LEAST_SIZE = {False: 1500, True: 5000}
_POPULATION = 8
# The share of the effort that goes into the first generation.
_FOUNDING_SHARE = 0.3
# With fewer sweeps than this for each member, one long cooling does better than a population.
_FEWEST_SWEEPS = 30
_HOT, _WARM, _COLD = 0.5, 0.2, 0.04
_REHEATING_SWEEPS = 20
_DISTRICTS_TRIED = 3
# Designs that differ in a smaller share of the streets compete for one place.
_TWINS = 0.1

_Member = tuple[Designs, float]


def breed(search: Search, problem: StreetDirections, *, share: float = 1.0) -> None:
    """Searches within a share of the limits."""
    if search.decisions.option_counts.max(initial=1) > 1 and not search.is_proven:
        _Breeder(search, problem, share).run()


class _Breeder(Sweeper):
    def __init__(self, search: Search, problem: StreetDirections, share: float) -> None:
        super().__init__(search)
        self.map = StreetMap(problem.streets, search.rng)
        self.routes = self.map.routes()
        self.free = len(self.map.free)
        self.deadline = search.seconds + share * search.seconds_left
        # The moves offered so far, and how many are worth it. Unlike evaluations, these also
        # count the moves that were passed over or remembered, so that the search always ends.
        self.offered = 0
        self.effort: float = 2.5 * max(self.free, 20) ** 3
        self.most_evaluations = share * search.max_evaluations
        if not search.has_limit:
            size = max(problem.space.size, _LEAST_SIZE[problem.congested])
            self.effort = min(self.effort, share * _PATIENCE[problem.congested] / size)

    def moves(self, design: Designs) -> Moves:
        rng, moves = self.search.rng, super().moves(design)
        if len(self.routes):
            moves += against(
                self.routes[rng.integers(len(self.routes), size=2 * self.free)], design
            )
        # On a very large network even one descent may be more than a person would wait for.
        room = max(int(2 * self.effort) - self.offered, 0)
        if room < len(moves):
            moves = moves[rng.permutation(len(moves))[:room]]
        self.offered += len(moves)
        return moves

    def run(self) -> None:
        search, began = self.search, self.search.seconds
        start, value = self.descend(starting_design(search))
        self._tidy()
        if not self._may_go_on():
            return
        pace = self.offered / max(search.seconds - began, 1e-9)
        unit = self.typical_rise(start, value)
        left = min(
            self.effort - self.offered,
            self.most_evaluations - search.evaluations,
            pace * (self.deadline - search.seconds),
        )
        sweeps = left / max(len(self.moves(start)), 1)
        size, each = _POPULATION, _FOUNDING_SHARE * sweeps / _POPULATION
        if each < min(_FEWEST_SWEEPS, self.free / 2):
            size, each = 1, 0.8 * sweeps
        population = [self._grown(start, each, _HOT, unit) for _ in range(size)]
        reheating = min(_REHEATING_SWEEPS, self.free / 4)
        while self._may_go_on():
            self._admit(population, self._grown(self._crossed(population), reheating, _WARM, unit))

    def _may_go_on(self) -> bool:
        search = self.search
        within = search.evaluations < self.most_evaluations and search.seconds < self.deadline
        return within and self.offered < self.effort and not search.is_proven

    def _grown(self, design: Designs, sweeps: float, heat: float, unit: float) -> _Member:
        before = self.search.best_objective
        schedule = Annealing(
            sweeps=max(int(sweeps), 1), start_temperature=heat, end_temperature=_COLD
        )
        design, value = self.anneal(design, schedule, unit)
        # Demand is often nearly symmetric, and then so is the worth of a design's mirror image.
        mirror = OPPOSITE[design]
        if self.search.value(mirror) < value * (1 - self.search.resolution):
            design, value = self.descend(mirror)
        if self.search.best_objective < before:
            self._tidy()
        return design, value

    def _crossed(self, population: list[_Member]) -> Designs:
        """One design with a district of another, or of its mirror image: the best of a few."""
        rng = self.search.rng
        one, other = (population[at][0] for at in rng.integers(len(population), size=2))
        if one is other:
            other = OPPOSITE[one]
        districts = np.array(
            [
                self.map.district(int(self.free * s) + 2)
                for s in rng.uniform(0.1, 0.6, _DISTRICTS_TRIED)
            ]
        )
        children = np.concatenate(
            [np.where(districts, donor, one) for donor in (other, OPPOSITE[other])]
        )
        children = children[self.search.decisions.allows(children) & (children != one).any(axis=1)]
        values = self.search.evaluate(children)
        return np.asarray(children[values.argmin()]) if np.isfinite(values).any() else one

    def _admit(self, population: list[_Member], child: _Member) -> None:
        """A child competes with a near twin if it has one, so that the population stays varied."""
        apart = [np.count_nonzero(design != child[0]) for design, _ in population]
        rival = int(np.argmin(apart))
        if apart[rival] > _TWINS * self.free:
            rival = int(np.argmax([value for _, value in population]))
        if child[1] < population[rival][1]:
            population[rival] = child

    def _tidy(self) -> None:
        """Gives back the streets that are one-way in the best design for no gain."""
        design = self.search.best_design
        changed = np.flatnonzero(design)
        moves = Moves.single(changed, np.zeros(len(changed), dtype=np.uint8))
        slack = np.full(
            len(moves), self.search.resolution * self.search.best_objective + math.ulp(0)
        )
        self.search.prefer(*self.search.walk(design, moves, slack))
