"""Limits on sums over the projects that are built: funding sources, and shares for regions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from ..errors import InputError
from ..support.arguments import require_type, signed_number, whole_number
from ..support.text import amount, listing
from ..tables.cells import ERROR_CELLS
from ..tables.columns import keyword
from ..tables.sheet import nearest
from .projects import Project

# The columns that every project has, by the fields that hold them.
_FIELDS = {
    "cost": "cost",
    "yearly_benefit": "yearly_benefit",
    "maintenance": "maintenance",
    "project": "name",
    "group": "groups",
}


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A bound on the sum of one column over the projects that are built.

    Projects of the baseline count in no limit.

    >>> import roadwright as rw
    >>> federal = rw.Limit(sum="federal", stage=2028, at_most=60e6)
    >>> fair_share = rw.Limit(where={"county": "West"}, at_least=5e6)

    Args:
        sum: A column of numbers: `cost`, or one of the projects' `attributes`. An empty cell is 0.
        stage: The year of the one stage that counts. By default all stages count together.
        where: By column: the value that a project must have to count, or a list of such values.
        money: Whether the column is money, which the appraisal's `inflation` raises.
    """

    sum: str = "cost"
    stage: int | None = None
    where: Mapping[str, Any] = field(default_factory=dict, hash=False)
    at_most: float | None = None
    at_least: float | None = None
    money: bool = True

    def __post_init__(self) -> None:
        require_type("sum", self.sum, str)
        require_type("where", self.where, Mapping)
        require_type("money", self.money, bool)
        if self.stage is not None:
            whole_number("stage", self.stage)
        for column, wanted in self.where.items():
            require_type("each column of where", column, str)
            if not _listed(wanted) or not all(isinstance(v, str | Real) for v in _listed(wanted)):
                raise InputError(
                    f"where: {column} must be text, a number or a list of those, not {wanted!r}"
                )
        if self.at_most is None and self.at_least is None:
            raise InputError("a limit needs at_most, at_least or both")
        most = math.inf if self.at_most is None else signed_number("at_most", self.at_most)
        if self.at_least is not None and signed_number("at_least", self.at_least) > most:
            raise InputError(
                f"at_least, {amount(self.at_least)}, is more than at_most, {amount(most)}"
            )

    def __str__(self) -> str:
        """What is summed, such as "the sum of federal in 2028 where county is West"."""
        when = "" if self.stage is None else f" in {self.stage}"
        conditions = " and ".join(
            f"{column} is {' or '.join(map(str, _listed(wanted)))}"
            for column, wanted in self.where.items()
        )
        return f"the sum of {self.sum}{when}" + f" where {conditions}" * bool(conditions)


def amounts_in(limit: Limit, projects: Sequence[Project]) -> list[float]:
    """By project: what building it adds to a limit's sum, at constant prices."""
    counts = [not project.baseline for project in projects]
    for column, wanted in limit.where.items():
        matches = _matches(_column(limit, column, projects), _listed(wanted))
        counts = [one and other for one, other in zip(counts, matches, strict=True)]
    values = _column(limit, limit.sum, projects)
    for project, value in zip(projects, values, strict=True):
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            # One cell of text makes text of a table's whole column.
            odd = [at for at, cell in enumerate(values) if isinstance(_comparable(cell), str)]
            name, cell = (projects[odd[0]].name, values[odd[0]]) if odd else (project.name, value)
            raise InputError(
                f"a limit is on {limit}, but the {limit.sum} of {name} is {cell!r}. It must be "
                "one number for each project"
            )
    return [float(value or 0) * counted for value, counted in zip(values, counts, strict=True)]


def unmatched_values(limit: Limit, projects: Sequence[Project]) -> list[str]:
    """A message for each value of `where` that no project has, as it may be a typo."""
    messages = []
    for column, wanted in limit.where.items():
        cells = _column(limit, column, projects)
        known = dict.fromkeys(str(part) for cell in cells for part in _parts(cell))
        for value in _listed(wanted):
            if not any(_matches(cells, [value])):
                hint = nearest(str(value), known) or f". Its values are {listing(known, most=12)}"
                messages.append(
                    f"a limit is on {limit}, but no project's {column} is {value}{hint}"
                )
    return messages


def _column(limit: Limit, column: str, projects: Sequence[Project]) -> list[Any]:
    """By project: its value, or `None`. Case, spacing and a unit in the heading do not matter."""
    headings = dict.fromkeys(heading for project in projects for heading in project.attributes)
    if column not in headings:
        for heading, name in _FIELDS.items():
            if keyword(heading) == keyword(column):
                return [getattr(project, name) for project in projects]
    found = (
        [column] if column in headings else [h for h in headings if keyword(h) == keyword(column)]
    )
    if len(found) > 1:
        raise InputError(f"a limit is on {limit}, but {column} may mean {' or '.join(found)}")
    if not found:
        known = [*headings, *_FIELDS]
        hint = nearest(column, known) or f". A limit may name {listing(known, most=20)}"
        raise InputError(f"a limit is on {limit}, but no project has a value of {column}{hint}")
    cells = [project.attributes.get(found[0]) for project in projects]
    for project, cell in zip(projects, cells, strict=True):
        if isinstance(cell, str) and cell in ERROR_CELLS:
            raise InputError(
                f"a limit is on {limit}, but the {found[0]} of {project.name} is the "
                f"spreadsheet's error {cell}"
            )
    return cells


def _matches(cells: Sequence[Any], wanted: Sequence[Any]) -> list[bool]:
    """A cell that lists several values matches if any of them does."""
    keys = set(map(_comparable, wanted))
    return [any(_comparable(part) in keys for part in (cell, *_parts(cell))) for cell in cells]


def _parts(cell: Any) -> Sequence[Any]:
    if isinstance(cell, str):
        return [part.strip() for part in cell.split(";")]
    return [] if cell is None else _listed(cell)


def _comparable(value: Any) -> Any:
    """Text without regard to case and spacing; and numbers, however they are written."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str):
        return value
    text = " ".join(value.casefold().split())
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return {"true": "yes", "false": "no"}.get(text, text)


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]
