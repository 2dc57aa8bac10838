"""What `auto` does for fixed-charge design: the bound and the search take turns."""

from __future__ import annotations

import math

import numpy as np

from ... import _core
from ...design.decisions import Designs
from ...design.moves import Moves
from ...design.neighbours import adds, drops
from ...heuristics.annealing import Annealing, Sweeper
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Flags
from .bounds import CLOSED, FREE, Bounds
from .joining import joined_up
from .moves import completed, polish, repaired, swaps
from .tree import Tree

_TOLERANCE = 1e-6
# Work is counted, not timed, so that runs repeat. The unit is about a nanosecond.
_WORK_WITHOUT_LIMIT = 15e9
_WORK_OF_A_CALL = 200_000
_ROOT_WORK = 14e9
_ROOT_STEPS = 3000
# The share of the work that goes into designs rather than into the bound.
_SEARCH_SHARE = 0.4
# Annealing's first and last temperature, as shares of a built link's mean fixed cost.
_TEMPERATURES = (0.1, 0.005)


class AutoLinks(Method):
    def run(self, search: Search) -> None:
        Alternation(Bounds(search, _TOLERANCE)).run()


class Alternation:
    """Shares the work between the tree, rounding the tree's relaxations, and annealing."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds, self.search = bounds, bounds.search
        self.bound_work = 0.0
        self.annealings = 0
        tied = self.search.decisions.groups or len(self.search.decisions.requires)
        self._work_of_a_move = 1500 + 4 * bounds.problem.space.size + (50_000 if tied else 0)
        self._tried: set[bytes] = set()

    def start(self) -> None:
        """Dual ascent and the volume algorithm, each followed by a design made from it."""
        bounds = self.bounds
        self._follow(bounds.ascend(bounds.states))
        if math.isinf(self.search.best_objective) and not bounds.is_closed:
            self._try_spanning_tree()
        steps = min(int(_ROOT_WORK / self._work_of_a_step) + 1, _ROOT_STEPS)
        # A short climb finds a better goal for the long one. A large problem has time for one
        # only, and is slow to show its first gain.
        climbs = [(200, 0.0), (steps, 0.005)] if steps == _ROOT_STEPS else [(steps, 0.0)]
        for most, least_gain in climbs:
            if not bounds.is_closed:
                dual = bounds.climb(bounds.states, bounds.dual, most, least_gain, share=0.6)
                self.bound_work += dual.iterations * self._work_of_a_step
                self._follow(dual)

    def run(self) -> None:
        self.start()
        bounds, search = self.bounds, self.search
        if bounds.is_closed:
            return
        tree = Tree(bounds)
        unrounded: _core.Dual | None = bounds.dual
        rounding = annealing = 0.0
        while not bounds.is_closed and (
            search.has_limit or not self._is_spent(rounding + annealing)
        ):
            search.check_limits()
            best, evaluations = search.best_objective, search.evaluations
            is_due = rounding + annealing <= _SEARCH_SHARE / (1 - _SEARCH_SHARE) * self.bound_work
            if is_due and unrounded is not None and (rounding <= annealing or math.isinf(best)):
                self._round(unrounded, search.rng.uniform(0.1, 0.6))
                rounding += self._work_since(evaluations)
                unrounded = None
            elif is_due and math.isfinite(best):
                self._anneal(search.best_design)
                annealing += self._work_since(evaluations)
            else:
                dual = tree.step()
                self.bound_work += _WORK_OF_A_CALL
                if dual is not None and math.isfinite(dual.bound):
                    self.bound_work += dual.iterations * self._work_of_a_step
                    unrounded = dual
            if search.best_objective < best and not bounds.is_closed:
                bounds.adopt(bounds.dual)

    def _is_spent(self, search_work: float) -> bool:
        return max(search_work / _SEARCH_SHARE, self.bound_work) > _WORK_WITHOUT_LIMIT

    def _work_since(self, evaluations: int) -> float:
        return _WORK_OF_A_CALL + (self.search.evaluations - evaluations) * self._work_of_a_move

    @property
    def _work_of_a_step(self) -> float:
        potentials = self.bounds.core.commodities * len(self.bounds.problem.nodes)
        return 1000 + 0.3 * self.bounds.size + 2 * potentials

    def _follow(self, dual: _core.Dual) -> None:
        self.bounds.prove(dual.bound)
        if not self.bounds.is_closed:
            self._round(dual, 0.3)
        self.bounds.adopt(dual)

    def _try_spanning_tree(self) -> None:
        """For a tight budget. Where demand joins all nodes, no design costs less to build."""
        bounds, search, problem = self.bounds, self.search, self.bounds.problem
        tree = bounds.design(joined_up(problem, problem.existing))
        spans = bounds.core.fewest_links == len(problem.nodes) - 1
        if spans and search.decisions.cost(tree) > search.decisions.spendable:
            bounds.prove_rest()
            return
        cheapest = np.argsort(search.decisions.costs[:, 1], kind="stable")
        if (design := repaired(search, completed(search, tree, cheapest))) is not None:
            polish(search, design)

    def _promising(self, dual: _core.Dual, design: Designs) -> Flags:
        """The links worth moving: those built, and as many again and more of the nearly paid."""
        links = self.bounds.problem.candidates
        states = self.bounds.states[links]
        merit = dual.usage - dual.reduced / np.where(
            self.bounds.fixed_cost, self.bounds.fixed_cost, 1
        )
        merit = np.where(states == CLOSED, -np.inf, merit[links])
        among = design == 1
        among[np.argsort(-merit, kind="stable")[: 3 * np.count_nonzero(design) + 20]] = True
        return np.asarray(among & ((states == FREE) | (states != design)))

    def _round(self, dual: _core.Dual, threshold: float) -> None:
        """Builds the links that the relaxation mostly builds, and improves on that."""
        search, links = self.search, self.bounds.problem.candidates
        order = np.lexsort((dual.reduced[links], -dual.usage[links]))
        start = completed(search, self.bounds.design(dual.usage > threshold), order)
        key = np.packbits(start).tobytes()
        if key not in self._tried:
            self._tried.add(key)
            if (design := repaired(search, start)) is not None:
                polish(search, design, self._promising(dual, design))

    def _anneal(self, design: Designs) -> None:
        """One cooling, over the promising links. Later ones take longer."""
        search, decisions = self.search, self.search.decisions
        self.annealings += 1
        among = self._promising(self.bounds.dual, design)
        scale = float(decisions.cost(design)) / max(int(design.sum()), 1)
        schedule = Annealing(
            sweeps=10 * min(self.annealings, 20),
            start_temperature=_TEMPERATURES[0] * search.rng.uniform(0.3, 2),
            end_temperature=_TEMPERATURES[1],
        )
        design = _LinkSweeper(search, among).cool(design, schedule, scale)
        polish(search, design, self.bounds.states[self.bounds.problem.candidates] != CLOSED)


class _LinkSweeper(Sweeper):
    """Drops, adds and swaps among some of the links."""

    def __init__(self, search: Search, among: Flags) -> None:
        super().__init__(search)
        self.among = among

    def moves(self, design: Designs) -> Moves:
        decisions = self.search.decisions
        moves = drops(decisions, design, self.among) + adds(decisions, design, self.among)
        return moves + swaps(self.search, design, self.among)[: 2 * len(moves)]
