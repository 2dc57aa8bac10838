"""The moves that tabu search and annealing share, for any problem."""

from __future__ import annotations

import math

import numpy as np

from ..design.decisions import Designs
from ..design.moves import Moves
from ..design.neighbours import completed, swaps
from ..search.search import Search
from ..support.arrays import Flags

# Swaps grow with the square of the decisions, so beyond this many they are sampled.
_FEWEST_SWAPS = 64
# Pairs drawn for each swap wanted, since a tight budget refuses most.
_DRAWS_PER_SWAP = 8


class Neighbourhood:
    """Changes of one decision, and swaps where a rule blocks such a change."""

    def __init__(self, search: Search) -> None:
        self.decisions = decisions = search.decisions
        self.rng, self._poll = search.rng, search.check_limits
        self.options = Moves.every_option(decisions)
        self.size = len(self.options) - int(np.count_nonzero(decisions.permitted.sum(axis=1) > 1))
        self.is_free = math.isinf(decisions.budget) and not decisions.is_tied

    def around(self, design: Designs) -> Moves:
        """The allowed moves: single ones in a circle from a random decision, then swaps."""
        rows = np.flatnonzero(self.options.changing(design))
        first = np.searchsorted(
            self.options.decisions[rows, 0], self.rng.integers(len(design) or 1)
        )
        singles = self.options[np.concatenate([rows[first:], rows[:first]])]
        if self.is_free:
            return singles
        whole = completed(self.decisions, design, singles, self._poll)
        allowed = self._allowed(design, whole)
        # A quota blocks a drop, which then needs a swap with an addition that is not blocked.
        blocked = ~allowed | self.decisions.sums.helpful[singles.decisions[:, 0]]
        return whole[allowed & whole.changing(design)] + self._swaps(design, singles[blocked])

    def _swaps(self, design: Designs, blocked: Moves) -> Moves:
        taken = np.flatnonzero(design)
        most, pairs = max(self.size, _FEWEST_SWAPS), len(blocked) * len(taken)
        if not pairs:
            return blocked[:0]
        drawn = self.rng.choice(pairs, min(pairs, _DRAWS_PER_SWAP * most), replace=False)
        added, dropped = blocked[drawn // len(taken)], taken[drawn % len(taken)]
        apart = added.decisions[:, 0] != dropped
        moves = swaps(self.decisions, design, added[apart], dropped[apart, None], self._poll)
        allowed = self._allowed(design, moves)
        return moves[allowed & moves.changing(design)][:most]

    def _allowed(self, design: Designs, moves: Moves) -> Flags:
        parts = moves.in_batches(design, self._poll) if self.decisions.is_tied else [moves]
        return np.concatenate([part.allowed(self.decisions, design) for part in parts])
