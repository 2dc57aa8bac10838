"""Simulated annealing, for the decisions of any problem."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..design.decisions import Designs
from ..design.moves import Moves
from ..design.result import shifted
from ..search.method import Method
from ..search.search import Search
from ..support.arguments import number, whole_number
from .neighbourhood import Neighbourhood
from .starts import starting_design

# The share of a limit that the cooling may take. The rest is for the closing descent.
_COOLING_SHARE = 0.9


@dataclass(frozen=True, kw_only=True)
class Annealing(Method):
    """Tries moves in random order, and takes one that adds `rise` with chance exp(-rise / T).

    It descends first, and measures temperatures in the median rise of a move from there, so
    that units do not matter. Under a limit it cools faster, to be cold before the end.

    Args:
        sweeps: Passes over the moves. Each is cooler than the last by the same factor.
        start_temperature: Of the first sweep.
        end_temperature: Of the last sweep.
    """

    sweeps: int = 200
    start_temperature: float = 0.5
    end_temperature: float = 0.02

    def __post_init__(self) -> None:
        whole_number("sweeps", self.sweeps, at_least=1)
        start = number("start_temperature", self.start_temperature, positive=True)
        number("end_temperature", self.end_temperature, positive=True, at_most=start)

    def run(self, search: Search) -> None:
        sweeper = Sweeper(search)
        design, value = sweeper.descend(starting_design(search))
        sweeper.anneal(design, self, sweeper.typical_rise(design, value))
        sweeper.descend(search.best_design)


class Sweeper:
    """Passes over the neighbourhood, and over further moves that a problem may bring."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.neighbourhood = Neighbourhood(search)

    def moves(self, design: Designs) -> Moves:
        """The moves of one sweep. They include those back to the options of `design`."""
        options = self.neighbourhood.options
        if self.neighbourhood.is_free:
            return options
        return self.neighbourhood.around(design) + options[~options.changing(design)]

    def sweep(self, design: Designs, moves: Moves, temperature: float) -> tuple[Designs, float]:
        rng = self.search.rng
        moves, best = moves[rng.permutation(len(moves))], self.search.best_objective
        slack = temperature * rng.exponential(size=len(moves))
        if not temperature and math.isfinite(best):
            # Taking a decision must gain something, while giving one up need only cost nothing.
            margin = self.search.resolution * abs(best)
            slack = np.where(moves.options.any(axis=1), -margin, margin / 2)
        return self.search.walk(design, moves, slack)

    def descend(self, design: Designs) -> tuple[Designs, float]:
        """Sweeps at no temperature until one brings no gain."""
        value = math.inf
        while True:
            before = value
            design, value = self.sweep(design, self.moves(design), 0.0)
            if value >= before:
                return design, value

    def typical_rise(self, design: Designs, value: float) -> float:
        values = self.search.evaluate_moves(design, self.neighbourhood.around(design))
        rises = (
            values[np.isfinite(values) & (values > shifted(value, self.search.resolution))] - value
        )
        return float(np.median(rises)) if len(rises) else 0.0

    def anneal(self, design: Designs, schedule: Annealing, unit: float) -> tuple[Designs, float]:
        return self.descend(self.cool(design, schedule, unit))

    def cool(self, design: Designs, schedule: Annealing, unit: float) -> Designs:
        """`unit` is what the schedule's temperatures are multiples of."""
        for temperature in _temperatures(self.search, schedule):
            if len(moves := self.moves(design)):
                design, _ = self.sweep(design, moves, temperature * unit)
        return design


def _temperatures(search: Search, schedule: Annealing) -> Iterator[float]:
    """Leaves sweeps out where the limits are being used up faster than the schedule."""
    seconds, evaluations = search.seconds, search.evaluations
    seconds_left, evaluations_left = max(search.seconds_left, 1e-9), max(search.evaluations_left, 1)
    ratio, sweep = schedule.end_temperature / schedule.start_temperature, 0
    while sweep < schedule.sweeps:
        yield schedule.start_temperature * ratio ** (sweep / max(schedule.sweeps - 1, 1))
        spent = max(
            (search.seconds - seconds) / seconds_left,
            (search.evaluations - evaluations) / evaluations_left,
        )
        sweep = max(sweep + 1, int(spent / _COOLING_SHARE * schedule.sweeps))
