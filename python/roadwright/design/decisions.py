"""The decisions of a problem, and the rules that say which designs are allowed."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..support.arrays import Designs as Designs
from ..support.arrays import Flags, Floats, Indices, frozen
from ..support.limits import check_count
from ..support.text import amount, listing
from .completion import Completion
from .decision_arguments import (
    budget_amount,
    checked_costs,
    checked_option_counts,
    requirement_rows,
)
from .rules import BUDGET_ROUNDING, BoundedSum, Reach, Restriction, Sums

# A choice among projects also takes plans, which go by names.
DesignsLike = ArrayLike | Collection[str] | Sequence[Collection[str]]
_MOST_RULES_LISTED = 30
_Decisions = TypeVar("_Decisions", bound="Decisions")


class Decisions:
    """What can be decided. Option 0 of each decision leaves things as they are, and is free.

    A decision is *taken* in a design where its option is not 0.

    Attributes:
        names: By decision.
        option_counts: By decision: how many options it has.
        costs: By decision and option.
        budget: The most that a design may cost; `inf` for no limit.
        groups: Arrays of decisions, of which at most one may be taken.
        requires: Rows (decision, other): taking the first needs the other taken.
        committed: The decisions that every allowed design takes.
        permitted: By decision and option: whether the `restrictions` let it be chosen.
        sums: The limits on sums of what is taken, other than the one budget.
        has_budget_in_sums: Whether rows of `sums` stand for the budget, as those of stages do.
        dtype: That of a design. Only a widening's, which holds amounts, is not `uint8`.
    """

    dtype: ClassVar[type[Any]] = np.uint8
    has_budget_in_sums: ClassVar[bool] = False

    def __init__(
        self,
        names: Sequence[str],
        costs: ArrayLike,
        *,
        option_counts: ArrayLike | None = None,
        budget: float | str | None = None,
        groups: Sequence[str | Sequence[str] | None] = (),
        requires: Mapping[str, Sequence[str]] | None = None,
        committed: Sequence[str] = (),
    ) -> None:
        """`groups` names each decision's group or groups. `budget` may be a share: `"50%"`."""
        self.names = tuple(names)
        check_count("decisions", len(self.names))
        self.costs = checked_costs(self.names, costs)
        self.option_counts = checked_option_counts(self.costs, option_counts)
        if len(groups) > len(self.names):
            raise InputError(f"groups has {len(groups)} entries for {len(self.names)} decisions")
        self.budget = budget_amount(budget, self.costs)
        members: dict[str, list[int]] = {}
        for decision, given in enumerate(groups):
            for group in dict.fromkeys(given) if isinstance(given, list | tuple) else [given]:
                if group is not None:
                    members.setdefault(str(group), []).append(decision)
        self.group_names = tuple(name for name, listed in members.items() if len(listed) > 1)
        self.groups = tuple(frozen(np.array(members[name])) for name in self.group_names)
        self._members = np.concatenate([np.zeros(0, dtype=np.intp), *self.groups])
        self._group_starts = np.cumsum([0, *map(len, self.groups)])[:-1]
        self.requires = requirement_rows(self.names, requires or {})
        self._required, self._dependent = Reach(*self.requires.T), Reach(*self.requires.T[::-1])
        owed = requirement_rows(self.names, {name: [name] for name in committed})[:, 0]
        taking = np.arange(self.costs.shape[1]) > 0
        self._commitments = [
            Restriction(d, taking, f"{name} is committed", f"leaves out {name}, which is committed")
            for d, name in zip(owed.tolist(), dict.fromkeys(committed), strict=True)
        ]
        self._settle_rules()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def spendable(self) -> float:
        """The budget, with room for rounding."""
        return self.budget * (1 + BUDGET_ROUNDING)

    def with_budget(self: _Decisions, budget: float | str | None) -> _Decisions:
        other = copy.copy(self)
        other.budget = budget_amount(budget, self.costs)
        other._settle_rules()
        return other

    def nothing(self) -> Designs:
        return np.zeros(len(self), dtype=self.dtype)

    def least(self) -> Designs:
        """An allowed design that takes only what is committed, what that requires, and what it
        must to reach the minimum of each limit."""
        return self._least.copy()

    @property
    def is_tied(self) -> bool:
        """Whether there is any rule beside the one budget."""
        return bool(self.groups or len(self.requires) or self.restrictions or len(self.sums))

    @property
    def limits(self) -> Floats:
        """The most that may be drawn from each purse: the budget, and then each other cap."""
        caps = self.sums.most[self.sums.is_cap]
        return caps if self.has_budget_in_sums else np.append(self.spendable, caps)

    def drawn(self, designs: ArrayLike) -> Floats:
        """By design and purse: what it spends. The decisions' shares add up."""
        designs = as_designs(self, designs)
        caps = self.sums.totals(designs)[..., self.sums.is_cap]
        if self.has_budget_in_sums:
            return caps
        return np.concatenate([self.cost(designs)[..., None], caps], axis=-1)

    def affordable_options(self) -> Flags:
        """By decision and option: whether it is permitted, and within every cap by itself."""
        fits = self.permitted & (self.costs <= self.spendable)
        for row in np.flatnonzero(self.sums.is_cap):
            fits &= np.outer(self.sums.amounts[row], self.sums.weights[row]) <= self.sums.most[row]
        return fits

    def may_complete(self, designs: Designs, decided: Indices) -> Flags:
        """False where no options for the other decisions, which are 0, make a design allowed."""
        completed = self.with_requirements(designs)
        kept = (completed[:, decided] == designs[:, decided]).all(axis=1)
        return np.asarray(
            kept & self.has_room_for(completed) & self._may_meet_quotas(designs, decided)
        )

    def complaint(self, design: Designs) -> str | None:
        """The first rule that a design breaks, in words that go on from the design's name."""
        if self.allows(design):
            return None
        return next(self._breaches(design), "breaks a rule of this problem")

    def broken_rules(self, design: ArrayLike, /) -> list[str]:
        """A sentence for each rule that a design breaks."""
        return [f"The plan {breach}." for breach in self._breaches(one_design(self, design))]

    def in_time(self, one: int, other: int) -> Indices:
        """Rows (option of `one`, option of `other`) in which the other meets its requirement."""
        return np.argwhere(np.ones((self.costs.shape[1] - 1,) * 2)) + 1

    def _breaches(self, design: Designs) -> Iterator[str]:
        if (cost := float(self.cost(design))) > self.spendable:
            yield f"costs {amount(cost)}, more than the budget of {amount(self.budget)}"
        yield from self.sums.breaches(self.sums.totals(design))
        yield from self._broken_ties(design != 0)
        yield from (r.breach for r in self.restrictions if not r.options[int(design[r.decision])])

    def _broken_ties(self, taken: Flags) -> Iterator[str]:
        names = np.array(self.names, dtype=object)
        for name, group in zip(self.group_names, self.groups, strict=True):
            if len(rivals := names[group[taken[group]]]) > 1:
                yield f"takes {' and '.join(rivals)}, which are of one group ({name})"
        unmet = taken[self.requires[:, 0]] & ~taken[self.requires[:, 1]]
        for one, other in names[self.requires[unmet]]:
            yield f"takes {one} but not {other}, which it requires"

    def _further_rules(self) -> tuple[list[Restriction], list[BoundedSum]]:
        """Those that a subclass has beside the constructor's."""
        return [], []

    def _settle_rules(self) -> None:
        """Works out what the rules permit, and refuses them if no design keeps them all."""
        restrictions, sums = self._further_rules()
        self.restrictions = (*self._commitments, *restrictions)
        self.sums = Sums(sums, *self.costs.shape)
        exists = np.arange(self.costs.shape[1]) < self.option_counts[:, None]
        permitted = exists.copy()
        for restriction in self.restrictions:
            permitted[restriction.decision] &= restriction.options
        self.permitted: Flags = frozen(permitted)
        self.committed: Indices = frozen(np.flatnonzero(~permitted[:, 0]))
        self._narrowed = np.flatnonzero((permitted != exists)[:, 1:].any(axis=1))
        self._least = self.nothing()
        if len(self.committed) or self.sums.has_quotas:
            self._least = self._first_allowed()

    def _first_allowed(self) -> Designs:
        earliest = (self.permitted & (np.arange(self.costs.shape[1]) > 0)).argmax(axis=1)
        owed = self.needed(self.nothing())
        design = np.where(owed, earliest, 0).astype(np.uint8)
        if design[owed].all() and self.allows(design):
            return design
        costs = np.where(self.permitted, self.costs, math.inf)[owed, 1:]
        cost = float(costs.min(axis=1, initial=math.inf).sum())
        if self.spendable < cost < math.inf:
            names = listing(
                self.names[decision] for decision in np.flatnonzero(owed > self.nothing())
            )
            raise InputError(
                f"all that is committed or included, with its requirements ({names}), would cost "
                f"{amount(cost)}, more than the {amount(self.budget)} that may be spent in all"
            )
        completion = Completion(self)
        # Even what is free is taken only where it is needed.
        token = 1e-3 * (self.costs.max() or 1) * (np.arange(self.costs.shape[1]) > 0)
        if (found := completion.best(self.costs + token)) is not None:
            return found
        clash = completion.clash()
        more = len(clash) - _MOST_RULES_LISTED
        listed = "; ".join(clash[:_MOST_RULES_LISTED]) + f"; and {more:,} more" * (more > 0)
        if len(clash) == 1:
            raise InputError(f"no choice of what to build can keep this rule: {listed}")
        raise InputError(f"these rules clash, so one of them must give way: {listed}")

    def _may_meet_quotas(self, designs: Designs, decided: Indices) -> Flags:
        if not self.sums.has_quotas:
            return np.ones(len(designs), dtype=bool)
        hope = np.delete(self.sums.lowest(self.permitted), decided, axis=0).sum(axis=0)
        return np.asarray((self.sums.totals(designs) + hope <= self.sums.most).all(axis=1))

    def _matrix(self, designs: DesignsLike, entries: str) -> NDArray[Any]:
        try:
            given = np.asarray(designs)
            given = given.astype(np.float64) if given.dtype == object else given
        except (TypeError, ValueError):
            raise InputError(f"designs must be a matrix of {entries}") from None
        if given.dtype.kind not in "buif":
            raise InputError(f"designs must hold {entries}, not {given.dtype}")
        matrix = given
        if given.ndim == 1:
            matrix = given[None] if given.size or not len(self) else given.reshape(0, len(self))
        if matrix.ndim != 2 or matrix.shape[1] != len(self):
            raise InputError(
                f"designs must have the shape (n, {len(self)}), one column for each decision, "
                f"not {given.shape}"
            )
        return matrix

    def checked(self, designs: DesignsLike) -> Designs:
        """A copy of the designs as a matrix of `uint8`. One design becomes one row."""
        matrix = self._matrix(designs, "option numbers")
        good = (matrix >= 0) & (matrix < self.option_counts)
        if matrix.dtype.kind == "f":
            good &= matrix == np.floor(matrix)
        if not good.all():
            row, column = np.argwhere(~good)[0]
            raise InputError(
                f"design {row} gives {self.names[column]} the option {matrix[row, column]}, "
                f"but its options are 0 to {self.option_counts[column] - 1}"
            )
        return np.array(matrix, dtype=np.uint8, order="C")

    def cost(self, designs: ArrayLike) -> Floats:
        """The cost of each design."""
        chosen: Floats = self.costs[np.arange(len(self)), as_designs(self, designs)]
        return np.asarray(chosen.sum(axis=-1))

    def allows(self, designs: ArrayLike) -> Flags:
        """Whether each design keeps every rule."""
        designs = as_designs(self, designs)
        allowed = self.has_room_for(designs)
        if len(self.requires):
            taken = designs != 0
            unmet = taken[..., self.requires[:, 0]] & ~taken[..., self.requires[:, 1]]
            allowed &= ~unmet.any(axis=-1)
        if len(self.committed):
            allowed &= designs[..., self.committed].all(axis=-1)
        if self.sums.has_quotas:
            allowed &= (self.sums.totals(designs) <= self.sums.most).all(axis=-1)
        return allowed

    def has_room_for(self, designs: ArrayLike) -> Flags:
        """Whether each design keeps the rules that taking more never mends: the budget, the
        groups, the caps, and the options that may not be taken."""
        designs = as_designs(self, designs)
        fits = np.ones(designs.shape[:-1], dtype=bool)
        if math.isfinite(self.budget) and not self.has_budget_in_sums:
            fits &= self.cost(designs) <= self.spendable
        if len(self.sums):
            within = self.sums.totals(designs) <= self.sums.most
            fits &= within[..., self.sums.is_cap].all(axis=-1)
        if self.groups:
            fits &= ~self.has_rivals(designs != 0)
        if len(self._narrowed):
            options = designs[..., self._narrowed]
            fits &= (self.permitted[self._narrowed, options] | (options == 0)).all(axis=-1)
        return fits

    def has_rivals(self, taken: Flags) -> Flags:
        """Whether each row takes more than one decision of a group."""
        counts = np.add.reduceat(taken[..., self._members], self._group_starts, -1, np.intp)
        return np.asarray((counts > 1).any(axis=-1))

    def required_by(self, designs: ArrayLike) -> Flags:
        """The decisions that are taken, and all that those require."""
        return self._required.spread(as_designs(self, designs) != 0)

    def depending_on(self, marked: Flags) -> Flags:
        """The marked decisions, and all that require one of them."""
        return self._dependent.spread(marked)

    def needed(self, designs: ArrayLike) -> Flags:
        """The decisions that are taken or committed, and all that those require."""
        return self.required_by(as_designs(self, designs) | ~self.permitted[:, 0])

    def with_requirements(self, designs: ArrayLike) -> Designs:
        """A copy of the matrix that also takes all that is committed or required."""
        designs = as_designs(self, designs)
        if len(self.committed):
            designs = np.where((designs == 0) & ~self.permitted[:, 0], self._least, designs)
        return self.with_prerequisites(designs)

    def with_prerequisites(self, designs: Designs) -> Designs:
        """As `with_requirements`, but what is committed is taken only where it is required."""
        if not len(self.requires):
            return designs.copy()
        return np.maximum(designs, self.required_by(designs))

    def without_dependants(self, designs: ArrayLike) -> Designs:
        """A copy of the matrix that gives up the decisions whose requirements are not met."""
        designs = as_designs(self, designs)
        return designs * ~self.depending_on(designs == 0) if len(self.requires) else designs.copy()


def as_designs(decisions: Decisions, designs: ArrayLike) -> Designs:
    """The designs in their own shape. An array of `uint8` options passes unchecked, for speed."""
    if isinstance(designs, np.ndarray):
        is_options = designs.dtype == np.uint8 == decisions.dtype
        if is_options and designs.shape[-1:] == (len(decisions.names),):
            return designs
        if designs.ndim > 2:
            return decisions.checked(np.vstack(list(designs))).reshape(designs.shape)
    matrix = decisions.checked(designs)
    entries = designs if isinstance(designs, list | tuple) else ()
    if any(isinstance(entry, Collection) and not isinstance(entry, str) for entry in entries[:1]):
        return matrix
    return matrix[0] if np.ndim(designs) < 2 and len(matrix) else matrix


def one_design(decisions: Decisions, design: DesignsLike) -> Designs:
    designs = decisions.checked(design)
    if len(designs) != 1:
        raise InputError(f"expected one design, not {len(designs)}")
    return np.asarray(designs[0])


def allowed_design(decisions: Decisions, name: str, given: DesignsLike) -> Designs:
    """One design that keeps the rules. An error calls it `name`, and says which it breaks."""
    try:
        design = one_design(decisions, given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if complaint := decisions.complaint(design):
        raise InputError(f"{name} {complaint}")
    return frozen(design)
