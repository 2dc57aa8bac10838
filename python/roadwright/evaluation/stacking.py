"""Evaluators that stand on another, and pass on only the designs that they cannot answer."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..support.arrays import Designs, Floats, Indices
from .cache import keys_of
from .evaluator import Batch, Evaluator

# The cache starts over when it has grown to about this size.
_CACHE_BYTES = 256 << 20
_BYTES_OF_AN_ENTRY = 120


class StackedEvaluator(Evaluator):
    def __init__(self, inner: Evaluator) -> None:
        self.inner = inner

    @property
    def width(self) -> int:
        return self.inner.width

    def pass_on(self, designs: Designs, values: Floats, rows: Indices, batch: Batch) -> None:
        """Has the inner evaluator fill in some rows, which are in rising order."""
        if not len(rows):
            return
        if len(rows) == len(designs):
            self.inner.evaluate(designs, values, batch)
            return
        part, outer_poll = np.full(len(rows), np.nan), batch.poll
        if outer_poll is not None:

            def poll() -> None:
                values[rows] = part
                outer_poll()

            batch = replace(batch, poll=poll)
        try:
            self.inner.evaluate(designs[rows], part, batch)
        finally:
            values[rows] = part


class Cached(StackedEvaluator):
    """Answers repeats from memory."""

    def __init__(self, inner: Evaluator) -> None:
        super().__init__(inner)
        self._values: dict[bytes, float] = {}

    def __contains__(self, design: Designs) -> bool:
        return design.tobytes() in self._values

    def lacks(self, designs: Designs) -> list[bool]:
        return [key not in self._values for key in keys_of(designs)]

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        known = self._values
        if len(known) * (designs.shape[1] * designs.itemsize + _BYTES_OF_AN_ENTRY) > _CACHE_BYTES:
            known.clear()
        keys = keys_of(designs)
        new: dict[bytes, int] = {}
        for row, key in enumerate(keys):
            if key not in known:
                new.setdefault(key, row)
        try:
            if new:
                rows = np.fromiter(new.values(), np.intp, len(new))
                self.pass_on(designs, values, rows, batch)
        finally:
            found = values.tolist()
            known.update((key, found[r]) for key, r in new.items() if not math.isnan(found[r]))
            if len(new) < len(keys):
                values[:] = [known.get(key, math.nan) for key in keys]

    @contextmanager
    def forgetting(self) -> Iterator[None]:
        """Keeps nothing that is evaluated in the block."""
        count = len(self._values)
        try:
            yield
        finally:
            while len(self._values) > count:
                self._values.popitem()
