"""The measures of Poorzahedy and Rouhani's table 2, by round and for the whole run."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from statistics import fmean

from ....design.decisions import Designs
from ....search.search import Search
from ....support.arrays import Floats


@dataclass
class _Measures:
    skipped: int = 0
    values: list[float] = field(default_factory=list)
    new_values: list[float] = field(default_factory=list)

    def add(self, other: _Measures) -> None:
        self.skipped += other.skipped
        self.values += other.values
        self.new_values += other.new_values

    def columns(self) -> dict[str, float | None]:
        return {
            "designs": len(self.values) + self.skipped,
            "skipped": self.skipped,
            "new": len(self.new_values),
            "mean": _mean(self.values),
            "mean_new": _mean(self.new_values),
        }


class Tally:
    """Evaluates the rounds, and writes the tables `rounds` and `run` of `Result.statistics`."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._total = _Measures()
        self._rounds = self._best_round = 0
        self._best = search.best_objective

    def evaluate_round(self, designs: Designs, *, skipped: int) -> Floats:
        search = self._search
        new = {d.tobytes(): row for row, d in enumerate(designs) if not search.has_seen(d)}
        values = search.evaluate(designs)
        self._rounds += 1
        if search.best_objective < self._best:
            self._best, self._best_round = search.best_objective, self._rounds
        measures = _Measures(skipped, values.tolist(), values[list(new.values())].tolist())
        self._total.add(measures)
        search.record("rounds", round=self._rounds, **measures.columns(), best=self._best)
        return values

    def close(self) -> None:
        self._search.record(
            "run",
            rounds=self._rounds,
            **self._total.columns(),
            best=self._best,
            best_round=self._best_round,
        )


def _mean(values: list[float]) -> float | None:
    """Of the designs that serve all demand."""
    served = list(filter(math.isfinite, values))
    return fmean(served) if served else None
