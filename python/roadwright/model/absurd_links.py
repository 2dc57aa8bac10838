"""Links whose values no road has, as when a unit or a convention is mistaken."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Flags, Floats
from ..support.messages import warn
from ..support.text import amount, listing
from .units import METRES

if TYPE_CHECKING:
    from .network import Network

# Connectors are given a capacity that stands for no limit.
_BOUNDLESS = 9000.0
# The median road outside these limits has its units or its convention wrong.
_PER_LANE_AND_HOUR = (100.0, 3000.0)
_KM_AN_HOUR = (4.0, 200.0)
# As OpenStreetMap calls them.
_NOT_FOR_CARS = {"bridleway", "busway", "cycleway", "footway", "pedestrian", "railway", "steps"}


def connectors(network: Network) -> Flags:
    """The links that are called connectors, or that no traffic could congest."""
    found = (network.b == 0) & (network.linear_term == 0)
    found |= network.capacity >= _BOUNDLESS * np.fmax(network.lanes, 1)
    found |= network.free_flow_time == 0
    if "link_type" in network.columns:
        kinds = network.link_type.tolist()
        named = {
            kind for kind in set(kinds) if "connector" in kind.lower() or "centroid" in kind.lower()
        }
        if named:
            found |= np.array([kind in named for kind in kinds])
    return np.asarray(found)


def warn_of_absurd_links(network: Network, name: str) -> None:
    """By the median road, since single links are often odd on purpose."""
    roads = ~connectors(network) & np.isfinite(network.free_flow_time)
    if "lanes" in network.columns:
        _warn_of_lanes(network, name)
    if "link_type" in network.columns and "allowed_uses" not in network.columns:
        _warn_of_paths(network, name)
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


def _warn_of_paths(network: Network, name: str) -> None:
    kinds = network.link_type[np.isfinite(network.free_flow_time)].tolist()
    if found := sorted(kind for kind in set(kinds) if kind.lower() in _NOT_FOR_CARS):
        count = sum(map(kinds.count, found))
        links, are = ("link", "is") if count == 1 else ("links", "are")
        warn(
            f"{name}: {count:,} {links} of the type {listing(found)} {are} open to cars. Leave "
            "such links out, or say who may use each under allowed_uses"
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
