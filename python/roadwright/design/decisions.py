"""The decisions of a problem, and the rules that say which designs are allowed."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..support.arguments import number
from ..support.arrays import Designs as Designs
from ..support.arrays import Flags, Floats, Indices, frozen
from ..support.limits import check_count
from ..support.text import amount

# Lets costs of 0.1 and 0.2 fit a budget of 0.3.
BUDGET_ROUNDING = 1e-12
_MOST_OPTIONS = 255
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
        dtype: That of a design. Only a widening's, which holds amounts, is not `uint8`.
    """

    dtype: ClassVar[type[Any]] = np.uint8

    def __init__(
        self,
        names: Sequence[str],
        costs: ArrayLike,
        *,
        option_counts: ArrayLike | None = None,
        budget: float | str | None = None,
        groups: Sequence[str | None] = (),
        requires: Mapping[str, Sequence[str]] | None = None,
        committed: Sequence[str] = (),
    ) -> None:
        """`groups` names each decision's group, and `budget` may be a share such as `"50%"`."""
        self.names = tuple(names)
        check_count("decisions", len(self.names))
        self.costs = _costs(self.names, costs)
        self.option_counts = _option_counts(self.costs, option_counts)
        if len(groups) > len(self.names):
            raise InputError(f"groups has {len(groups)} entries for {len(self.names)} decisions")
        self.budget = _budget(budget, self.costs)
        members: dict[str, list[int]] = {}
        for decision, group in enumerate(groups):
            if group is not None:
                members.setdefault(group, []).append(decision)
        self.groups = tuple(frozen(np.array(m)) for m in members.values() if len(m) > 1)
        self.requires = _requirements(self.names, requires or {})
        self.committed = _requirements(self.names, {name: [name] for name in committed})[:, 0]
        self._check_committed()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def spendable(self) -> float:
        """The budget, with room for rounding."""
        return self.budget * (1 + BUDGET_ROUNDING)

    def with_budget(self: _Decisions, budget: float | str | None) -> _Decisions:
        other = copy.copy(self)
        other.budget = _budget(budget, self.costs)
        other._check_committed()
        return other

    def nothing(self) -> Designs:
        return np.zeros(len(self), dtype=self.dtype)

    def least(self) -> Designs:
        """The design that takes only what is committed, and what that requires."""
        return self.with_requirements(self.nothing())

    @property
    def is_tied(self) -> bool:
        """Whether there is any rule beside the one budget."""
        return bool(self.groups) or len(self.requires) > 0 or len(self.committed) > 0

    @property
    def limits(self) -> Floats:
        """The most that may be drawn from each purse. Here there is one, the budget."""
        return np.array([self.spendable])

    def drawn(self, designs: ArrayLike) -> Floats:
        """By design and purse: what it spends. The decisions' shares add up."""
        return self.cost(designs)[..., None]

    def may_complete(self, designs: Designs, decided: Indices) -> Flags:
        """False where no options for the other decisions, which are 0, make a design allowed."""
        completed = self.with_requirements(designs)
        kept = (completed[:, decided] == designs[:, decided]).all(axis=1)
        return np.asarray(kept & self.has_room_for(completed))

    def complaint(self, design: Designs) -> str | None:
        """The first rule that a design breaks, in words that go on from the design's name."""
        names, cost = np.array(self.names, dtype=object), float(self.cost(design))
        if cost > self.spendable:
            return f"costs {amount(cost)}, more than the budget of {amount(self.budget)}"
        for group in self.groups:
            if len(rivals := names[group[design[group] != 0]]) > 1:
                return f"takes {' and '.join(rivals)}, which are of one group"
        for one, other in self.requires:
            if design[one] and not design[other]:
                return f"takes {names[one]} but not {names[other]}, which it requires"
        for left_out in names[self.committed[design[self.committed] == 0]]:
            return f"leaves out {left_out}, which is committed"
        return None if self.allows(design) else "breaks a rule of this problem"

    def _check_committed(self) -> None:
        if len(self.committed):
            allowed_design(self, "what is committed", self.least())

    def _matrix(self, designs: ArrayLike, entries: str) -> NDArray[Any]:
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

    def checked(self, designs: ArrayLike) -> Designs:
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
        """Whether each design keeps to the budget, the groups and all that is required."""
        designs = as_designs(self, designs)
        allowed = self.has_room_for(designs)
        if len(self.requires):
            taken = designs != 0
            unmet = taken[..., self.requires[:, 0]] & ~taken[..., self.requires[:, 1]]
            allowed &= ~unmet.any(axis=-1)
        if len(self.committed):
            allowed &= designs[..., self.committed].all(axis=-1)
        return allowed

    def has_room_for(self, designs: ArrayLike) -> Flags:
        """Whether each design keeps to the budget and the groups, which taking more never mends."""
        designs = as_designs(self, designs)
        fits = np.ones(designs.shape[:-1], dtype=bool)
        if math.isfinite(self.budget):
            fits &= self.cost(designs) <= self.spendable
        for group in self.groups:
            fits &= np.count_nonzero(designs[..., group], axis=-1) <= 1
        return fits

    def with_requirements(self, designs: ArrayLike) -> Designs:
        """A copy of the matrix that also takes all that is committed or required."""
        if len(self.committed):
            designs = as_designs(self, designs).copy()
            designs[..., self.committed] = np.maximum(designs[..., self.committed], 1)
        return self._spread(designs, self.requires[:, 0], self.requires[:, 1], 1)

    def without_dependants(self, designs: ArrayLike) -> Designs:
        """A copy of the matrix that gives up the decisions whose requirements are not met."""
        return self._spread(designs, self.requires[:, 1], self.requires[:, 0], 0)

    def _spread(self, designs: ArrayLike, source: Indices, target: Indices, option: int) -> Designs:
        result = as_designs(self, designs).copy()
        while len(source):
            alike = (result != 0) == bool(option)
            *rows, rules = np.nonzero(alike[..., source] & ~alike[..., target])
            if not len(rules):
                break
            result[(*rows, target[rules])] = option
        return result


def as_designs(decisions: Decisions, designs: ArrayLike) -> Designs:
    """The designs in their own shape. An array of `uint8` options passes unchecked, for speed."""
    if isinstance(designs, np.ndarray):
        is_options = designs.dtype == np.uint8 == decisions.dtype
        if is_options and designs.shape[-1:] == (len(decisions.names),):
            return designs
        if designs.ndim > 2:
            return decisions.checked(np.vstack(list(designs))).reshape(designs.shape)
    matrix = decisions.checked(designs)
    return matrix[0] if np.ndim(designs) == 1 and len(matrix) else matrix


def one_design(decisions: Decisions, design: ArrayLike) -> Designs:
    designs = decisions.checked(design)
    if len(designs) != 1:
        raise InputError(f"expected one design, not {len(designs)}")
    return np.asarray(designs[0])


def allowed_design(decisions: Decisions, name: str, given: ArrayLike) -> Designs:
    """One design that keeps the rules. An error calls it `name`, and says which it breaks."""
    try:
        design = one_design(decisions, given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if complaint := decisions.complaint(design):
        raise InputError(f"{name} {complaint}")
    return frozen(design)


def _costs(names: tuple[str, ...], given: ArrayLike) -> Floats:
    try:
        costs = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        costs = np.zeros(0)
    if costs.ndim != 2 or len(costs) != len(names) or not 0 < costs.shape[1] <= _MOST_OPTIONS:
        raise InputError(
            f"costs must have a row for each of the {len(names)} decisions, and a column for each "
            f"option, of which there may be up to {_MOST_OPTIONS}"
        )
    bad = ~((costs >= 0) & (costs < math.inf)).all(axis=1) | (costs[:, 0] != 0)
    for row in np.flatnonzero(bad):
        raise InputError(
            f"the costs of {names[row]} must be finite, zero or more, and 0 for option 0"
        )
    return frozen(costs)


def _option_counts(costs: Floats, given: ArrayLike | None) -> Designs:
    counts = np.asarray(costs.shape[1] if given is None else given)
    fits = counts.shape in ((), (1,), costs.shape[:1])
    if not fits or not np.isin(counts, np.arange(costs.shape[1]) + 1).all():
        raise InputError(f"option_counts must give each decision 1 to {costs.shape[1]} options")
    return frozen(np.full(len(costs), counts, dtype=np.uint8))


def _budget(budget: float | str | None, costs: Floats) -> float:
    if budget is None or budget == math.inf:
        return math.inf
    if not isinstance(budget, str):
        return number("budget", budget)
    text = budget.strip()
    try:
        amount = float(text.removesuffix("%"))
    except ValueError:
        raise InputError(
            f"budget must be an amount such as 8330 or a share such as 50%, not {budget!r}"
        ) from None
    total = float(costs.max(axis=1, initial=0).sum())
    amount = number("budget", amount)
    return amount * total / 100 if text.endswith("%") else amount


def _requirements(names: tuple[str, ...], requires: Mapping[str, Sequence[str]]) -> Indices:
    position: dict[str, int] = {}
    for decision, name in enumerate(names):
        if position.setdefault(name, decision) != decision:
            raise InputError(f"the name {name} is used twice")
    rows = []
    for name, others in requires.items():
        if name not in position:
            raise InputError(f"requires names {name}, which is not among the candidates")
        for other in others:
            if other not in position:
                raise InputError(f"{name} requires {other}, which is not among the candidates")
            rows.append((position[name], position[other]))
    return frozen(np.array(rows, dtype=np.intp).reshape(-1, 2))
