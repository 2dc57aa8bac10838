"""The appraisal of a design, as tables."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..design.result import Result
from ..support.arrays import Floats
from ..support.text import html_table
from .accounts import Accounts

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
        accounts: Those of a programme, as in its result; `None` if they are not known.
        spending: What is built and spent, by each value of each of the projects' own columns.
        broken_rules: A sentence for each rule that a programme's plan breaks.
    """

    projects: Columns
    pairs: Columns
    years: Columns
    ranking: Result | None
    accounts: Accounts | None = None
    spending: Columns = field(default_factory=dict)
    broken_rules: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        verdicts = (reason or "chosen" for reason in self.projects["reason"])
        return html_table("Appraisal", zip(self.projects["project"], verdicts, strict=True))

    def __repr__(self) -> str:
        projects, pairs = len(self.projects["project"]), len(self.pairs["project"])
        return f"<AppraisalTable: {projects} projects, {pairs} pairs>"


def ratios(benefits: Floats, costs: Floats) -> Floats:
    """NaN for a project that costs nothing."""
    return benefits / np.where(costs > 0, costs, math.nan)
