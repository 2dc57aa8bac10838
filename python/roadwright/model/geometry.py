"""The lines that links follow, and where on the earth they are."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from ..support.extras import import_extra
from .network import Network

_POINT = re.compile(r"[(,]\s*([-+.\deE]+)\s+([-+.\deE]+)")
_WGS_84 = re.compile(r"(?i)(epsg:*)?\s*4326|wgs\s*_?(19)?84|.*crs84")


def points_of(text: str) -> Floats:
    """The (x, y) of a point or a line in well-known text; none if it is neither."""
    if text[:5].upper() == "MULTI" and (line := joined_parts(text)) is not None:
        return line
    return _points(text)


def joined_parts(text: str) -> Floats | None:
    """The one line that the parts of a MULTILINESTRING form, in any order and direction, if any.

    It runs as most of its points do.
    """
    parts = [_points(part) for part in re.findall(r"\([^()]*\)", text)]
    if not parts or min(map(len, parts)) < 2:
        return None
    at_point: dict[tuple[float, ...], list[int]] = {}
    for number, part in enumerate(parts):
        for end in part[[0, -1]].tolist():
            at_point.setdefault(tuple(end), []).append(number)
    if max(map(len, at_point.values())) > 2:
        return None
    point = next((end for end, found in at_point.items() if len(found) == 1), tuple(parts[0][0]))
    pieces, left, forwards = [np.array([point])], set(range(len(parts))), 0.0
    while following := left.intersection(at_point[point]):
        left.remove(number := min(following))
        step = 1 if tuple(parts[number][0]) == point else -1
        pieces.append(parts[number][::step][1:])
        forwards += step * (len(parts[number]) + (number == 0) / 2)
        point = tuple(pieces[-1][-1])
    return None if left else np.concatenate(pieces)[:: 1 if forwards > 0 else -1]


def _points(text: str) -> Floats:
    try:
        return np.array(_POINT.findall(text), dtype=np.float64).reshape(-1, 2)
    except ValueError:
        return np.zeros((0, 2))


def line_text(points: Floats) -> str:
    return "LINESTRING (" + ", ".join(f"{x!r} {y!r}" for x, y in points.tolist()) + ")"


def node_points(network: Network) -> Floats:
    """By node: its coordinates, or NaN."""
    by_name = {str(node): point for node, point in network.coordinates.items()}
    nowhere = (np.nan, np.nan)
    points = [by_name.get(str(node), nowhere) for node in network.nodes.tolist()]
    return np.array(points, dtype=np.float64).reshape(-1, 2)


def link_lines(network: Network, points: Floats | None = None) -> list[Floats]:
    """By link: its line in the direction of travel; straight where it has no geometry.

    With `points` for the nodes in place of their own, all lines are straight.
    """
    texts = network.geometry.tolist() if points is None else [""] * network.num_links
    points = node_points(network) if points is None else points
    lines = list(np.stack([points[network.topology.tail], points[network.topology.head]], axis=1))
    for link, text in enumerate(texts):
        if text and len(line := points_of(text)) > 1:
            ends = line[[0, -1]]
            # One end tells, if the other is a new node without coordinates.
            is_known = np.isfinite(nodes := lines[link])
            is_reversed = (
                np.abs(ends[::-1] - nodes)[is_known].sum() < np.abs(ends - nodes)[is_known].sum()
            )
            lines[link] = line[::-1] if is_reversed else line
    return lines


def is_in_degrees(crs: str | None, points: Floats) -> bool:
    """Whether points are longitude and latitude: as `crs` says or, without one, as they look."""
    if not len(points) or (np.abs(points) > (180, 90)).any():
        return False
    if not crs or _WGS_84.fullmatch(crs.strip()):
        return True
    try:
        return bool(_parsed(crs).is_geographic)
    except InputError:
        return not re.search(r"(?i)utm|mercator|proj|^(epsg:*)?\s*([235-9]\d{3}|\d{5,})$", crs)


def to_wgs_84(crs: str, points: Floats) -> Floats:
    """Raises an `InputError` that says why, if that cannot be done."""
    if _WGS_84.fullmatch(crs.strip()):
        if (np.abs(points) > (180, 90)).any():
            raise InputError(f"the coordinates are not in degrees, although the crs is {crs}")
        return points
    return converted(points, crs, "EPSG:4326")


def converted(points: Floats, crs: str, target: str) -> Floats:
    """From one coordinate system to another."""
    if crs == target or (_WGS_84.fullmatch(crs.strip()) and _WGS_84.fullmatch(target.strip())):
        return points
    pyproj = import_extra("pyproj", "gis", f"converting from the crs {crs[:40]}")
    source = _parsed(crs)
    if source.is_geographic and (np.abs(points) > (360, 90)).any():
        raise InputError(f"the coordinates are not in degrees, although the crs is {source.name}")
    try:
        transformer = pyproj.Transformer.from_crs(source, _parsed(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        local = source if source.is_engineering else _parsed(target)
        raise InputError(f"the crs {local.name!r} has no known place on the earth") from None
    moved = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    if (np.isinf(moved) & np.isfinite(points)).any():
        raise InputError(f"some coordinates lie outside the crs {source.name}")
    return moved


def are_same_crs(crs: str, other: str, points: Mapping[Any, tuple[float, float]]) -> bool:
    """Whether points of the first lie where they do in the other, or the two cannot be compared.

    So heights, the order of axes and a crs's spelling play no part.
    """
    sample = np.array(list(islice(points.values(), 10))).reshape(-1, 2)
    try:
        moved = converted(sample, crs, other)
    except InputError:
        return True
    return np.allclose(moved, sample, rtol=0, atol=1e-4 if is_in_degrees(crs, sample) else 10)


def metres_per_unit(crs: str | None) -> float | None:
    """Of a projected crs, if that is known."""
    try:
        parsed = _parsed(crs or "")
    except InputError:
        return None
    return float(parsed.axis_info[0].unit_conversion_factor) if parsed.is_projected else None


def _parsed(crs: str) -> Any:
    pyproj = import_extra("pyproj", "gis", f"understanding the crs {crs[:40]}")
    try:
        return pyproj.CRS.from_user_input(int(crs) if crs.isdecimal() else crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"the crs {crs[:40]!r} is not known") from None
