"""The sheet of assumptions. Its discount rate drives every present value of the plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...appraisal.assumptions import Assumptions
from ...model.effects import Effect, Rate
from .book import GENERAL, PERCENT, WHOLE, Book, Field, fit_row

# Names of cells, for formulas.
RATE, BASE_YEAR = "discount_rate", "base_year"
_WIDTHS = 46, 30, 46

Line = tuple[str, Any, str, str]  # a label, its value, the unit, and the number format


def fill_assumptions(book: Book, sheet: Any, given: Assumptions) -> None:
    for at, width in enumerate(_WIDTHS):
        sheet.set_column(at, at, width)
    book.headings(sheet, 0, [Field("Assumption", [""]), Field("Value", [0]), Field("Unit", [""])])
    for row, (label, value, unit, number_format) in enumerate(_lines(given), 1):
        look = {"bg_color": "#FFF2B3", "border": 1, "bold": True} if row == 1 else {}
        book.put(sheet, row, 0, label, text_wrap=True, align="left", indent=1)
        book.put(
            sheet, row, 1, value, num_format=number_format, align="right", text_wrap=True, **look
        )
        book.put(sheet, row, 2, unit, text_wrap=True, align="left", indent=1)
        fit_row(sheet, row, (label, value, unit), _WIDTHS)
    note = "Only the discount rate is live. For any other change, edit the model and run it again."
    book.put(sheet, row + 2, 0, note, italic=True)
    limits = {"criteria": "between", "minimum": 0, "maximum": 0.99}
    advice = {"error_message": "Give a rate from 0 to 99 %, such as 4%."}
    sheet.data_validation(1, 1, 1, 1, {"validate": "decimal"} | limits | advice)
    sheet.repeat_rows(0)
    book.book.define_name(RATE, f"={sheet.name}!$B$2")
    book.book.define_name(BASE_YEAR, f"={sheet.name}!$B$3")


def _lines(given: Assumptions) -> Iterator[Line]:
    terms, money = given.terms, given.units.currency or "money"
    length = given.units.length or "unit of length"
    yield "Discount rate", terms.discount_rate, "a year. Change this cell to try another", PERCENT
    yield "Base year", terms.base_year, "to which money is discounted, at its prices", GENERAL
    yield "Last year", terms.last_year, "that counts", GENERAL
    yield "Costs are spread over the years of building", terms.spread_costs, "", GENERAL
    yield "A stage may spend what earlier ones left", terms.carry_over, "", GENERAL
    yield "Inflation", terms.inflation, "a year, in budgets and limits only", PERCENT
    for stage in given.stages:
        budget = stage.budget if stage.budget < float("inf") else "no limit"
        yield f"Budget of the {stage.year} stage", budget, money, WHOLE
    for name, times in given.per_year.items():
        yield f"Period {name}", times, "times a year", GENERAL
    for year, trips in given.trips.items():
        yield "Trips" + f" in {year}" * (year is not None), trips, "vehicle trips a year", WHOLE
    for name, kind in given.classes.items():
        yield f"{name}: value of time", kind.value_of_time, f"{money} a vehicle-hour", GENERAL
        yield f"{name}: growth of that value", kind.value_of_time_growth, "a year", PERCENT
        yield f"{name}: running cost", kind.cost_per_length, f"{money} a {length}", GENERAL
        yield f"{name}: size", kind.pce, "car equivalents", GENERAL
        yield f"{name}: elasticity of trips to their cost", kind.elasticity, "", GENERAL
    for name, effect in given.effects.items():
        yield from _effect_lines(name, effect, given)


def _effect_lines(name: str, effect: Effect, given: Assumptions) -> Iterator[Line]:
    unit, units = effect.unit or "unit", given.units
    yield f"{name}: value", effect.value, f"{units.currency or 'money'} for each {unit}", GENERAL
    yield f"{name}: growth of that value", effect.value_growth, "a year", PERCENT
    rates = effect.rate if isinstance(effect.rate, dict) else {"": effect.rate}
    for kind, rate in rates.items():
        label = f"{name}: rate" + f" of {kind}" * bool(kind)
        each = f"{unit} for each vehicle and {units.length or 'unit of length'}"
        yield label, _told(rate, units.speed or ""), each, GENERAL


def _told(rate: Rate, speed: str) -> str | float:
    if isinstance(rate, tuple):
        return "; ".join(f"{value:g} at {at:g} {speed}" for at, value in rate)
    return f"the links' column {rate}" if isinstance(rate, str) else rate
