"""The best design of a search, its runners-up, and how it and the bound came about."""

from __future__ import annotations

import math

from ..design.decisions import Designs
from ..design.problem import Problem
from ..design.result import Progress, shifted
from ..support.arrays import Flags, Floats
from .limits import Limits
from .proof import Proof, without_bounds
from .shortlist import Shortlist


class Incumbent:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem = problem
        self._limits = limits
        self._history: list[Progress] = []
        self.design = problem.decisions.least()
        self.objective = math.inf
        self.shortlist = Shortlist()
        self.proof = Proof(problem)

    @property
    def history(self) -> tuple[Progress, ...]:
        history = tuple(self._history)
        return without_bounds(history) if self.proof.is_withdrawn else history

    def state(self, under_way: int = 0) -> Progress:
        limits = self._limits
        return Progress(
            limits.evaluations + under_way, limits.seconds, self.objective, self.proof.bound
        )

    def relative_gap(self, tolerance: float) -> float:
        """A proof's tolerance as a share of the objective, which is how HiGHS takes it."""
        if not 0 < self.objective < math.inf:
            return tolerance
        return 1 - self.proof.cutoff(self.objective, tolerance) / self.objective

    def take_in(self, designs: Designs, values: Floats, allowed: Flags, *, counted: bool) -> None:
        """Goes through the values that are not NaN. If `counted`, each costs an evaluation."""
        noise = self._problem.noise
        for design, value, eligible in zip(designs, values.tolist(), allowed.tolist(), strict=True):
            if not math.isnan(value):
                self._limits.evaluations += counted
                if eligible and value < shifted(self.objective, -noise):
                    self.replace(design, value)
                elif eligible and value >= self.objective:
                    self.shortlist.offer(design, value)

    def offer(self, design: Designs, value: float) -> None:
        if value < self.objective and self._problem.decisions.allows(design):
            self.replace(design, value)

    def break_tie(self, design: Designs, value: float) -> None:
        """Replaces the best design by one that is no better, as if that had been found first."""
        self.shortlist.drop_up_to(max(value, self.objective))
        self._history = [state for state in self._history if state.objective > value]
        self.replace(design, value)

    def replace(self, design: Designs, value: float) -> None:
        self.shortlist.offer(design, value)
        self.design, self.objective = design.copy(), value
        self.proof.confront(value)
        self._history.append(self.state())

    def prove(self, bound: float, tolerance: float) -> None:
        before = self.proof.bound
        self.proof.add(bound, tolerance, self.objective)
        if self.proof.bound != before:
            self._history.append(self.state())
