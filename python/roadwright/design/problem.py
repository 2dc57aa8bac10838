"""What every problem offers to callers and to the search methods."""

from __future__ import annotations

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..evaluation.evaluator import Batch, Evaluator
from ..support.arguments import require_type, thread_count
from ..support.arrays import Floats, Indices
from .decisions import Decisions, DesignsLike
from .result import Result
from .wording import Wording

Method = Any  # `roadwright.methods.Method`, which stands on this module


class Problem(ABC):
    """Decisions, and an objective to minimise over their designs.

    A problem of your own needs `new_evaluator`. The other members that it may replace have
    defaults.

    >>> import roadwright as rw
    >>> class Nearest(rw.Problem):
    ...     def new_evaluator(self):
    ...         return rw.FunctionEvaluator(lambda design: abs(design @ [2, 3, 7] - 9))
    >>> rw.solve(Nearest(rw.Decisions(["two", "three", "seven"], [[0, 1]] * 3))).chosen
    ['two', 'seven']

    Attributes:
        noise: A gain below this share of the objective makes no design the best.
        wording: What a report calls things.
    """

    _evaluator: Evaluator | None
    noise = 0.0
    wording = Wording()

    def __init__(self, decisions: Decisions) -> None:
        require_type("decisions", decisions, Decisions)
        self.decisions = decisions
        self._start_afresh()

    @property
    def budget(self) -> float:
        return self.decisions.budget

    @property
    def accuracy(self) -> float:
        """The share by which an objective may be off. Only more than that refutes a bound."""
        return 0.0

    def evaluate(self, designs: DesignsLike, *, threads: int | None = None) -> Floats:
        """The objective of each row of `designs`, or `inf` where a design strands demand.

        The budget, groups and requirements are not checked: see `decisions.allows`.
        """
        matrix = self.decisions.checked(designs)
        values = np.full(len(matrix), np.nan)
        batch = Batch(thread_count(threads))
        with lasting_evaluator(self) as evaluator:
            evaluator.evaluate(matrix, values, batch)
        return values

    def chosen(self, design: ArrayLike) -> list[str]:
        """The names of what a design decides to do."""
        options = self.decisions.checked(design)[0]
        taken = np.flatnonzero(options != self.decisions.nothing())
        return [self.option_name(int(d), int(options[d])) for d in taken]

    def with_budget(self, budget: float | str | None) -> Problem:
        """The same problem under another budget. An evaluator of either serves both."""
        other = copy.copy(self)
        other.decisions = self.decisions.with_budget(budget)
        return other

    def option_name(self, decision: int, option: int) -> str:
        return self.decisions.names[decision]

    def option_states(self) -> Indices:
        """By option: a row of the states that it stands for. Tabu search remembers these."""
        return np.arange(self.decisions.costs.shape[1])[:, None]

    @abstractmethod
    def new_evaluator(self) -> Evaluator:
        """An evaluator with no past, so that a search does not depend on earlier calls."""

    def auto_method(self) -> Method | None:
        """What `auto` runs. With `None` it enumerates few designs, and descends among many."""
        return _default_method(self, "auto")

    def exact_method(self, tolerance: float) -> Method | None:
        """What `exact` runs. With `None` it enumerates."""
        return _default_method(self, "exact", tolerance)

    def ranking_method(self) -> Method | None:
        """What `ranking` runs. With `None` it ranks yes-or-no decisions within the one budget."""
        return _default_method(self, "ranking")

    def surrogate_method(
        self, batch: int | None, exploration: float, patience: int | None
    ) -> Method | None:
        """What `surrogate` runs. With `None` it fits a model of yes-or-no decisions."""
        return _default_method(self, "surrogate", batch, exploration, patience)

    def accompanied(self, method: Method) -> Method:
        """What `solve` runs in a method's place: itself, or it with work that all results need."""
        return _default_method(self, "accompanied", method) or method

    def concluded(self, result: Result) -> Result:
        """What a search returns: this result, or one of a subclass that says more."""
        return result

    def fingerprint(self) -> dict[str, str]:
        """All that the objectives depend on, by part. A checkpoint serves only an equal one."""
        raise InputError(f"a {type(self).__name__} cannot have a checkpoint: it has no fingerprint")

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        """What a report says of this kind of problem alone: by heading, facts by their labels."""
        return {}

    def _start_afresh(self) -> None:
        self._lock = threading.Lock()
        self._evaluator = None

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in self.__dict__.items() if k not in ("_lock", "_evaluator")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._start_afresh()


@contextmanager
def lasting_evaluator(problem: Problem) -> Iterator[Evaluator]:
    """The one that keeps its warm starts from call to call. One thread has it at a time."""
    with problem._lock:
        if problem._evaluator is None:
            problem._evaluator = problem.new_evaluator()
        yield problem._evaluator


def _default_method(problem: Problem, role: str, *parameters: object) -> Method | None:
    """Found by name when asked for, so that no problem depends on its methods."""
    return import_module("roadwright.methods.defaults").default_method(problem, role, *parameters)
