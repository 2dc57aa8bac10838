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
_REACHES, _ROOM = (16, 30, 46), 17
# In points: between a road's name and any other label, and half the width of one of its characters.
_APART, _HALF_A_CHARACTER = 17, 2.1
_MOST_ROADS_NAMED, _MOST_TRIED, _TRIES_FOR_A_NAME = 22, 300, 8


def name_nodes(canvas: Canvas) -> None:
    nodes = canvas.layout.network.nodes.tolist()
    for node, point in zip(nodes, canvas.layout.points, strict=True):
        if len(nodes) <= _MOST_NAMED:
            _annotate(canvas, str(node), point, (0, 0), size=8, bbox=_box("white", GREY))


def name_zones(canvas: Canvas, zones: Sequence[object], points: Floats) -> None:
    for zone, point in zip(zones, points, strict=True):
        if len(zones) <= _MOST_NAMED:
            _annotate(canvas, str(zone), point, (0, 15), size=9)


def name_roads(
    canvas: Canvas, first: Indices, flow: Floats | None = None, *, inset: float = 0.17
) -> None:
    """Writes the names of a few roads in sight along them, clear of the letters: the `first`, and
    then those with most `flow`, which is by link, or else the longest."""
    layout, (low, high) = canvas.layout, canvas.frame
    has_name = (layout.network.name != "") & ~layout.is_connector
    links = np.flatnonzero(canvas.in_sight[layout.road] & has_name)
    middles, margin = layout.boxes[links].mean(axis=1), inset * (high - low)
    links = links[((middles > low + margin) & (middles < high - margin)).all(axis=1)]
    lengths = np.ptp(layout.boxes[links], axis=1).sum(axis=1)
    weights = lengths if flow is None else np.nan_to_num(flow[links]) * np.sqrt(lengths)
    order = np.lexsort((-weights, ~np.isin(layout.road[links], first)))
    links = links[order]
    # Each name is tried in a few places only.
    names = np.unique(layout.network.name[links].astype(str), return_inverse=True)[1]
    by_name = np.argsort(names, kind="stable")
    ranks = np.arange(len(links)) - np.searchsorted(names[by_name], names[by_name])
    links = links[np.sort(by_name[ranks < _TRIES_FOR_A_NAME])[:_MOST_TRIED]]
    if not len(links):
        return
    middles, steps = np.array([halfway(layout.lines[link]) for link in links]).swapaxes(0, 1)
    spots, taken, named = canvas.on_paper(middles), canvas.letters, set[str]()
    for at, name in enumerate(layout.network.name[links].tolist()):
        if name in named or len(named) == _MOST_ROADS_NAMED:
            continue
        angle = (np.angle(complex(*steps[at] * (1, layout.aspect))) + np.pi / 2) % np.pi - np.pi / 2
        along, off = np.array([np.cos(angle), np.sin(angle)]), (-np.sin(angle), np.cos(angle))
        reach = _HALF_A_CHARACTER * len(label(name))
        covered = spots[at] + 9 * np.array(off) + np.linspace(-reach, reach, 7)[:, None] * along
        is_clear = _clearance(covered, taken, _APART).min() >= _APART
        if is_clear and _clearance(covered, canvas.lettered, 8).min() >= 8:
            named.add(name)
            taken = np.vstack([taken, covered])
            paper = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.85}
            look = {"size": 7.5, "rotation": np.degrees(angle), "bbox": paper}
            _annotate(canvas, name, middles[at], (9 * off[0], 9 * off[1]), **look)


def letter_roads(canvas: Canvas, by_letter: Mapping[str, Indices], colour: str = BLUE) -> None:
    """Ties a letter to each set of roads, where it covers no other letter and no marked road."""
    marked = np.concatenate([np.zeros(0, np.intp), *by_letter.values()])
    if not len(marked):
        return
    canvas.lettered = _dotted(
        [canvas.layout.road_lines[road] for road in np.unique(marked)], canvas
    )
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    offsets = np.concatenate(
        [np.column_stack([np.sin(angles), np.cos(angles)]) * r for r in _REACHES]
    )
    for letter, roads in by_letter.items():
        if not len(roads):
            continue
        middles = canvas.middles(roads)
        anchor = middles[np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()]
        spots = canvas.on_paper(anchor) + offsets
        # Of the spots that are clear enough, the first wins, so a near one if possible.
        clear = 3 * _clearance(spots, canvas.letters, _ROOM) + _clearance(
            spots, canvas.lettered, 14
        )
        canvas.letters = np.vstack([canvas.letters, spots[best := clear.argmax()]])
        tie = {"arrowstyle": "-", "color": colour, "linewidth": 1, "shrinkA": 0, "shrinkB": 2}
        look = {"color": "white", "weight": "bold", "size": 9, "bbox": _box(colour, "white")}
        _annotate(canvas, letter, anchor, tuple(offsets[best]), arrowprops=tie, zorder=7, **look)


def _dotted(lines: Sequence[Floats], canvas: Canvas) -> Floats:
    """Points on paper along the lines, a few typographic points apart."""
    starts = canvas.on_paper(np.concatenate([line[:-1] for line in lines]))
    steps = canvas.on_paper(np.concatenate([line[1:] for line in lines])) - starts
    counts = 2 + (np.hypot(*steps.T) // 6).astype(np.intp).clip(max=200)
    shares = np.concatenate([np.linspace(0, 1, count) for count in counts.tolist()])
    points = starts.repeat(counts, axis=0) + shares[:, None] * steps.repeat(counts, axis=0)
    return np.asarray(3 * np.unique(np.rint(points / 3), axis=0))


def _clearance(spots: Floats, others: Floats, enough: float) -> Floats:
    return np.asarray(np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1, initial=enough))


def _box(fill: str, edge: str) -> dict[str, Any]:
    return {"boxstyle": "round,pad=0.25,rounding_size=0.6", "fc": fill, "ec": edge, "lw": 0.6}


def _annotate(
    canvas: Canvas, text: str, at: Floats, offset: tuple[float, float], **look: Any
) -> None:
    look = {"color": INK, "ha": "center", "va": "center", "zorder": 6, **typeset(text), **look}
    canvas.ax.annotate(label(text), (at[0], at[1]), offset, textcoords="offset points", **look)
