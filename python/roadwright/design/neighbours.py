"""The moves around a design. Each brings along what the requirements ask, but may break a budget
or a group: see `Moves.allowed`."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Flags, Indices
from .decisions import Decisions, Designs
from .moves import Moves, Poll, no_poll


def changes(decisions: Decisions, design: Designs, poll: Poll = no_poll) -> Moves:
    """Each gives one decision another option."""
    moves = Moves.every_option(decisions)
    return completed(decisions, design, moves[moves.changing(design)], poll)


def drops(decisions: Decisions, design: Designs, among: Flags | bool = True) -> Moves:
    """Each gives up one decision."""
    which = np.flatnonzero((design != 0) & among)
    return completed(decisions, design, Moves.single(which, np.zeros_like(design[which])))


def adds(decisions: Decisions, design: Designs, among: Flags | bool = True) -> Moves:
    """Each takes one more decision."""
    which = np.flatnonzero((design == 0) & among)
    row, column = np.nonzero(decisions.permitted[which, 1:])
    return completed(decisions, design, Moves.single(which[row], column.astype(np.uint8) + 1))


def swaps(
    decisions: Decisions, design: Designs, moves: Moves, dropped: Indices, poll: Poll = no_poll
) -> Moves:
    """Each of the `moves`, together with giving up the decisions in its row of `dropped`."""
    both = Moves(
        np.hstack([moves.decisions, dropped]),
        np.hstack([moves.options, np.zeros(dropped.shape, dtype=np.uint8)]),
    )
    return completed(decisions, design, both, poll)


def completed(decisions: Decisions, design: Designs, moves: Moves, poll: Poll = no_poll) -> Moves:
    """A drop takes its dependants along, and an addition its requirements."""
    if not len(decisions.requires) or not len(moves):
        return moves
    whole = []
    for part in moves.in_batches(design, poll):
        designs = part.designs(design)
        kept = decisions.without_dependants(np.where(designs == 0, designs, design))
        designs = np.where(designs == design, kept, designs)
        whole.append(Moves.towards(design, decisions.with_requirements(designs)))
    return Moves.joined(whole)


def allowed_designs(decisions: Decisions, design: Designs, moves: Moves) -> Designs:
    """Where the moves lead, of those that keep the rules."""
    designs = moves.designs(design)
    return designs[decisions.allows(designs)]
