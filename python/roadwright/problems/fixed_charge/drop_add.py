"""The route selection algorithm of Billheimer and Gray (1973)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...design.decisions import Designs
from ...design.moves import Moves
from ...design.neighbours import adds, drops
from ...design.problem import Problem
from ...heuristics.starts import given_start
from ...search.method import Method
from ...search.search import Search
from ...search.walking import ROUNDING
from .moves import repaired
from .problem import FixedCharge

# After a move, only this many of the next best are scored again.
_RESCORED = 16


@dataclass(frozen=True)
class DropAdd(Method):
    """From the full network: drops the link that saves most while one does, then adds likewise.

    The two alternate until neither improves the design.
    """

    def check(self, problem: Problem) -> None:
        self._require(problem, FixedCharge)

    def run(self, search: Search) -> None:
        start = given_start(search)
        drop_add(search, np.ones_like(search.best_design) if start is None else start)


def drop_add(search: Search, start: Designs) -> tuple[Designs, float] | None:
    """The local optimum below a design that serves all demand; `None` if none keeps the rules."""
    design = repaired(search, start)
    if design is None:
        return None
    value, unimproved = search.value(design), 0
    while True:
        for listed in (drops, adds):
            before = value
            design, value = _take_best(search, design, value, listed(search.decisions, design))
            unimproved = 0 if value < before else unimproved + 1
            if unimproved == 2:
                return design, value


def _take_best(
    search: Search, design: Designs, value: float, moves: Moves
) -> tuple[Designs, float]:
    """Makes the best move again and again. The others keep their last score until they lead."""
    savings = np.full(len(moves), np.inf)
    rows = np.arange(len(moves))
    while len(rows):
        savings[rows] = 0
        rows = rows[moves[rows].allowed(search.decisions, design) & moves[rows].changing(design)]
        if len(rows):
            values = search.evaluate_moves(design, moves[rows])
            savings[rows] = value * (1 - ROUNDING) - values
            best = int(savings.argmax())
            if savings[best] > 0 and best in rows:
                design, value = moves.made(design, best), float(values[rows == best][0])
                savings[best] = 0
        rows = np.argsort(-savings, kind="stable")[:_RESCORED]
        rows = rows[savings[rows] > 0]
    return design, value
