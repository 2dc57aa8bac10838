"""Benders decomposition with the Pareto-optimal cuts of Magnanti and Wong (1981)."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...design.problem import Problem
from ...search.method import Method
from ...search.search import Search
from ...support.arguments import number
from ...support.arrays import Flags, Floats
from .bounds import CLOSED, OPEN, Bounds
from .drop_add import drop_add
from .dual_ascent import ascend_and_descend
from .mip import LEAST_TOLERANCE, DesignModel, refuse_if_larger
from .problem import FixedCharge

# A round of cuts may have a term for each.
_MOST_FLOWS = 5_000_000
# The relaxed phase ends when this many rounds have closed less than this share of the gap.
_STALL = (5, 0.01)
# In the master's units: what is violated by less is within HiGHS's tolerance.
_VIOLATION = 1e-5


@dataclass(frozen=True, kw_only=True)
class Benders(Method):
    """A master problem picks the links, and each commodity's routing answers with a cut.

    Dual ascent reduces the problem first, and the first cuts come from the master's linear
    relaxation.

    Args:
        tolerance: Stop once no design can be better by more than this share of the saving.
    """

    tolerance: float = 1e-4

    def __post_init__(self) -> None:
        number("tolerance", self.tolerance, at_most=1)

    def check(self, problem: Problem) -> None:
        refuse_if_larger(self._require(problem, FixedCharge), _MOST_FLOWS, "benders")

    def run(self, search: Search) -> None:
        search.incumbent.proof.rounding = LEAST_TOLERANCE
        search.prove(0, tolerance=self.tolerance)
        bounds = Bounds(search)
        ascend_and_descend(bounds)
        if search.is_proven:
            return
        master = _Master(bounds)
        core = _tighten_relaxation(master)
        proposed = Counter[bytes]()
        gap = search.incumbent.relative_gap(self.tolerance) / 2
        while not search.is_proven and (point := master.solve(gap)) is not None:
            built = point.round()
            design = bounds.design(built)
            serves = math.isfinite(search.value(design))
            proposed[design.tobytes()] += 1
            if proposed[design.tobytes()] > 2:
                return  # Its cuts are in the master, so only rounding is left.
            if serves and proposed[design.tobytes()] == 1:
                # Of the cuts that are tight at the design, a nudge picks the deepest at the core.
                master.cut(built + (core - built) / (2 + len(built)))
                core = (core + built) / 2
                drop_add(search, design)
            else:
                master.cut(built)


def _tighten_relaxation(master: _Master) -> Floats:
    """Cuts halfway between the relaxed optimum and an inner point, which is returned."""
    search = master.bounds.search
    inner: Floats = (master.bounds.states != CLOSED).astype(np.float64)
    master.cut(inner)
    history = []
    while not search.is_proven and (point := master.solve(integer=False)) is not None:
        history.append(master.value)
        rounds, share = _STALL
        gap = min(master.bounds.goal - master.value, 0.1 * master.value)
        if len(history) > rounds and master.value - history[-1 - rounds] <= share * gap:
            break
        halfway = (inner + point) / 2
        added, routed = master.cut(halfway)
        inner = halfway if routed else inner
        if not (added or master.cut(point)[0]):
            break
    master.forget_slack_cuts()
    return inner


class _Master:
    """Cut `i` says: routing cost of `commodity[i]` + Σ weight * built ≥ `level[i]`.

    A commodity of -1 has no cost: the cut asks for one of a set of links.
    """

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.scale = DesignModel(bounds).scale
        self.commodity, self.level = np.zeros(0, dtype=np.intp), np.zeros(0)
        self.terms = np.zeros((0, 2), dtype=np.intp)  # rows (cut, link)
        self.weights = np.zeros(0)
        # The latest solution. The last routing cost is that of commodity -1.
        self.built: Floats = (bounds.states == OPEN).astype(np.float64)
        self.routing = np.zeros(len(bounds.commodities) + 1)
        self.value = 0.0

    def solve(self, gap: float = 0.0, *, integer: bool = True) -> Floats | None:
        model = DesignModel(self.bounds, integer=integer)
        model.require_fewest_links()
        routing = model.add_columns(np.full(len(self.routing) - 1, model.scale / self.scale))
        rows = model.add_rows(len(self.level), lower=self.level)
        model.add_entries(rows[self.terms[:, 0]], self.terms[:, 1], self.weights)
        priced = self.commodity >= 0
        model.add_entries(rows[priced], routing[self.commodity[priced]], 1)
        values = model.solve(gap)
        if values is None:
            return None
        self.built, self.routing[:-1] = values[: len(self.built)].clip(0, 1), values[routing]
        self.value = self.built @ self.bounds.fixed_cost + self.routing.sum() / self.scale
        return self.built

    def cut(self, point: Floats) -> tuple[int, bool]:
        """Adds the cuts at a point that the latest solution violates.

        Returns how many those are, and whether all demand could be routed there.
        """
        bounds = self.bounds
        level, routed, cuts, links, weights = bounds.core.cuts(point, bounds.search.seconds_left)
        scale = np.where(routed, self.scale, 1)
        level, weights = scale * level, scale[cuts] * weights
        kept = bounds.states[links] != CLOSED
        known = len(self.level)
        self.commodity = np.append(self.commodity, np.where(routed, np.arange(len(level)), -1))
        self.level = np.append(self.level, level)
        terms = np.column_stack([known + cuts.astype(np.intp), links])
        self.terms = np.concatenate([self.terms, terms[kept]])
        self.weights = np.append(self.weights, weights[kept])
        self._keep((np.arange(len(self.level)) < known) | (self._slack() < -_VIOLATION))
        return len(self.level) - known, bool(routed.all())

    def forget_slack_cuts(self) -> None:
        self._keep((self._slack() <= 1e-3 * self.level) | (self.commodity < 0))

    def _slack(self) -> Floats:
        cuts, links = self.terms.T
        paid = np.bincount(cuts, self.weights * self.built[links], len(self.level))
        return np.asarray(self.routing[self.commodity] + paid - self.level)

    def _keep(self, cuts: Flags) -> None:
        terms = cuts[self.terms[:, 0]]
        self.commodity, self.level = self.commodity[cuts], self.level[cuts]
        self.terms, self.weights = self.terms[terms], self.weights[terms]
        self.terms[:, 0] = (np.cumsum(cuts) - 1)[self.terms[:, 0]]
