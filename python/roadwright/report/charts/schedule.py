"""Charts of a programme over the years."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...appraisal.accounts import Accounts
from ...appraisal.table import Columns
from ...model.parts import Appraisal
from ..map.themes import stage_colour
from ..quantities import Measure
from ..style import BLUE, FAINT, GREY, INK, ORANGE, add_legend, label, line_key, typeset
from .searches import chart, in_units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Works(NamedTuple):
    """A chosen project. `stage` counts, from 0, the stages that pay for any."""

    letter: str
    name: str
    stage: int
    paid: int
    opens: int


def draw_timeline(ax: Axes, works: Sequence[Works], terms: Appraisal) -> None:
    end = terms.last_year + 1
    for row, work in enumerate(works):
        colour = stage_colour(work.stage)
        ax.plot([work.paid, work.opens], [row, row], color=colour, linestyle=":")
        ax.barh(
            row, max(end - work.opens, 0), left=work.opens, height=0.5, color=colour, alpha=0.45
        )
        ax.plot(work.paid, row, marker="D", color=colour, clip_on=False)
        name = f"{work.letter}\u2002{work.name}"
        beside = {"transform": ax.get_yaxis_transform(), **typeset(name)}
        ax.text(-0.02, row, label(name), size=9, ha="right", va="center", **beside)
    ax.set(xlim=(terms.base_year, end), ylim=(len(works) - 0.4, -0.6), yticks=[], axisbelow=True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(axis="x", color=FAINT, linewidth=0.6)
    _mark_years(ax)
    key = [(line_key(GREY, 0, marker="D"), "Paid for"), (line_key(GREY, 7, alpha=0.5), "Open")]
    if any(work.opens > work.paid for work in works):
        key.insert(1, (line_key(GREY, 1.5, linestyle=":"), "Being built"))
    add_legend(ax, key, loc="upper left", bbox_to_anchor=(1, 1))


def draw_years(ax: Axes, accounts: Accounts, money: Measure) -> None:
    chart(ax, "", "")
    streams = np.array(list(accounts.streams.values()))
    ax.bar(accounts.years, streams.clip(min=0).sum(axis=0), color=BLUE)
    ax.bar(accounts.years, streams.clip(max=0).sum(axis=0), color=ORANGE)
    ax.plot(accounts.years, np.cumsum(streams.sum(axis=0) * accounts.discount_factors), color=INK)
    ax.axhline(0, color=GREY, linewidth=0.8)
    _mark_years(ax)
    in_units(ax.yaxis, money, "")
    key = [(line_key(BLUE, 7), "Benefits"), (line_key(ORANGE, 7), "Costs")]
    add_legend(ax, [*key, (line_key(INK, 1.5), "Net present value so far")], loc="upper left")


def draw_cases(ax: Axes, cases: Columns, money: Measure) -> None:
    rows = np.arange(len(cases["case"]))
    ax.barh(rows, cases["recommended"], height=0.55, color=BLUE)
    ax.plot(cases["best"], rows, linestyle="none", marker="D", color=ORANGE)
    ax.axvline(cases["recommended"][0], color=GREY, linewidth=0.8, linestyle="--")
    for row, name in enumerate(cases["case"].tolist()):
        beside = {"transform": ax.get_yaxis_transform(), **typeset(name)}
        ax.text(-0.02, row, label(name), size=9, ha="right", va="center", **beside)
    ax.set(ylim=(len(rows) - 0.4, -0.6), yticks=[], axisbelow=True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(axis="x", color=FAINT, linewidth=0.6)
    in_units(ax.xaxis, money, "")
    key = [
        (line_key(BLUE, 7), "Recommended"),
        (line_key(ORANGE, 0, marker="D"), "Best of the case"),
    ]
    add_legend(ax, key, loc="upper left", bbox_to_anchor=(1, 1))


def _mark_years(ax: Axes) -> None:
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    ax.xaxis.set_major_formatter("{x:.0f}")
