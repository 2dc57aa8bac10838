"""A plan as a table: `project` and `year`, with a row for each project that is built."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.projects import Project
from ..problems.programme.problem import Programme
from ..problems.projects.plans import Plan
from ..problems.projects.problem import ProjectSelection
from ..support.atomic_files import FilePath
from ..support.messages import assume, quoted, warn
from ..tables.columns import Column, number
from ..tables.grid import single_column
from ..tables.header import find_header
from ..tables.opening import open_table, sheet_with
from ..tables.sheet import Naming, Sheet, nearest, watching
from ..tables.source import Source
from ..tables.table import Table
from ..tables.writer import write_csv
from .options import names_to_ignore

Choice = Programme | ProjectSelection
_PROJECT = Column("project", "project_name project_id name scheme", any_of=True)
_YEAR = replace(
    number("year", "stage_year funding_year fiscal_year"),
    advice=". A programme needs the year in which each project is paid for",
)
# A column that may say that some rows are not built.
_MAY_MATTER = watching(
    "chosen|select|buil[dt]|includ|exclud|status|funded|approv|^in$|^keep$|^drop", unless="years"
)


def read_plan(
    path: FilePath | Any,
    problem: Choice | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> dict[str, int | None]:
    """Reads a table of `project` and `year`: by name, the year in which a project is paid for.

    The table may be a file, a data frame or a dict of columns. An empty year is `None`.

    >>> import roadwright as rw
    >>> rw.read_plan({"project": ["Bypass", "Bridge"], "year": [2030, 2034]})
    {'Bypass': 2030, 'Bridge': 2034}

    Args:
        problem: The names and years are checked against it, so that an error can name the line.
            Projects of its baseline are then left out.
        encoding, decimal, sheet, ignore: As for `read_network`.
    """
    if not isinstance(problem, Choice | None):
        raise InputError(
            f"problem must be a Programme or a ProjectSelection, not {type(problem).__name__}"
        )
    naming = Naming(ignore=names_to_ignore(ignore))
    if hasattr(path, "keys") or hasattr(path, "columns"):
        return _plan_in(
            Sheet.of_frame(path, "plan").table(_columns(problem), naming, _MAY_MATTER), problem
        )
    source, columns = (
        Source(path, encoding=encoding, decimal=decimal, sheet=sheet),
        _columns(problem),
    )
    if source.is_gis:
        return _plan_in(open_table(source, columns, naming, _MAY_MATTER), problem)
    header = find_header(source, columns, naming)
    if len(header.cells) == 1 and source.is_text:
        header = replace(header, grid=single_column(source))
    if not header.missing(columns) and all(line <= header.line for line, _ in header.grid.rows()):
        warn(f"{header.place}: there are no rows under the header, so the plan builds nothing")
        return {}
    found = sheet_with(source, header, columns, naming, _MAY_MATTER)
    return _plan_in(found.table(columns, naming, _MAY_MATTER), problem)


def write_plan(path: FilePath, plan: Plan) -> Path:
    return write_csv(path, {"project": list(plan), "year": list(plan.values())})


def _columns(problem: Choice | None) -> tuple[Column, Column]:
    has_stages = isinstance(problem, Programme) and len(problem.stages) > 1
    return _PROJECT, replace(_YEAR, required=has_stages)


def _plan_in(table: Table, problem: Choice | None) -> dict[str, int | None]:
    projects = {project.name: project for project in problem.projects} if problem else {}
    plan: dict[str, int | None] = {}
    first_rows: dict[str, int] = {}
    for row, (cell, year) in enumerate(
        zip(table.texts("project"), _years(table, problem), strict=True)
    ):
        name = _name(table, row, cell, projects)
        if name in plan:
            twice = f"{name} is also in {table.row_name(first_rows[name])}"
            if plan[name] != year:
                raise table.error(
                    row, None, f"{twice}, with another year. Give the one in which it is paid for"
                )
            warn(f"{table.place(row)}: {twice}, and is built once")
            continue
        plan[name], first_rows[name] = year, row
        if name in projects and projects[name].baseline:
            _tell_of_baseline(table, row, projects[name], year)
        elif isinstance(problem, Programme):
            _check_year(table, row, problem, name, year)
    return {name: plan[name] for name in plan if not (name in projects and projects[name].baseline)}


def _years(table: Table, problem: Choice | None) -> list[int | None]:
    if isinstance(problem, ProjectSelection):
        if any(table.texts("year")):
            assume(f"{table.name}: the years play no part in a choice by travel time")
        return [None] * len(table)
    if problem is not None and "year" not in table:
        year = problem.stages[0].year
        assume(
            f"{table.name}: there is no column year, so all is paid for in {year}, the one stage"
        )
        return [year] * len(table)
    years = table.numbers("year", default=math.nan)
    is_given = ~np.isnan(years)
    table.refuse(
        is_given & ((abs(years) > 9999) | (years.round() != years)), "year", "expected a year"
    )
    return [int(year) if given else None for year, given in zip(years, is_given, strict=True)]


def _name(table: Table, row: int, cell: str, projects: Collection[str]) -> str:
    """Letter case and spacing do not matter, unless they tell two projects apart."""
    if not cell:
        raise table.error(row, "project", "expected a project's name, found an empty cell")
    if not projects or cell in projects:
        return cell
    if len(alike := _spelt_alike(cell, projects)) == 1:
        return alike[0]
    raise table.error(row, "project", f"{quoted(cell)} is no project{nearest(cell, projects)}")


def _spelt_alike(cell: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if name.casefold().split() == cell.casefold().split()]


def _tell_of_baseline(table: Table, row: int, project: Project, year: int | None) -> None:
    told = f"{table.place(row)}: {project.name} is in the baseline, and so is there in any plan"
    if year in (None, project.year):
        assume(told)
    else:
        warn(f"{told}. The year {year} plays no part: change it in the table of projects")


def _check_year(table: Table, row: int, problem: Programme, name: str, year: int | None) -> None:
    if year is None:
        raise table.error(
            row, "year", f"{name} has no year. Give it one, or delete the row if it is not built"
        )
    terms = problem.terms
    if not terms.base_year <= year <= terms.last_year:
        complaint = (
            f"{name} is in {year}, but the appraisal runs from {terms.base_year} to "
            f"{terms.last_year}"
        )
        raise table.error(row, "year", complaint)
