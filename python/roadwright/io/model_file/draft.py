"""A commented model file for some files, with its guesses marked."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from ...errors import InputError
from ...model.parts import VehicleClass
from ...tables.columns import keyword
from ...tables.source import Source
from .guesses import GUESS, LinkGuesses, toml_value
from .survey import Survey
from .trip_guesses import CLASSES, Matrix, matrices_in

_USUAL: dict[str, object] = {"class": "car", "period": "peak"}
_USES = {
    "counts": "name it under [counts] to compare",
    "zones": "name it under [zones] to see who gains",
}
_LATER = """
# For `roadwright programme`. The values are yours to give: Roadwright has no official ones.
# [appraisal]
# base_year = 2026
# last_year = 2055
# discount_rate = 0.035
# spread_costs = true  # a cost is paid in equal parts over its build_years
#
# [[stages]]
# year = 2028
# budget = 20e6
#
# [effects.crashes]  # any name; a section for each effect
# unit = "crash"
# rate = 5e-7  # for each vehicle and unit of length; or a column of the links, or a curve by speed
# value = 100000  # of one unit
#
# [zones]  # to see who gains
# file = "zones.csv"  # a column zone, and any others
# areas = ["town"]"""


class Draft:
    """`folder` is the one that the model file will be in."""

    def __init__(self, survey: Survey, folder: Path) -> None:
        self.survey, self.folder = survey, folder
        if not survey.files["links"]:
            faults = "".join(f". {fault}" for fault in list(survey.left_out.values())[:1])
            raise InputError(
                f"none of the files is a table of links, with their two ends or their lines{faults}"
            )
        self.links = max(survey.files["links"], key=self._worth_as_links)
        self.used = [self.links]

    def _worth_as_links(self, source: Source) -> tuple[bool, ...]:
        """A GMNS table has its companion files, so it goes before a shapefile of the same roads."""
        sheet = self.survey.sheets.get(source)
        return (
            source.path.name.lower() == "link.csv",
            sheet is None or any("cap" in keyword(heading) for heading in sheet.headings),
            not re.search(r"(?i)result|loaded|old|backup|copy", source.path.name),
            bool(re.search(r"(?i)link|net|road", " ".join([source.path.name, *source.sheets]))),
        )

    def text(self) -> str:
        guesses = LinkGuesses(self.links, self.survey)
        modes = guesses.modes()
        files = {name: trips.path for name, (_, trips) in modes.items()}
        matrices = matrices_in(self.survey, guesses.network, files)
        network = [f"links = {self._path(self.links)}"]
        for kind in ("nodes", "turns", "lookup"):
            if (source := guesses.companion_files.get(kind)) is not None:
                self.used.append(source)
                network.append(f"{kind} = {self._path(source)}")
        lines = [
            f'# Written by `roadwright init`. Go through the lines marked "{GUESS}", then run '
            "`roadwright check`.",
            "",
            f"title = {toml_value(self.folder.absolute().name)}",
            *("", "[units]", *guesses.units(), '# currency = "$"'),
            *("", "[network]", *network, *self._reading(self.used), *guesses.keys()),
            *guesses.zone_key([matrix.zones for matrix in matrices if not matrix.left_out]),
            *self._demand(matrices, {name: kind for name, (kind, _) in modes.items()}),
            *self._projects(),
            _LATER,
            *self._left_over(),
        ]
        return "\n".join(lines) + "\n"

    def _path(self, source: Source) -> str:
        try:
            return toml_value(Path(os.path.relpath(source.path, self.folder)).as_posix())
        except ValueError:  # on another drive
            return toml_value(source.path.absolute().as_posix())

    def _reading(self, sources: Sequence[Source]) -> Iterator[str]:
        if sheets := [sheet for source in sources for sheet in source.sheets]:
            yield f"sheet = {toml_value(sheets[0] if len(sheets) == 1 else sheets)}"
        for key in ("encoding", "decimal"):
            if value := getattr(sources[0], key):
                yield f"{key} = {toml_value(value)}"

    def _demand(
        self, matrices: Sequence[Matrix], declared: Mapping[str, VehicleClass]
    ) -> Iterator[str]:
        self.used += [matrix.source for matrix in matrices]
        kept = [matrix for matrix in matrices if not matrix.left_out]
        for kind, section in (("class", "classes"), ("period", "periods")):
            names = [str(matrix.labels.get(kind, _USUAL[kind])) for matrix in kept]
            for name in dict.fromkeys(names or [str(_USUAL[kind])]):
                key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)
                yield f"\n[{section}.{key}]"
                yield from (
                    _class_keys(name, declared.get(name)) if kind == "class" else _PERIOD_KEYS
                )
        for _, group in groupby(matrices, lambda matrix: (matrix.source, matrix.keys)):
            parts = list(group)
            # A table whose rows are all wanted needs one entry, which takes their own labels.
            labelled = {kind for part in parts for kind in part.rows}
            is_whole = all(not part.left_out for part in parts) and "year" not in (
                {kind for part in parts for kind in part.labels} - labelled
                if len(parts) > 1
                else ()
            )
            for part in parts[:1] if is_whole else parts:
                labels = _USUAL | part.labels
                labels = {k: v for k, v in labels.items() if not (is_whole and k in labelled)}
                lines = self._entry(part, labels, is_sure=len(kept) == 1)
                if part.left_out:
                    yield f"\n# Left out: {part.name}, as {part.left_out}."
                    yield from (f"# {line.partition('  # ')[0]}" for line in lines)
                else:
                    yield from ("", *lines)
        if not kept:
            yield from ("", "[[demand]]")
            yield f'file = "demand.csv"  # {GUESS}: none of the files holds vehicle trips'

    def _entry(self, matrix: Matrix, labels: dict[str, object], *, is_sure: bool) -> Iterator[str]:
        yield from ("[[demand]]", f"file = {self._path(matrix.source)}")
        yield from self._reading([matrix.source])
        for key, value in (matrix.keys | labels).items():
            is_guess = (
                key != "matrix" and key not in matrix.rows and not (is_sure and key in _USUAL)
            )
            note = ": which zone each row is" * (key == "mapping")
            yield f"{key} = {toml_value(value)}" + f"  # {GUESS}{note}" * is_guess
        if {"person", "persons", "people"} & {*matrix.words}:
            yield f"scale = 1  # {GUESS}: it counts people, so give the vehicles for each of them"

    def _projects(self) -> Iterator[str]:
        if sources := self.survey.files["projects"]:
            self.used += sources
            paths = list(dict.fromkeys(map(self._path, sources)))
            yield from (
                "",
                "[projects]",
                f"file = {paths[0] if len(paths) == 1 else '[' + ', '.join(paths) + ']'}",
            )
            yield from (
                *self._reading(sources),
                '# budget = "50%"  # or an amount; for `roadwright projects`',
            )

    def _left_over(self) -> Iterator[str]:
        for kind, sources in self.survey.files.items():
            for source in sources:
                if source not in self.used and source not in self.survey.left_out:
                    told = _USES.get(kind, "not used")
                    yield f"\n# Left out: {self._path(source)} looks like {kind}: {told}."
        for source, fault in self.survey.left_out.items():
            yield f"\n# Left out: {self._path(source)} is not used. {' '.join(fault.split())}"


_PERIOD_KEYS = (
    f"capacity_factor = 1  # {GUESS}: the hours of the period, if capacities are for one",
    "# per_year = 250  # how often it counts",
)


def _class_keys(name: str, declared: VehicleClass | None) -> Iterator[str]:
    if declared:
        for key in ("pce", "value_of_time", "cost_per_length"):
            yield f"{key} = {getattr(declared, key)!r}  # from mode_type.csv"
        return
    pce = next((pce for words, pce in CLASSES.values() if re.fullmatch(words, keyword(name))), 1.0)
    if pce != 1:
        yield f"pce = {pce:g}  # {GUESS}: the cars that one counts as"
    yield "# value_of_time = 20  # money for a vehicle-hour; tolls and appraisals need it"
