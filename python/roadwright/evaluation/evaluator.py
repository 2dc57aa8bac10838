"""Evaluators turn designs into objectives."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

from ..errors import InputError
from ..support.arrays import Designs, Floats, frozen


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

    def adopt(self, checkpoint: Any, cluster: Any) -> bool:
        """Whether it stores and spreads its work itself, in parts that designs share."""
        return False

    @abstractmethod
    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        """Write each objective into `values`. What is finished is there even after an exception."""


class Evaluated(Protocol):
    """What checkpoints and clusters need of a problem."""

    def new_evaluator(self) -> Evaluator: ...

    def fingerprint(self) -> dict[str, str]: ...


class FunctionEvaluator(Evaluator):
    """Calls a function of one design, for each design in turn.

    The function returns a number of zero or more, or `inf` for a design that does not work.
    """

    def __init__(self, objective: Callable[[Designs], float]) -> None:
        self._objective = objective

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        deadline = time.perf_counter() + batch.seconds
        for row, design in enumerate(designs):
            if time.perf_counter() >= deadline:
                return
            value = self._objective(frozen(design.copy()))
            # Searches compare objectives as shares of each other.
            if not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(
                    f"the objective of the design {design.tolist()} is {value!r}, but it must be "
                    "a number of zero or more: add a constant if it can be negative"
                )
            values[row] = value
            if batch.poll is not None:
                batch.poll()
