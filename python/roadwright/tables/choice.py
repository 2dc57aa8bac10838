"""The choice among the sheets of a workbook, or the layers of a GIS file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from .sheet import Naming


@dataclass(frozen=True)
class Candidate:
    """A sheet or layer. `place` names it in messages, and `shape` is a layer's geometry type."""

    name: str
    place: str
    headings: Sequence[str]
    shape: str = ""


class Chooser(Protocol):
    """Knows a kind of table, such as links or trips, by its name and columns."""

    def among(self, file: str, candidates: Sequence[Candidate], naming: Naming) -> list[Candidate]:
        """The candidates that may be meant: one at least."""
