"""The graph that the ants walk: a vertex for each project, and pheromone on each pair."""

from __future__ import annotations

import math

import numpy as np

from ....design.decisions import Designs
from ....design.moves import batches
from ....search.search import Search
from ....support.arrays import Flags, Floats, Indices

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
        self._steps = np.zeros((count, count), dtype=np.uint8)
        self._possible = np.zeros(count, dtype=bool)
        spent, values = 0.0, [np.zeros(0)]
        for rows in batches(count, count):
            steps = self._steps[rows]
            np.fill_diagonal(steps[:, rows], 1)
            steps[:] = decisions.with_requirements(steps)
            self._possible[rows] = possible = decisions.has_room_for(steps)
            spent += float(decisions.cost(steps[possible]).sum())
            values.append(search.evaluate(steps[possible]))
        self.nests = np.flatnonzero(self._possible)
        self.pheromone: Floats = np.zeros((count, count))
        self.visibility: Floats = np.zeros(count)
        self._nothing, self._unit, self._price = search.baseline, 0.0, 0.0
        self.visibility[self.nests] = benefits = self._benefits(np.concatenate(values))
        if spent:
            self._price = float(benefits.clip(min=0).sum()) / spent

    def walk(self, alpha: float, beta: float) -> Designs:
        """Each ant's design, given the weights of pheromone and visibility in a step's utility."""
        runs = batches(len(self.nests), len(self.visibility))
        return np.vstack([self._walk_from(self.nests[rows], alpha, beta) for rows in runs])

    def _walk_from(self, nests: Indices, alpha: float, beta: float) -> Designs:
        designs, at = self._steps[nests], nests.copy()
        walking = np.arange(len(at))
        while True:
            self.search.check_limits()
            fits = self._fits(designs[walking])
            going_on = fits.any(axis=1)
            walking, fits = walking[going_on], fits[going_on]
            if not len(walking):
                return designs
            # The largest utility under Gumbel noise is a logit choice (equation 11).
            utility = alpha * self.pheromone[at[walking]] + beta * self.visibility
            noisy = utility + self.search.rng.gumbel(size=fits.shape)
            at[walking] = np.where(fits, noisy, -math.inf).argmax(axis=1)
            designs[walking] |= self._steps[at[walking]]

    def lay(self, designs: Designs, values: Floats, *, gamma: float, rho: float) -> None:
        """Equations 14 to 16, on every pair of projects in each design."""
        net = self._benefits(values) - gamma * self._price * self.search.decisions.cost(designs)
        laid = (designs.T * (_DEPOSIT * net)) @ designs
        np.fill_diagonal(laid, 0)
        self.pheromone = rho * self.pheromone + laid

    def _fits(self, designs: Designs) -> Flags:
        """By design and project: whether the project can still be added. While a quota is not
        met, an ant takes only what helps to meet it, if there is any such project."""
        decisions, sums = self.search.decisions, self.search.decisions.sums
        fits: Flags = self._possible & (designs == 0)
        spent = decisions.cost(designs)[:, None]
        fits &= spent + self._added(designs, decisions.costs[:, 1]) <= decisions.spendable
        if decisions.groups:
            ruled_out = np.zeros(designs.shape, dtype=bool)
            for group in decisions.groups:
                ruled_out[:, group] |= (
                    designs[:, group].any(axis=1, keepdims=True) > designs[:, group]
                )
            fits &= ~decisions.depending_on(ruled_out)
        if not len(sums):
            return fits
        helps, room = np.zeros(designs.shape, dtype=bool), sums.most - sums.totals(designs)
        for amounts, left in zip(sums.amounts, room.T[..., None], strict=True):
            added = self._added(designs, amounts)
            fits &= added <= left.clip(min=0)
            helps |= (left < 0) & (added < 0)
        return np.asarray(fits & (helps | ~(fits & helps).any(axis=1, keepdims=True)))

    def _added(self, designs: Designs, amounts: Floats) -> Floats:
        """By design and unbuilt project: what a step to it adds to a sum of `amounts`."""
        if not len(self.search.decisions.requires):
            return amounts
        return np.asarray(((1 - designs) * amounts) @ self._steps.T)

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
