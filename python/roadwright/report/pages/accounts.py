"""The accounts of a programme: its money by kind and by year, and who gains."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ...appraisal.accounts import Accounts, kind_in_words
from ...appraisal.table import Columns
from ...model.model import Model
from ...model.zones import Zones, areas_of
from ...studies.traffic import ZonePairs
from ..blocks import (
    Block,
    Fact,
    Group,
    Note,
    Section,
    Table,
    measured,
    measured_alike,
    numbers,
    shares,
    words,
)
from ..charts.schedule import draw_years
from ..map import stills
from ..map.atlas import Atlas, Dots
from ..map.themes import area_theme
from ..pictures import picture
from ..quantities import Measure, percent
from .totals import distance_name, totals_table


def kinds_table(accounts: Accounts, money: Measure) -> Table:
    values = {
        kind_in_words(kind): value for kind, value in accounts.present_values.items() if value
    }
    names, sums = [*values, "Net present value"], [*values.values(), accounts.net_present_value]
    columns = [words("Benefits and costs", names), measured("Present value", money, sums)]
    return Table(columns, marked=[*[False] * len(values), True])


def return_facts(accounts: Accounts) -> Iterator[Fact]:
    if not accounts.present_values["capital"]:
        return
    year, last = accounts.payback_year, accounts.years[-1]
    when = f"in {year}" if year else f"not by {last}"
    if (rate := accounts.rate_of_return) is None:
        yield Fact("Paid back", when, "with discounting")
    else:
        yield Fact(
            "Rate of return",
            percent(rate),
            f"paid back {when}" if year else f"not paid back by {last}",
        )


def yearly_totals(accounts: Accounts, model: Model) -> Table:
    """In the last year, when all is open."""
    labels = {"hours": "Vehicle-hours", "distance": distance_name(model.units)}
    rows = {labels[key]: (accounts.before[key][-1], accounts.after[key][-1]) for key in labels}
    for name, effect in model.effects.items():
        label = kind_in_words(name) + f", {effect.unit}" * (not name.startswith(effect.unit))
        rows[label] = accounts.effects_before[name][-1], accounts.effects_after[name][-1]
    return totals_table(rows, f"In {accounts.years[-1]}")


def area_layer(column: str) -> str:
    return f"Gain by {column}"


def add_area_themes(
    atlas: Atlas, accounts: Accounts, zones: Zones, pairs: ZonePairs, money: Measure
) -> None:
    points, trips = atlas.layout.of(pairs.nodes), pairs.trips_out
    shown = np.flatnonzero((trips > 0) & ~np.isnan(points[:, 0]))
    shown = shown[np.argsort(-trips[shown], kind="stable")]
    # A few large zones must not shrink all the others.
    sizes = (trips[shown] / np.quantile(trips[shown], 0.9)).clip(max=1) if len(shown) else trips[:0]
    for column, gains in accounts.areas.items():
        names, area_of = areas_of(zones, column, pairs.zones[shown])
        present = {names[at]: gains.get(names[at], 0.0) for at in np.unique(area_of).tolist()}
        if present:
            legend = f"What the trips from each area gain, by {column}"
            theme, levels = area_theme(area_layer(column), legend, present, money.say)
            by_zone = levels[np.unique(area_of, return_inverse=True)[1]]
            atlas.add(theme)
            atlas.dots[theme.name] = Dots(points[shown], by_zone, sizes)


def gain_blocks(
    accounts: Accounts, atlas: Atlas, zones: Zones | None, pairs: ZonePairs, money: Measure
) -> Iterator[Block]:
    by_class = accounts.classes if len(accounts.classes) > 1 else {}
    if not (accounts.areas or by_class):
        return
    text = (
        "A gain is the present value of the fall in what trips cost their drivers, in time, "
        "running costs and tolls. It counts for the area in which a trip starts. Effects and the "
        "projects' costs are not shared out."
    )
    if accounts.toll_revenue:
        verb = "rises" if accounts.toll_revenue > 0 else "falls"
        text += (
            f" Beside these gains, toll revenue {verb} by {money.say(abs(accounts.toll_revenue))}."
        )
    yield Note(text)
    for column, gains in accounts.areas.items():
        assert zones
        names, area_of = areas_of(zones, column, pairs.zones)
        trips = np.bincount(area_of, pairs.trips_out, len(names)) / (pairs.trips.sum() or 1)
        table = _gains_table(column, gains, money, dict(zip(names, trips.tolist(), strict=True)))
        if area_layer(column) in atlas.dots:
            yield Group("pair", [stills.dots_picture(atlas, area_layer(column)), table])
        else:
            yield table
    if by_class:
        yield _gains_table("class", by_class, money, {})


def _gains_table(
    column: str, gains: Mapping[str, float], money: Measure, trips: Mapping[str, float]
) -> Table:
    """`trips` are shares of those in the busiest period."""
    order, whole = sorted(gains, key=lambda name: -gains[name]), sum(gains.values())
    columns = [
        words(column, [*order, "All"]),
        measured("Gain", money, [*map(gains.get, order), whole]),
        shares(
            "Share of the gain", [*(gains[name] / whole for name in order), 1] if whole > 0 else ()
        ),
        shares("Share of the trips", [*map(trips.get, order), 1] if trips else ()),
    ]
    return Table(columns, f"By {column}", marked=[*[False] * len(order), True])


def spending_section(spending: Columns, money: Measure) -> Section:
    tables = []
    for column in dict.fromkeys(spending["column"].tolist() if spending else ()):
        rows = {key: values[spending["column"] == column] for key, values in spending.items()}
        columns = [
            words(column, rows["value"]),
            numbers("Projects", rows["projects"], digits=9),
            measured("Spending", money, rows["spending"], digits=6),
        ]
        tables.append(Table(columns, f"By {column}"))
    return Section("Where the money goes", [Group("pair", tables)] if tables else [])


def years_section(accounts: Accounts, money: Measure) -> Section:
    streams = {
        kind_in_words(kind): stream for kind, stream in accounts.streams.items() if stream.any()
    }
    present = np.sum(list(accounts.streams.values()), axis=0) * accounts.discount_factors
    saved = accounts.before["hours"] - accounts.after["hours"]
    columns = [
        words("Year", accounts.years),
        measured("Saved", Measure("vehicle-hours"), saved),
        *measured_alike(money, streams | {"Net, discounted": present}),
        measured("Net present value so far", money, np.cumsum(present)),
    ]
    drawn = picture(
        "Bars are not discounted; the line is",
        lambda ax: draw_years(ax, accounts, money),
        (7.5, 3.0),
    )
    return Section("Costs and benefits by year", [drawn, Table(columns)])
