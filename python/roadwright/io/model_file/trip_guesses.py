"""Which matrices of some files are vehicle trips, and of which class, period and year."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.demand import LABELS, LONG_COLUMNS, Demand, may_hold_trips
from ...model.network import Network
from ...support.arrays import Floats
from ...support.ids import Ids, numbered, positions
from ...support.text import listing
from ...tables.columns import ORIGIN, keyword, words_in
from ...tables.sheet import Naming, Sheet, match_columns
from ...tables.source import Source
from ..kinds import guessed_ends
from ..omx import NUMBERED, is_omx, names_in
from ..readers import demand_parts_from
from .survey import Survey

# By the words in a file's or a matrix's name: the class, and its usual size in cars.
CLASSES = {
    "truck": (r"trucks?|trk|hgv|freight|heavy|lorr(y|ies)", 2.0),
    "van": (r"vans?|lgv|com", 1.0),
    "hov": (r"hov\d?|pool", 1.0),
    "car": (r"cars?|autos?|sov|da", 1.0),
}
KINDS = ("class", "period", "year")
_PERIODS = r"ea|am|pm|md|nt|ip|op|ev|midday|night|peak|offpeak"
_TRIPS = r"trips|demand|vehicles|volumes?|flows"
_SKIM = (
    r"\w*skims?|(travel|ff|walk|wait)?times?|tt|fftt?|dist|distances?|lengths?|(gen)?costs?|gc"
    r"|[vb]toll|fares?|ivtt?|speed|imp|impedance|logsum|minutes|mins?|miles|km|duration"
)
_A_SKIM = "its name is that of a skim, which holds times, distances or costs"
_NOT_DRIVEN = (
    r"walk(ing)?|wlk|foot|ped|pedestrians?|bikes?|bicycles?|cycl(e|ing)|transit|trn|pt|put|public"
    r"|bus|rail|train|tram|lrt|metro|subway|ferry|air|passengers?|pax|nonmotor\w*|nmt|active"
    r"|sch(ool|l)?bus|oev|öv|oepnv|öpnv|rad|fahrrad|fuss|fuß|mitfahrer|tc|velo|vélo|marche|fiets"
)
_TOTAL = r"totals?|tot|sum|all|daily|day|24h?|combined"
_STALE = r"old|backup|bak|copy"
# In the name of a model's only matrix, these more likely tell of a place, as in "metro area".
_ALSO_PLACES = r"metro|old|ferry|copy"
# Matrices are compared by their sums over so many groups of cells.
_GROUPS = 61
_MOST_COMBINED = 14
# Parts may each have been rounded.
_CLOSE = 2e-3


@dataclass(eq=False)
class Matrix:
    """One matrix, column or set of labelled rows.

    Attributes:
        keys: What its entry in a model file needs, beside the file and the labels.
        rows: The labels that its own rows have. `labels` also has those that its names suggest.
        left_out: The reason, if it is not to be demand.
    """

    source: Source
    keys: dict[str, object]
    rows: dict[str, object]
    sums: Floats
    zones: Ids
    labels: dict[str, object] = field(default_factory=dict)
    left_out: str = ""

    @property
    def name(self) -> str:
        parts = (*self.source.sheets, self.keys.get("matrix", ""), *self.rows.values())
        return " ".join(filter(None, (self.source.path.name, *map(str, parts))))

    @property
    def inner_words(self) -> list[str]:
        """Those of its name within the file."""
        return words_in(self.name.removeprefix(self.source.path.name))

    @property
    def words(self) -> list[str]:
        return [*words_in(self.source.path.stem), *self.inner_words]


def matrices_in(survey: Survey, network: Network | None, modes: Mapping[str, Path]) -> list[Matrix]:
    """Every matrix of the files that may be demand. Files that hold none are left out.

    `modes` are the classes that TAPLite's mode_type.csv declares, each with its file.
    """
    found: list[Matrix] = []
    for source in survey.files["demand"]:
        try:
            found += list(_matrices(source, survey, network))
        except InputError as error:
            survey.left_out[source] = str(error)
    if modes:
        files = {path.resolve() for path in modes.values()}
        others = [matrix for matrix in found if matrix.source.path.resolve() not in files]
        return [
            replace(matrix, labels={"class": name}, left_out="")
            for name, path in modes.items()
            for matrix in found
            if matrix.source.path.resolve() == path.resolve()
        ] + [replace(matrix, left_out="mode_type.csv does not name it") for matrix in others]
    if len(found) == 1 and _has(_ALSO_PLACES, found[0].words) and found[0].left_out != _A_SKIM:
        found[0].left_out = ""
    _leave_out_the_rest_of_skims(found)
    for leave_out in (_people, _repeats, _totals, _undated):
        leave_out(found)
    return found


def _matrices(source: Source, survey: Survey, network: Network | None) -> Iterator[Matrix]:
    keys: dict[str, object] = {}
    names: Sequence[str | None] = [None]
    columns: dict[str, str] = {}
    sheet, mapping = survey.sheets.get(source), None
    if is_omx(source):
        names, lookups = names_in(source, "data"), names_in(source, "lookup")
        if len(lookups) != 1:
            keys["mapping"] = mapping = next(iter(lookups), NUMBERED)
    elif sheet is not None:
        columns, names = _columns_of(sheet)
        keys |= {"columns": columns} if columns else {}
    for name in names:
        for key, trips in demand_parts_from(source, name, mapping, (), columns):
            rows = {kind: label for kind, label in zip(KINDS, key, strict=True) if label}
            chosen: dict[str, object] = {"matrix": name} if name else {}
            matrix = Matrix(source, chosen | keys, rows, _sums(trips), trips.zones)
            matrix.labels = _labels(matrix.words) | rows
            matrix.left_out = _what_else(matrix, trips)
            if sheet and network and len(survey.files["demand"]) > 1:
                matrix.left_out = matrix.left_out or _if_by_link(matrix, sheet, trips, network)
            yield matrix


def _columns_of(sheet: Sheet) -> tuple[dict[str, str], Sequence[str | None]]:
    """The headings that need naming, and those that may hold trips: `None` for the usual one."""
    columns: dict[str, str] = {}
    matches = match_columns(sheet.headings, (*LONG_COLUMNS, *LABELS))
    if not {"origin", "destination"} <= matches.keys():
        if not (ends := guessed_ends(sheet.headings)):
            return {}, [None]
        columns["origin"], columns["destination"] = ends
    for kind, words in (("class", "mode|mainmode|vehicle(type)?|userclass"), ("period", "tod")):
        for heading in sheet.headings if kind not in matches else ():
            if re.fullmatch(words, keyword(heading)):
                columns[kind] = heading
    matches = match_columns(sheet.headings, (*LONG_COLUMNS, *LABELS), Naming(columns))
    volumes = matches.pop("volume", [])
    taken = {at for found in matches.values() for at in found}
    others = [
        heading
        for at, heading in enumerate(sheet.headings)
        if at not in taken and sheet.has_numbers(at)
        if may_hold_trips(keyword(heading)) or _has(_SKIM, words_in(heading))
    ]
    has_parts = len(others) > 1 and all(keyword(sheet.headings[at]) == "total" for at in volumes)
    return columns, others if others and (has_parts or not volumes) else [None]


def _has(pattern: str, words: Sequence[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _labels(words: Sequence[str]) -> dict[str, object]:
    labels: dict[str, object] = {}
    for word in words:
        if re.fullmatch(r"(19|20|21)\d\d", word):
            labels["year"] = int(word)
        elif re.fullmatch(_PERIODS, word):
            labels["period"] = word
        for kind, (pattern, _) in CLASSES.items():
            if re.fullmatch(pattern, word):
                labels["class"] = word if kind == "hov" or word == "com" else kind
    return labels


def _what_else(matrix: Matrix, trips: Demand) -> str:
    """Why a matrix by itself is not vehicle trips, if it is not."""
    inner, words = matrix.inner_words, matrix.words
    if not _has(_TRIPS, inner) and (
        _has(_SKIM, inner) or (_has(_SKIM, words) and not _has(_TRIPS, words))
    ):
        return _A_SKIM
    has_vehicles = "class" in _labels(inner) and not _has(_NOT_DRIVEN, inner)
    if _has(_NOT_DRIVEN, words) and not has_vehicles:
        return "its name is that of a mode whose travellers do not drive"
    if _has(_STALE, words):
        return "its name is that of an old copy"
    if not _has(_TRIPS, words) and _is_like_distances(trips):
        return "its values add up along routes as distances do, so it looks like a skim"
    return ""


def _leave_out_the_rest_of_skims(matrices: Sequence[Matrix]) -> None:
    """`car_toll` is a skim beside `car_time`, but trips beside `car_free`."""
    with_skims = {matrix.source for matrix in matrices if matrix.left_out == _A_SKIM}
    for matrix in _kept(matrices):
        words = matrix.inner_words or matrix.words
        is_toll = _has("tolls?", words) and not _has(_TRIPS, words)
        if is_toll and (matrix.source in with_skims or len(words) == 1):
            matrix.left_out = _A_SKIM


def _is_like_distances(trips: Demand) -> bool:
    """Whether every pair has a value, and no detour is shorter. Trips vary far more than that."""
    zones = trips.zones
    if len(zones) < 6 or (trips.origin != trips.destination).sum() < len(zones) * (len(zones) - 1):
        return False
    sample = zones[:: len(zones) // 40 + 1]
    rows, columns = positions(sample, trips.origin), positions(sample, trips.destination)
    kept = (rows >= 0) & (columns >= 0) & (rows != columns)
    cells = np.zeros((len(sample), len(sample)))
    cells[rows[kept], columns[kept]] = values = trips.volume[kept]
    detours = (cells[:, :, None] + cells[None]).min(axis=1)
    return bool(values.max() > 3 * values.min() and (cells <= 1.1 * detours).mean() > 0.97)


def _if_by_link(matrix: Matrix, sheet: Sheet, trips: Demand, network: Network) -> str:
    matches = match_columns(sheet.headings, [ORIGIN])
    heading = keyword(sheet.headings[matches["origin"][0]]) if matches else "from"
    if re.match("o|.*zone", heading) or not 0 < len(trips.volume) <= network.num_links:
        return ""
    if _has(r"trips?|demand|od", [*matrix.words, *map(keyword, sheet.headings)]):
        return ""
    links, pairs = (
        _pairs(network.from_node, network.to_node),
        _pairs(trips.origin, trips.destination),
    )
    return "every row is a link of the network, so it holds values by link" * (pairs <= links)


def _pairs(tails: Ids, heads: Ids) -> set[tuple[str, str]]:
    return set(zip(map(str, tails.tolist()), map(str, heads.tolist()), strict=True))


def _sums(trips: Demand) -> Floats:
    """The trips in fixed groups of cells. Sums of matrices carry over to them."""

    def hashed(ids: Ids, salt: bytes) -> np.ndarray:
        distinct, at = numbered(ids)
        codes = [zlib.crc32(salt + str(zone).encode()) for zone in distinct.tolist()]
        return np.array(codes, dtype=np.int64)[at]

    groups = (hashed(trips.origin, b"o") + hashed(trips.destination, b"d")) % _GROUPS
    return np.bincount(groups, trips.volume, _GROUPS).astype(np.float64)


def _kept(matrices: Sequence[Matrix]) -> list[Matrix]:
    return [matrix for matrix in matrices if not matrix.left_out]


def _people(matrices: Sequence[Matrix]) -> None:
    people = [matrix for matrix in _kept(matrices) if _has("persons?|people", matrix.words)]
    for matrix in people if len(people) < len(_kept(matrices)) else ():
        matrix.left_out = "it counts people, and other matrices count vehicles"


def _covers(whole: Matrix, part: Matrix) -> bool:
    """Whether no label of the whole rules the part out."""
    return all(
        str(part.labels.get(kind, "" if kind != "year" else label)).startswith(str(label))
        for kind, label in whole.labels.items()
        if kind not in whole.rows or not _has(_TOTAL, words_in(str(label)))
    )


def _repeats(matrices: Sequence[Matrix]) -> None:
    # Of two that are the same, the one with more labels says more.
    ranked = sorted(_kept(matrices), key=lambda m: (_has(_TOTAL, m.words), -len(m.labels)))
    for at, matrix in enumerate(ranked):
        for other in _kept(ranked[:at]):
            is_same = np.allclose(matrix.sums, other.sums, rtol=1e-5) and matrix.sums.any()
            if is_same and _covers(matrix, other) and not (matrix.rows and other.rows):
                matrix.left_out = f"it holds the same trips as {other.name}"


def _totals(matrices: Sequence[Matrix]) -> None:
    """A total's parts may include modes that are already left out."""
    for whole in sorted(_kept(matrices), key=lambda matrix: -matrix.sums.sum()):
        parts = [
            part
            for part in matrices
            if part is not whole and _covers(whole, part) and part.sums.any()
            if not part.left_out or _has(_NOT_DRIVEN, part.words)
            if (part.sums <= whole.sums * (1 + _CLOSE)).all()
        ]
        if whole.left_out or not parts:
            continue
        is_named = _has(_TOTAL, whole.inner_words or whole.words)
        if summed := _adding_up_to(whole, parts, is_named=is_named):
            if _kept(summed):
                whole.left_out = f"it is the total of {listing(part.name for part in summed)}"
        elif is_named and (inner := [p for p in _kept(parts) if _is_beside(whole, p)]):
            names = listing(part.name for part in inner)
            if len(inner) > 1 or inner[0].labels.get("class") == "car":
                whole.left_out = f"its name is that of a total, which would hold {names} again"
            else:
                inner[0].left_out = f"its trips seem to be part of {whole.name}"


def _is_beside(whole: Matrix, part: Matrix) -> bool:
    """Whether the part divides the whole, and is not some other trips, such as through traffic."""
    return part.source.path == whole.source.path or part.labels.keys() > whole.labels.keys()


def _adding_up_to(whole: Matrix, parts: Sequence[Matrix], *, is_named: bool) -> list[Matrix]:
    if len(parts) > _MOST_COMBINED:
        from scipy.optimize import nnls

        choices = nnls(np.array([part.sums for part in parts]).T, whole.sums)[0].round()[None] > 0
    else:
        choices = (np.arange(2 ** len(parts))[:, None] >> np.arange(len(parts)) & 1) > 0
    sums = np.array([part.sums for part in parts])
    errors = np.abs(choices @ sums - whole.sums).sum(axis=1)
    for chosen in choices[(errors <= _CLOSE * whole.sums.sum()) & (choices.sum(axis=1) > 1)][::-1]:
        found = [part for part, is_in in zip(parts, chosen, strict=True) if is_in]
        # Shares of one matrix may add up to another share by chance.
        shapes = sums[chosen] / sums[chosen].sum(axis=1, keepdims=True)
        is_named_as_part = all(part.labels != whole.labels for part in found)
        if is_named or is_named_as_part or np.ptp(shapes, axis=0).sum() > 10 * _CLOSE:
            return found
    return []


def _undated(matrices: list[Matrix]) -> None:
    """Trips without a year would be added to those of every year."""
    for matrix in [matrix for matrix in _kept(matrices) if "year" not in matrix.labels]:
        dated = [
            other
            for other in _kept(matrices)
            if "year" in other.labels
            and all(other.labels.get(kind) == matrix.labels.get(kind) for kind in KINDS[:2])
        ]
        if dated and 3 * matrix.sums.sum() > min(other.sums.sum() for other in dated):
            matrix.left_out = f"it has no year, and would be added to {dated[0].name}. Give it one"
        elif dated:
            at, years = matrices.index(matrix), sorted({int(str(d.labels["year"])) for d in dated})
            matrices[at : at + 1] = [
                replace(matrix, labels=matrix.labels | {"year": year}) for year in years
            ]
