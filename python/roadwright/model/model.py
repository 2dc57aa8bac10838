"""The world in which a design is judged: a network, vehicle classes, periods and forecast years."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..support.arguments import number, require_type, whole_number
from ..support.messages import Journal, keeping_journal
from ..support.text import html_table, listing
from ..tables.sheet import nearest
from ..tables.typos import warn_of_near_twins
from .counts import Counts
from .demand import Demand
from .demand_parts import Key, demand_parts, label_among, summed
from .doubtful_demand import copying, warn_of_doubtful_demand
from .effects import Effect, check_effects, with_rate_columns
from .limits import Limit
from .network import (
    LINK_PARAMETERS,
    OPTIONAL_COLUMNS,
    Network,
    is_prefixed,
    keywords_of,
    link_table,
    with_closed_zones,
)
from .part_tables import parts_by_name
from .parts import Appraisal, Period, Stage, VehicleClass
from .projects import Project
from .units import Units
from .uses import CAR, Uses
from .zone_list import all_zones
from .zones import Zones

DAY = "all"
_ONE_CLASS, _ONE_PERIOD = VehicleClass(), Period()


class Scenario(NamedTuple):
    """One period of one year: what one equilibrium is solved for."""

    period: str
    year: int | None

    def __str__(self) -> str:
        return self.period if self.year is None else f"{self.period} {self.year}"


class Model:
    """A network with its trips by class, period and year, and what is planned for it.

    >>> import roadwright as rw
    >>> network = rw.Network(from_node=[1], to_node=[2], capacity=900, free_flow_time=5)
    >>> trips = {"origin": 1, "destination": 2, "volume": [700, 80], "class": ["car", "truck"]}
    >>> classes = {"car": rw.VehicleClass(), "truck": rw.VehicleClass(pce=2.5)}
    >>> rw.Model(network, trips, classes=classes)
    <Model: 1 links, 2 classes, 1 periods>

    Args:
        network: A `Network`, or a table of links.
        demand: A `Demand`; a table of `origin`, `destination` and `volume`, with `class`, `period`
            and `year` where there are several; or a dict of either by class, by `(class, period)`
            or by `(class, period, year)`. Trips without a year hold in every year.
        classes, periods: By name: a `VehicleClass` or `Period`, or a dict of its settings. Or a
            table with a row for each. By default those that the demand names, with nothing special.
        units: By default the network's.
        projects, budget: The candidates, and what `ProjectSelection` may spend on them.
        appraisal, stages: For a `Programme`.
        limits: Bounds on sums over the projects that are built, beside the budgets.
        counts: What the model's volumes are held against: `Counts`, or a table of them.
        effects: By name: what traffic causes beside travel costs, which a programme counts.
        zones: Their columns, and the areas by which a programme's gains are grouped.
        toll_factor, distance_factor: The time that a unit of toll or of length is worth to every
            class, in place of what the classes and the files say.
    """

    def __init__(
        self,
        network: Any,
        demand: Any,
        *,
        classes: Any = None,
        periods: Any = None,
        units: Units | None = None,
        title: str = "",
        projects: Iterable[Project] = (),
        budget: float | str | None = None,
        appraisal: Appraisal | None = None,
        stages: Sequence[Stage] = (),
        limits: Sequence[Limit] = (),
        counts: Any = None,
        effects: Mapping[str, Effect] | None = None,
        zones: Zones | None = None,
        toll_factor: float | None = None,
        distance_factor: float | None = None,
    ) -> None:
        self.network: Network = network if isinstance(network, Network) else Network(network)
        parts = demand_parts(demand)
        self.classes: dict[str, VehicleClass] = _named(
            "classes", classes, [key[0] for key, _ in parts], CAR, _ONE_CLASS
        )
        self.periods: dict[str, Period] = _named(
            "periods", periods, [key[1] for key, _ in parts], DAY, _ONE_PERIOD
        )
        entries: dict[Key, list[Demand]] = {}
        for (name, period, year), trips in parts:
            key = (
                label_among("class", name, self.classes),
                label_among("period", period, self.periods),
                year,
            )
            entries.setdefault(key, []).append(trips)
        with keeping_journal() as doubts:
            warn_of_doubtful_demand(entries, self.periods)
        self.demand = {key: summed(listed, self.network) for key, listed in entries.items()}
        if self.network.through_zones is False:
            closed = all_zones(self.network, self.demand.values())
            self.network = with_closed_zones(self.network, closed)
        self.units = self.network.units if units is None else units
        self.title, self.budget, self.appraisal = title, budget, appraisal
        self.projects, self.stages = tuple(projects), tuple(stages)
        self.limits = tuple(limits) if isinstance(limits, Iterable) else (limits,)
        self.toll_factor, self.distance_factor = toll_factor, distance_factor
        self.counts: Counts | None = (
            counts if counts is None or isinstance(counts, Counts) else Counts(counts)
        )
        require_type("effects", effects or {}, Mapping)
        self.effects, self.zones = dict(effects or {}), zones
        if self.effects:
            check_effects(self.effects, list(self.classes))
            self.network = with_rate_columns(self.network, self.effects)
        self._check_parts()
        read = self.network.journal
        self.journal: Journal = replace(read, warnings=[*read.warnings, *doubts.warnings])

    def _check_parts(self) -> None:
        require_type("units", self.units, Units)
        require_type("title", self.title, str)
        for name in ("toll_factor", "distance_factor"):
            if getattr(self, name) is not None:
                number(name, getattr(self, name))
        if self.zones is not None:
            require_type("zones", self.zones, Zones)
        if self.appraisal is not None:
            require_type("appraisal", self.appraisal, Appraisal)
        for name, kind in (("projects", Project), ("stages", Stage), ("limits", Limit)):
            for part in getattr(self, name):
                require_type(f"each of {name}", part, kind)
        for name, period in self.periods.items():
            known = (*LINK_PARAMETERS, *OPTIONAL_COLUMNS, "turns")
            for column in period.columns:
                if column not in known and not is_prefixed(column):
                    hint = nearest(column, known)
                    raise InputError(f"periods.{name}: {column} is not a link column{hint}")
            self.network_in(name)

    @property
    def years(self) -> list[int]:
        """The forecast years, if the demand has any."""
        return sorted({year for _, _, year in self.demand if year is not None})

    @property
    def is_plain(self) -> bool:
        """Whether it is no more than a network and one demand."""
        (name, kind), period = next(iter(self.classes.items())), next(iter(self.periods.values()))
        is_single = len(self.classes) == len(self.periods) == len(self.demand) == 1
        is_usual = (period.capacity_factor, period.per_year) == (1, 1) and not period.columns
        return is_single and is_usual and (name, kind) == (CAR, _ONE_CLASS)

    @property
    def uses(self) -> Uses:
        return Uses({name: kind.use or name for name, kind in self.classes.items()})

    def scenarios(self, *, period: str | None = None, year: int | None = None) -> list[Scenario]:
        """Those that have trips, by year and then by period; or those of one period or year."""
        if period is not None:
            label_among("period", period, self.periods)
        years: Sequence[int | None] = self.years or [None]
        if year is not None and whole_number("year", year) not in years:
            has = f"its years are {listing(years)}" if self.years else "its demand has no years"
            raise InputError(f"the model has no year {year}: {has}")
        given = {key[1:] for key in self.demand}
        found = [
            Scenario(name, when)
            for when in years
            for name in self.periods
            if period in (None, name)
            and year in (None, when)
            and {(name, when), (name, None)} & given
        ]
        if not found:
            raise InputError(f"the model has no demand for {Scenario(period or 'the year', year)}")
        return found

    def whole_year(self, year: int | None) -> list[Scenario]:
        """Every period of a year, which may be left out if the model has only one."""
        if year is None and len(self.years) > 1:
            raise InputError(
                f"the model has the years {listing(self.years)}: choose one with --year (in "
                "Python, year)"
            )
        found = self.scenarios(year=year)
        for name in self.periods.keys() - {scenario.period for scenario in found}:
            when = "" if found[0].year is None else f" in {found[0].year}"
            raise InputError(f"the period {name} has no demand{when}, but every period counts")
        return found

    def demand_in(self, scenario: Scenario) -> dict[str, Demand]:
        """By class. One that does not travel then has no trips."""

        def of_class(name: str) -> Demand:
            keys = dict.fromkeys((name, scenario.period, year) for year in (scenario.year, None))
            return summed([self.demand[key] for key in keys if key in self.demand], self.network)

        return {name: of_class(name) for name in self.classes}

    def network_in(self, period: str) -> Network:
        """The network with a period's own columns. Its `capacity_factor` is not applied."""
        if not (columns := self.periods[period].columns):
            return self.network
        try:
            return self.network.replace(**keywords_of(link_table(self.network) | dict(columns)))
        except InputError as error:
            raise InputError(f"periods.{period}: {error}") from None

    def replace(self, **changes: Any) -> Model:
        """A copy with some of the constructor's arguments changed."""
        names = ("network", "demand", "classes", "periods", "units", "title", "projects", "budget")
        more = ("appraisal", "stages", "limits", "counts", "toll_factor", "distance_factor")
        kept = {name: getattr(self, name) for name in (*names, *more, "effects", "zones")}
        with copying():
            changed = Model(**kept | changes)
        changed.journal = self.journal
        return changed

    def scaled(self, factor: float) -> Model:
        """A copy with all trips multiplied by `factor`."""
        return self.replace(
            demand={key: trips.scaled(factor) for key, trips in self.demand.items()}
        )

    def __repr__(self) -> str:
        years = f", {len(self.years)} years" if self.years else ""
        counts = f"{len(self.classes)} classes, {len(self.periods)} periods{years}"
        return f"<Model: {self.network.num_links:,} links, {counts}>"

    def _repr_html_(self) -> str:
        rows: dict[str, object] = {"Nodes": self.network.num_nodes, "Links": self.network.num_links}
        named = {"Classes": [*self.classes], "Periods": [*self.periods]}
        named["Years"] = list(map(str, self.years))
        rows |= {label: listing(names, most=12) or None for label, names in named.items()}
        rows["Projects"] = len(self.projects) or None
        return html_table(self.title or "Model", rows.items())


def as_model(network: Network | Model, demand: Demand | None, **factors: float | None) -> Model:
    """What a function was given: a model, or a network and a demand; and any factors."""
    given: dict[str, Any] = {name: value for name, value in factors.items() if value is not None}
    if isinstance(network, Model):
        if demand is not None:
            raise InputError("a Model holds its demand, so give no other")
        return network.replace(**given) if given else network
    require_type("network", network, Network)
    require_type("demand", demand, Demand)
    return Model(network, demand, **given)


def _named(what: str, given: Any, used: list[str | None], usual: str, plain: Any) -> dict[str, Any]:
    if given is not None and (parts := parts_by_name(given, type(plain))):
        return parts
    warn_of_near_twins("demand", used, what)
    return dict.fromkeys([name for name in used if name is not None] or [usual], plain)
