"""Links whose values no road has, as when a unit or a convention is mistaken."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Flags, Floats
from ..support.messages import warn
from ..support.text import amount
from .units import METRES

if TYPE_CHECKING:
    from .network import Network

# Connectors are given a capacity that stands for no limit.
_BOUNDLESS = 9000.0
# The median road outside these limits has its units or its convention wrong.
_PER_LANE_AND_HOUR = (100.0, 3000.0)
_KM_AN_HOUR = (4.0, 200.0)


def connectors(network: Network) -> Flags:
    """The links that are called connectors, or that no traffic could congest."""
    found = (network.b == 0) & (network.linear_term == 0)
    found |= network.capacity >= _BOUNDLESS * np.fmax(network.lanes, 1)
    found |= network.free_flow_time == 0
    return np.asarray(found | _called_connectors(network))


def open_roads(network: Network) -> Flags:
    """The links that are open, but for those that are called connectors, stand out by a capacity
    without limit, or end at a zone that is closed to through traffic."""
    is_boundless = network.capacity >= _BOUNDLESS * np.fmax(network.lanes, 1)
    graph = network.topology
    return np.asarray(
        np.isfinite(network.free_flow_time)
        & (network.capacity > 0)
        & ~(is_boundless & (2 * is_boundless.sum() <= network.num_links))
        & ~_called_connectors(network)
        & graph.through[graph.tail]
        & graph.through[graph.head]
    )


def _called_connectors(network: Network) -> Flags:
    kinds = network.link_type.tolist() if "link_type" in network.columns else []
    named = {kind for kind in set(kinds) if re.search("connector|centroid", kind.lower())}
    if not named:
        return np.zeros(network.num_links, dtype=bool)
    return np.fromiter(map(named.__contains__, kinds), bool, len(kinds))


def warn_of_absurd_links(network: Network, name: str) -> None:
    """By the median road, since single links are often odd on purpose."""
    roads = ~connectors(network) & np.isfinite(network.free_flow_time)
    if "lanes" in network.columns:
        _warn_of_lanes(network, name)
    if network.length.any() and not network.free_flow_time.any():
        warn(f"{name}: no link takes any time. For times from length and speed, empty that column")
    curved = roads & (network.power > 0) & ("delay_function" not in network.columns)
    if 2 * np.count_nonzero(curved & (network.power < 1) & (network.b > 1)) > curved.sum():
        warn(f"{name}: most links have an alpha above 1 and a beta below 1. Are the two swapped?")
    measured, unit = roads & (network.length > 0), network.units.length
    if unit and measured.any():
        hours = network.free_flow_time[measured] / network.units.per_hour
        speed = _middle(network.length[measured] * METRES[unit] / 1000 / hours)
        if not _KM_AN_HOUR[0] <= speed <= _KM_AN_HOUR[1]:
            warn(
                f"{name}: with lengths in the unit {unit} and times in {network.units.time}s, the "
                f"typical free-flow speed is {speed:.3g} km/h. Are the units right?"
            )


def _warn_of_lanes(network: Network, name: str) -> None:
    # A table that gives every road one lane does not count lanes at all.
    wide = (
        (network.lanes > 1)
        & (network.capacity > 0)
        & (network.capacity < 5 * _BOUNDLESS * network.lanes)
    )
    if wide.any():
        typical = _middle(network.capacity[wide] / network.lanes[wide])
        if not _PER_LANE_AND_HOUR[0] <= typical <= _PER_LANE_AND_HOUR[1]:
            other = "--capacity-per-link" if network.capacity_per_lane else "--capacity-per-lane"
            warn(
                f"{name}: a lane's typical capacity comes to {amount(typical)}, which no lane "
                f"carries in an hour. Unless it is for a longer period, see {other}"
                if typical > _PER_LANE_AND_HOUR[1]
                else (
                    f"{name}: a lane's typical capacity comes to only {amount(typical)}; see "
                    f"{other}"
                )
            )


def _middle(values: Floats) -> float:
    """NumPy's median would import its masked arrays, which takes longer than most files do."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
