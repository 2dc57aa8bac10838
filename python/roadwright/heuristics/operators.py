"""The operators of the genetic algorithm. Any function of the same shape can replace one.

- A selection takes the population's objectives, all finite or all `inf`, and returns a position.
- A crossover takes three parents as the rows of a matrix, and returns a child. Most use two.
- A mutation takes a design and each decision's number of options, and returns a design.

The last argument is always the search's random generator. Arrays given are read-only.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..design.decisions import Designs
from ..support.arrays import Floats

Selection = Callable[[Floats, Generator], int]
Crossover = Callable[[Designs, Generator], Designs]
Mutation = Callable[[Designs, Designs, Generator], Designs]


def random_selection(values: Floats, rng: Generator) -> int:
    return int(rng.integers(len(values)))


def roulette(values: Floats, rng: Generator) -> int:
    """In proportion to the lead over the worst design, plus a share that keeps it in play.

    Objectives differ by a few per cent, so their inverses would select almost at random.
    """
    if values.min() == values.max():
        return random_selection(values, rng)
    lead = values.max() - values
    return _weighted_choice(lead + lead.max() / len(values), rng)


def rank(values: Floats, rng: Generator) -> int:
    """The best of N has weight N, and the worst 1."""
    worst_first = np.argsort(-values, kind="stable")
    return int(worst_first[_weighted_choice(np.arange(1.0, len(values) + 1), rng)])


def tournament(values: Floats, rng: Generator, *, size: int = 4) -> int:
    """The best of `size` drawn at random."""
    entrants = rng.permutation(len(values))[:size]
    return int(entrants[values[entrants].argmin()])


def _weighted_choice(weights: Floats, rng: Generator) -> int:
    edges = weights.cumsum()
    return int(edges.searchsorted(rng.random() * edges[-1]))


def one_point(parents: Designs, rng: Generator) -> Designs:
    cut = rng.integers(1, max(parents.shape[1], 2))
    return np.concatenate([parents[0, :cut], parents[1, cut:]])


def two_point(parents: Designs, rng: Generator) -> Designs:
    start, end = np.sort(rng.choice(parents.shape[1] + 1, size=2, replace=False))
    return np.concatenate([parents[0, :start], parents[1, start:end], parents[0, end:]])


def uniform(parents: Designs, rng: Generator) -> Designs:
    return np.asarray(np.where(rng.random(parents.shape[1]) < 0.5, parents[0], parents[1]))


def half_uniform(parents: Designs, rng: Generator) -> Designs:
    """Exactly half of the decisions on which the parents differ come from the second."""
    differing = rng.permutation(np.flatnonzero(parents[0] != parents[1]))
    swapped = differing[: len(differing) // 2]
    child: Designs = parents[0].copy()
    child[swapped] = parents[1, swapped]
    return child


def three_parent(parents: Designs, rng: Generator) -> Designs:
    """The third parent decides where the first two differ."""
    return np.asarray(np.where(parents[0] == parents[1], parents[0], parents[2]))


def random_mutation(design: Designs, option_counts: Designs, rng: Generator) -> Designs:
    """One decision takes a random option, which may be the one that it had."""
    mutant = design.copy()
    decision = rng.integers(len(design))
    mutant[decision] = rng.integers(option_counts[decision])
    return mutant


def bit_flip(design: Designs, option_counts: Designs, rng: Generator) -> Designs:
    """One decision takes another option, and so does each of the others with chance 1/n."""
    mutant = design.copy()
    free = np.flatnonzero(option_counts > 1)
    if len(free):
        flips = rng.random(len(free)) < 1 / len(free)
        flips[rng.integers(len(free))] = True
        counts = option_counts[free[flips]]
        mutant[free[flips]] = (design[free[flips]] + rng.integers(1, counts)) % counts
    return mutant


SELECTIONS: dict[str, Selection] = {
    "random": random_selection,
    "roulette": roulette,
    "rank": rank,
    "tournament": tournament,
}
CROSSOVERS: dict[str, Crossover] = {
    "one-point": one_point,
    "two-point": two_point,
    "uniform": uniform,
    "half-uniform": half_uniform,
    "three-parent": three_parent,
}
MUTATIONS: dict[str, Mutation] = {"random": random_mutation, "bit-flip": bit_flip}
