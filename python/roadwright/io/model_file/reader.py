"""From the content of a model file to a `Model`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ...assignment.counts import counted_scenarios
from ...errors import InputError, InputWarning
from ...model.counts import Counts
from ...model.curves import checked_curves
from ...model.demand import with_source
from ...model.demand_parts import Part, label_among, labelled
from ...model.effects import Effect, rate_columns
from ...model.limits import Limit
from ...model.model import Model
from ...model.network import Network
from ...model.parts import Appraisal, Period, Stage, VehicleClass
from ...model.periods import differing_columns
from ...model.projects import Project
from ...model.units import Units, warn_of_other_units
from ...model.uses import Uses
from ...model.zones import Zones
from ...support.messages import Journal, assume, journals, keeping_journal, note_given, warn
from ...support.text import listing
from ...tables.columns import keyword
from ...tables.sheet import Naming
from ...tables.source import Source
from ..counts import counts_from
from ..networks import link_file, network_from
from ..options import NETWORK_FILES, NetworkOptions, names_to_ignore
from ..readers import demand_parts_from, projects_from
from ..tables.zones import zones_from
from .keys import checked_content

_PLAIN_OPTIONS = ("zones", "through_zones", "directed", "capacity_per_lane", "u_turns")


class ModelFile:
    """`given` holds the keywords of `read_model`, which take the place of the file's keys."""

    def __init__(self, source: Source, given: Mapping[str, Any]) -> None:
        self.source, self.given = source, given
        self.content = checked_content(source)
        self.network_keys: dict[str, Any] = self.content["network"]
        self.effects: dict[str, Effect] = self._named("effects", Effect)
        self._demands: dict[str, list[Part]] = {}

    def model(self) -> Model:
        content = self.content
        note_given(self.source.path.parent / name.replace("\\", "/") for name in _files_in(content))
        with self._naming("units"):
            given = {name: self.given.get(f"{name}_unit") for name in ("length", "speed")}
            units = Units(**content.get("units", {}) | {k: v for k, v in given.items() if v})
        classes = self._named("classes", VehicleClass)
        entries = [self._demand(index) for index in range(len(content["demand"]))]
        self._check_labels(entries)
        parts = [part for entry in entries for part in entry]
        used = {name for (name, _, _), _ in parts}
        for name in (name for name in classes if len(classes) > 1 and not used & {name, None}):
            warn(f"{self.source.name}: no demand is of the class {name}")
        network, periods = self._networks(self._options(units, classes, parts))
        used = {period for (_, period, _), _ in parts}
        for name in (name for name in periods if len(periods) > 1 and not used & {name, None}):
            warn(f"{self.source.name}: no demand is in the period {name}")
        for name in ("length", "speed"):
            units = replace(units, **{name: getattr(units, name) or getattr(network.units, name)})
        with self._naming("appraisal"):
            appraisal = Appraisal(**content["appraisal"]) if "appraisal" in content else None
        stages, limits = self._listed("stages", Stage), self._listed("limits", Limit)
        with keeping_journal() as read:
            projects = self._projects()
        warn_of_other_units(
            read.headings, time=network.units.time, length=units.length, speed=units.speed
        )
        counts, zones = self._counts(), self._zones()
        with self._naming(""):
            model = Model(
                network,
                parts,
                classes=classes,
                periods=periods,
                units=replace(units, time=network.units.time),
                title=content.get("title", ""),
                projects=projects,
                budget=content.get("projects", {}).get("budget"),
                appraisal=appraisal,
                stages=stages,
                limits=limits,
                counts=counts,
                effects=self.effects,
                zones=zones,
                toll_factor=self.network_keys.get("toll_factor"),
                distance_factor=self.network_keys.get("distance_factor"),
            )
        with self._naming("counts"):
            counted_scenarios(model)  # tells of a count that fits nothing, before any solving
        return model

    @contextmanager
    def _naming(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(": ".join(filter(None, (self.source.name, key, str(error))))) from None

    def _named(self, section: str, kind: Any, without: str = "") -> dict[str, Any]:
        parts = {}
        for name, keys in self.content.get(section, {}).items():
            with self._naming(f"{section}.{name}"):
                parts[name] = kind(**{key: value for key, value in keys.items() if key != without})
        return parts

    def _listed(self, section: str, kind: Any) -> list[Any]:
        parts = []
        for number, keys in enumerate(self.content.get(section, ()), 1):
            with self._naming(f"{section}[{number}]"):
                parts.append(kind(**keys))
        return parts

    def _source(self, name: Any, keys: Mapping[str, Any], place: str) -> Source:
        """A name from the file is relative to it."""
        path = name
        if isinstance(name, str):
            path = self.source.path.parent / name.replace("\\", "/")
            if not path.exists() and (other := self.source.like(path).beside(path.name.lower())):
                path = other.path  # written on a system that does not mind letter case
        with self._naming(place):
            reading = {key: self.given.get(key) or keys.get(key) for key in ("encoding", "decimal")}
            source = Source(link_file(path) if place == "network.links" else path, **reading)
            if source.is_text and "sheet" in keys and place.startswith("demand"):
                warn(f"{self.source.name}: {place} is no workbook, so its sheet is not used")
            if not source.is_text and (sheet := keys.get("sheet") or self.given.get("sheet")):
                source.choose_sheets(sheet)
        return source

    def _ignored(self, keys: Mapping[str, Any]) -> tuple[str, ...]:
        given = (
            self.given.get("ignore", ()),
            self.network_keys.get("ignore", ()),
            keys.get("ignore", ()),
        )
        return tuple(name for names in given for name in names_to_ignore(names))

    def _demand(self, index: int) -> list[Part]:
        entry, place = self.content["demand"][index], f"demand[{index + 1}]"
        labels = entry.get("class"), entry.get("period"), entry.get("year")
        how = {k: v for k, v in entry.items() if k not in ("class", "period", "year", "scale")}
        if repr(how) not in self._demands:
            source = self._source(entry["file"], entry, f"{place}.file")
            chosen = entry.get("matrix"), entry.get("mapping")
            reading = self._ignored(entry), entry.get("columns")
            self._demands[repr(how)] = demand_parts_from(source, *chosen, *reading)
        with self._naming(place):
            parts = labelled(self._demands[repr(how)], labels)
            if "scale" in entry:
                parts = [(key, trips.scaled(entry["scale"])) for key, trips in parts]
        source_name = f"{self.source.name}: {place} ({entry['file']})"
        return [(key, with_source(trips, source_name)) for key, trips in parts]

    def _check_labels(self, entries: list[list[Part]]) -> None:
        """As `Model` does, but with the file to blame."""
        for at, (what, section) in enumerate((("class", "classes"), ("period", "periods"))):
            labels: list[list[Any]] = [[key[at] for key, _ in parts] for parts in entries]
            used = dict.fromkeys(name for names in labels for name in names if name is not None)
            known = self.content.get(section) or used
            for index, names in enumerate(labels if known else ()):
                with self._naming(f"demand[{index + 1}] ({self.content['demand'][index]['file']})"):
                    for name in names:
                        label_among(what, name, known)

    def _projects(self) -> list[Project]:
        keys = self.content.get("projects", {})
        files = keys.get("file", [])
        names = [files] if isinstance(files, str) else files
        sources = [self._source(name, keys, "projects.file") for name in names]
        return projects_from(sources, self._ignored(keys), self._named_headings())

    def _named_headings(self) -> list[str]:
        """The columns of the projects that limits and effects name."""
        limits = self.content.get("limits", ())
        names = [name for limit in limits for name in (limit.get("sum"), *limit.get("where", ()))]
        return [*(name for name in names if isinstance(name, str)), *rate_columns(self.effects)]

    def _zones(self) -> Zones | None:
        if (keys := self.content.get("zones")) is None:
            return None
        source = self._source(keys["file"], keys, "zones.file")
        naming = Naming(keys.get("columns", {}), self._ignored(keys))
        return zones_from(source, naming, keys.get("areas", ()))

    def _counts(self) -> Counts | None:
        if (keys := self.content.get("counts")) is None:
            return None
        source = self._source(keys["file"], keys, "counts.file")
        meaning = {key: keys[key] for key in ("periods", "classes", "year") if key in keys}
        return counts_from(source, Naming(keys.get("columns", {}), self._ignored(keys)), **meaning)

    def _options(
        self, units: Units, classes: Mapping[str, VehicleClass], parts: list[Part]
    ) -> NetworkOptions:
        keys = self.network_keys | {
            key: value for key, value in self.given.items() if value is not None
        }
        claims = {name: kind.use or name for name, kind in classes.items()}
        claims = claims or {name: name for (name, _, _), _ in parts if name}
        files = {
            n: self._source(keys[n], self.network_keys, f"network.{n}")
            for n in NETWORK_FILES
            if n in keys
        }
        given: dict[str, Any] = files | {name: keys.get(name) for name in _PLAIN_OPTIONS}
        with self._naming(""):
            return NetworkOptions(
                **given,
                length_unit=units.length,
                speed_unit=units.speed,
                time_unit=units.time if "time" in self.content.get("units", {}) else None,
                currency=units.currency,
                is_of_model=True,
                attributes=rate_columns(self.effects),
                crs=keys.get("crs"),
                columns=self.network_keys.get("columns", {}),
                ignore=self._ignored({}),
                curves=checked_curves(self.content.get("curves", {})),
                uses=Uses(claims) if claims else None,
                has_candidates="projects" in self.content,
                priced=False,
            )

    def _networks(self, options: NetworkOptions) -> tuple[Network, dict[str, Period]]:
        """The links are read again for each period that has columns of its own."""
        periods = self._named("periods", Period, without="columns")
        unsaid = [
            name for name in periods if "capacity_factor" not in self.content["periods"][name]
        ]
        if unsaid and any(period.capacity_factor != 1 for period in periods.values()):
            assume(
                f"{self.source.name}: the period {listing(unsaid)} has no capacity_factor, so its "
                "capacities are those of the links as they stand"
            )
        by_period = {
            name: keys.get("columns", {}) for name, keys in self.content.get("periods", {}).items()
        }
        headings = [heading for columns in by_period.values() for heading in columns.values()]
        links = self._source(self.network_keys["links"], self.network_keys, "network.links")

        def read(columns: Mapping[str, str]) -> Network:
            # A period's heading is not otherwise read, unless its meaning is the same.
            others = [
                h
                for h in headings
                if all(keyword(h) != keyword(m) for c in by_period.values() for m in c)
            ]
            others += [
                heading
                for meaning, heading in options.columns.items()
                if meaning in columns and keyword(heading) != keyword(meaning)
            ]
            named = {**options.columns, **columns}
            return network_from(
                links, replace(options, columns=named, ignore=(*options.ignore, *others))
            )

        first: dict[str, str] = next(iter(by_period.values()), {})
        shared = {
            key: heading
            for key, heading in first.items()
            if all(key in c for c in by_period.values())
        }
        network = read(shared)
        for name, columns in by_period.items():
            if columns != shared:
                with self._naming(f"periods.{name}.columns"), _only_news(network.journal, name):
                    changed = read(columns)
                    if not np.array_equal(
                        changed.link_ids, network.link_ids
                    ) or not changed.topology.is_like(network.topology):
                        raise InputError(
                            "a period may change the values of links, but not which links there are"
                        )
                periods[name] = replace(periods[name], columns=differing_columns(changed, network))
                if network.lookup and changed.lookup:
                    network.lookup.periods[name] = changed.lookup
        return network, periods


def _files_in(content: Any) -> Iterator[str]:
    """The value of every key `file`, in any section."""
    parts = content.items() if isinstance(content, dict) else enumerate(content)
    for key, value in parts:
        if key == "file" and isinstance(value, str | list):
            yield from map(str, [value] if isinstance(value, str) else value)
        elif isinstance(value, dict | list):
            yield from _files_in(value)


@contextmanager
def _only_news(known: Journal, period: str) -> Iterator[None]:
    """Of a second reading, passes on only what the first did not find."""
    outer = journals()
    with keeping_journal(alone=True) as again, warnings.catch_warnings():
        again.conventions += known.conventions
        again.given += [path for journal in outer for path in journal.given]
        warnings.simplefilter("ignore", InputWarning)
        yield
    for message in again.warnings:
        if message not in known.warnings:
            warn(f"in the period {period}: {message}")
    meanings = {(entry.file, entry.heading): entry.meaning for entry in again.headings}
    for entry in (entry for journal in journals() for entry in journal.headings):
        if entry.meaning is None and (meaning := meanings.get((entry.file, entry.heading))):
            entry.meaning = f"{meaning} in {period}"
