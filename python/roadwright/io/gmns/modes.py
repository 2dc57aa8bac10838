"""The modes of a folder as the classes of a model."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import InputError
from ...model.parts import VehicleClass
from ...model.units import METRES
from ...tables.dialects.taplite import Mode
from ...tables.source import Source


def classes_of(modes: Iterable[Mode], metres: float) -> dict[str, tuple[VehicleClass, Source]]:
    """Each with its demand. `metres` are those of the network's unit of length."""
    classes = {}
    for mode in modes:
        cost = mode.cost_per_mile * metres / METRES["mile"]
        try:
            kind = VehicleClass(
                pce=mode.pce, value_of_time=mode.value_of_time, cost_per_length=cost
            )
        except InputError as error:
            raise InputError(f"{mode.place}: {error}") from None
        classes[mode.name] = kind, mode.trips
    return classes
