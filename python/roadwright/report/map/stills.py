"""An atlas as pictures: for print, for a browser without scripts, and close up."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...studies.traffic import Traffic
from ...support.arrays import Indices
from ..blocks import Block, Explorer, Group, Note, Picture
from ..pictures import picture
from ..style import FAINT, GREY, INK, add_legend, line_key, outline_key
from .atlas import Atlas, View
from .drawing import Canvas
from .labels import letter_roads, name_nodes, name_roads
from .maps import finished, flows_of
from .themes import MapTheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE, _CLOSE_SIZE = (6.0, 7.0), (3.6, 2.7)


def map_blocks(atlas: Atlas, stills: Sequence[Picture]) -> list[Block]:
    blocks: list[Block] = [Explorer(), Group("still", stills)]
    if not atlas.layout.is_given:
        blocks.append(Note("Coordinates are missing, so the positions are schematic."))
    return blocks


def overview(atlas: Atlas, caption: str, draw: Callable[[Canvas], object]) -> Picture:
    frame = atlas.frame
    return picture(caption, lambda ax: draw(Canvas(ax, atlas.layout, atlas.rivers, frame)), _SIZE)


def traffic_picture(atlas: Atlas, caption: str, traffic: Traffic) -> Picture:
    def draw(canvas: Canvas) -> None:
        canvas.traffic(traffic)
        canvas.arrows(traffic)
        letter_roads(canvas, _lettered_roads(atlas), INK)
        finished(canvas, atlas.units, flows_of(canvas, traffic))

    return overview(atlas, caption, draw)


def theme_picture(
    atlas: Atlas, name: str, view: View, *, marking: bool = True, dated: bool = True
) -> Picture:
    """One that is not `dated` is the same in every period."""
    theme = atlas.themes[name]

    def draw(canvas: Canvas) -> None:
        by_letter = _lettered_roads(atlas) if marking else {}
        chosen = np.unique(np.concatenate(list(by_letter.values()))) if by_letter else None
        canvas.theme(theme, theme.values(view.columns), chosen)
        if by_letter:
            canvas.key.append((outline_key(INK), atlas.marked))
        letter_roads(canvas, by_letter, INK)
        finished(canvas, atlas.units, view.columns.get("flow"))

    return overview(atlas, theme.legend + when(view) * dated, draw)


def dots_picture(atlas: Atlas, name: str) -> Picture:
    theme, dots, layout = atlas.themes[name], atlas.dots[name], atlas.layout

    def draw(canvas: Canvas) -> None:
        canvas.lines(np.unique(layout.road[~layout.is_connector]), FAINT, 0.25 * canvas.widest, 1)
        colours = np.array(theme.scale.colours)[dots.levels]
        sizes = np.clip(20_000 / (len(colours) + 1), 40, 420) * (0.15 + 0.85 * dots.sizes)
        x, y = dots.points.T
        canvas.ax.scatter(x, y, sizes, colours, edgecolors=GREY, linewidths=0.4, zorder=2)
        entries = zip(theme.scale.colours, theme.scale.labels, strict=False)
        canvas.key += [(line_key(colour, 0, marker="o"), text) for colour, text in entries]
        by_letter = _lettered_roads(atlas)
        for roads in by_letter.values():
            canvas.lines(roads, INK, 1.5, 3)
        letter_roads(canvas, by_letter, INK)
        finished(canvas, atlas.units, atlas.views[0].columns.get("flow"))

    return overview(atlas, f"{theme.legend}; larger dots send more trips", draw)


def close_ups(atlas: Atlas, theme: MapTheme, shown: Sequence[tuple[int, View, str]]) -> list[Block]:
    """Of each place, by its number, in a view and with a line of detail. One legend serves all."""
    layout = atlas.layout

    def close_up(number: int, view: View, detail: str) -> Picture:
        place = atlas.places[number]
        frame = layout.close_up(place.links, _CLOSE_SIZE[0] / _CLOSE_SIZE[1])

        def draw(ax: Axes) -> None:
            canvas = Canvas(ax, layout, atlas.rivers, frame)
            canvas.theme(theme, theme.values(view.columns), np.unique(layout.road[place.links]))
            canvas.scale_bar(atlas.units)
            name_nodes(canvas)
            name_roads(canvas, np.unique(layout.road[place.links]), view.columns.get("flow"))

        drawn = picture(f"{place.letter}\u2002{place.name}", draw, _CLOSE_SIZE, tight=False)
        return Picture(drawn.caption, drawn.source, detail, number)

    def legend(ax: Axes) -> None:
        ax.set_axis_off()
        key = list(zip(map(line_key, theme.scale.colours), theme.scale.labels, strict=False))
        add_legend(ax, [*key, (outline_key(INK), atlas.marked)], ncols=4, loc="center left")

    return [
        picture(theme.legend, legend, (6.0, 0.4)),
        Group("gallery", [close_up(*spot) for spot in shown]),
    ]


def when(view: View) -> str:
    named = ", ".join(filter(None, (view.period, view.stage)))
    return f" ({named})" if named else ""


def _lettered_roads(atlas: Atlas) -> dict[str, Indices]:
    return {place.letter: np.unique(atlas.layout.road[place.links]) for place in atlas.lettered}
