"""How the links' times grow with their flows. The core alone knows the functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from ..support.arrays import Flags, Floats, Indices
from .curves import AKCELIK, function_numbers
from .network import Network
from .uses import CAR, CARS_ALONE

_COLUMNS = ("free_flow_time", "capacity", "b", "power", "preload", "function", "linear_term")


@dataclass(frozen=True, eq=False)
class Delays:
    """Each array is by link, and means what it does in `Network`, but for these.

    Attributes:
        capacity: That of the whole period.
        b: For the Akcelik function, its alpha times the length.
        function: Its place among the built-in functions and then the `curves`.
    """

    free_flow_time: Floats
    capacity: Floats
    b: Floats
    power: Floats
    preload: Floats
    function: Indices
    linear_term: Floats
    curves: tuple[tuple[tuple[float, float], ...], ...] = ()

    @classmethod
    def of(cls, network: Network, capacity_factor: float = 1.0) -> Delays:
        capacity = network.capacity
        if capacity_factor != 1 or "capacity_factor" in network.columns:
            factor = capacity_factor * network.capacity_factor
            capacity = np.multiply(capacity, factor, out=np.zeros(len(factor)), where=factor > 0)
        b, function = network.b, np.zeros(network.num_links, dtype=np.intp)
        if "delay_function" in network.columns:
            function = function_numbers(
                network.delay_function, network.curves, network.describe_link
            )
            b = np.where(function == AKCELIK, b * network.length, b)
        curves = tuple(network.curves.values())
        parameters = b, network.power, network.preload, function, network.linear_term
        return cls(network.free_flow_time, capacity, *parameters, curves)

    @classmethod
    def bpr(cls, time: Floats, capacity: Floats, b: Floats, power: Floats) -> Delays:
        zeros = np.zeros(len(time))
        return cls(time, capacity, b, power, zeros, zeros.astype(np.intp), zeros)

    def with_each(self, column: Callable[[str], Any]) -> Delays:
        """`column` gives the new array of each name."""
        return replace(self, **{name: column(name) for name in _COLUMNS})

    @property
    def is_plain(self) -> bool:
        """Whether all are BPR functions without a preload or a linear term."""
        return not (self.function.any() or self.preload.any() or self.linear_term.any())

    @property
    def fingerprinted(self) -> list[Any]:
        """The arrays by link that tell networks apart, in the order of stored checkpoints.

        Those know of no linear term, so it counts only where there is one.
        """
        names = _COLUMNS if self.linear_term.any() else _COLUMNS[:-1]
        return [getattr(self, name) for name in names]

    @property
    def closed(self) -> Flags:
        """Where any flow at all would take for ever."""
        return _core.closed(self)

    @property
    def congestible(self) -> Flags:
        return _core.congestible(self)

    @property
    def has_convex_total(self) -> Flags:
        """Where flow times time is convex, as the system optimum and the bounds need it."""
        return _core.convex_total(self)

    @property
    def empty_times(self) -> Floats:
        """The times with no traffic but the preloads; `inf` where closed."""
        return self.times(np.zeros(len(self.b)))

    def times(self, flows: Floats) -> Floats:
        return _core.times(self, flows)

    def by_capacity(self, flows: Floats) -> Floats:
        """The derivative of each time by the capacity."""
        return _core.by_capacity(self, flows)


def closed_links(network: Network) -> Flags:
    """Those that a car cannot use."""
    closed = Delays.of(network).closed
    if "allowed_uses" in network.columns:
        closed |= ~CARS_ALONE.allowed(network.allowed_uses, CAR)
    return closed


def open_times(network: Network) -> Floats:
    """The free-flow times, and `inf` for the links that a car cannot use."""
    return np.where(closed_links(network), np.inf, network.free_flow_time)
