"""What every problem offers to callers and to the search methods."""

from __future__ import annotations

import copy
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._validate import Floats, Indices, thread_count
from .decisions import Decisions, Designs
from .moves import Moves


@dataclass(frozen=True)
class Batch:
    """The terms on which one batch of designs is evaluated.

    Attributes:
        threads: 0 for all cores.
        seconds: Designs that are not finished by then keep the value NaN.
        best: In a search, the value to beat: designs far above it need less accuracy.
        poll: Called now and then, with the values finished so far in place.
        budget: The most that a walk may spend. Searches under several budgets share an evaluator.
        ceiling: A design that is known to lie above this may be given any value above it.
        tight: Solve every design as accurately as a close call.
    """

    threads: int = 0
    seconds: float = math.inf
    best: float | None = None
    poll: Callable[[], object] | None = None
    budget: float = math.inf
    ceiling: float = math.inf
    tight: bool = False


class Evaluator(ABC):
    """Turns designs into objectives. It may keep warm starts, so only one thread uses it."""

    @property
    def width(self) -> int:
        """The designs that a batch needs to keep it busy. Local threads do not count: they must
        not change what a method does."""
        return 1

    @abstractmethod
    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        """Write each objective into `values`. What is finished is there even after an exception."""


class Walked(NamedTuple):
    """Where a walk ended, the best design that it moved to, and how far it came."""

    design: Designs
    value: float
    best_design: Designs
    best_value: float
    moves_done: int
    evaluations: int


class MoveEvaluator(Evaluator):
    """An evaluator that scores a move for less than a whole design."""

    @abstractmethod
    def go_to(self, design: Designs, batch: Batch) -> float:
        """Exactly what `evaluate` gives, quickly if the design is near the last one."""

    @abstractmethod
    def evaluate_moves(
        self, design: Designs, moves: Moves, values: Floats, stop_below: float, batch: Batch
    ) -> None:
        """Write the objective after each move, in order, as far as the first below `stop_below`."""

    @abstractmethod
    def walk(
        self, design: Designs, moves: Moves, slack: Floats, max_evaluations: int, batch: Batch
    ) -> None:
        """Do what `Search.walk` describes, minding the budget but no other rule."""

    @abstractmethod
    def walked(self) -> Walked:
        """The outcome of the latest `walk`, even if that ended in an exception."""


class Problem(ABC):
    """Decisions, and an objective to minimise over their designs."""

    _evaluator: Evaluator | None
    # A gain below this share of the objective is noise, and makes no design the best.
    _noise = 0.0

    def __init__(self, decisions: Decisions) -> None:
        self.decisions = decisions
        self._start_afresh()

    @property
    def budget(self) -> float:
        return self.decisions.budget

    def evaluate(self, designs: ArrayLike, *, threads: int | None = None) -> Floats:
        """The objective of each row of `designs`, or `inf` where a design strands demand.

        The budget, groups and requirements are not checked: see `decisions.allows`.
        """
        matrix = self.decisions.checked(designs)
        values = np.full(len(matrix), np.nan)
        batch = Batch(thread_count(threads))
        with self._lock:
            if self._evaluator is None:
                self._evaluator = self._new_evaluator()
            self._evaluator.evaluate(matrix, values, batch)
        return values

    def chosen(self, design: ArrayLike) -> list[str]:
        """The names of what a design decides to do."""
        options = self.decisions.checked(design)[0]
        return [self._option_name(int(d), int(options[d])) for d in np.flatnonzero(options)]

    def _with_budget(self, budget: float | str | None) -> Problem:
        """The same problem under another budget. An evaluator of either serves both."""
        other = copy.copy(self)
        other.decisions = self.decisions.with_budget(budget)
        return other

    def _option_name(self, decision: int, option: int) -> str:
        return self.decisions.names[decision]

    def _option_states(self) -> Indices:
        """By option: a row of the states that it stands for. Tabu search remembers these."""
        return np.arange(self.decisions.costs.shape[1])[:, None]

    @abstractmethod
    def _new_evaluator(self) -> Evaluator:
        """An evaluator with no past, so that a search does not depend on earlier calls."""

    def _start_afresh(self) -> None:
        self._lock = threading.Lock()
        self._evaluator = None

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in self.__dict__.items() if k not in ("_lock", "_evaluator")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._start_afresh()
