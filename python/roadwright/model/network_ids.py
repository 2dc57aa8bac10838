"""Checks of what a network is given by id: its links, its zones and its nodes' coordinates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, RowError
from ..support.ids import Id, Ids, id_column, positions


def unique_link_ids(values: ArrayLike, links: int) -> Ids:
    ids = id_column("link_ids", values)
    if len(ids) != links:
        raise InputError(f"link_ids must hold {links} values, not {len(ids)}")
    repeats = np.flatnonzero(positions(ids, ids) != np.arange(links))
    if len(repeats):
        row = int(repeats[0])
        complaint = f"the link id {ids[row]} is used twice"
        complaint += ". To number the links by their rows, leave that column out or --ignore it"
        raise RowError(f"row {row + 1}: {complaint}", row, "link_ids", complaint)
    return ids


def checked_zones(given: Mapping[Any, Id]) -> dict[Id, Id]:
    if not isinstance(given, Mapping):
        raise InputError("zones must map each zone id to a node id")
    zones, nodes = (id_column("zones", list(ids)).tolist() for ids in (given, given.values()))
    for node, count in Counter(nodes).most_common(1):
        if count > 1:
            raise InputError(f"zones: node {node} is the node of {count} zones")
    return dict(zip(zones, nodes, strict=True))


def checked_coordinates(given: Mapping[Any, tuple[float, float]]) -> dict[Id, tuple[float, float]]:
    if not given:
        return {}
    try:
        points = np.array(list(given.values()), dtype=np.float64).reshape(len(given), 2)
    except (TypeError, ValueError, AttributeError):
        raise InputError("coordinates must map each node id to two numbers") from None
    ids = id_column("coordinates", list(given)).tolist()
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1)):
        raise InputError(f"the coordinates of node {ids[row]} are not finite")
    return dict(zip(ids, zip(*points.T.tolist(), strict=True), strict=True))
