"""The delay functions by name, the user's own curves, and the parameters that each one needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, RowError
from ..support.arrays import Flags, Floats, Indices, Texts, frozen
from ..tables.sheet import nearest

# In the core's order. The curves follow.
FUNCTIONS = ("bpr", "conical", "akcelik")
BPR, CONICAL, AKCELIK = range(3)
BPR_DEFAULTS = {"b": 0.15, "power": 4.0}

Curves = dict[str, tuple[tuple[float, float], ...]]


def checked_curves(given: Mapping[str, Any]) -> Curves:
    if not isinstance(given, Mapping):
        raise InputError("curves must map each name to its points")
    curves: Curves = {}
    for name, points in given.items():
        if str(name).casefold() in FUNCTIONS:
            raise InputError(f"curves.{name}: that name is taken by a built-in function")
        try:
            array = np.array(points, dtype=np.float64)
        except (TypeError, ValueError):
            array = np.zeros(0)
        if array.ndim != 2 or array.shape[1] != 2 or len(array) < 2:
            raise InputError(f"curves.{name}: expected two or more points, each [x, factor]")
        steps = np.diff(array, axis=0)
        if not (
            np.isfinite(array).all() and array.min() >= 0 and steps.min() >= 0 and steps[:, 0].all()
        ):
            raise InputError(
                f"curves.{name}: expected numbers of 0 or more, with x rising from point to point "
                "and the factor never falling"
            )
        curves[str(name)] = tuple((x, factor) for x, factor in array.tolist())
    return curves


def function_numbers(names: Texts, curves: Curves, describe: Callable[[int], str]) -> Indices:
    """By link: its place among the `FUNCTIONS` and then the curves. An empty name is BPR."""
    known = [*FUNCTIONS, *curves]
    numbers = {name.casefold(): number for number, name in enumerate(known)} | {"": BPR}
    found = np.array([numbers.get(name.casefold(), -1) for name in names.tolist()], dtype=np.intp)
    for row in np.flatnonzero(found < 0)[:1].tolist():
        complaint = f"expected one of {', '.join(known)}, found {names[row]!r}"
        _refuse(found < 0, "delay_function", complaint + nearest(names[row], known), describe)
    return frozen(found)


def usual_beta(alpha: Floats) -> Floats:
    """The conical function's, with which an empty link takes its free-flow time."""
    with np.errstate(all="ignore"):
        return (2 * alpha - 1) / (2 * alpha - 2)


def completed(
    function: Indices, b: Floats, power: Floats, length: Floats, describe: Callable[[int], str]
) -> tuple[Floats, Floats]:
    """The two parameters, with each gap (NaN) filled as its function has it."""
    conical, akcelik = function == CONICAL, function == AKCELIK
    _refuse((conical | akcelik) & np.isnan(b), "b", "expected its function's alpha", describe)
    _refuse(akcelik & np.isnan(power), "power", "expected the Akcelik function's beta", describe)
    _refuse(akcelik & (b > 0) & (length == 0), "length", "the Akcelik function needs it", describe)
    complaint = "expected an alpha above 1 for the conical function"
    _refuse(conical & np.isnan(power) & (b <= 1), "b", complaint, describe)
    b = np.where(np.isnan(b), BPR_DEFAULTS["b"], b)
    power = np.where(
        np.isnan(power), np.where(conical, usual_beta(b), BPR_DEFAULTS["power"]), power
    )
    complaint = "with this alpha and beta, the conical function gives a time below zero"
    _refuse(conical & (2 + np.hypot(b, power) < b + power), "power", complaint, describe)
    return frozen(b), frozen(power)


def _refuse(rows: Flags, column: str, complaint: str, describe: Callable[[int], str]) -> None:
    for row in np.flatnonzero(rows)[:1].tolist():
        raise RowError(f"{describe(row)}, {column}: {complaint}", row, column, complaint)
