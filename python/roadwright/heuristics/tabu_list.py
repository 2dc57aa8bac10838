"""The memory of a tabu search (Drezner and Salhi, sections 3.1.2 and 4.5)."""

from __future__ import annotations

import numpy as np

from ..design.decisions import Designs
from ..design.moves import Moves
from ..design.problem import Problem
from ..support.arrays import Flags, Floats


class TabuList:
    """Remembers when each state was last left. A move is tabu if it soon brings one back."""

    def __init__(self, problem: Problem) -> None:
        states = problem.option_states()
        # By (option before, option after, other option): whether the other option has a state
        # that the change gives up.
        before, after, other = states[:, None, None], states[None, :, None], states[None, None]
        self._undoes = ((before != after) & (other == before)).any(axis=-1)
        # Both by decision and option.
        self._left_at = np.full(problem.decisions.costs.shape, -np.inf)
        self._forbidden = np.zeros(problem.decisions.costs.shape, dtype=bool)
        self._iteration = 0

    def record(self, before: Designs, after: Designs) -> None:
        which = np.flatnonzero(before != after)
        rows, options = np.nonzero(self._undoes[before[which], after[which]])
        self._left_at[which[rows], options] = self._iteration
        self._iteration += 1

    def ages(self, design: Designs, moves: Moves) -> Floats:
        """By move: the iterations since the most recent of its states was left."""
        ages = self._iteration - self._left_at[moves.decisions, moves.options]
        return np.asarray(
            np.where(design[moves.decisions] == moves.options, np.inf, ages).min(axis=1)
        )

    def empty(self) -> None:
        self._left_at.fill(-np.inf)

    def forbid(self, before: Designs, after: Designs) -> None:
        which = np.flatnonzero(before != after)
        self._forbidden[which, after[which]] = True

    def forbids(self, moves: Moves) -> Flags:
        return np.asarray(self._forbidden[moves.decisions, moves.options].any(axis=1))

    def forbid_nothing(self) -> None:
        self._forbidden.fill(False)
