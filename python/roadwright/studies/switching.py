"""Switching values: how far an assumption can move before the first stage of a programme changes.

A search is costly, and valuing a few programmes is cheap. So the programmes that searches have
found are held against each other to guess the value, and further searches only test the guess.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.programme.variations import Assumption, Changes
from ..support.arrays import Designs, Floats
from ..support.text import listing

# For one assumption in one direction.
MOST_SEARCHES = 8
# A rival must gain this share of the objective, so that the solver's error switches nothing.
_LEAST_GAIN = 1e-9


class SwitchingValue(NamedTuple):
    """`value` is NaN where no change was found."""

    what: str
    value: float
    change: str


@dataclass(frozen=True)
class Means:
    """What the study lends to the search for switching values.

    Attributes:
        revised: The problem under changes to its model. It raises `InputError` if no programme
            then keeps the rules.
        objectives: Of some designs.
        best: The result of a search from a design, if one is given.
    """

    revised: Callable[[Changes], Programme]
    objectives: Callable[[Programme, Designs], Floats]
    best: Callable[[Programme, Designs | None], ProgrammeResult]


class _Finding(NamedTuple):
    """The best programme at some number of steps from the value as given, if there is one."""

    steps: int
    design: Designs | None
    is_proven: bool = True


class SwitchFinder:
    """For one assumption, in the direction of the sign `side`.

    Args:
        cases: By shift: the best programmes that are known, with the recommended one at 0, and
            `None` where none keeps the rules.
    """

    def __init__(
        self,
        assumption: Assumption,
        side: int,
        cases: dict[float, ProgrammeResult | None],
        means: Means,
    ) -> None:
        given = cases[0]
        assert given is not None
        self._assumption, self._side, self._means = assumption, side, means
        self._given = _Finding(0, given.design, given.status == "optimal")
        self._first_stage = given.design == 1
        self._rivals = [given.design, *(best.design for best in cases.values() if best)]
        self._reach = abs(assumption.reach[side > 0])
        self._last = math.ceil(round(self._reach / assumption.step, 6))
        self._cases = {round(side * shift / assumption.step, 6): cases[shift] for shift in cases}
        self._searches = 0

    def find(self, names: Sequence[str]) -> SwitchingValue:
        what = f"{'higher' if self._side > 0 else 'lower'} {self._assumption.name}"
        inner, outer = self._bracket()
        if outer is None:
            change = f"No change was found as far as {self._label(inner)}"
            if not self._last:
                change = "It cannot be lower"
            return SwitchingValue(what, math.nan, change + self._doubt(inner))
        while outer.steps - inner.steps > 1 and self._searches < MOST_SEARCHES:
            found = self._searched(self._guess(inner.steps, outer.steps))
            inner, outer = (found, outer) if self._holds(found.design) else (inner, found)
        if not self._holds(rival := self._best_rival(self._means.revised({}))):
            change = "A programme was found that beats the recommended one even as given. In it, "
            return SwitchingValue(what, math.nan, change + self._difference(rival, names))
        change = f"At {self._label(outer)}, {self._difference(outer.design, names)}"
        if outer.steps - inner.steps > 1:
            since = self._label(inner) if inner.steps else "the value as given"
            change += f". It first changes somewhere between there and {since}"
        value = self._assumption.value(self._shift(outer.steps))
        return SwitchingValue(what, value, change + self._doubt(inner, outer))

    def _bracket(self) -> tuple[_Finding, _Finding | None]:
        """The furthest finding with the same first stage, and the next, if there is one."""
        inner = self._given
        of_case = max(round(max(self._cases)), 1)
        stops = {min(of_case, self._last), round(math.sqrt(of_case * self._last)), self._last}
        for steps in sorted(steps for steps in stops if 0 < steps <= self._last):
            if not self._holds((found := self._searched(steps)).design):
                return inner, found
            inner = found
        return inner, None

    def _guess(self, inner: int, outer: int) -> int:
        """Where to search next. Every third search halves the range, in case the guesses creep."""
        if self._searches % 3 == 2:
            return (inner + outer) // 2
        near, far = inner, outer
        while far - near > 1:
            middle = (near + far) // 2
            holds = self._holds(self._best_rival(self._problem(middle)))
            near, far = (middle, far) if holds else (near, middle)
        return near if near > inner else far

    def _searched(self, steps: int) -> _Finding:
        if (problem := self._problem(steps)) is None:
            return _Finding(steps, None)
        if (best := self._cases.get(steps)) is None:
            self._searches, start = self._searches + 1, self._best_rival(problem)
            best = self._means.best(problem.informed(), start)
        self._rivals.append(best.design)
        return _Finding(steps, self._best_rival(problem), best.status == "optimal")

    def _best_rival(self, problem: Programme | None) -> Designs | None:
        """Of those that keep the rules. In a tie the first stage stays."""
        rivals = np.unique(self._rivals, axis=0)
        if problem is None or not len(rivals := rivals[problem.decisions.allows(rivals)]):
            return None
        objectives = self._means.objectives(problem.informed(), rivals)
        if not np.isfinite(objectives).any():
            return None
        margin = max(_LEAST_GAIN, problem.noise) * abs(objectives.min())
        holds = np.array([self._holds(rival) for rival in rivals])
        return np.asarray(rivals[np.argmin(np.where(holds, objectives - margin, objectives))])

    def _problem(self, steps: int) -> Programme | None:
        try:
            return self._means.revised(self._assumption.changes(self._shift(steps)))
        except InputError:
            return None

    def _holds(self, design: Designs | None) -> bool:
        return design is not None and bool(((design == 1) == self._first_stage).all())

    def _shift(self, steps: int) -> float:
        return round(self._side * min(steps * self._assumption.step, self._reach), 12)

    def _label(self, finding: _Finding) -> str:
        return self._assumption.label(self._shift(finding.steps))

    def _difference(self, design: Designs | None, names: Sequence[str]) -> str:
        if design is None:
            return "no programme was found that keeps the rules"
        projects, is_first = np.array(names, dtype=object), design == 1
        verbs = {
            "gains": is_first & ~self._first_stage,
            "postpones": self._first_stage & (design > 1),
            "drops": self._first_stage & (design == 0),
        }
        parts = [f"{verb} {listing(projects[some])}" for verb, some in verbs.items() if some.any()]
        return "the first stage " + "; ".join(parts)

    def _doubt(self, *findings: _Finding) -> str:
        is_proven = all(finding.is_proven for finding in (self._given, *findings))
        return "" if is_proven else " (not proven)"
