"""The graph that the ants walk: a vertex for each project, and pheromone on each pair."""

from __future__ import annotations

import math

import numpy as np

from ....design.decisions import Designs
from ....search.search import Search
from ....support.arrays import Flags, Floats

# The pheromone for a benefit as large as the best single project's.
_DEPOSIT = 4.0


class Colony:
    """Measures benefits in units of the best single project's, so that no scale matters.

    Attributes:
        nests: The projects that can be built at all. One ant starts from each.
        visibility: By project: what it saves on its own (equation 12).
        pheromone: By pair of projects.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        decisions = search.decisions
        count = len(decisions)
        # A step to a project also builds all that it requires.
        self._steps = decisions.with_requirements(np.eye(count, dtype=np.uint8))
        self._possible = decisions.allows(self._steps)
        self.nests = np.flatnonzero(self._possible)
        rivals = np.zeros((count, count))
        for group in decisions.groups:
            rivals[np.ix_(group, group)] = 1 - np.eye(len(group))
        self._rules_out = rivals @ self._steps.T if decisions.groups else None
        self.pheromone: Floats = np.zeros((count, count))
        self.visibility: Floats = np.zeros(count)
        self._nothing, self._unit, self._price = search.baseline, 0.0, 0.0

        singles = self._steps[self.nests]
        self.visibility[self.nests] = benefits = self._benefits(search.evaluate(singles))
        if spent := float(decisions.cost(singles).sum()):
            self._price = float(benefits.clip(min=0).sum()) / spent

    def walk(self, utility: Floats) -> Designs:
        """Each ant's design, given the utility of a step from one project to another."""
        designs, at = self._steps[self.nests], self.nests.copy()
        walking = np.arange(len(at))
        while True:
            self.search.check_limits()
            fits = self._fits(designs[walking])
            going_on = fits.any(axis=1)
            walking, fits = walking[going_on], fits[going_on]
            if not len(walking):
                return designs
            # The largest utility under Gumbel noise is a logit choice (equation 11).
            noisy = utility[at[walking]] + self.search.rng.gumbel(size=fits.shape)
            at[walking] = np.where(fits, noisy, -math.inf).argmax(axis=1)
            designs[walking] |= self._steps[at[walking]]

    def lay(self, designs: Designs, values: Floats, *, gamma: float, rho: float) -> None:
        """Equations 14 to 16, on every pair of projects in each design."""
        net = self._benefits(values) - gamma * self._price * self.search.decisions.cost(designs)
        laid = (designs.T * (_DEPOSIT * net)) @ designs
        np.fill_diagonal(laid, 0)
        self.pheromone = rho * self.pheromone + laid

    def _fits(self, designs: Designs) -> Flags:
        """By design and project: whether the project can still be added."""
        decisions = self.search.decisions
        extra = (1 - designs) * decisions.costs[:, 1]
        if len(decisions.requires):
            extra = extra @ self._steps.T
        fits: Flags = self._possible & (designs == 0)
        fits &= decisions.cost(designs)[:, None] + extra <= decisions.spendable
        if self._rules_out is not None:
            fits &= designs @ self._rules_out == 0
        return fits

    def _benefits(self, values: Floats) -> Floats:
        """The first designs that differ from doing nothing set the unit."""
        served = np.isfinite(values)
        if not served.any():
            return np.zeros(len(values))
        if math.isinf(self._nothing):
            # Doing nothing strands trips: count it as twice as bad as any design that does not.
            self._nothing = 2 * float(values[served].max())
        saved = self._nothing - values[served]
        if not self._unit:
            # Differences below the equilibrium's own accuracy must not become the unit.
            noise = 1e-6 * self._nothing
            self._unit = next((float(s) for s in (saved.max(), -saved.min()) if s > noise), 0.0)
        benefits = np.full(len(values), -1.0 if math.isfinite(self.search.baseline) else 0.0)
        benefits[served] = saved / self._unit if self._unit else 0.0
        return benefits
