"""The parts of a page, as plain text and numbers. templates/blocks.html has a macro for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import ClassVar

from .quantities import Measure, amounts, percent


class Block:
    macro: ClassVar[str]


@dataclass
class Note(Block):
    macro = "note"
    text: str
    style: str = "note"


@dataclass
class Fact:
    """One without a `value` is left out."""

    label: str
    value: str
    detail: str = ""


@dataclass
class Facts(Block):
    macro = "facts"
    facts: Sequence[Fact]


@dataclass
class Items(Block):
    macro = "bullets"
    caption: str
    texts: Sequence[str]


@dataclass
class Column:
    """With `keys` it holds numbers, and sorts by them. The one that `leads` links to the map.

    `remarks` are by row, and stand in small print beneath the texts.
    """

    heading: str
    texts: Sequence[str]
    keys: Sequence[float | None] | None = None
    leads: bool = False
    style: str = ""
    remarks: Sequence[str] = ()


@dataclass
class Table(Block):
    """Empty columns are left out.

    Attributes:
        places: By row: the number of its place on the map, if it has one.
        marked: By row: whether it stands out.
        most_shown: With more rows than this, it scrolls in a box.
    """

    macro = "table"
    columns: Sequence[Column]
    caption: str = ""
    places: Sequence[int | None] = ()
    marked: Sequence[bool] = ()
    most_shown: int = 40

    def __post_init__(self) -> None:
        self.columns = [
            column for column in self.columns if any(column.texts) or any(column.remarks)
        ]

    def row(self, at: int) -> list[tuple[str, str]]:
        """The headings and texts of the filled cells that follow the column that leads."""
        first = next((n + 1 for n, column in enumerate(self.columns) if column.leads), 0)
        return [
            (column.heading, ", ".join(filter(None, (text, *column.remarks[at : at + 1]))))
            for column in self.columns[first:]
            if (text := column.texts[at])
        ]


@dataclass
class Picture(Block):
    macro = "picture"
    caption: str
    source: str
    detail: str = ""
    place: int | None = None


@dataclass
class Group(Block):
    """Blocks side by side: a `pair`, a wide one with an `aside`, a `gallery`, or those that are
    `still` beside a live map. A `short` group is a stack that is printed on one sheet."""

    macro = "group"
    style: str
    blocks: Sequence[Block]


@dataclass
class Explorer(Block):
    """Where the script puts the map."""

    macro = "explorer"


@dataclass
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass
class Answer:
    """What the first screen says."""

    sentence: str
    blocks: list[Block] = field(default_factory=list)


def words(heading: str, values: Iterable[object], *, leads: bool = False) -> Column:
    return Column(heading, ["" if value is None else str(value) for value in values], leads=leads)


def numbers(heading: str, values: Iterable[float | None], digits: int = 3) -> Column:
    listed = _floats(values)
    return Column(heading, amounts(listed, digits), _keys(listed))


def measured(
    heading: str, measure: Measure, values: Iterable[float | None], digits: int = 3
) -> Column:
    """In the measure's unit, which joins the heading; in millions of it if they are that large."""
    listed = [value / measure.per for value in _floats(values)]
    size, unit = measure.scaled(max((abs(v) for v in listed if math.isfinite(v)), default=0))
    heading = ", ".join(filter(None, (heading, unit)))
    return numbers(heading, (value / size for value in listed), digits)


def measured_alike(measure: Measure, columns: Mapping[str, Iterable[float]]) -> list[Column]:
    """Columns that are read against each other, by heading: in one unit, with the same decimals."""
    listed = {heading: _floats(values) for heading, values in columns.items()}
    whole = measured("", measure, chain.from_iterable(listed.values()))
    texts, keys = iter(whole.texts), iter(whole.keys or ())
    return [
        Column(
            ", ".join(filter(None, (heading, whole.heading))),
            list(islice(texts, len(values))),
            list(islice(keys, len(values))),
        )
        for heading, values in listed.items()
    ]


def whole_numbers(heading: str, values: Iterable[float | None]) -> Column:
    """Flows and counts: to the last vehicle, and with decimals only if all are small."""
    listed = _floats(values)
    if max((abs(value) for value in listed if math.isfinite(value)), default=0) < 100:
        return numbers(heading, listed)
    texts = [f"{round(value):,}" if math.isfinite(value) else "" for value in listed]
    return Column(heading, texts, _keys(listed))


def shares(heading: str, values: Iterable[float | None], *, signed: bool = False) -> Column:
    listed = _floats(values)
    return Column(heading, [percent(value, signed=signed) for value in listed], _keys(listed))


def _floats(values: Iterable[float | None]) -> list[float]:
    return [math.nan if value is None else float(value) for value in values]


def _keys(values: list[float]) -> list[float | None]:
    return [None if math.isnan(v) else float(f"{min(max(v, -1e300), 1e300):.9g}") for v in values]
