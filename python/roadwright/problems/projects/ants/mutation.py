"""The ant system's mutation round: rare projects give way to frequent ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....design.decisions import Decisions, Designs
from ....design.moves import Moves
from ....search.search import Search
from ....support.arrays import Floats, Indices

_COUNTED = 3
_PARENTS = 2


class Round(NamedTuple):
    """The designs of one round that serve all demand, best first."""

    designs: Designs
    values: Floats


def mutants(search: Search, past: Sequence[Round]) -> Designs:
    """A new design for each of the two best of every round, and of all rounds together."""
    everything = np.concatenate([round_.designs for round_ in past])
    overall = everything[np.concatenate([round_.values for round_ in past]).argsort(kind="stable")]
    # The random part only breaks ties.
    frequency = _frequency(past) + search.rng.random(len(search.decisions))
    found: dict[bytes, Designs] = {}
    for ranked in (*(round_.designs for round_ in past), overall):
        for parent in ranked[:_PARENTS]:
            for mutant in _exchanges(search, parent, np.argsort(frequency)):
                if not search.has_seen(mutant) and mutant.tobytes() not in found:
                    found[mutant.tobytes()] = mutant
                    break
    return np.array(list(found.values()), dtype=np.uint8).reshape(-1, len(search.decisions))


def _frequency(past: Sequence[Round]) -> Floats:
    """How often each project is built in the three best designs that each round brought anew."""
    counted: set[bytes] = set()
    frequency = np.zeros(past[0].designs.shape[1])
    for round_ in past:
        fresh = (design for design in round_.designs if design.tobytes() not in counted)
        for design in islice(fresh, _COUNTED):
            counted.add(design.tobytes())
            frequency += design
    return frequency


def _exchanges(search: Search, parent: Designs, rarest_first: Indices) -> Iterator[Designs]:
    """One project for another; and when those are used up, several for one."""
    built = rarest_first[parent[rarest_first] != 0]
    wanted = rarest_first[parent[rarest_first] == 0][::-1]
    one = [built[rank : rank + 1] for rank in range(len(built))]
    several = [built[:count] for count in range(2, len(built) + 1)]
    for dropped in one + several:
        search.check_limits()
        yield from _replacements(search.decisions, parent, dropped, wanted)


def _replacements(
    decisions: Decisions, parent: Designs, dropped: Indices, wanted: Indices
) -> Designs:
    reduced = parent.copy()
    reduced[dropped] = 0
    reduced = decisions.without_dependants(reduced[None])[0]
    additions = Moves.single(wanted, np.ones(len(wanted), np.uint8))
    designs = decisions.with_requirements(additions.designs(reduced))
    return designs[decisions.allows(designs)]
