"""Checks of the arguments from which `Decisions` are made."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..support.arguments import number
from ..support.arrays import Designs, Floats, Indices, frozen

_MOST_OPTIONS = 255


def checked_costs(names: tuple[str, ...], given: ArrayLike) -> Floats:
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


def checked_option_counts(costs: Floats, given: ArrayLike | None) -> Designs:
    counts = np.asarray(costs.shape[1] if given is None else given)
    fits = counts.shape in ((), (1,), costs.shape[:1])
    if not fits or not np.isin(counts, np.arange(costs.shape[1]) + 1).all():
        raise InputError(f"option_counts must give each decision 1 to {costs.shape[1]} options")
    return frozen(np.full(len(costs), counts, dtype=np.uint8))


def budget_amount(budget: float | str | None, costs: Floats) -> float:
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


def requirement_rows(names: tuple[str, ...], requires: Mapping[str, Sequence[str]]) -> Indices:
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
