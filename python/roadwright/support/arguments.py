"""Checks of arguments, with messages that name the cause."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Integral, Real

from ..errors import InputError

MAX_THREADS = 1024


def number(name: str, value: object, *, positive: bool = False, at_most: float = math.inf) -> float:
    """A finite number, zero or more."""
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and 0 <= result <= at_most and (result > 0 or not positive):
            return result
    expected = "above 0" if positive else "of 0 or more"
    if math.isfinite(at_most):
        expected += f" and at most {at_most:g}"
    raise InputError(f"{name} must be a finite number {expected}, not {value!r}")


def signed_number(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r}")


def whole_number(name: str, value: object, *, at_least: int = 0, at_most: int = 2**63 - 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < at_least:
        raise InputError(f"{name} must be a whole number of {at_least} or more, not {value!r}")
    if int(value) > at_most:
        raise InputError(f"{name} must be at most {at_most:,}, not {value!r}")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def thread_count(threads: int | None) -> int:
    """The count as the core takes it, where 0 means every core."""
    if threads is None:
        return 0
    return whole_number("threads", threads, at_least=1, at_most=MAX_THREADS)


def require_type(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
