"""Moves: small changes to a design, listed without copying the design."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Flags, Indices
from .decisions import Decisions, Designs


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
        """Each option of each decision that has a choice. See also `changing`."""
        counts = decisions.option_counts[:, None]
        which, option = np.nonzero((np.arange(decisions.costs.shape[1]) < counts) & (counts > 1))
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
        columns = np.arange(max(self.options.shape[1], other.options.shape[1]))
        parts = [(m, np.where(columns < m.options.shape[1], columns, 0)) for m in (self, other)]
        return Moves(
            np.concatenate([moves.decisions[:, kept] for moves, kept in parts]),
            np.concatenate([moves.options[:, kept] for moves, kept in parts]),
        )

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
