"""The outcomes that are known, so that no equilibrium is solved twice."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Indices

_BYTES_OF_AN_ENTRY = 120
# Searches in several threads may share the caches of a ledger.
_SHARING = threading.Lock()


class Cache:
    """Of one period and year. Each outcome is a matrix, with NaN where it is not known.

    Attributes:
        is_converged: Whether every equilibrium in it has reached its gap.
        size_in_bytes: An estimate of the memory that it takes.
    """

    def __init__(self) -> None:
        self.is_converged = True
        self.clear()

    def clear(self) -> None:
        # Row 0 stays blank, for the designs that are not known.
        self.rows: dict[bytes, int] = {}
        self._outcomes: dict[str, Floats] = {}
        self._room, self.size_in_bytes = 64, 0

    def find(self, keys: Sequence[bytes]) -> Indices:
        rows = self.rows
        return np.array([rows.get(key, 0) for key in keys], dtype=np.intp)

    def get(self, name: str, rows: Indices, width: int) -> Floats:
        matrix = self._outcomes.get(name)
        return np.full((len(rows), width), math.nan) if matrix is None else matrix.take(rows, 0)

    def put(self, keys: Sequence[bytes], outcomes: Mapping[str, Floats], *, replace: bool) -> None:
        """Unless told to `replace` them, known values stay: a search may have acted on them."""
        known, before = self.rows, len(self.rows)
        places = [known.setdefault(key, len(known) + 1) for key in keys]
        if added := len(known) - before:
            self.size_in_bytes += added * (len(keys[0]) + _BYTES_OF_AN_ENTRY)
        is_new = added == len(keys)
        rows = slice(before + 1, len(known) + 1) if is_new else np.array(places, dtype=np.intp)
        if len(known) >= self._room:
            more = ((0, 2 * len(known) - self._room), (0, 0))
            self._room = 2 * len(known)
            for name, matrix in self._outcomes.items():
                self._outcomes[name] = np.pad(matrix, more, constant_values=math.nan)
                self.size_in_bytes += self._outcomes[name].nbytes - matrix.nbytes
        replace = replace or is_new
        for name, values in outcomes.items():
            if name not in self._outcomes:
                self._outcomes[name] = np.full((self._room, values.shape[1]), math.nan)
                self.size_in_bytes += self._outcomes[name].nbytes
            matrix = self._outcomes[name]
            matrix[rows] = (
                values if replace else np.where(np.isnan(old := matrix[rows]), values, old)
            )

    def copy(self) -> Cache:
        other = copy.copy(self)
        other.rows = dict(self.rows)
        other._outcomes = {name: matrix.copy() for name, matrix in self._outcomes.items()}
        return other


@dataclass
class Ledger:
    """What the evaluators of a problem have found, by tag, and how many equilibria they solved."""

    caches: dict[bytes, Cache] = field(default_factory=dict)
    solves: int = 0

    def record(
        self, tag: bytes, keys: Sequence[bytes], outcomes: Mapping[str, Floats], is_converged: bool
    ) -> None:
        with _SHARING:
            cache = self.caches.setdefault(tag, Cache())
            cache.put(keys, outcomes, replace=False)
            cache.is_converged &= is_converged


@dataclass(frozen=True)
class Memory:
    """Searches read only what is `inherited`, so that one does not depend on an earlier one."""

    inherited: dict[bytes, Cache] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)

    def passed_on(self) -> Memory:
        with _SHARING:
            copies = {tag: cache.copy() for tag, cache in self.ledger.caches.items()}
        return Memory(copies, self.ledger)


def keys_of(designs: NDArray[Any]) -> list[bytes]:
    if len(designs) < 4 or not designs.shape[1]:
        return [designs[row].tobytes() for row in range(len(designs))]
    whole = np.ascontiguousarray(designs).view(f"V{designs.shape[1] * designs.itemsize}")
    return list(whole.ravel().tolist())
