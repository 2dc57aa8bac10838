"""An atlas as text for the page's script. templates/unpack.js reads it.

It is base 64 of a deflated run of bytes: the length of a JSON header, the header, and then the
arrays, which the header names by their number. Every array has 4 bytes a value, stored as all
first bytes, all second bytes and so on, as that deflates far better. No name reaches the page's
markup or script by this way.
"""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .atlas import Atlas
from .layout import Layout

# Steps across the whole network: a few centimetres each, for a region.
_GRID = 2**22
_LARGEST = float(np.finfo(np.float32).max)


class _Arrays:
    """Keeps equal arrays once."""

    def __init__(self) -> None:
        self.numbers: dict[bytes, int] = {}

    def whole(self, values: ArrayLike) -> int:
        return self._add(np.asarray(values, dtype="<i4"))

    def real(self, values: ArrayLike) -> int:
        return self._add(np.clip(values, -_LARGEST, _LARGEST).astype("<f4"))

    def _add(self, array: np.ndarray[Any, Any]) -> int:
        planes = np.ascontiguousarray(array).view(np.uint8).reshape(-1, 4).T.tobytes()
        return self.numbers.setdefault(planes, len(self.numbers))


def packed(atlas: Atlas) -> str:
    arrays, network = _Arrays(), atlas.layout.network
    texts = {"id": network.link_ids, "from": network.from_node, "to": network.to_node}
    texts |= {"name": network.name, "type": network.link_type}
    header = {
        **_geometry(atlas, arrays),
        "texts": {key: list(map(str, values.tolist())) for key, values in texts.items()},
        "views": [
            vars(view) | {"columns": {key: arrays.real(c) for key, c in view.columns.items()}}
            for view in atlas.views
        ],
        "themes": [asdict(theme) for theme in atlas.themes.values()],
        "places": [vars(place) | {"links": place.links.tolist()} for place in atlas.places],
        "dots": [_dots(atlas, name) for name in atlas.themes],
        "figures": list(atlas.figures.items()),
        **{key: getattr(atlas, key) for key in ("classes", "opening", "busiest", "marked")},
        "sizes": list(map(len, arrays.numbers)),
    }
    text = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
    whole = b"".join([len(text).to_bytes(4, "little"), text, *arrays.numbers])
    return base64.b64encode(zlib.compress(whole)).decode()


def _step(layout: Layout) -> float:
    low, high = layout.whole
    return float(((high - low) * (1, layout.aspect)).max()) / _GRID


def _on_grid(layout: Layout, points: ArrayLike) -> Any:
    return np.rint((np.asarray(points) - layout.whole[0]) * (1, -layout.aspect) / _step(layout))


def _dots(atlas: Atlas, theme: str) -> list[list[float]]:
    """A row of x, y, class and size for each."""
    if (dots := atlas.dots.get(theme)) is None:
        return []
    rows = np.column_stack([_on_grid(atlas.layout, dots.points), dots.levels, dots.sizes.round(2)])
    return list(rows.tolist())


def _geometry(atlas: Atlas, arrays: _Arrays) -> dict[str, Any]:
    """On a grid of square steps, with y downwards as on a screen."""
    layout = atlas.layout
    step, on_grid = _step(layout), partial(_on_grid, layout)
    x, y = np.diff(on_grid(np.concatenate(layout.lines)), axis=0, prepend=0).T
    ruler = layout.ruler(atlas.units)
    return {
        "x": arrays.whole(x),
        "y": arrays.whole(y),
        "points": arrays.whole(list(map(len, layout.lines))),
        "road": arrays.whole(layout.road),
        "minor": arrays.whole(layout.is_connector),
        "whole": on_grid(layout.whole).tolist(),
        "frame": on_grid(atlas.frame).tolist(),
        "rivers": [
            on_grid(river[np.isfinite(river).all(axis=1)]).tolist() for river in atlas.rivers
        ],
        "ruler": [(name, size * step / layout.aspect) for name, size in ruler],
    }
