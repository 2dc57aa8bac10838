"""What a search returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from ..support.text import html_table, listing
from .decisions import Designs
from .wording import bound_note

Status = Literal["optimal", "feasible", "interrupted", "infeasible"]


@dataclass(frozen=True)
class Progress:
    """The state of a search at one moment."""

    evaluations: int
    seconds: float
    objective: float
    lower_bound: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best design found, and how good it is known to be.

    Attributes:
        design: One option for each decision.
        chosen: The same by name.
        objective: The design's objective; `inf` if no design that serves all demand was found.
        cost: What the design costs to build.
        baseline: The all-zero design's objective; `inf` if it strands demand, NaN if the search
            ended before it was known.
        lower_bound: No allowed design is better than this; `None` if the method gives no bound.
        status: `optimal` if the bound proves it, else `feasible`. `infeasible` if the method
            ended and had found no design that serves all demand. `interrupted` after Ctrl-C, or
            if a limit came before any such design.
        evaluations: The designs evaluated, not counting repeats. Under shortest-path routing
            every move that is tried counts, as that is quicker than looking it up.
        recalled: The further designs whose objectives a checkpoint held.
        history: The state at each improvement of the objective or the bound.
        runners_up: Up to five next-best allowed designs that the search met, best first, each
            with its objective. Those that were no close call were solved less tightly.
        statistics: Tables that the method kept of its own work, by name. A row is a dict.
    """

    design: Designs
    chosen: list[str]
    objective: float
    cost: float
    baseline: float
    lower_bound: float | None
    status: Status
    method: str
    seed: int
    evaluations: int
    seconds: float
    history: tuple[Progress, ...] = field(repr=False)
    recalled: int = field(default=0, repr=False)
    runners_up: tuple[tuple[Designs, float], ...] = field(default=(), repr=False)
    statistics: dict[str, list[dict[str, Any]]] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values, with `None` for those that are not finite."""
        return {
            "objective": finite_or_none(self.objective),
            "design": self.design.tolist(),
            "chosen": list(self.chosen),
            "cost": self.cost,
            "baseline": finite_or_none(self.baseline),
            "lower_bound": finite_or_none(self.lower_bound),
            "status": self.status,
            "method": self.method,
            "seed": self.seed,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
        }

    def _outcome(self) -> dict[str, float | None]:
        return {
            "Objective": finite_or_none(self.objective),
            "Doing nothing": finite_or_none(self.baseline),
        }

    def _repr_html_(self) -> str:
        is_found = math.isfinite(self.objective)
        rows = {
            "Chosen": (listing(self.chosen, most=12) or "nothing") if is_found else None,
            "Cost": self.cost if is_found else None,
            **self._outcome(),
            "Status": self.status,
            "Bound": bound_note(self) or None,
            "Search": f"{self.method}, {self.evaluations:,} designs, {self.seconds:.3g} s",
        }
        return html_table("Result", rows.items())


def finite_or_none(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def shifted(objective: float, share: float) -> float:
    """An objective raised by a share of its size, whatever its sign. A share below 0 lowers it."""
    return objective * (1 + share if objective >= 0 else 1 - share)
