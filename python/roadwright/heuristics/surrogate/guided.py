"""The surrogate for problems that can guess each decision's effect without trying it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...design.decisions import Designs
from ...search.search import Search
from ...support.arrays import Floats
from .interactions import InteractionModel, logs
from .quadratic import Quadratic, promising

# By decision: about how the objective changes if it alone is changed in a design. Takes seconds.
Guess = Callable[[Designs, float], Floats]

_MOST_FITTED = 400
# The variance of the factor by which all guesses are off together.
_COMMON_ERROR = 0.5
_EXPLORATION = 0.3


class Guided:
    """Guesses anew at each better design, and corrects the guesses by all designs seen."""

    def __init__(self, search: Search, guess: Guess) -> None:
        self._search, self._guess = search, guess
        self._designs: Designs = search.best_design[None]
        self._values = np.array([search.best_objective])
        self._learnt = {search.best_design.tobytes()}
        self._centre, self._effects = b"", np.zeros(0)

    def learn(self, designs: Designs, values: Floats) -> None:
        """A design that it has learnt before is passed over."""
        rows = {design.tobytes(): row for row, design in enumerate(designs)}
        new = [row for key, row in rows.items() if key not in self._learnt]
        self._learnt.update(rows)
        self._designs = np.vstack([self._designs, designs[new]])
        self._values = np.append(self._values, values[new])

    def run(self, patience: int, most: float = math.inf) -> None:
        """Ends after `patience` designs that bring nothing, or after `most` designs in all."""
        search, fruitless = self._search, 0
        batch = max(int(np.clip(len(search.decisions) // 25, 1, 8)), search.width)
        while fruitless < patience and most >= 1 and 0 < search.best_objective < math.inf:
            chosen = self._proposals()[: int(min(batch, most))]
            if not len(chosen):
                return
            before = search.best_objective
            self.learn(chosen, search.evaluate(chosen))
            fruitless = 0 if search.best_objective < before else fruitless + len(chosen)
            most -= len(chosen)

    def _proposals(self) -> Designs:
        """Unseen designs, the most promising first."""
        search = self._search
        centre, value = search.best_design, search.best_objective
        if centre.tobytes() != self._centre:
            search.check_limits()
            self._centre = centre.tobytes()
            self._effects = (self._guess(centre, search.seconds_left) / value).clip(-1, 1)
        others = np.flatnonzero((self._designs != centre).any(axis=1))
        others = others[np.argsort(self._values[others], kind="stable")[:_MOST_FITTED]]
        model = None
        mean = Quadratic((1 - 2.0 * centre) * self._effects, np.zeros((len(centre),) * 2))
        if len(others):
            seen = self._designs[others], logs(self._values[others], value)
            model = InteractionModel(centre, self._effects, *seen, common_error=_COMMON_ERROR)
            mean = model.mean()
        pool = promising(mean, search.decisions, centre, search.rng, search.check_limits)
        pool = search.unseen(pool)
        hope = mean.values(pool) - (_EXPLORATION * model.standard_deviation(pool) if model else 0)
        return pool[np.argsort(hope, kind="stable")]
