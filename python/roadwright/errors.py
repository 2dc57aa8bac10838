"""The exceptions and warnings that Roadwright raises."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class RoadwrightError(Exception):
    """The base of Roadwright's errors."""


class InputError(RoadwrightError, ValueError):
    """A file, array or option that cannot be used. The message names the cause."""


class RowError(InputError):
    """A bad value in one row of the arrays given. Readers turn it into a file position."""

    def __init__(self, message: str, row: int = 0, column: str = "", complaint: str = "") -> None:
        super().__init__(message)
        self.row = row
        self.column = column
        self.complaint = complaint


class StrandedDemandError(InputError):
    """Some trips have no route. `pairs` holds each (origin, destination, trips)."""

    def __init__(
        self, message: str, pairs: Sequence[tuple[int | str, int | str, float]] = ()
    ) -> None:
        super().__init__(message)
        self.pairs = list(pairs)


class SearchFailed(RoadwrightError):
    """A search could not go on. `result` holds the best design found until then, if any.

    From `sweep`, `compare` and `how_sure`, `study` holds the runs until then.
    """

    result: Any = None
    study: Any = None


class CheckpointWriteError(SearchFailed):
    """The checkpoint could not be written to, most often because the disk is full."""


class ClusterError(SearchFailed):
    """The cluster's scheduler was lost, or a task failed on it."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the best design found until then."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the search was interrupted; this exception's `result` holds its best design"


class RoadwrightWarning(UserWarning):
    """The base of Roadwright's warnings."""


class InputWarning(RoadwrightWarning):
    """Input that can be used, but may not say what its author meant."""


class ConvergenceWarning(RoadwrightWarning):
    """An equilibrium stopped short of the gap that was asked for."""


class BoundWarning(RoadwrightWarning):
    """A design refuted a method's lower bound, which was withdrawn. The method has a fault."""
