"""An evaluator that answers from a checkpoint, and adds to it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...support.arrays import Designs, Floats
from ..evaluator import Batch, Evaluator
from ..stacking import StackedEvaluator
from .store import Checkpoint


class Checkpointed(StackedEvaluator):
    """`recalled` is shown the stored values, NaN where there is none, before any is solved."""

    def __init__(
        self, inner: Evaluator, checkpoint: Checkpoint, recalled: Callable[[Designs, Floats], None]
    ) -> None:
        super().__init__(inner)
        self._checkpoint = checkpoint
        self._recalled = recalled

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        def poll() -> None:
            self._checkpoint.save(designs, values)
            if batch.poll is not None:
                batch.poll()

        values[:] = self._checkpoint.recall(designs)
        self._recalled(designs, values)
        # What is stored must serve any later search, in which it may be the best.
        terms = replace(batch, poll=poll, ceiling=math.inf, tight=True)
        try:
            self.pass_on(designs, values, np.flatnonzero(np.isnan(values)), terms)
        finally:
            self._checkpoint.save(designs, values)
