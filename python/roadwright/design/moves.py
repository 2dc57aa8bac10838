"""Moves: small changes to a design, listed without copying the design."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Flags, Indices
from .decisions import Decisions, Designs

# Called during long work. It may end that with an exception, as a search's `check_limits` does.
Poll = Callable[[], object]

# Bounds memory, and the time between two looks at the limits: the options in one matrix of designs.
_CELLS_AT_ONCE = 1 << 20


def no_poll() -> None:
    """For work that has no limits."""


def batches(count: int, decisions: int) -> Iterator[slice]:
    """Cuts so many designs, of so many decisions each, into runs that make a small matrix."""
    size = max(_CELLS_AT_ONCE // max(decisions, 1), 1)
    return (slice(first, first + size) for first in range(0, count, size))


@dataclass(frozen=True, eq=False)
class Moves:
    """Row `i` gives the decisions `decisions[i]` the options `options[i]`, all at once.

    A move names a decision once. A row with room to spare repeats its first entry.
    """

    decisions: Indices
    options: Designs

    @classmethod
    def single(cls, decisions: Indices, options: Designs) -> Moves:
        return cls(decisions.astype(np.intp)[:, None], options.astype(np.uint8)[:, None])

    @classmethod
    def every_option(cls, decisions: Decisions) -> Moves:
        """Each permitted option of each decision that has a choice. See also `changing`."""
        permitted = decisions.permitted
        which, option = np.nonzero(permitted & (permitted.sum(axis=1, keepdims=True) > 1))
        return cls.single(which, option.astype(np.uint8))

    @classmethod
    def of(cls, moves: Iterable[Sequence[tuple[int, int]]]) -> Moves:
        """From lists of (decision, option), none of them empty."""
        rows = [list(move) for move in moves]
        width = max(map(len, rows), default=1)
        padded = [row + row[:1] * (width - len(row)) for row in rows]
        table = np.array(padded, dtype=np.intp).reshape(-1, width, 2)
        return cls(table[:, :, 0].copy(), table[:, :, 1].astype(np.uint8))

    @classmethod
    def towards(cls, design: Designs, targets: Designs) -> Moves:
        """The moves that turn a design into each row of `targets`."""
        differs = targets != design
        counts = differs.sum(axis=1, keepdims=True)
        width = int(counts.max(initial=1))
        which = np.argsort(~differs, axis=1, kind="stable")[:, :width]
        which = np.where(np.arange(width) < counts, which, which[:, :1])
        return cls(which, np.take_along_axis(targets, which, axis=1))

    def __len__(self) -> int:
        return len(self.decisions)

    def __getitem__(self, rows: slice | Indices | Flags) -> Moves:
        return Moves(self.decisions[rows], self.options[rows])

    def __add__(self, other: Moves) -> Moves:
        return Moves.joined([self, other])

    @classmethod
    def joined(cls, parts: Sequence[Moves]) -> Moves:
        columns = np.arange(max(part.options.shape[1] for part in parts))
        padded = [(part, np.where(columns < part.options.shape[1], columns, 0)) for part in parts]
        return cls(
            np.concatenate([moves.decisions[:, kept] for moves, kept in padded]),
            np.concatenate([moves.options[:, kept] for moves, kept in padded]),
        )

    def in_batches(self, design: Designs, poll: Poll = no_poll) -> Iterator[Moves]:
        """In parts whose designs make a small matrix. There is one even if there are no moves."""
        for rows in batches(max(len(self), 1), len(design)):
            poll()
            yield self[rows]

    def made(self, design: Designs, row: int) -> Designs:
        """A copy of the design with one move made."""
        result = design.copy()
        result[self.decisions[row]] = self.options[row]
        return result

    def designs(self, design: Designs) -> Designs:
        """One copy of the design for each move, with that move made."""
        designs = design[None].repeat(len(self), axis=0)
        designs[np.arange(len(self))[:, None], self.decisions] = self.options
        return designs

    def changing(self, design: Designs) -> Flags:
        """Whether each move changes the design at all."""
        return np.asarray((design[self.decisions] != self.options).any(axis=1))

    def allowed(self, decisions: Decisions, design: Designs) -> Flags:
        """Whether each move leads to an allowed design."""
        if decisions.is_tied:
            return decisions.allows(self.designs(design))
        if math.isinf(decisions.budget):
            return np.ones(len(self), dtype=bool)
        which, costs = self.decisions, decisions.costs
        extra = costs[which, self.options] - costs[which, design[which]]
        extra[:, 1:][which[:, 1:] == which[:, :1]] = 0
        return np.asarray(decisions.cost(design) + extra.sum(axis=1) <= decisions.spendable)
