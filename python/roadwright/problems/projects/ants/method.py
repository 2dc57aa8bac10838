"""The ant system of Poorzahedy and Rouhani (2007), and its seven hybrids."""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ....design.decisions import Designs
from ....design.problem import Problem
from ....errors import InputError
from ....heuristics.starts import serving_design
from ....search.method import Method
from ....search.search import Search
from ....support.arguments import number, one_of, whole_number
from ....support.arrays import Flags, Floats
from ..problem import ProjectSelection
from .colony import Colony
from .mutation import Round, mutants
from .tally import Tally

_ELITE = 3
# The parameters that mean nothing without their switch.
_SWITCHES = {
    "mutation_round": "mutation",
    "goodness": "annealing",
    "temperature": "annealing",
    "cooling": "annealing",
}


@dataclass(frozen=True, kw_only=True)
class AntSystem(Method):
    """One ant starts from each project, and adds projects by logit choice while any fits.

    Args:
        elitist: Only the three best designs of a round lay pheromone.
        mutation: In round `mutation_round`, mutants of the best designs replace the ants' walks.
        annealing: From the third round on, a Metropolis test skips walks that look poor.
        alpha: The weight of pheromone in a project's utility. By default 0.03; with `mutation`
            four times that, as in the paper, which keeps the effort about the same.
        beta: The utility of the project that saves most on its own.
        gamma: The weight of a design's cost in its pheromone. At 1, money is worth as much time
            as the single projects save with it on average.
        rho: The share of pheromone that lasts from one round to the next.
        goodness: How the test judges a design: by the `pheromone` on its pairs (g1), or by the
            `frequency` of its projects in the round (g2).
        temperature: The test's first temperature, as a share of the mean goodness.
        cooling: What the temperature is multiplied by in each later round.
    """

    elitist: bool = False
    mutation: bool = False
    annealing: bool = False
    rounds: int = 8
    alpha: float | None = None
    beta: float = 4.0
    gamma: float = 0.2
    rho: float = 0.5
    mutation_round: int = 5
    goodness: str = "frequency"
    temperature: float = 0.1
    cooling: float = 0.9

    def __post_init__(self) -> None:
        for name in ("elitist", "mutation", "annealing"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        whole_number("rounds", self.rounds, at_least=1)
        if self.alpha is not None:
            number("alpha", self.alpha)
        for name in ("beta", "gamma"):
            number(name, getattr(self, name))
        number("rho", self.rho, at_most=1)
        one_of("goodness", self.goodness, ("pheromone", "frequency"))
        number("temperature", self.temperature, positive=True)
        number("cooling", self.cooling, positive=True, at_most=1)
        if self.mutation:
            whole_number("mutation_round", self.mutation_round, at_least=2, at_most=self.rounds)
        for name, switch in _SWITCHES.items():
            if getattr(self, name) != getattr(AntSystem, name) and not getattr(self, switch):
                raise InputError(f"{name} needs {switch}=True")

    def check(self, problem: Problem) -> None:
        self._require(problem, ProjectSelection)

    def run(self, search: Search) -> None:
        colony = Colony(search)
        with closing(Tally(search)) as tally:
            if len(colony.nests):
                self._run_rounds(search, colony, tally)
                serving_design(search)

    def _run_rounds(self, search: Search, colony: Colony, tally: Tally) -> None:
        alpha = (0.12 if self.mutation else 0.03) if self.alpha is None else self.alpha
        past: list[Round] = []
        if (start := search.start) is not None:
            past.append(self._lay(colony, start[None], search.evaluate(start[None])))
        mean_goodness: list[float] = []
        for round_ in range(1, self.rounds + 1):
            mutating = self.mutation and round_ == self.mutation_round
            designs = mutants(search, past) if mutating else colony.walk(alpha, self.beta)
            proposed = len(designs)
            if self.annealing and proposed:
                goodness = self._goodness(designs, colony.pheromone)
                # Goodness is likeness to the other designs, which mutants are made to lack.
                if not mutating:
                    designs = designs[self._screen(search, designs, goodness, mean_goodness)]
                mean_goodness.append(float(goodness.mean()))
            values = tally.evaluate_round(designs, skipped=proposed - len(designs))
            past.append(self._lay(colony, designs, values))

    def _lay(self, colony: Colony, designs: Designs, values: Floats) -> Round:
        """Ends a round: ranks the designs that serve all demand, which then lay pheromone."""
        ranked = np.argsort(values, kind="stable")[: np.count_nonzero(np.isfinite(values))]
        laying = ranked[:_ELITE] if self.elitist else ranked
        colony.lay(designs[laying], values[laying], gamma=self.gamma, rho=self.rho)
        return Round(designs[ranked], values[ranked])

    def _goodness(self, designs: Designs, pheromone: Floats) -> Floats:
        """Equations 18 and 22."""
        built = designs.astype(np.float64)
        if self.goodness == "frequency":
            return np.asarray(built @ built.sum(axis=0) / len(built))
        return np.asarray(((built @ pheromone) * built).sum(axis=1) / 2)

    def _screen(
        self, search: Search, designs: Designs, goodness: Floats, means: list[float]
    ) -> Flags:
        """The Metropolis test, against the mean goodness of the two rounds before."""
        if len(means) < 2:
            return np.ones(len(designs), dtype=bool)
        usual = math.fsum(means[-2:]) / 2
        temperature = self.temperature * self.cooling ** (len(means) - 2) * abs(usual)
        # r < exp(ΔE / c), without the division: -log r is exponentially distributed.
        passed = usual - goodness <= temperature * search.rng.exponential(size=len(designs))
        return np.asarray(passed | [search.has_seen(design) for design in designs])
