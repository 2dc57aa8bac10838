"""The accounts of a programme: its money by kind and by year."""

from __future__ import annotations

import numpy as np

from ...appraisal.accounts import Accounts
from ..blocks import Section, Table, measured, words
from ..charts.schedule import draw_years
from ..pictures import picture
from ..quantities import Measure

_KINDS = {
    "time": "Travel time",
    "operating": "Running costs",
    "other": "Typed-in benefits",
    "maintenance": "Maintenance",
    "works": "Delay during works",
    "residual": "Residual value",
    "capital": "Capital cost",
}


def kind_name(kind: str) -> str:
    """An effect goes by the name that the user gave it."""
    return _KINDS.get(kind, kind)


def years_section(accounts: Accounts, money: Measure) -> Section:
    streams = {kind: stream for kind, stream in accounts.streams.items() if stream.any()}
    present = np.sum(list(accounts.streams.values()), axis=0) * accounts.discount_factors
    saved = accounts.before["hours"] - accounts.after["hours"]
    columns = [
        words("Year", accounts.years),
        measured("Saved", Measure("vehicle-hours"), saved),
        *(measured(kind_name(kind), money, stream) for kind, stream in streams.items()),
        measured("Net, discounted", money, present),
        measured("Net present value so far", money, np.cumsum(present)),
    ]
    drawn = picture(
        "Bars are not discounted; the line is",
        lambda ax: draw_years(ax, accounts, money),
        (7.5, 3.0),
    )
    return Section("Costs and benefits by year", [drawn, Table(columns)])
