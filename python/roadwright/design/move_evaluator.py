"""Evaluators that score the moves from a design."""

from __future__ import annotations

from abc import abstractmethod
from typing import NamedTuple

from ..evaluation.evaluator import Batch, Evaluator
from ..support.arrays import Designs, Floats
from .moves import Moves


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
