"""One run of a method, as the method sees it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..design.decisions import Designs, DesignsLike, allowed_design, as_designs
from ..design.move_evaluator import MoveEvaluator
from ..design.moves import Moves
from ..design.problem import Problem
from ..design.result import Progress, Result, Status, shifted
from ..evaluation.evaluator import Evaluator
from ..evaluation.objectives import OutcomeEvaluator
from ..support.arguments import thread_count, whole_number
from ..support.arrays import Floats
from .evaluators import Evaluators, Metered
from .incumbent import Incumbent
from .limits import Limits
from .walking import ROUNDING, RepairingWalker, Walker

_SIFTED_AT_ONCE = 512


class Search:
    """All that a method sees of a problem.

    A method proposes designs to `evaluate` and bounds to `prove`. The search keeps the best
    allowed design, and raises `LimitReached` when a limit is met.

    Attributes:
        start: The allowed design that the caller wants to begin from, or `None`.
        baseline: The all-zero design's objective.
        resolution: The least share of the objective by which one design can be told from another.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int = 0,
        time_limit: float | None = None,
        max_evaluations: int | None = None,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        evaluator: Evaluator | None = None,
        start: DesignsLike | None = None,
    ) -> None:
        self.limits = Limits(time_limit, max_evaluations)
        self.problem = problem
        self.decisions = problem.decisions
        self.seed = whole_number("seed", seed)
        self.rng = np.random.default_rng(self.seed)
        self.threads = thread_count(threads)
        self.start = None if start is None else allowed_design(self.decisions, "start", start)
        self.baseline = math.nan
        self.resolution = max(ROUNDING, problem.noise)
        self.incumbent = Incumbent(problem, self.limits)
        self.evaluator = evaluator = evaluator or problem.new_evaluator()
        meter = Metered(evaluator, self.decisions, self.limits, self.incumbent, progress)
        self.evaluators = Evaluators(meter, self.limits, self.incumbent, self.threads)
        self._walker = (
            RepairingWalker(evaluator) if isinstance(evaluator, MoveEvaluator) else Walker()
        )
        self._statistics: dict[str, list[dict[str, Any]]] = {}

    @property
    def time_limit(self) -> float:
        return self.limits.time_limit

    @property
    def max_evaluations(self) -> float:
        return self.limits.max_evaluations

    @max_evaluations.setter
    def max_evaluations(self, most: float) -> None:
        self.limits.max_evaluations = most

    @property
    def has_limit(self) -> bool:
        return math.isfinite(min(self.time_limit, self.max_evaluations))

    @property
    def seconds(self) -> float:
        return self.limits.seconds

    @property
    def seconds_left(self) -> float:
        return self.limits.seconds_left

    @property
    def evaluations(self) -> int:
        return self.limits.evaluations

    @property
    def evaluations_left(self) -> float:
        return self.limits.evaluations_left

    @property
    def width(self) -> int:
        """The designs that a batch should hold, at least, to keep a cluster busy."""
        return self.evaluators.cache.width

    @property
    def best_design(self) -> Designs:
        return self.incumbent.design

    @property
    def best_objective(self) -> float:
        return self.incumbent.objective

    @property
    def lower_bound(self) -> float | None:
        return self.incumbent.proof.bound

    @property
    def is_proven(self) -> bool:
        """Whether the lower bound has met the best objective, within the proof's tolerance."""
        return self.incumbent.proof.covers(self.incumbent.objective)

    def check_limits(self) -> None:
        """For methods to call during long work of their own."""
        self.evaluators.check_limits()

    def has_seen(self, design: ArrayLike) -> bool:
        return as_designs(self.decisions, design) in self.evaluators.cache

    def unseen(self, designs: ArrayLike) -> Designs:
        """The rows that have not been evaluated."""
        rows, cache = np.atleast_2d(as_designs(self.decisions, designs)), self.evaluators.cache
        return rows.compress(cache.lacks(rows), axis=0)

    def evaluate(self, designs: ArrayLike) -> Floats:
        """The objective of each row. Repeats cost nothing; only allowed designs can be the best."""
        return self.evaluators.evaluate(np.atleast_2d(as_designs(self.decisions, designs)))

    def value(self, design: ArrayLike) -> float:
        """The objective of one design."""
        return float(self.evaluate(design)[0])

    def sift(self, designs: ArrayLike) -> None:
        """Look for a better design among the rows, and forget the rest.

        Quicker than `evaluate`: a solve ends as soon as its design is known not to matter.
        """
        matrix = np.atleast_2d(as_designs(self.decisions, designs))
        size, shortlist = _SIFTED_AT_ONCE * self.width, self.incumbent.shortlist
        for first in range(0, len(matrix), size):
            with self.evaluators.cache.forgetting():
                self.evaluators.evaluate(matrix[first : first + size], shortlist.to_beat)

    def evaluate_moves(
        self, design: Designs, moves: Moves, *, stop_below: float = -math.inf
    ) -> Floats:
        """The objective after each move, up to and including the first below `stop_below`.

        The values are right to the share 1e-12. The best design's objective is exact.
        """
        return self._walker.evaluate_moves(self, design, moves, stop_below)

    def walk(self, design: Designs, moves: Moves, slack: Floats) -> tuple[Designs, float]:
        """Take each move in turn if it raises the objective by less than its `slack`.

        Moves that change nothing or break a rule are passed over. From a design that strands
        demand any other move is taken. Returns the last design and its objective.
        """
        return self._walker.walk(self, design, moves, slack)

    def prefer(self, design: Designs, value: float) -> None:
        """Make an evaluated design the best if it is as good, for a method that breaks ties."""
        tied = value <= shifted(self.best_objective, self.resolution)
        if tied and (design != self.best_design).any() and self.decisions.allows(design):
            self.incumbent.break_tie(design, value)

    def settle_on(self, design: Designs, value: float) -> None:
        """End with an evaluated, allowed design, even if a better one was met."""
        if (design != self.best_design).any() and self.decisions.allows(design):
            self.incumbent.break_tie(design, value)

    def cutoff(self, tolerance: float) -> float:
        """The bound that would prove the best design, to the share `tolerance` of what it saves.

        Where doing nothing strands trips there is no saving, and the share is of the objective.
        """
        return self.incumbent.proof.cutoff(self.best_objective, tolerance)

    def prove(self, bound: float, *, tolerance: float = 0.0) -> None:
        """Record that no allowed design at all, evaluated or not, is better than `bound`.

        The result is `optimal` once the bound has reached `cutoff(tolerance)`. If a design is
        clearly better, now or later, there is a `BoundWarning` and no bound any more.
        """
        self.incumbent.prove(float(bound), tolerance)

    def prove_rest(self, bound: float = math.inf, *, tolerance: float = 0.0) -> None:
        """Record that nothing better than the best design remains, unless it is at least `bound`.

        For a method that has evaluated or ruled out all other designs. Without `bound`, the best
        design is thereby optimal.
        """
        self.prove(min(float(bound), self.best_objective), tolerance=tolerance)

    def record(self, table: str, **row: Any) -> None:
        """Add a row to one of the tables in `Result.statistics`."""
        self._statistics.setdefault(table, []).append(row)

    def result(self, method: str, *, cut_short: bool = False, interrupted: bool = False) -> Result:
        if (
            isinstance(self.evaluator, OutcomeEvaluator)
            and not self.evaluator.equilibria.is_converged
        ):
            self.incumbent.proof.withdraw()
        status: Status = "optimal" if self.is_proven else "feasible"
        if math.isinf(self.best_objective):
            status = "interrupted" if cut_short else "infeasible"
        result = Result(
            design=self.best_design.copy(),
            chosen=self.problem.chosen(self.best_design),
            objective=self.best_objective,
            cost=float(self.decisions.cost(self.best_design)),
            baseline=self.baseline,
            lower_bound=self.lower_bound,
            status="interrupted" if interrupted else status,
            method=method,
            seed=self.seed,
            evaluations=self.evaluations,
            recalled=self.limits.recalled,
            seconds=self.seconds,
            history=self.incumbent.history,
            runners_up=self.incumbent.shortlist.without(self.best_design),
            statistics=self._statistics,
        )
        return self.problem.concluded(result)
