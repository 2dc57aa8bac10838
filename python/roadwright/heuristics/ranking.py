"""The agencies' method: one project at a time, by benefit over cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..design.decisions import Decisions, Designs
from ..design.neighbours import adds, allowed_designs
from ..design.problem import Problem
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search
from ..support.arrays import Floats


@dataclass(frozen=True)
class Ranking(Method):
    """Evaluates each project alone, and takes them by falling benefit over cost while they fit.

    It is the baseline for the other methods, so its result is that design even if it met a better.
    """

    def check(self, problem: Problem) -> None:
        if problem.ranking_method() is None and (problem.decisions.option_counts > 2).any():
            raise InputError("the method ranking is for yes-or-no decisions, and for programmes")

    def run(self, search: Search) -> None:
        if (own := search.problem.ranking_method()) is not None:
            own.run(search)
            return
        design = ranked_design(search)
        if math.isfinite(value := search.value(design)):
            search.settle_on(design, value)


def ranked_design(search: Search) -> Designs:
    decisions, alone = search.decisions, each_alone(search.decisions)
    return by_ratio(decisions, alone, search.value(decisions.least()), search.evaluate(alone))


def each_alone(decisions: Decisions) -> Designs:
    """The allowed designs that take one more decision than they must, with all that it requires."""
    least = decisions.least()
    return allowed_designs(decisions, least, adds(decisions, least))


def by_ratio(decisions: Decisions, alone: Designs, before: float, values: Floats) -> Designs:
    """`values` are the objectives of the designs `alone`, and `before` that of the least design."""
    design = decisions.least()
    costs = decisions.cost(alone) - decisions.cost(design)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(values < before, (before - values) / costs, 0)
    for row in np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios > 0)]:
        if decisions.allows(trial := np.maximum(design, alone[row])):
            design = trial
    return design
