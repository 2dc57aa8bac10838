"""Rules beside the budget and the groups: restricted options, bounded sums, and requirements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Designs, Flags, Floats, Indices
from ..support.text import amount

# Lets costs of 0.1 and 0.2 fit a budget of 0.3.
BUDGET_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Restriction:
    """One decision may take only some of its options.

    Attributes:
        options: By option: whether it is permitted.
        rule: The rule as a clause, such as "A is committed".
        breach: What a design that breaks it does, such as "leaves out A, which is committed".
    """

    decision: int
    options: Flags
    rule: str
    breach: str


@dataclass(frozen=True, eq=False)
class BoundedSum:
    """A sum over the decisions, each of which adds its amount times the weight of its option.

    Attributes:
        amounts: By decision.
        weights: By option. None is negative, and that of option 0 is 0.
        bound: The most that the sum may be or, with `is_minimum`, the least.
        rule: The rule as a clause.
        breach: What a design that breaks it does: the words before its sum, and those after.
    """

    amounts: Floats
    weights: Floats
    bound: float
    rule: str
    breach: tuple[str, str]
    is_minimum: bool = False


class Sums:
    """Bounded sums as rows that all have an upper bound: a minimum is negated.

    A *cap* is a row with no negative amount and no negative bound, so taking more never mends it.
    Any other row is a *quota*, which a design may have to take more to meet.

    Attributes:
        amounts: By row and decision.
        weights: By row and option.
        most: By row, with room for rounding.
    """

    def __init__(self, rows: Sequence[BoundedSum], decisions: int, options: int) -> None:
        self.rows = tuple(rows)
        self._signs = np.array([-1.0 if row.is_minimum else 1.0 for row in rows])
        amounts = np.array([row.amounts for row in rows]).reshape(len(rows), decisions)
        self.amounts: Floats = self._signs[:, None] * amounts
        self.weights: Floats = np.array([row.weights for row in rows]).reshape(len(rows), options)
        bounds = self._signs * np.array([row.bound for row in rows])
        self.is_cap: Flags = (self.amounts >= 0).all(axis=1) & (bounds >= 0)
        self.has_quotas = not self.is_cap.all()
        # Amounts of both signs may cancel, and leave an error of their own size.
        mixed = np.minimum(amounts.max(axis=1, initial=0), -amounts.min(axis=1, initial=0))
        self.most: Floats = bounds + BUDGET_ROUNDING * (abs(bounds) + mixed)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def helpful(self) -> Flags:
        """By decision: whether taking it can help to meet a quota."""
        return np.asarray((self.amounts < 0).any(axis=0))

    def totals(self, designs: Designs) -> Floats:
        """By design and row."""
        totals = np.zeros((*designs.shape[:-1], len(self)))
        for option in range(1, self.weights.shape[1] if len(self) else 0):
            totals += ((designs == option) @ self.amounts.T) * self.weights[:, option]
        return totals

    def by_option(self) -> Floats:
        """By row, decision and option: what taking it adds."""
        return self.amounts[:, :, None] * self.weights[:, None, :]

    def lowest(self, options: Flags) -> Floats:
        """By decision and row: the least that it can add, at option 0 or one of its `options`."""
        heaviest = np.where(options[:, None, :], self.weights, 0).max(axis=2, initial=0)
        return np.asarray(np.minimum(self.amounts.T, 0) * heaviest)

    def breaches(self, totals: Floats) -> list[str]:
        """What a design with these totals does wrong."""
        return [
            amount(self._signs[row] * totals[row] + 0.0).join(self.rows[row].breach)
            for row in np.flatnonzero(totals > self.most)
        ]


class Reach:
    """Where the arrows from `sources` to `targets` lead, however indirectly.

    What a decision reaches is found once, so that a long chain costs no pass for each of its links.
    """

    def __init__(self, sources: Indices, targets: Indices) -> None:
        self._sources, self._targets = sources, targets
        self._next: dict[int, list[int]] = {}
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            self._next.setdefault(source, []).append(target)
        self._reached: dict[int, Indices] = {}

    def spread(self, marked: Flags) -> Flags:
        """A copy that also marks, in each row, all that is reached from its marks."""
        if not self._next:
            return marked.copy()
        result = marked.reshape(-1, marked.shape[-1]).copy()
        rows, arrows = np.nonzero(result[:, self._sources] & ~result[:, self._targets])
        targets = self._targets[arrows]
        order = np.argsort(targets, kind="stable")
        distinct, firsts = np.unique(targets[order], return_index=True)
        for target, alike in zip(distinct.tolist(), np.split(rows[order], firsts)[1:], strict=True):
            result[alike[:, None], self._from(target)] = True
        return result.reshape(marked.shape)

    def _from(self, start: int) -> Indices:
        """The start too."""
        if start not in self._reached:
            found, waiting = {start}, [start]
            while waiting:
                for target in self._next.get(waiting.pop(), ()):
                    if target not in found:
                        found.add(target)
                        waiting.append(target)
            self._reached[start] = np.fromiter(found, np.int32)
        return self._reached[start]
