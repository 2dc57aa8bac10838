"""A model of the travel cost of any set of open projects, for each strand.

One programme teaches it several sets, and what it learns serves every stage.
"""

from __future__ import annotations

import math

import numpy as np

from ...design.decisions import Designs
from ...heuristics.surrogate.interactions import InteractionModel
from ...support.arrays import Flags, Floats
from .open_sets import distinct
from .packing import StagedQuadratic
from .solo_impacts import bounded
from .timeline import Timeline

# Beside one for each project.
_MOST_FITTED = 500
_NOISE_SHARE = 1e-6


class TrainingData:
    """The sets seen, the empty one among them. They hold no project of the baseline.

    Attributes:
        costs: By set and strand: its travel cost less that of doing nothing, or NaN.
        impacts: By strand and project: what it is taken to do by itself.
        common_error: The variance of the factor by which all impacts may be off together.
    """

    def __init__(self, projects: int, years: int) -> None:
        self.sets: Flags = np.zeros((0, projects), dtype=bool)
        self.costs, self.impacts = np.zeros((0, years)), np.zeros((years, projects))
        self.common_error = 0.0

    def add(self, sets: Flags, costs: Floats) -> None:
        sets, costs = np.vstack([self.sets, sets]), np.vstack([self.costs, costs])
        firsts, inverse = distinct(np.packbits(sets, axis=1))
        self.sets, self.costs = sets[firsts], np.full((len(firsts), costs.shape[1]), math.nan)
        np.fmin.at(self.costs, inverse, costs)

    def fitted(self, year: int, near: Flags) -> InteractionModel:
        """To the smallest sets, which give the impacts, and to those most like some others."""
        nothing, known = np.zeros(near.shape[1], dtype=np.uint8), ~np.isnan(self.costs[:, year])
        sets, costs = self.sets[known], self.costs[known, year]
        distance = np.min([(sets != other).sum(axis=1) for other in (nothing, *near)], axis=0)
        rows = np.argsort(distance, kind="stable")[: len(nothing) + _MOST_FITTED]
        return InteractionModel(
            nothing,
            self.impacts[year],
            sets[rows].astype(np.uint8),
            bounded(costs[rows]),
            common_error=self.common_error,
            noise_share=_NOISE_SHARE,
        )


class Forecast:
    """What the training data say of the programmes around one design."""

    def __init__(self, training: TrainingData, timeline: Timeline, design: Designs) -> None:
        self._timeline, self._sets = timeline, timeline.open_sets(design) & ~timeline.baseline
        self._years = np.flatnonzero(timeline.weights.any(axis=0))
        self._models = [training.fitted(year, self._sets) for year in self._years.tolist()]

    def objective(self, luck: Floats) -> StagedQuadratic:
        """Each project does worse than expected by its `luck`, in standard deviations."""
        timeline, means = self._timeline, [model.mean() for model in self._models]
        tails, slopes = timeline.tails[self._years], np.array([mean.linear for mean in means])
        linear = timeline.charges + (slopes[..., None] * tails).sum(axis=0)
        if luck.any():
            flipped = self._sets ^ np.eye(len(luck), dtype=bool)[:, None]
            is_open = timeline.opens[..., None] <= timeline.starts
            linear += luck[:, None] * (is_open * self._deviations(flipped)[:, None]).sum(axis=2)
        return StagedQuadratic(linear, np.array([mean.pairs for mean in means]), tails)

    def standard_deviation(self, designs: Designs) -> Floats:
        """About the standard deviation of each one's objective."""
        sets = self._timeline.open_sets(designs) & ~self._timeline.baseline
        return np.asarray(self._deviations(sets).sum(axis=1))

    def _deviations(self, sets: Flags) -> Floats:
        """By row and span, in present value."""
        listed, weights = sets.reshape(-1, sets.shape[2]), self._timeline.weights[:, self._years]
        firsts, inverse = distinct(np.packbits(listed, axis=1))
        by_year = np.column_stack(
            [m.standard_deviation(listed[firsts].astype(np.uint8)) for m in self._models]
        )
        return np.asarray((by_year[inverse].reshape(-1, *weights.shape) * weights).sum(axis=2))
