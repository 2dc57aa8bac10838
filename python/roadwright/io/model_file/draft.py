"""A commented model file for some files, with its guesses marked."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.demand import LABELS, LONG_COLUMNS
from ...tables.cells import values_of
from ...tables.columns import keyword
from ...tables.sheet import match_columns
from ...tables.source import Source
from ..omx import is_omx, names_in
from .guesses import GUESS, LinkGuesses
from .sorting import Sorted

# By the words in a file's or a matrix's name: the class, and its usual size in cars.
_CLASSES = {
    "truck": (r"truck|trk|hgv|freight|heavy", 2.0),
    "van": (r"vans?|lgv|com", 1.0),
    "hov": (r"hov\d?|pool", 1.0),
    "car": (r"cars?|autos?|sov|da", 1.0),
}
_PERIODS = r"am|pm|md|nt|ip|op|ev|midday|night|peak|offpeak"
_LATER = """
# For `roadwright programme`. The values are yours to give: Roadwright has no official ones.
# [appraisal]
# base_year = 2026
# last_year = 2055
# discount_rate = 0.035
#
# [[stages]]
# year = 2028
# budget = 20e6"""


class Draft:
    """`folder` is the one that the model file will be in."""

    def __init__(self, found: Sorted, folder: Path) -> None:
        self.found, self.folder = found, folder
        if not found["links"]:
            faults = "".join(f". {fault}" for fault in list(found.faults.values())[:1])
            raise InputError(
                f"none of the files is a table of links, with their two ends or their lines{faults}"
            )
        # A GMNS table has its companion files, so it goes before a shapefile of the same roads.
        self.links = min(found["links"], key=lambda source: source.path.name.lower() != "link.csv")
        self.used = [self.links]

    def text(self) -> str:
        guesses = LinkGuesses(self.links, self.found)
        network = [f"links = {self._path(self.links)}"]
        for kind in ("nodes", "turns", "lookup"):
            if (source := guesses.companion_files.get(kind)) is not None:
                self.used.append(source)
                network.append(f"{kind} = {self._path(source)}")
        lines = [
            f'# Written by `roadwright init`. Go through the lines marked "{GUESS}", then run '
            "`roadwright check`.",
            "",
            f"title = {_quoted(self.folder.absolute().name)}",
            *("", "[units]", *guesses.units(), '# currency = "$"'),
            *("", "[network]", *network, *self._reading(self.used), *guesses.keys()),
            *self._demand(),
            *self._projects(),
            _LATER,
            *self._left_over(),
        ]
        return "\n".join(lines) + "\n"

    def _path(self, source: Source) -> str:
        try:
            return _quoted(Path(os.path.relpath(source.path, self.folder)).as_posix())
        except ValueError:  # on another drive
            return _quoted(source.path.absolute().as_posix())

    def _reading(self, sources: Sequence[Source]) -> Iterator[str]:
        if sheets := [sheet for source in sources for sheet in source.sheets]:
            yield f"sheet = {_quoted(sheets[0] if len(sheets) == 1 else sheets)}"
        for key in ("encoding", "decimal"):
            if value := getattr(sources[0], key):
                yield f"{key} = {_quoted(value)}"

    def _demand(self) -> Iterator[str]:
        entries = [
            (source, matrix) for source in self.found["demand"] for matrix in self._matrices(source)
        ]
        labels = [
            _labels(" ".join([source.path.stem, *source.sheets, matrix or ""]))
            for source, matrix in entries
        ]
        own = [self._own_labels(source) for source, _ in entries]
        for kind, usual in (("class", "car"), ("period", "peak")):
            names = [
                n
                for label, has in zip(labels, own, strict=True)
                for n in has.get(kind) or [label.setdefault(kind, usual)]
            ]
            for name in dict.fromkeys(names or [usual]):
                key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
                yield f"\n[{'classes' if kind == 'class' else 'periods'}.{key}]"
                yield from _class_keys(name) if kind == "class" else _PERIOD_KEYS
        for (source, matrix), label, has in zip(entries, labels, own, strict=True):
            self.used.append(source)
            yield from ("", "[[demand]]", f"file = {self._path(source)}", *self._reading([source]))
            if matrix is not None:
                yield f"matrix = {_quoted(matrix)}"
            if is_omx(source) and len(lookups := names_in(source, "lookup")) != 1:
                yield (
                    f"mapping = {_quoted(lookups[0] if lookups else '1..n')}  # {GUESS}: which "
                    "zone each row is"
                )
            for kind in ("class", "period", "year"):
                if kind in label and kind not in has:
                    mark = f"  # {GUESS}" * (len(entries) > 1 or kind == "year")
                    yield (
                        f"{kind} = {label[kind] if kind == 'year' else _quoted(label[kind])}{mark}"
                    )
        if not entries:
            yield from (
                "",
                "[[demand]]",
                f'file = "demand.csv"  # {GUESS}: none of the files holds trips',
            )

    def _matrices(self, source: Source) -> Sequence[str | None]:
        if is_omx(source):
            return names_in(source, "data")
        sheet = self.found.sheets.get(source)
        matches = match_columns(sheet.headings, (*LONG_COLUMNS, *LABELS)) if sheet else {}
        if sheet is None or "volume" in matches or not matches.keys() >= {"origin", "destination"}:
            return [None]
        taken = {at for found in matches.values() for at in found}
        return [heading for at, heading in enumerate(sheet.headings) if at not in taken]

    def _own_labels(self, source: Source) -> dict[str, list[str]]:
        sheet = self.found.sheets.get(source)
        if sheet is None:
            return {}
        matches = match_columns(sheet.headings, LABELS)
        return {
            kind: [str(n) for n in np.unique(values_of(sheet.cells[at])) if n]
            for kind, (at, *_) in matches.items()
        }

    def _projects(self) -> Iterator[str]:
        if sources := self.found["projects"]:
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
        for kind, sources in self.found.files.items():
            for source in (source for source in sources if source not in self.used):
                told = "give it to `roadwright assign --counts`" if kind == "counts" else "not used"
                yield f"\n# {self._path(source)} looks like {kind}: {told}."
        for source, fault in self.found.faults.items():
            yield f"\n# {self._path(source)} is not used. {' '.join(fault.split())}"


_PERIOD_KEYS = (
    f"capacity_factor = 1  # {GUESS}: the hours of the period, if capacities are for one",
    "# per_year = 250  # how often it counts",
)


def _class_keys(name: str) -> Iterator[str]:
    pce = next((pce for words, pce in _CLASSES.values() if re.fullmatch(words, keyword(name))), 1.0)
    if pce != 1:
        yield f"pce = {pce:g}  # {GUESS}: the cars that one counts as"
    yield "# value_of_time = 20  # money for a vehicle-hour; tolls and appraisals need it"


def _labels(name: str) -> dict[str, str]:
    labels: dict[str, str] = {}
    for word in re.findall(r"[a-z]+\d?(?!\d)|[a-z]+|\d+", name.lower()):
        if re.fullmatch(r"(19|20|21)\d\d", word):
            labels["year"] = word
        elif re.fullmatch(_PERIODS, word):
            labels["period"] = word
        for kind, (words, _) in _CLASSES.items():
            if re.fullmatch(words, word):
                labels["class"] = word if kind == "hov" else kind
    return labels


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
