"""Names and letters on a map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...support.arrays import Floats, Indices
from ..style import BLUE, GREY, INK, label, typeset
from .drawing import Canvas
from .layout import halfway

_MOST_NAMED = 60
# In points: how far a letter stands from its road, and from other letters.
_REACHES, _ROOM = (16, 30), 17
# In points: between the names of roads.
_APART = 62


def name_nodes(canvas: Canvas) -> None:
    nodes = canvas.layout.network.nodes.tolist()
    for node, point in zip(nodes, canvas.layout.points, strict=True):
        if len(nodes) <= _MOST_NAMED:
            _annotate(canvas, str(node), point, (0, 0), size=8, bbox=_box("white", GREY))


def name_zones(canvas: Canvas, zones: Sequence[object], points: Floats) -> None:
    for zone, point in zip(zones, points, strict=True):
        if len(zones) <= _MOST_NAMED:
            _annotate(canvas, str(zone), point, (0, 15), size=9)


def name_roads(canvas: Canvas, first: Indices) -> None:
    """Writes the names of a few roads in sight along them: the `first`, and then the longest."""
    layout, (low, high) = canvas.layout, canvas.frame
    links = np.flatnonzero(canvas.in_sight[layout.road] & (layout.network.name != ""))
    if not len(links):
        return
    middles, steps = np.array([halfway(layout.lines[link]) for link in links]).swapaxes(0, 1)
    inset = 0.17 * (high - low)
    is_inside = ((middles > low + inset) & (middles < high - inset)).all(axis=1)
    spots, lengths = canvas.on_paper(middles), np.ptp(layout.boxes[links], axis=1).sum(axis=1)
    named: dict[str, Floats] = {}
    for at in np.lexsort((-lengths, ~np.isin(layout.road[links], first))).tolist():
        name, others = (
            str(layout.network.name[links[at]]),
            np.reshape(list(named.values()), (-1, 2)),
        )
        if (
            is_inside[at]
            and name not in named
            and _clearance(spots[[at]], others, _APART)[0] >= _APART
        ):
            named[name] = spots[at]
            angle = (
                np.angle(complex(*steps[at] * (1, layout.aspect))) + np.pi / 2
            ) % np.pi - np.pi / 2
            paper = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.85}
            look = {"size": 7.5, "rotation": np.degrees(angle), "bbox": paper}
            _annotate(canvas, name, middles[at], (-11 * np.sin(angle), 11 * np.cos(angle)), **look)


def letter_roads(canvas: Canvas, by_letter: Mapping[str, Indices], colour: str = BLUE) -> None:
    """Ties a letter to each set of roads, where it covers no other letter and few marked roads."""
    if not by_letter:
        return
    marked = np.concatenate(list(by_letter.values()))
    points = [canvas.middles(marked), *(canvas.layout.road_lines[road] for road in marked)]
    obstacles = canvas.on_paper(np.concatenate(points))
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    offsets = np.concatenate(
        [np.column_stack([np.sin(angles), np.cos(angles)]) * r for r in _REACHES]
    )
    placed = np.zeros((0, 2))
    for letter, roads in by_letter.items():
        if not len(roads):
            continue
        middles = canvas.middles(roads)
        anchor = middles[np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()]
        spots = canvas.on_paper(anchor) + offsets
        # Of the spots that are clear enough, the first wins, so a near one if possible.
        best = (3 * _clearance(spots, placed, _ROOM) + _clearance(spots, obstacles, 14)).argmax()
        placed = np.vstack([placed, spots[best]])
        tie = {"arrowstyle": "-", "color": colour, "linewidth": 1, "shrinkA": 0, "shrinkB": 2}
        look = {"color": "white", "weight": "bold", "size": 9, "bbox": _box(colour, "white")}
        _annotate(canvas, letter, anchor, tuple(offsets[best]), arrowprops=tie, **look)


def _clearance(spots: Floats, others: Floats, enough: float) -> Floats:
    return np.asarray(np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1, initial=enough))


def _box(fill: str, edge: str) -> dict[str, Any]:
    return {"boxstyle": "round,pad=0.25,rounding_size=0.6", "fc": fill, "ec": edge, "lw": 0.6}


def _annotate(
    canvas: Canvas, text: str, at: Floats, offset: tuple[float, float], **look: Any
) -> None:
    look = {"color": INK, "ha": "center", "va": "center", "zorder": 6, **typeset(text), **look}
    canvas.ax.annotate(label(text), (at[0], at[1]), offset, textcoords="offset points", **look)
