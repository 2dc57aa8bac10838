"""A plan's accounts as sheets, whose present values are formulas on the discount rate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from ...appraisal.accounts import Accounts, kind_in_words, streams_as_paid
from ...support.arrays import Floats
from .assumptions import BASE_YEAR, RATE
from .book import GENERAL, PERCENT, RATIO, Book, Field, Formula, number_format

_GAIN, _LOSS, _LINE = "#2E6E9E", "#C0504D", "#333333"
_NONE = "none"
# With more, the charts would not fit on the same printed page.
_ROWS_ABOVE_CHARTS = 20


class AccountSheets:
    """The sheet Years has a row for each year: its discount factor, a column for each kind of
    money, and then the net amount, its present value, and the running sum of those."""

    def __init__(self, book: Book, accounts: Accounts) -> None:
        self._book, self._accounts = book, accounts
        paid, given = streams_as_paid(accounts), accounts.assumptions
        self._streams = {
            k: money for k, money in paid.items() if money.any() or k in ("time", "capital")
        }
        self._years = accounts.years[0] + np.arange(len(paid["capital"]))
        self._factors = (1.0 + given.terms.discount_rate) ** (accounts.years[0] - self._years)
        self._unit = f", {given.units.currency}" * bool(given.units.currency)
        self._format = number_format([float(abs(money).max()) for money in paid.values()])
        self._net = 2 + len(self._streams)  # its column

    def fill_years(self, sheet: Any) -> None:
        accounts, rows = self._accounts, range(2, len(self._years) + 2)
        net: Floats = np.sum(list(self._streams.values()), axis=0)
        last_kind, at_net, at_present = (xl_col_to_name(self._net + step) for step in (-1, 0, 1))

        def live(heading: str, formula: str, results: Floats, form: str = self._format) -> Field:
            pairs = zip(rows, results.tolist(), strict=True)
            return Field(heading, [Formula(formula.format(r), x) for r, x in pairs], form)

        present, length = net * self._factors, accounts.assumptions.units.length
        saved = {name: before - accounts.after[name] for name, before in accounts.before.items()}
        fields = [
            Field("Year", self._years.tolist(), GENERAL),
            live("Discount factor", f"=1/(1+{RATE})^(A{{0}}-{BASE_YEAR})", self._factors, "0.0000"),
            *(
                Field(kind_in_words(kind) + self._unit, (money + 0.0).tolist(), self._format)
                for kind, money in self._streams.items()
            ),
            live(f"Net benefit{self._unit}", f"=SUM(C{{0}}:{last_kind}{{0}})", net),
            live(f"Its present value{self._unit}", f"={at_net}{{0}}*B{{0}}", present),
            live(
                f"Net present value so far{self._unit}",
                f"=SUM({at_present}$2:{at_present}{{0}})",
                np.cumsum(present),
            ),
            Field(
                f"Rise in toll revenue (a transfer){self._unit}",
                accounts.revenue_stream.tolist(),
                self._format,
            ),
            Field("Vehicle-hours saved", saved["hours"].tolist()),
            Field(
                f"Vehicle-distance saved{f', {length}' * bool(length)}", saved["distance"].tolist()
            ),
        ]
        for name, effect in accounts.assumptions.effects.items():
            avoided = accounts.effects_before[name] - accounts.effects_after[name]
            heading = f"{kind_in_words(name)} avoided" + f", {effect.unit}" * bool(effect.unit)
            fields.append(Field(heading, avoided.tolist()))
        self._book.table(sheet, fields, is_filtered=False)

    def fill_areas(self, sheet: Any) -> None:
        """A row for each class and area, with its gain in each year to the right of the page."""
        accounts, years = self._accounts, self._accounts.years.tolist()
        groups = [("Vehicle class", accounts.class_streams), *accounts.area_streams.items()]
        lines = [(by, name, gain) for by, streams in groups for name, gain in streams.items()]
        lines.append(("Toll operator", "rise in revenue", accounts.revenue_stream))
        span = f"D{{0}}:{xl_col_to_name(2 + len(years))}{{0}}"
        formula = f"=SUMPRODUCT({span}/(1+{RATE})^({span.replace('{0}', '$1')}-{BASE_YEAR}))"
        present = [
            Formula(formula.format(row), float(gain @ accounts.discount_factors))
            for row, (_, _, gain) in enumerate(lines, 2)
        ]
        fields = [
            Field("Grouped by", [by for by, _, _ in lines]),
            Field("Who gains", [name for _, name, _ in lines]),
            Field(f"Present value of the gain, tolls included{self._unit}", present),
            *(
                Field(str(year), [float(line[2][at]) for line in lines], self._format)
                for at, year in enumerate(years)
            ),
        ]
        self._book.table(sheet, fields, is_filtered=False)
        for at, year in enumerate(years, 3):
            self._book.put(sheet, 0, at, year, **self._book.heading_look)
        sheet.print_area(0, 0, len(lines), 2)
        sheet.set_portrait()
        sheet.fit_to_pages(1, 0)

    def fill_summary(self, sheet: Any, plan: Sequence[Field], notes: Sequence[str]) -> None:
        book, values = self._book, self._accounts.present_values
        sheet.set_column(0, 0, 46)
        sheet.set_column(1, 3, 18)
        book.put(sheet, 0, 0, book.title, bold=True, font_size=15)
        first = 10  # the row of the first kind, from 0
        kinds = [
            Formula(f"=SUMPRODUCT({self._column(1)},{self._column(at)})", values[kind])
            for at, kind in enumerate(self._streams, 2)
        ]
        cells = f"B{first + 1}:B{first + len(kinds)}", f"B{first + len(kinds)}"
        for row, (label, value, form) in enumerate(self._headlines(*cells), 2):
            book.put(sheet, row, 0, label, bold=True)
            book.put(sheet, row, 1, value, num_format=form, bold=True, align="right")
        by_kind = [
            Field("Kind (costs are below 0)", list(map(kind_in_words, self._streams))),
            Field(f"Present value{self._unit}", kinds, self._format),
        ]
        book.headings(sheet, first - 1, by_kind)
        book.rows(sheet, first, by_kind)
        row = first + len(kinds) + 1
        if len(plan[0].cells):
            book.headings(sheet, row, plan)
            book.rows(sheet, row + 1, plan)
            row += len(plan[0].cells) + 2
        for note in notes:
            sheet.merge_range(row, 0, row, 3, "", book.style(text_wrap=True))
            book.put(sheet, row, 0, note, text_wrap=True, italic=True)
            sheet.set_row(row, 15 * (len(note) // 105 + 1))
            row += 1
        if row > _ROWS_ABOVE_CHARTS:
            sheet.set_h_pagebreaks([row + 1])
        sheet.insert_chart(row + 1, 0, self._kinds_chart(sheet.name, first, len(kinds)))
        sheet.insert_chart(row + 19, 0, self._years_chart())

    def _headlines(self, kinds: str, capital: str) -> list[tuple[str, Any, str]]:
        accounts, years, so_far = self._accounts, self._column(0), self._column(self._net + 2)
        ratio, rate, payback = (
            accounts.benefit_cost_ratio,
            accounts.rate_of_return,
            accounts.payback_year,
        )
        net = self._column(self._net)
        first_year = self._years[np.any(list(self._streams.values()), axis=0).argmax()]
        paid_back = f"MAX({first_year},SUMPRODUCT(MAX(({so_far}<0)*{years}))+1)"
        return [
            (
                f"Net present value{self._unit}",
                Formula(f"=SUM({kinds})", accounts.net_present_value),
                self._format,
            ),
            (
                "Benefit over cost",
                Formula(
                    f'=IF({capital}=0,"{_NONE}",(B3-{capital})/-{capital})',
                    _NONE if ratio is None else ratio,
                ),
                RATIO,
            ),
            (
                "Rate of return",
                _NONE if rate is None else Formula(f"=IRR({net},{rate:.6f})", rate),
                PERCENT,
            ),
            (
                "Payback year, with discounting",
                Formula(f'=IF(B3<=0,"{_NONE}",{paid_back})', payback or _NONE),
                GENERAL,
            ),
            (
                "Discount rate (change it under Assumptions)",
                Formula(f"={RATE}", accounts.assumptions.terms.discount_rate),
                PERCENT,
            ),
            ("Years that count", f"{accounts.years[0]} to {accounts.years[-1]}", GENERAL),
        ]

    def _column(self, at: int) -> str:
        letter = xl_col_to_name(at)
        return f"Years!${letter}$2:${letter}${len(self._years) + 1}"

    def _chart(self, kind: str, title: str, axis: str) -> Any:
        chart = self._book.book.add_chart({"type": kind})
        chart.set_title({"name": title + self._unit, "name_font": {"size": 12}})
        chart.set_size({"width": 690, "height": 340})
        grid = {"visible": True, "line": {"color": "#E0E0E0"}}
        getattr(chart, f"set_{axis}_axis")({"num_format": self._format, "major_gridlines": grid})
        return chart

    def _kinds_chart(self, sheet: str, first: int, count: int) -> Any:
        chart, values = (
            self._chart("bar", "Present value by kind", "x"),
            self._accounts.present_values,
        )
        chart.add_series(
            {
                "categories": [sheet, first, 0, first + count - 1, 0],
                "values": [sheet, first, 1, first + count - 1, 1],
                "points": [
                    {"fill": {"color": _LOSS if values[k] < 0 else _GAIN}} for k in self._streams
                ],
                "gap": 60,
            }
        )
        chart.set_y_axis(
            {"reverse": True, "label_position": "low", "major_gridlines": {"visible": False}}
        )
        chart.set_legend({"none": True})
        return chart

    def _years_chart(self) -> Any:
        chart = self._chart("column", "Benefits less costs by year", "y")
        line, years = (
            self._book.book.add_chart({"type": "line"}),
            {"categories": f"={self._column(0)}"},
        )
        bars = {"name": "In the year, not discounted", "fill": {"color": _GAIN}, "gap": 40}
        chart.add_series(years | bars | {"values": f"={self._column(self._net)}"})
        so_far = {"name": "Net present value so far", "line": {"color": _LINE, "width": 1.75}}
        line.add_series(years | so_far | {"values": f"={self._column(self._net + 2)}"})
        chart.combine(line)
        chart.set_x_axis({"label_position": "low"})
        chart.set_legend({"position": "bottom"})
        return chart
