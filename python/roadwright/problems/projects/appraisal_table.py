"""The appraisal of a design, as tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ...design.result import Result
from ...support.text import html_table

# The `reason` of a project that is neither chosen nor left out.
BASELINE = "in the baseline"
Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, repr=False)
class AppraisalTable:
    """Each table is a dict of columns, as a data frame takes it. NaN is what time did not allow.

    Attributes:
        projects: A row for each candidate, chosen or not.
        pairs: The pairs that most help or hurt each other, the strongest first.
        years: A programme's costs and benefits in each year. Empty for a `ProjectSelection`.
        ranking: The result of the method `ranking`, if there was time for it.
    """

    projects: Columns
    pairs: Columns
    years: Columns
    ranking: Result | None

    def _repr_html_(self) -> str:
        verdicts = (reason or "chosen" for reason in self.projects["reason"])
        return html_table("Appraisal", zip(self.projects["project"], verdicts, strict=True))

    def __repr__(self) -> str:
        projects, pairs = len(self.projects["project"]), len(self.pairs["project"])
        return f"<AppraisalTable: {projects} projects, {pairs} pairs>"
