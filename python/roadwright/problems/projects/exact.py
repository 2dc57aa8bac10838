"""Branch and bound for project selection. `relaxation` has the bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...design.listing import random_design
from ...design.partial import UNDECIDED, propagate
from ...heuristics.descent import descend
from ...heuristics.starts import serving_design
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Flags, Floats
from .nodes import Nodes, least_loss
from .problem import ProjectSelection
from .relaxation import Relaxation

# Nodes expanded together: enough to fill the threads, few enough to share warm starts.
_WIDTH = (4, 512)
_WORK_PER_STEP = 50_000_000  # links times origins times nodes
# The lowest bounds go first for this many nodes, which is all that a large network gets. Then
# the search goes depth first, where neighbours follow each other and little is held open.
_BEST_FIRST_NODES = 1000
# With fewer undecided projects than this, a relaxation is solved only if it may well prune: if
# this multiple of what the left-out projects were worth at the root would lift it to the cutoff.
_ALWAYS_SOLVED = 4
_OPTIMISM = 2
# A Beckmann cut takes two solves, so it cannot pay below three undecided projects.
_LEAST_UNDECIDED = 3
# Roughly what a project does to the Beckmann value, as a share of what it does to travel time.
_BECKMANN_SHARE = 0.5
# That share is raised while the cuts take more solves than they save, and so fewer are tried.
_CAUTION_PER_WASTED_SOLVE = 1e-3
_MOST_CAUTION = 3
# The share of the pace that would close the gap, below which a proof is given up.
_LEAST_PACE = 0.5


@dataclass(frozen=True)
class ExactProjects(Method):
    tolerance: float

    def run(self, search: Search) -> None:
        problem = self._require(search.problem, ProjectSelection)
        proof = BranchAndBound(search, problem, self.tolerance)
        if not search.is_proven:
            # Bounds prune little until a good design is known.
            descend(search, serving_design(search))
            descend(search, random_design(search.decisions, search.rng, poll=search.check_limits))
            proof.run()


class BranchAndBound:
    """Creating one gives the search the root's bound; `run` does the rest."""

    def __init__(self, search: Search, problem: ProjectSelection, tolerance: float) -> None:
        self.search = search
        self.decisions = search.decisions
        self.tolerance = tolerance
        self.relaxation = Relaxation(problem.space, search.evaluators.relax)
        self.width = int(np.clip(_WORK_PER_STEP // max(problem.space.size, 1), *_WIDTH))
        self.least_pruned = math.inf
        self.caution = 0.0
        undecided = np.full((1, len(self.decisions)), UNDECIDED, dtype=np.uint8)
        root = propagate(self.decisions, undecided)[0]
        self.root = Nodes.first(root, self.relaxation.cuts(root))
        self._apply_cuts(self.root)
        search.prove(float(self.root.bound[0]), tolerance=tolerance)

    @property
    def cutoff(self) -> float:
        return self.search.cutoff(self.tolerance)

    def run(self, trial: float = math.inf) -> None:
        """After every `trial` evaluations, gives up unless the rest of them are likely to do."""
        if self.search.is_proven:
            return
        began = judged = self.search.evaluations
        self.width = int(min(self.width, max(trial / 8, _WIDTH[0])))
        self._probe()
        stack, expanded = [self.root], 0
        while stack:
            if self.search.evaluations >= judged + trial:
                judged = self.search.evaluations
                if not self._is_in_reach(Nodes.join(*stack), judged - began):
                    return
            if expanded < _BEST_FIRST_NODES:
                nodes = Nodes.join(*stack)
                stack = [nodes[np.argsort(-nodes.bound, kind="stable")]]
            nodes = stack.pop()
            while stack and len(nodes) < self.width:
                nodes = Nodes.join(stack.pop(), nodes)
            waiting, nodes = nodes[: -self.width], nodes[-self.width :]
            expanded += len(nodes)
            stack += [part for part in (waiting, self._expand(nodes)) if len(part)]
            bound = min([self.least_pruned, *(float(part.bound.min()) for part in stack)])
            self.search.prove_rest(bound, tolerance=self.tolerance)

    def _is_in_reach(self, nodes: Nodes, spent: int) -> bool:
        """Whether the open designs can all be tried, or the bound rises quickly enough."""
        left = self.search.evaluations_left
        if np.exp2((nodes.partial == UNDECIDED).sum(axis=1).clip(max=60)).sum() <= 2 * left:
            return True
        start = float(self.root.base[0])
        closed = (float(np.median(nodes.bound)) - start) / max(self.cutoff - start, 1e-300)
        # Each doubling of the nodes decides one more project, and so lifts the bound about as far.
        return closed >= _LEAST_PACE * math.log(spent + 1) / math.log(spent + left + 1)

    def _probe(self) -> None:
        """Measures the root, as shares of its travel time. These guide; no bound rests on them."""
        root = self.root
        scale = max(float(root.base[0]), np.finfo(float).tiny)
        without = np.repeat(root.partial, len(self.decisions), axis=0)
        np.fill_diagonal(without, 0)
        losses = self.relaxation.cuts(without).base - root.base
        time, beckmann = self.relaxation.equilibria(root.partial)
        self.scale = scale
        # By project: what leaving it out costs the system optimum.
        self.effect = np.clip(losses, 0, scale) / scale
        # How far the equilibrium lies above the system optimum, and below it in Beckmann value.
        self.anarchy = float(np.clip(time[0] - scale, 0, scale)) / scale
        self.spread = float(np.clip(root.beckmann[0] - beckmann[0], 1e-12 * scale, scale)) / scale

    def _expand(self, nodes: Nodes) -> Nodes:
        self.relaxation.match_saving(self.search.incumbent.proof.start, self.search.best_objective)
        nodes = self._prune(nodes)
        whole = (nodes.partial != UNDECIDED).all(axis=1)
        self.search.sift(nodes.partial[whole])
        nodes = self._prune(nodes[~whole])
        large = (nodes.partial == UNDECIDED).sum(axis=1) >= _ALWAYS_SOLVED
        near = nodes.bound * (1 + _OPTIMISM * nodes.drift) >= self.cutoff
        stale = (nodes.drift > 0) & (large | near)
        nodes.drift[stale] = 0
        cuts = self.relaxation.cuts(nodes.partial[stale], self.cutoff)
        nodes.base[stale], nodes.loss[stale], nodes.beckmann[stale] = cuts
        nodes = self._prune(self._apply_cuts(nodes))
        nodes = self._prune(self._apply_beckmann_cuts(nodes))
        return self._prune(self._apply_cuts(self._children(nodes)))

    def _prune(self, nodes: Nodes) -> Nodes:
        hopeless = nodes.bound >= self.cutoff
        least = float(nodes.bound[hopeless].min(initial=math.inf))
        self.least_pruned = min(self.least_pruned, least)
        return nodes[~hopeless]

    def _apply_cuts(self, nodes: Nodes) -> Nodes:
        bound = nodes.base + least_loss(self.decisions, nodes.partial, nodes.loss)
        nodes.bound = np.maximum(nodes.bound, bound)
        return nodes

    def _apply_beckmann_cuts(self, nodes: Nodes) -> Nodes:
        """Tries them where they are likely to prune.

        As the time weight `w` falls from one, the flows go from the system optimum to the
        equilibrium: Beckmann's value lies about `w² * spread` above its least, and travel time
        about `(1 - w)² * anarchy` above its own. The best `w` meets the ceiling exactly.
        """

        def likely_to_prune(bound: Floats, weight: Floats) -> Flags:
            return np.asarray(bound * (1 + self.anarchy * (1 - weight) ** 2) >= self.cutoff)

        undecided = nodes.partial == UNDECIDED
        share = _BECKMANN_SHARE * (1 + self.caution)
        rise = share * np.where(undecided, self.effect, 0).sum(axis=1)
        worth = likely_to_prune(nodes.bound, np.sqrt(np.minimum(rise / self.spread, 1)))
        valid = ~(undecided & ~self.relaxation.improves).any(axis=1) & self.relaxation.has_ceilings
        rows = np.flatnonzero(valid & worth & (undecided.sum(axis=1) >= _LEAST_UNDECIDED))

        unknown = rows[np.isnan(nodes.ceiling[rows])]
        time, beckmann = self.relaxation.equilibria(self.relaxation.least(nodes.partial[unknown]))
        # No bound prunes a node whose least completion is as good as the best design.
        nodes.ceiling[unknown] = np.where(time > self.cutoff, beckmann, math.inf)
        rows = rows[(nodes.ceiling[rows] < nodes.beckmann[rows]) & (nodes.base[rows] > 0)]
        above = (nodes.beckmann[rows] - nodes.ceiling[rows]) / nodes.base[rows]
        weight = np.sqrt(np.clip(1 - above / self.spread, 1e-3, 1))
        likely = np.flatnonzero(likely_to_prune(nodes.bound[rows], weight))
        rows, weight = rows[likely], weight[likely]

        partial = nodes.partial[rows]
        cuts = self.relaxation.beckmann_cuts(partial, self.cutoff, weight, nodes.ceiling[rows])
        bound = cuts.base + least_loss(self.decisions, partial, cuts.loss)
        nodes.bound[rows] = np.maximum(nodes.bound[rows], bound)

        # Other bounds would have pruned about half of the completions.
        saved = np.exp2(undecided[rows[bound >= self.cutoff]].sum(axis=1).clip(max=20) - 1).sum()
        wasted = len(unknown) + len(rows) - float(saved)
        self.caution = min(max(self.caution + _CAUTION_PER_WASTED_SOLVE * wasted, 0), _MOST_CAUTION)
        return nodes

    def _children(self, nodes: Nodes) -> Nodes:
        """Decides the project that matters most, by the root's probe and the node's own cut."""
        if not len(nodes):
            return nodes
        score = self.effect * self.scale + 2 * nodes.loss.max(axis=2)
        project = np.where(nodes.partial == UNDECIDED, score, -1).argmax(axis=1)
        children = nodes[np.repeat(np.arange(len(nodes)), 2)]
        before, decided = children.partial, children.partial.copy()
        decided[np.arange(len(children)), np.repeat(project, 2)] = np.tile([0, 1], len(nodes))
        after, viable = propagate(self.decisions, decided)
        children.partial = after
        # Building an improvement leaves the relaxed network, and so the cut, as it was.
        narrowed = (after != before) & ((after == 0) | ~self.relaxation.is_assumed)
        children.drift += narrowed @ (self.effect + 1e-12)
        children.ceiling[((after == 1) != (before == 1)).any(axis=1)] = math.nan
        return children[viable]
