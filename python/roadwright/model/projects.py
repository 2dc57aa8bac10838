"""Candidate road projects."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..errors import InputError
from ..support.arguments import number, one_of, require_type, signed_number, whole_number
from ..support.ids import Id
from .network import LINK_PARAMETERS

ACTIONS = ("add", "change", "close")
_NUMBERS = (*LINK_PARAMETERS, "lanes", "preload")
_TEXTS = ("delay_function", "allowed_uses", "name", "link_type", "geometry")
_OF_TURNS = ("capacity", "b", "power")


@dataclass(frozen=True)
class LinkChange:
    """What a project does to one directed link or one turn: `add`, `change` or `close` it.

    An existing link is named by its ends or, among parallel links, by its id `link`. A parameter
    left out keeps its value in a `change`; an `add` needs `capacity` and `free_flow_time`.

    Args:
        lanes: With it, `capacity` is of one lane if the network's capacities were. Alone, it
            scales the capacity.
        two_way: The same is done to the way back.
        class_tolls: By class: its toll.
        via: Makes this the turn from `from_node` by `via` to `to_node`. To `close` it bans it.
        penalty: The turn's time; infinite for a ban.
        name, link_type, geometry: Shown with the results, as a network's are.
        source: Where the row came from, for error messages.
    """

    action: str
    from_node: Id | None = None
    to_node: Id | None = None
    _: KW_ONLY
    link: Id | None = None
    capacity: float | None = None
    free_flow_time: float | None = None
    b: float | None = None
    power: float | None = None
    length: float | None = None
    toll: float | None = None
    lanes: float | None = None
    preload: float | None = None
    delay_function: str | None = None
    allowed_uses: str | None = None
    class_tolls: Mapping[str, float] = field(default_factory=dict, hash=False)
    two_way: bool = False
    via: Id | None = None
    penalty: float | None = None
    name: str | None = None
    link_type: str | None = None
    geometry: str | None = None
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        one_of("action", self.action, ACTIONS)
        ends = (self.from_node is not None) + (self.to_node is not None)
        if ends == 1 or (ends == 0 and (self.action == "add" or self.link is None)):
            alternative = "" if self.action == "add" else ", or its link id"
            raise InputError(f"to {self.action} a link, give its from and to nodes{alternative}")
        require_type("two_way", self.two_way, bool)
        require_type("class_tolls", self.class_tolls, Mapping)
        for name, value in (self.columns | {"penalty": self.penalty or 0}).items():
            if name in _TEXTS:
                require_type(name, value, str)
            elif not (name in ("capacity", "penalty") and value == math.inf):
                number(name, value)
        if self.via is not None:
            self._check_turn()
        elif self.penalty is not None:
            raise InputError("a penalty is for a turn: give the node that it is at as via")
        elif self.action == "add":
            for name in ("capacity", "free_flow_time"):
                if name not in self.parameters:
                    raise InputError(f"to add a link, give its {name}")

    def _check_turn(self) -> None:
        if self.from_node is None or self.link is not None:
            raise InputError("a turn is named by from, via and to, and not by a link")
        for name in self.columns.keys() - _OF_TURNS:
            raise InputError(f"a turn has no {name}: it has a penalty, and may have a capacity")
        if self.action == "change" and self.penalty is None and not self.columns:
            raise InputError("to change a turn, give its penalty")

    @property
    def parameters(self) -> dict[str, float]:
        """Those of capacity, free_flow_time, b, power, length and toll that are given."""
        values = {name: getattr(self, name) for name in LINK_PARAMETERS}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def columns(self) -> dict[str, Any]:
        """All that is given, under the names of a network's columns."""
        values = {name: getattr(self, name) for name in (*_NUMBERS, *_TEXTS)}
        values |= {f"toll_{name}": toll for name, toll in self.class_tolls.items()}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class Project:
    """Link changes that are built together or not at all.

    At most one project of a `group` is built. `requires` names projects that must be built too.

    >>> import roadwright as rw
    >>> span = rw.LinkChange("add", 1, 2, capacity=900, free_flow_time=1, two_way=True)
    >>> bridge = rw.Project("North Bridge", 17e6, [span], group="crossings", build_years=2)

    Args:
        committed: It must be built.
        build_years: In a programme, the years from paying for it to its opening.
        yearly_benefit: In a programme, what it brings in each open year beside travel costs:
            safety, say, or upkeep as a negative amount.
    """

    name: str
    cost: float
    changes: Sequence[LinkChange]
    _: KW_ONLY
    group: str | None = None
    requires: Sequence[str] = ()
    committed: bool = False
    build_years: int = 0
    yearly_benefit: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a project's name must be text, not {self.name!r}")
        requires = (self.requires,) if isinstance(self.requires, str) else tuple(self.requires)
        changes = (self.changes,) if isinstance(self.changes, LinkChange) else tuple(self.changes)
        if not all(isinstance(change, LinkChange) for change in changes):
            raise InputError(f"the changes of project {self.name} must be LinkChange objects")
        object.__setattr__(self, "cost", number(f"the cost of project {self.name}", self.cost))
        require_type(f"committed of project {self.name}", self.committed, bool)
        whole_number(f"build_years of project {self.name}", self.build_years)
        signed_number(f"yearly_benefit of project {self.name}", self.yearly_benefit)
        object.__setattr__(self, "changes", changes)
        object.__setattr__(self, "requires", requires)
