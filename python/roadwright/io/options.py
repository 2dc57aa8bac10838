"""What the user may say about how a network is read."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from ..model.units import METRES, METRES_PER_HOUR, unit_named
from ..model.uses import Uses
from ..support.arguments import one_of, require_type
from ..tables.sheet import Naming
from ..tables.source import Source

NETWORK_FILES = ("nodes", "turns", "lookup")
RENAMING = ". Name it under `columns` in a model file, which `roadwright init` drafts"
ZONE_NAMINGS = ("zone_id", "node_id")


@dataclass(frozen=True, kw_only=True)
class NetworkOptions:
    """The keywords of `read_network`, with files as sources; and what only a model file says."""

    nodes: Source | None = None
    turns: Source | None = None
    lookup: Source | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    currency: str = ""
    is_of_model: bool = False
    crs: str | None = None
    zones: str | None = None
    through_zones: bool | None = None
    directed: bool | None = None
    capacity_per_lane: bool | None = None
    u_turns: bool | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()
    curves: Mapping[str, object] = field(default_factory=dict)
    uses: Uses | None = None
    has_candidates: bool = False
    priced: bool = False
    # The headings of other columns of numbers, of the links or the lookup, that are to be kept.
    attributes: Collection[str] = ()

    def __post_init__(self) -> None:
        for name, known in (("length_unit", METRES), ("speed_unit", METRES_PER_HOUR)):
            if getattr(self, name):
                object.__setattr__(self, name, unit_named(getattr(self, name), known, name))
        if self.zones is not None:
            one_of("zones", self.zones, ZONE_NAMINGS)
        for name in ("through_zones", "directed", "capacity_per_lane", "u_turns"):
            if getattr(self, name) is not None:
                require_type(name, getattr(self, name), bool)
        require_type("columns", self.columns, Mapping)
        object.__setattr__(self, "ignore", names_to_ignore(self.ignore))

    @property
    def naming(self) -> Naming:
        return Naming(self.columns, self.ignore)


def names_to_ignore(given: object) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        raise InputError(f"ignore must list headings and names of files, not {given!r}")
    return tuple(names)
