"""The model against counts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...assignment.counts import CountComparison, counted_links
from ...support.ids import Ids, positions
from ...support.messages import warn
from ..blocks import (
    Block,
    Fact,
    Facts,
    Group,
    Note,
    Section,
    Table,
    numbers,
    shares,
    whole_numbers,
    words,
)
from ..charts.searches import chart
from ..map.atlas import Atlas
from ..map.themes import GEH
from ..pictures import picture
from ..quantities import counted, names, percent
from ..style import BLUE, GREY
from .links import link_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED = 15
# Errors above this share of the larger total are far: the model then has under two thirds of the
# counts, or over one and a half times them. Below that GEH, an error of small counts may be chance.
_FAR, _CHANCE_GEH = 1 / 3, 5


def fit_facts(counts: CountComparison) -> list[Fact]:
    fit = "" if counts.r_squared is None else f"{counts.r_squared:.2f}"
    return [
        Fact(
            "RMSE", percent(counts.rmse_percent / 100), f"of the mean of {counts.counts:,} counts"
        ),
        Fact("GEH below 5", percent(counts.geh_under_5), "of the counts"),
        Fact("Modelled over counted", f"{counts.ratio:.2f}"),
        Fact("R\u00b2", fit),
    ]


class RoadFit(NamedTuple):
    """The model against the counts on one project's links. `worst` is modelled and counted."""

    counts: int
    ratio: float
    is_far: bool
    worst: tuple[float, float]

    def __str__(self) -> str:
        share = percent(self.ratio) if math.isfinite(self.ratio) else "above 0, unlike all"
        return f"{share} of {counted(self.counts, 'count')}"


def road_fits(counts: CountComparison, roads: Sequence[Ids]) -> list[RoadFit | None]:
    """For each set of links, by their ids; `None` if no count is of any of them."""
    rows_of: dict[str, list[int]] = {}
    for row, links in enumerate(counted_links(counts)):
        for link in links.tolist():
            rows_of.setdefault(str(link), []).append(row)

    def fit(links: Ids) -> RoadFit | None:
        rows = sorted({row for link in links.tolist() for row in rows_of.get(str(link), ())})
        if not rows:
            return None
        modelled, observed, geh = (counts.links[key][rows] for key in ("modelled", "count", "geh"))
        errors, total = abs(modelled - observed), float(observed.sum())
        is_far = errors.sum() > _FAR * max(modelled.sum(), total) and geh.max() >= _CHANCE_GEH
        ratio = modelled.sum() / total if total else math.inf if modelled.any() else 1.0
        worst = float(modelled[errors.argmax()]), float(observed[errors.argmax()])
        return RoadFit(len(rows), float(ratio), bool(is_far), worst)

    return list(map(fit, roads))


def warn_of_poor_fits(projects: Sequence[str], fits: Sequence[RoadFit | None]) -> None:
    far = [
        f"{name} ({fit.worst[0]:,.0f} vehicles where {fit.worst[1]:,.0f} were counted)"
        for name, fit in zip(projects, fits, strict=True)
        if fit and fit.is_far
    ]
    if far:
        warn(
            f"the model is far from the counts on the roads of {counted(len(far), 'project')}, "
            f"whose value is therefore in doubt: {names(far, most=8)}"
        )


def count_section(counts: CountComparison, atlas: Atlas) -> Section:
    """Also gives the atlas a theme of the counts."""
    table = counts.links
    links = positions(atlas.layout.network.link_ids, table["link"])
    members = counted_links(counts)
    on_map = positions(atlas.layout.network.link_ids, np.concatenate(members))
    rows = np.repeat(np.arange(len(members)), list(map(len, members)))
    for name, label in (("count", "Counted"), ("modelled", "Modelled"), ("geh", "GEH")):
        # They are of neither before nor after, but of the network and year of the counts.
        atlas.figures[name] = label + " today" * ("flow_before" in atlas.views[0].columns)
        # Backwards, so that a link with two counts shows the worse.
        column = np.full(atlas.layout.network.num_links, np.nan)
        column[on_map[::-1]] = table[name][rows[::-1]]
        for view in atlas.views:
            view.columns[name] = column
    atlas.add(GEH)
    observed, modelled = table["count"][:_LISTED], table["modelled"][:_LISTED]
    details = {"via": "Turn at", "to_link": "Onto link", "station": "Station", "class": "Class"}
    worst = [
        *(words(label, table[key][:_LISTED]) for key, label in details.items() if key in table),
        whole_numbers("Counted", observed),
        whole_numbers("Modelled", modelled),
        whole_numbers("Difference", modelled - observed),
        numbers("GEH", table["geh"][:_LISTED]),
    ]
    groups = [
        _groups("By counted volume", counts.by_volume),
        _groups("By link type", counts.by_link_type),
        _groups("By class", counts.by_class),
        _groups("By period", counts.by_period if len(counts.by_period) > 1 else []),
    ]
    scatter = picture("Each count", lambda ax: _scatter(ax, counts), (4.6, 4.0))
    blocks: list[Block] = [
        Facts(fit_facts(counts)),
        Note("GEH is a test for hourly volumes: on those of a longer period it comes out higher."),
        Group("pair", [scatter, Group("stack", groups)]),
        _screenlines(counts.by_screenline),
        link_table(atlas, links[:_LISTED], worst, "The links that fit worst"),
    ]
    return Section("The model against counts", blocks)


def _groups(caption: str, groups: list[dict[str, Any]]) -> Table:
    errors = (None if g["rmse_percent"] is None else g["rmse_percent"] / 100 for g in groups)
    columns = [
        words("Group", (group["group"] for group in groups)),
        numbers("Counts", (group["counts"] for group in groups), digits=9),
        shares("RMSE", errors),
        numbers("Modelled over counted", (group["ratio"] for group in groups)),
    ]
    return Table(columns, caption)


def _screenlines(lines: list[dict[str, Any]]) -> Table:
    columns = [
        words("Screenline", (line["group"] for line in lines)),
        numbers("Counts", (line["counts"] for line in lines), digits=9),
        whole_numbers("Counted", (line["count"] for line in lines)),
        whole_numbers("Modelled", (line["modelled"] for line in lines)),
        shares("Difference", (line["ratio"] - 1 for line in lines), signed=True),
    ]
    return Table(columns, "Screenlines")


def _scatter(ax: Axes, counts: CountComparison) -> None:
    observed, modelled = counts.links["count"], counts.links["modelled"]
    chart(ax, "Counted", "Modelled")
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1, linestyle="--")
    many = len(observed) > 1000
    ax.scatter(observed, modelled, s=12, color=BLUE, alpha=0.5, linewidths=0, rasterized=many)
    top = 1.04 * max(observed.max(), modelled.max())
    ax.set(xlim=(0, top), ylim=(0, top), aspect=1)
    ax.locator_params(nbins=5)
