"""An appraisal as CSV files and as a workbook."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np

from ..appraisal.table import BASELINE, AppraisalTable, Columns
from ..support.arguments import require_type
from ..support.atomic_files import FilePath, write_bytes
from ..tables.writer import write_csv
from .workbooks.assumptions import fill_assumptions
from .workbooks.book import GENERAL, Book, Field, fields_of, workbook

# By column of the candidates, in the workbook's order. A dollar sign stands for the currency.
_HEADINGS = {
    "project": "Project",
    "chosen": "Built",
    "explanation": "Why it is in or out",
    "year": "Paid for in",
    "opens": "Opens in",
    "judged_in": "Judged as if paid for in",
    "cost": "Cost$",
    "present_cost": "Present cost$",
    "net_value_given_rest": "Net value given the rest$",
    "ratio_given_rest": "Benefit over cost given the rest",
    "benefit_given_rest": "Benefit given the rest$",
    "hours_saved_given_rest": "Vehicle-hours saved given the rest",
    "net_value_alone": "Net value alone$",
    "ratio_alone": "Benefit over cost alone",
    "benefit_alone": "Benefit alone$",
    "hours_saved_alone": "Vehicle-hours saved alone",
    "loss_if_included": "Lost if it must be built$",
    "if_included": "If it must be built",
    "loss_is_proven": "That loss is proven",
    "pushes_out": "It would push out",
    "break_even_cost": "Cost at which it gets in$",
    "break_even_is_proven": "That cost is proven",
}
# The sentence and the year say the same.
_REPEATS = {"reason": "explanation", "stage": "year"}
_STAGE_VALUE = "net_value_"
_FIXED = (
    "The present values here and under Years and Areas are formulas on the discount rate. The "
    "figures under Projects and Pairs, and the choice of the plan itself, are those at {:g} % and "
    "do not follow that cell."
)


def write_appraisal(folder: FilePath, table: AppraisalTable) -> list[Path]:
    """Write `appraisal.csv`, `appraisal_pairs.csv` and, for a programme, `appraisal_years.csv`;
    and the workbook `appraisal.xlsx`. Returns their paths.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> first = rw.Project("First", 3, [rw.LinkChange("change", 1, 2, capacity=1800)])
    >>> second = rw.Project("Second", 4, [rw.LinkChange("change", 2, 3, capacity=1800)])
    >>> table = rw.ProjectSelection(roads, trips, [first, second]).appraise([0, 1])
    >>> paths = rw.write_appraisal("appraisal", table)
    """
    require_type("table", table, AppraisalTable)
    sheets = {"Projects": table.projects, "Pairs": table.pairs, "Years": table.years}
    written = _write_csvs(
        folder, "appraisal", {title: rows for title, rows in sheets.items() if rows}
    )
    title, buffer = table.accounts.assumptions.title if table.accounts else "", io.BytesIO()
    with workbook(buffer, f"{title}: appraisal" if title else "Appraisal") as book:
        _fill(book, table)
    return [*written, write_bytes(Path(folder, "appraisal.xlsx"), buffer.getvalue())]


def write_tables(folder: FilePath, stem: str, sheets: dict[str, Columns]) -> list[Path]:
    """A CSV file for each sheet, of which the first has the workbook's name, and the workbook."""
    buffer = io.BytesIO()
    with workbook(buffer, stem.capitalize().replace("_", " ")) as book:
        for title, columns in sheets.items():
            book.table(book.sheet(title), fields_of(columns, {}))
    whole = write_bytes(Path(folder, f"{stem}.xlsx"), buffer.getvalue())
    return [*_write_csvs(folder, stem, sheets), whole]


def _write_csvs(folder: FilePath, stem: str, sheets: dict[str, Columns]) -> list[Path]:
    names = [stem, *(f"{stem}_{title.lower().replace(' ', '_')}" for title in list(sheets)[1:])]
    pairs = zip(names, sheets.values(), strict=True)
    return [write_csv(Path(folder, f"{name}.csv"), columns) for name, columns in pairs]


def _fill(book: Book, table: AppraisalTable) -> None:
    accounts = table.accounts
    currency = accounts.assumptions.units.currency if accounts else ""
    unit = f", {currency}" * bool(currency)
    if accounts is not None:
        from .workbooks.accounts import AccountSheets

        sheets, rate = AccountSheets(book, accounts), accounts.assumptions.terms.discount_rate
        notes = [*table.broken_rules, _FIXED.format(100 * rate)]
        sheets.fill_summary(book.sheet("Summary", is_wide=False), _plan(table, unit), notes)
        fill_assumptions(book, book.sheet("Assumptions", is_wide=False), accounts.assumptions)
        sheets.fill_years(book.sheet("Years"))
    elif table.years:
        book.table(book.sheet("Years"), fields_of(table.years, {}))
    book.table(book.sheet("Projects"), _candidates(table, unit))
    if accounts is not None:
        sheets.fill_areas(book.sheet("Areas"))
    if table.spending and len(table.spending["column"]):
        headings = {"column": "Grouped by", "value": "Group", "spending": f"Spending{unit}"}
        book.table(book.sheet("Spending", is_wide=False), fields_of(table.spending, headings))
    more = f"More together than apart{unit if table.years else ', vehicle-hours'}"
    headings = {"other": "With", "interaction": more, "effect": "Each to the other"}
    book.table(book.sheet("Pairs", is_wide=False), fields_of(table.pairs, headings))


def _candidates(table: AppraisalTable, unit: str) -> list[Field]:
    columns = dict(table.projects)
    if table.years:
        is_out = ~columns["chosen"] & (columns["reason"] != BASELINE)
        blank = np.full(len(is_out), None)
        columns["judged_in"] = np.where(is_out, columns["year"], blank)
        columns |= {name: np.where(is_out, blank, columns[name]) for name in ("year", "opens")}
    headings = {name: heading.replace("$", unit) for name, heading in _HEADINGS.items()}
    if not table.years:
        for when, told in (("alone", "alone"), ("given_rest", "given the rest")):
            headings[f"ratio_{when}"] = f"Vehicle-hours saved for a unit of cost, {told}"
    for name in columns:
        if (year := name.removeprefix(_STAGE_VALUE)).isdecimal() and year != name:
            headings[name] = f"Net value if paid for in {year}{unit}"
    order = (name for name in (*headings, *columns) if name in columns)
    return fields_of({n: columns[n] for n in order if _REPEATS.get(n) not in columns}, headings)


def _plan(table: AppraisalTable, unit: str) -> list[Field]:
    columns, built = table.projects, np.flatnonzero(table.projects["chosen"])
    rows = built[np.argsort(columns["year"][built].astype(np.int64), kind="stable")]
    return [
        Field("Project that is built", columns["project"][rows].tolist()),
        Field("Paid for in", columns["year"][rows].tolist(), GENERAL),
        Field("Opens in", columns["opens"][rows].tolist(), GENERAL),
        Field(f"Cost{unit}", columns["cost"][rows].tolist()),
    ]
