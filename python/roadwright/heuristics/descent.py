"""Local search by adding, dropping and swapping."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..design.decisions import Designs
from ..design.listing import random_design
from ..design.moves import Moves
from ..design.neighbours import allowed_designs, changes, swaps
from ..search.method import Method
from ..search.search import Search
from ..support.arguments import whole_number
from .starts import given_start, serving_design


@dataclass(frozen=True, kw_only=True)
class Descent(Method):
    """Takes the best add or drop while one improves; failing that, a swap.

    Starts from the search's start or the least design, and then from `restarts` random ones.
    """

    restarts: int = 0

    def __post_init__(self) -> None:
        whole_number("restarts", self.restarts)

    def run(self, search: Search) -> None:
        start = given_start(search)
        descend(search, serving_design(search) if start is None else start)
        for _ in range(self.restarts):
            descend(search, random_design(search.decisions, search.rng, poll=search.check_limits))


def descend(search: Search, design: Designs) -> tuple[Designs, float]:
    """The local optimum below a design, and its objective."""
    value = search.value(design)
    while True:
        for moves in _neighbourhoods(search, design):
            best, least = design, value
            for part in moves.in_batches(design):
                candidates = allowed_designs(search.decisions, design, part)
                values = search.evaluate(candidates)
                if values.min(initial=math.inf) < least:
                    best, least = candidates[values.argmin()], float(values.min())
            if least < value:
                design, value = best, least
                break
        else:
            return design, value


def _neighbourhoods(search: Search, design: Designs) -> Iterator[Moves]:
    decisions, poll = search.decisions, search.check_limits
    yield changes(decisions, design, poll)
    added = Moves.every_option(decisions)
    added = added[(design[added.decisions[:, 0]] == 0) & added.changing(design)]
    for dropped in search.rng.permutation(np.flatnonzero(design)):
        yield swaps(decisions, design, added, np.full((len(added), 1), dropped), poll)
