"""The strokes of a map in a plot. Both directions of a road share one line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...model.units import Units
from ...studies.traffic import Traffic
from ...support.arrays import Flags, Floats, Indices
from ..quantities import round_below, rounded
from ..style import AS_TYPED, BLUE, FAINT, GREY, INK, WATER, line_key
from .layout import Frame, Layout, halfway
from .themes import DELAY, MapTheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Above this many lines in sight, a vector file holds them as a picture.
_MOST_VECTORS = 400
# More arrows than this would hide the roads.
_MOST_ARROWS = 150


def road_flows(layout: Layout, traffic: Traffic) -> tuple[Indices, Floats, Floats]:
    """The open roads, with their flow in both directions and their worst delay."""
    is_open = traffic.is_open
    roads, which = np.unique(layout.roads(traffic.network)[is_open], return_inverse=True)
    flow, delay = np.zeros((2, len(roads)))
    np.add.at(flow, which, traffic.flow[is_open])
    np.maximum.at(delay, which, traffic.delay[is_open])
    return roads, flow, delay


class Canvas:
    """Draws on one map: of the whole network, or of what lies in a `frame`."""

    def __init__(
        self,
        ax: Axes,
        layout: Layout,
        rivers: Sequence[ArrayLike] = (),
        frame: Frame | None = None,
    ) -> None:
        self.ax, self.layout = ax, layout
        self.key: list[tuple[Any, str]] = []
        # Points on paper: of the letters, and along the roads that they mark.
        self.letters: Floats = np.zeros((0, 2))
        self.lettered: Floats = np.zeros((0, 2))
        self.frame = low, high = layout.whole if frame is None else frame
        self.in_sight: Flags = layout.roads_within(self.frame)
        self.widest = float(np.clip(160 / np.sqrt(self.in_sight.sum() + 1), 2.2, 6.5))
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=layout.aspect)
        ax.set_axis_off()
        if self.in_sight.sum() > _MOST_VECTORS:
            ax.set_rasterization_zorder(4.5)
        for river in rivers:
            ax.plot(*np.asarray(river).T, color=WATER, linewidth=11, zorder=0)

    def lines(self, roads: Indices, colour: Any, width: Any, order: float, **options: Any) -> None:
        """`colour` and `width` are one for all, or by road."""
        from matplotlib.collections import LineCollection

        seen = self.in_sight[roads]
        paths = [self.layout.road_lines[road] for road in roads[seen].tolist()]
        widths = np.broadcast_to(width, len(roads))[seen]
        if isinstance(colour, str) and len(paths) > _MOST_VECTORS and not np.ptp(widths):
            # One line with gaps is drawn many times faster than so many lines.
            starts = np.cumsum([len(path) for path in paths[:-1]])
            paths, widths = [np.insert(np.concatenate(paths), starts, np.nan, axis=0)], widths[:1]
        lines = LineCollection(
            paths,
            colors=colour if isinstance(colour, str) else np.asarray(colour)[seen].tolist(),
            linewidths=widths.tolist() or 0,
            zorder=order,
            **{"capstyle": "round", "joinstyle": "round", **options},
        )
        self.ax.add_collection(lines, autolim=False)

    def traffic(self, traffic: Traffic, *, chosen: Indices | None = None) -> None:
        """Width shows flow, and colour delay. `chosen` roads stand out."""
        roads, flow, delay = road_flows(self.layout, traffic)
        marked = np.isin(roads, [] if chosen is None else chosen)
        width = self.widest * (0.14 + 0.86 * flow / (flow.max(initial=0) or 1))
        if not traffic.is_congestible:
            self.lines(roads[~marked], GREY, width[~marked], 2)
            self.lines(roads[marked], BLUE, width[marked], 3)
            return
        scale = DELAY.scale
        level = scale.classes(delay)
        connectors = self.layout.road[self.layout.is_connector]
        minor = np.isin(roads, connectors) & (level == 0) & ~marked
        self.lines(roads[minor], FAINT, 0.4, 1)
        order = np.flatnonzero(~minor)[np.argsort(delay[~minor], kind="stable")]
        self.lines(roads[order], np.array(scale.colours)[level[order]], width[order], 3)
        self.outline(roads[marked], width[marked], BLUE)
        self.key += [
            (line_key(colour), f"Delay {name}")
            for colour, name in zip(scale.colours, scale.labels, strict=True)
        ]

    def theme(self, theme: MapTheme, values: Floats, chosen: Indices | None = None) -> None:
        """A road shows the direction whose value is further from 0. `values` are by link."""
        links = np.flatnonzero(~np.isnan(values))
        links = links[np.argsort(-abs(values[links]), kind="stable")]
        links = links[np.sort(np.unique(self.layout.road[links], return_index=True)[1])][::-1]
        roads, scale = self.layout.road[links], theme.scale
        level = scale.classes(values[links])
        quiet = level == scale.quiet
        width = self.widest * (0.3 + 0.7 * np.minimum(abs(values[links]) / theme.reach, 1))
        width[quiet] = 0.14 * self.widest
        minor = quiet & self.layout.is_connector[links]
        self.lines(roads[minor], FAINT, 0.3, 1)
        self.lines(roads[quiet & ~minor], scale.colours[scale.quiet], width[quiet & ~minor], 1)
        self.lines(roads[~quiet], np.array(scale.colours)[level[~quiet]], width[~quiet], 3)
        if chosen is not None:
            widths = np.full(len(self.in_sight), 0.5)
            widths[roads] = width
            self.outline(chosen, widths[chosen], INK)
        self.key += [
            (line_key(c), name) for c, name in zip(scale.colours, scale.labels, strict=False)
        ]

    def outline(self, roads: Indices, width: Floats, colour: str) -> None:
        rim = 0.25 * self.widest + 1.2
        self.lines(roads, colour, width + 1.8 * rim, 2)
        self.lines(roads, "white", width + 0.8 * rim, 2)

    def arrows(self, traffic: Traffic, chosen: Indices | None = None) -> None:
        """On the roads that are open in one direction only, as far as there is room."""
        layout = self.layout
        tail, head = (end[traffic.is_open] for end in layout.ends(traffic.network))
        count, links = len(layout.points), layout.links(traffic.network)[traffic.is_open]
        roads = layout.road[links]
        lone = ~np.isin(head * count + tail, tail * count + head) & self.in_sight[roads]
        inches = 0.035 + 0.019 * self.widest
        span = np.hypot(
            *(self.on_paper(layout.points[head]) - self.on_paper(layout.points[tail])).T
        )
        is_chosen = np.isin(roads, [] if chosen is None else chosen)
        lone &= span > 72 * inches * np.where(is_chosen, 1.2, 2.5)
        if lone.sum() > _MOST_ARROWS or self.in_sight.sum() > 10 * _MOST_ARROWS:
            lone &= is_chosen
        if not lone.any():
            return
        middle, along = np.array([halfway(layout.lines[link]) for link in links[lone]]).swapaxes(
            0, 1
        )
        along *= (1, layout.aspect)
        along /= np.maximum(np.hypot(*along.T), 1e-300)[:, None]
        options: dict[str, Any] = {
            **{"headwidth": 8, "headlength": 10, "headaxislength": 8, "minshaft": 1},
            **{"units": "inches", "scale_units": "inches", "scale": 1 / inches},
            **{"width": inches / 10, "edgecolor": "white", "linewidth": 0.12 * self.widest},
        }
        self.ax.quiver(*middle.T, *along.T, color=INK, pivot="mid", zorder=5, **options)
        self.key.append((line_key(INK, 0, marker=">"), "One-way"))

    def scale_bar(self, units: Units) -> None:
        low, high = self.frame
        across = (high[0] - low[0]) / self.layout.aspect
        fitting = [(n, across * size) for n, size in self.layout.ruler(units)]
        if not fitting:
            return
        name, whole = next((unit for unit in fitting if unit[1] >= 4), fitting[-1])
        length = round_below(whole / 4)
        where: dict[str, Any] = {"transform": self.ax.transAxes, "color": INK, "zorder": 7}
        self.ax.plot(
            [0.02, 0.02 + length / whole], [0.02] * 2, lw=2, solid_capstyle="butt", **where
        )
        paper = {"fc": "white", "ec": "none", "pad": 1, "alpha": 0.8}
        self.ax.text(
            0.02, 0.04, f"{rounded(length)} {name}", size=8, bbox=paper, **where, **AS_TYPED
        )

    def on_paper(self, points: Floats) -> Floats:
        """Positions in the figure, in typographic points."""
        self.ax.apply_aspect()
        pixels = self.ax.transData.transform(points.reshape(-1, 2))
        return np.asarray(pixels * 72 / self.ax.figure.dpi)

    def middles(self, roads: Indices) -> Floats:
        lines = self.layout.road_lines
        return np.array([halfway(lines[road])[0] for road in roads.tolist()]).reshape(-1, 2)
