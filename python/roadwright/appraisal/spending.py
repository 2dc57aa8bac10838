"""The projects' own columns, and what a plan spends by each of them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.projects import Project
from ..support.arrays import Flags
from ..tables.columns import keyword

# The value under which the projects with an empty cell are counted.
NO_VALUE = "(none)"
# With more values than this, all different, a column is one of ids or notes.
_MOST_DISTINCT = 12
# Numbers from here on are amounts. Those below may be codes, such as a county's.
_LEAST_AMOUNT = 100_000


def attribute_columns(
    projects: Sequence[Project], taken: Collection[str]
) -> dict[str, NDArray[Any]]:
    """By heading. One that is `taken` already gets the prefix `project_`."""
    columns: dict[str, NDArray[Any]] = {}
    for heading, cells in _cells(projects).items():
        name = heading
        while name in taken or name in columns:
            name = f"project_{name}"
        is_text = any(isinstance(cell, str) for cell in cells)
        columns[name] = np.array(cells, dtype=object if is_text else np.float64)
    return columns


def spending_by_column(
    projects: Sequence[Project], chosen: Flags, summed: Collection[str] = ()
) -> dict[str, NDArray[Any]]:
    """A row for each value of each column that sorts the candidates into kinds, even if it gets
    nothing. The columns that limits have `summed` hold amounts, and are no kinds."""
    rows: list[tuple[str, str, float, int]] = []
    amounts = set(map(keyword, summed))
    for heading, cells in _cells(projects).items():
        if keyword(heading) in amounts or not _are_kinds(cells):
            continue
        labels: dict[tuple[str, ...], str] = {}
        costs: dict[str, list[float]] = {}
        for project, cell, is_chosen in zip(projects, cells, chosen, strict=True):
            if not project.baseline:
                text = cell if isinstance(cell, str) else "" if cell is None else f"{cell:.0f}"
                label = labels.setdefault(tuple(text.casefold().split()), text or NO_VALUE)
                costs.setdefault(label, []).extend([project.cost] * int(is_chosen))
        by_size = sorted(costs.items(), key=lambda entry: -sum(entry[1]))
        rows += [(heading, label, sum(spent), len(spent)) for label, spent in by_size]
    kinds = {"column": object, "value": object, "spending": np.float64, "projects": np.int64}
    return {
        name: np.array([row[at] for row in rows], dtype=kind)
        for at, (name, kind) in enumerate(kinds.items())
    }


def _cells(projects: Sequence[Project]) -> dict[str, list[float | str | None]]:
    headings = dict.fromkeys(heading for project in projects for heading in project.attributes)
    return {h: [project.attributes.get(h) for project in projects] for h in headings}


def _are_kinds(cells: Sequence[float | str | None]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    numbers = (cell for cell in filled if not isinstance(cell, str))
    are_codes = all(abs(number) < _LEAST_AMOUNT and number == round(number) for number in numbers)
    return are_codes and not _MOST_DISTINCT < len(filled) == len(set(filled))
