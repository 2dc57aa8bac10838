"""The rules as an integer program: it completes a design, or finds the rules that clash."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import InputError
from ..support import highs
from ..support.arrays import Designs, Flags, Floats, Indices
from ..support.text import amount, listing

if TYPE_CHECKING:
    from .decisions import Decisions

# Effort is counted in nodes, as a clock would make results differ from run to run.
_OPTIONS: highs.Options = {"mip_max_nodes": 20_000, "mip_feasibility_tolerance": 1e-9}
_GAP = 1e-4
# Solutions that keep the rules only within the tolerances of HiGHS, and so are ruled out in turn.
_MOST_NEAR_MISSES = 20


class Undecided(InputError):
    """HiGHS found neither a design nor a proof that there is none."""


class _Rule(NamedTuple):
    """Inequalities over *cells*, which are a decision and one of its options as one number.

    `rows`, `cells` and `values` are by entry, and every row's sum is at most `most`.
    """

    text: str
    rows: Indices
    cells: Indices
    values: Floats
    most: float


class Completion:
    """Solves for designs that keep the rules of some decisions."""

    def __init__(self, decisions: Decisions) -> None:
        self._decisions, self._width = decisions, decisions.costs.shape[1]
        self._exists = np.arange(self._width) < decisions.option_counts[:, None]
        self._rules = list(self._linear_rules())
        # Taking any other decision can only break rules.
        self._useful = decisions.needed(decisions.sums.helpful.astype(np.uint8))

    def best(
        self,
        losses: Floats,
        taken: Designs | None = None,
        poll: Callable[[], object] | None = None,
    ) -> Designs | None:
        """The allowed design of least loss that holds what is `taken`; `None` if there is none.

        `losses` is by decision and option. Beside what is taken, the design holds only what is
        committed, what helps to meet a quota, and what those require.
        """
        cells = self._exists & self._useful[:, None]
        if taken is not None:
            cells = self._exists & (self._useful | self._decisions.needed(taken))[:, None]
            cells &= (taken[:, None] == 0) | (taken[:, None] == np.arange(self._width))
        return self._solve(self._rules, cells, losses, poll)

    def clash(self) -> list[str]:
        """Rules that no design keeps together, though it could if any one of them were dropped."""
        cells, losses = self._exists & self._useful[:, None], np.zeros(self._exists.shape)

        def hold(rules: Sequence[_Rule]) -> bool:
            try:
                return self._solve(rules, cells, losses, None) is not None
            except Undecided:
                return True

        kept = [rule for rule in self._rules if rule.most < 0 or cells.flat[rule.cells].any()]
        # Most rules play no part, so they are dropped in runs that halve down to single rules.
        run = len(kept)
        while run > 1:
            run, first = (run + 1) // 2, 0
            while first < len(kept):
                if hold(others := kept[:first] + kept[first + run :]):
                    first += run
                else:
                    kept = others
        return [rule.text for rule in kept]

    def _linear_rules(self) -> Iterator[_Rule]:
        decisions, names, sums = self._decisions, self._decisions.names, self._decisions.sums
        for restriction in decisions.restrictions:
            cells = restriction.decision * self._width + np.flatnonzero(~restriction.options)
            yield _Rule(restriction.rule, 0 * cells, cells, np.ones(len(cells)), 0.0)
        for one, other in decisions.requires.tolist():
            # A row for each option of the one: it needs an option of the other that is in time.
            options, (rows, serving) = np.arange(1, self._width), decisions.in_time(one, other).T
            yield _Rule(
                f"{names[one]} requires {names[other]}",
                np.append(options, rows) - 1,
                np.append(one * self._width + options, other * self._width + serving),
                np.append(np.ones(len(options)), -np.ones(len(rows))),
                0.0,
            )
        for name, group in zip(decisions.group_names, decisions.groups, strict=True):
            cells = (group[:, None] * self._width + np.arange(1, self._width)).ravel()
            text = f"{listing(names[member] for member in group)} are rivals in the group {name}"
            yield _Rule(text, 0 * cells, cells, np.ones(len(cells)), 1.0)
        for row, amounts, most in zip(sums.rows, sums.amounts, sums.most, strict=True):
            yield from _sum_rule(row.rule, np.outer(amounts, row.weights), most)
        if not decisions.has_budget_in_sums:
            text = f"the budget is {amount(decisions.budget)}"
            yield from _sum_rule(text, decisions.costs, decisions.spendable)

    def _solve(
        self,
        rules: Sequence[_Rule],
        cells: Flags,
        losses: Floats,
        poll: Callable[[], object] | None,
    ) -> Designs | None:
        """`cells` says which options may be chosen. A decision with none stays at option 0."""
        decision, option = np.nonzero(cells)
        model = highs.Model()
        scale = abs(losses[cells]).max(initial=0) or 1
        columns = model.add_columns(losses[cells] / scale, upper=1, integer=True)
        deciding, which = np.unique(decision, return_inverse=True)
        model.add_entries(model.add_rows(len(deciding), lower=1, upper=1)[which], columns, 1.0)
        rows, positions, values, most = _stacked(rules, cells)
        model.add_entries(model.add_rows(len(most), upper=most)[rows], positions, values)
        waiting = None if poll is None else lambda _: poll()
        for _ in range(_MOST_NEAR_MISSES):
            solution = highs.solve(model, gap=_GAP, threads=1, poll=waiting, options=_OPTIONS)
            if solution.status == "infeasible":
                return None
            if solution.values is None:
                break
            chosen = solution.values > 0.5
            if (np.bincount(rows, values * chosen[positions], len(most)) <= most).all():
                design = self._decisions.nothing()
                design[decision[chosen]] = option[chosen]
                return design
            model.add_entries(model.add_rows(1, upper=len(deciding) - 1), columns[chosen], 1.0)
        raise Undecided(
            "no design that keeps all the rules was found, though there may be one: leave more "
            "room in the budgets, or between the limits' at_least and at_most"
        )


def _sum_rule(text: str, amounts: Floats, most: float) -> Iterator[_Rule]:
    """`amounts` is by decision and option. It is scaled, since tolerances are absolute."""
    if math.isfinite(most):
        cells = np.flatnonzero(amounts)
        scale = max(abs(most), abs(amounts).max(initial=0)) or 1
        yield _Rule(text, 0 * cells, cells, amounts.flat[cells] / scale, most / scale)


def _stacked(rules: Sequence[_Rule], cells: Flags) -> tuple[Indices, Indices, Floats, Floats]:
    """By entry: the row, the position among the `cells`, and the value. By row: the bound."""
    heights = np.array([rule.rows.max(initial=0) + 1 for rule in rules], dtype=np.intp)
    firsts, none = np.cumsum(heights) - heights, np.zeros(0, dtype=np.intp)
    rows = np.concatenate([none, *(r.rows + f for r, f in zip(rules, firsts, strict=True))])
    named = np.concatenate([none, *(rule.cells for rule in rules)])
    values = np.concatenate([np.zeros(0), *(rule.values for rule in rules)])
    kept = cells.flat[named]
    most = np.repeat([rule.most for rule in rules], heights)
    return rows[kept], np.cumsum(cells)[named[kept]] - 1, values[kept], most
