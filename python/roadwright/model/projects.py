"""Candidate road projects."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..support.arguments import number, one_of, require_type, signed_number, whole_number
from ..support.ids import Id
from .network import LINK_PARAMETERS

ACTIONS = ("add", "change", "close")
WORKS = "works"
_NUMBERS = (*LINK_PARAMETERS, "lanes", "preload")
_TEXTS = ("delay_function", "allowed_uses", "name", "link_type", "geometry")
_OF_TURNS = ("capacity", "b", "power")
_OF_LINKS_ONLY = ("lanes_added", "capacity_multiplier", "free_speed")


@dataclass(frozen=True)
class LinkChange:
    """What a project does to a link, a corridor or a turn: `add`, `change` or `close` it.

    An existing link is named by its ends or by its id `link`. A corridor is named by `along` and
    its ends, or by `geometry` alone. A value left out stays as it is in a `change`; an `add` takes
    it from the lookup of link types.

    Args:
        along: A street's name. The ends are then nodes, or the names of crossing streets.
        geometry: A line as WKT. Without ends or an id, a `change` or `close` is of the links that
            the line follows, and an `add` joins the nodes nearest to its ends.
        two_way: The same is done to the way back. With `None`, as for a table's row that gives no
            direction, it is done only if `link` is the id of a two-way row and there are no ends.
        period: The periods in which the change holds, as names or as one text with semicolons.
            By default it holds in all.
        lanes: Of one direction. With it, `capacity` is of one lane if the network's capacities
            were. Alone, it scales the capacity.
        lanes_added: Added after all values are set, at the same capacity per lane. It may be
            negative.
        capacity_multiplier: Multiplies the capacity, after lanes are added.
        free_speed: In the network's unit of speed.
        class_tolls: By class: its toll.
        during: `"works"` if the change holds only while the project is being built.
        works_share: The share of that time for which it holds; by default 1.
        effect_multipliers: By effect: what its rate on these links is multiplied by.
        attributes: By heading: numbers for other columns of the links, such as an effect's rate.
        via: Makes this the turn from `from_node` by `via` to `to_node`. To `close` it bans it.
        penalty: The turn's time; infinite for a ban.
        name: Shown with the results, as a network's names are.
        crs: The coordinate system of `geometry`, if it is not the network's.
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
    two_way: bool | None = False
    via: Id | None = None
    penalty: float | None = None
    name: str | None = None
    link_type: str | None = None
    geometry: str | None = None
    along: str | None = None
    period: Sequence[str] = ()
    lanes_added: float | None = None
    capacity_multiplier: float | None = None
    free_speed: float | None = None
    during: str | None = None
    works_share: float | None = None
    effect_multipliers: Mapping[str, float] = field(default_factory=dict, hash=False)
    attributes: Mapping[str, float] = field(default_factory=dict, hash=False)
    crs: str | None = None
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        one_of("action", self.action, ACTIONS)
        object.__setattr__(self, "period", names_in("period", self.period))
        if self.two_way is not None:
            require_type("two_way", self.two_way, bool)
        elif self.action == "add" or self.link is None or self.from_node is not None:
            object.__setattr__(self, "two_way", False)
        self._check_values()
        self._check_place()
        if self.via is not None:
            self._check_turn()
        elif self.penalty is not None:
            raise InputError("a penalty is for a turn: give the node that it is at as via")
        elif self.action == "add":
            self._check_new_link()

    def _check_values(self) -> None:
        for name in ("class_tolls", "effect_multipliers", "attributes"):
            require_type(name, getattr(self, name), Mapping)
        for name, value in (self.columns | {"penalty": self.penalty or 0}).items():
            if name in _TEXTS:
                require_type(name, value, str)
            elif not (name in ("capacity", "penalty") and value == math.inf):
                number(name, value)
        for name in ("along", "crs"):
            if getattr(self, name) is not None:
                require_type(name, getattr(self, name), str)
        if self.lanes_added is not None:
            signed_number("lanes_added", self.lanes_added)
        if self.capacity_multiplier is not None:
            number("capacity_multiplier", self.capacity_multiplier)
        if self.free_speed is not None and not number("free_speed", self.free_speed):
            raise InputError("free_speed must be above 0. To close a link, use the action close")
        for effect, multiplier in self.effect_multipliers.items():
            number(f"{effect}_multiplier", multiplier)
        for heading, value in self.attributes.items():
            signed_number(heading, value)
        if self.during is not None:
            one_of("during", self.during, (WORKS,))
        if self.works_share is not None:
            if self.during is None:
                raise InputError("works_share is for a change with during = works")
            if number("works_share", self.works_share) > 1:
                raise InputError(f"works_share must be from 0 to 1, not {self.works_share:g}")

    def _check_place(self) -> None:
        ends = (self.from_node is not None) + (self.to_node is not None)
        has_id = self.link is not None and self.action != "add"
        if self.along is not None and has_id:
            raise InputError("give either a street under along or an id under link, not both")
        if ends == 2 or (ends == 0 and (has_id or self.geometry)):
            return
        if self.along is not None:
            raise InputError(
                f"to {self.action} a part of {self.along}, give its from and to: nodes, or the "
                "names of crossing streets"
            )
        alternative = "" if self.action == "add" else ", or its link id"
        raise InputError(
            f"to {self.action} a link, give its from and to nodes{alternative}, or draw its line"
        )

    def _check_new_link(self) -> None:
        """Whether the lookup has the rest is known only beside a network."""
        if self.link_type is None and self.capacity is None:
            raise InputError("to add a link, give its capacity, or a link_type of the lookup")
        if self.link_type is None and self.free_flow_time is None and self.free_speed is None:
            raise InputError(
                "to add a link, give its free_flow_time, its free_speed, or a link_type of the "
                "lookup"
            )

    def _check_turn(self) -> None:
        if self.from_node is None or self.link is not None or self.along is not None:
            raise InputError("a turn is named by from, via and to, and not by a link")
        given = [name for name in _OF_LINKS_ONLY if getattr(self, name) is not None]
        given += [f"{effect}_multiplier" for effect in self.effect_multipliers]
        for name in (*(self.columns.keys() - _OF_TURNS), *given):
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
    """Link changes that are built together or not at all. A project may have none.

    At most one project of a `group` is built. `requires` names projects that must be built too.

    >>> import roadwright as rw
    >>> span = rw.LinkChange("add", 1, 2, capacity=900, free_flow_time=1, two_way=True)
    >>> bridge = rw.Project("North Bridge", 17e6, [span], group="crossings", build_years=2)

    Args:
        group: A group's name, or several: as a sequence, or as one text with semicolons.
        committed: It must be built.
        build_years: In a programme, the years from paying for it to its opening.
        yearly_benefit: In a programme, what it brings in each open year beside travel costs:
            safety, say, or upkeep as a negative amount.
        baseline: It is there whatever is decided, from `year` + `build_years`, or always. Doing
            nothing includes it, and its cost counts nowhere.
        earliest_year, latest_year: If it is built, its stage's year lies between them.
        year: Both of those at once.
        maintenance: A cost in each open year.
        life: The years over which its value is used up, which leaves a residual value.
        attributes: By heading: any other numbers or text, which limits may name and which are
            carried into the outputs.
    """

    name: str
    cost: float
    changes: Sequence[LinkChange] = ()
    _: KW_ONLY
    group: str | Sequence[str] | None = None
    requires: Sequence[str] = ()
    committed: bool = False
    build_years: int = 0
    yearly_benefit: float = 0.0
    baseline: bool = False
    year: int | None = None
    earliest_year: int | None = None
    latest_year: int | None = None
    maintenance: float = 0.0
    life: float | None = None
    attributes: Mapping[str, float | str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a project's name must be text, not {self.name!r}")
        requires = (self.requires,) if isinstance(self.requires, str) else tuple(self.requires)
        changes = (self.changes,) if isinstance(self.changes, LinkChange) else tuple(self.changes)
        if not all(isinstance(change, LinkChange) for change in changes):
            raise InputError(f"the changes of project {self.name} must be LinkChange objects")
        object.__setattr__(self, "cost", number(f"the cost of project {self.name}", self.cost))
        for flag in ("committed", "baseline"):
            require_type(f"{flag} of project {self.name}", getattr(self, flag), bool)
        whole_number(f"build_years of project {self.name}", self.build_years)
        signed_number(f"yearly_benefit of project {self.name}", self.yearly_benefit)
        number(f"maintenance of project {self.name}", self.maintenance)
        if self.life is not None and not number(f"life of project {self.name}", self.life):
            raise InputError(f"life of project {self.name} must be above 0")
        require_type(f"attributes of project {self.name}", self.attributes, Mapping)
        if isinstance(self.group, Iterable) and not isinstance(self.group, str):
            object.__setattr__(self, "group", names_in("group", tuple(self.group)) or None)
        object.__setattr__(self, "changes", changes)
        object.__setattr__(self, "requires", requires)
        self._check_years()
        if len({change.works_share for change in changes} - {None}) > 1:
            raise InputError(f"the changes of project {self.name} differ in their works_share")

    def _check_years(self) -> None:
        """Those that are given must not fall from one to the next."""
        years = {name: getattr(self, name) for name in ("earliest_year", "year", "latest_year")}
        given = [(name, year) for name, year in years.items() if year is not None]
        for name, year in given:
            whole_number(f"{name} of project {self.name}", year)
        for (name, year), (next_name, next_year) in pairwise(given):
            if year > next_year:
                raise InputError(
                    f"project {self.name} has the {name} {year}, which is after its {next_name} "
                    f"{next_year}"
                )

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of all its groups."""
        if self.group is None:
            return ()
        return names_in("group", self.group) if isinstance(self.group, Iterable) else (self.group,)

    @property
    def works_share(self) -> float:
        """The share of its building time for which its changes `during` works hold."""
        shares = (change.works_share for change in self.changes)
        return next((share for share in shares if share is not None), 1.0)


def names_in(argument: str, given: str | Sequence[str]) -> tuple[str, ...]:
    """The distinct names of a sequence, or of a text that separates them with semicolons."""
    names = given.split(";") if isinstance(given, str) else given
    if not isinstance(names, Iterable) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{argument} must be a name or a sequence of names, not {given!r}")
    return tuple(dict.fromkeys(filter(None, map(str.strip, names))))
