"""What a map can show of each link, and in which colours.

Ordered classes differ in lightness, and opposite ones are blue and orange, so that no reading
rests on telling red from green.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...support.arrays import Floats, Indices
from ..quantities import round_below, rounded

STAGES = "Stages"
QUIET = "#c3cad2"
_BLUES = ("#b4c7dc", "#74a9cf", "#3182bd", "#0b559f", "#08264f")
_HEAT = ("#aab4bf", "#f5c542", "#f08a24", "#d7301f", "#67001f")
_BLUE_TO_ORANGE = ("#08407f", "#2f7fc1", "#92c0e0", QUIET, "#fdbf78", "#e97612", "#8f3a04")
_GAINS = ("#2d1160", "#0b559f", "#5aa0d8", "#14807a", "#35b779", "#a6d96a", "#b4c7dc", "#e0b400")
_LOSSES = ("#fdbf78", "#e97612", "#d7301f", "#67001f")
_OF_STAGES = ("#2d1160", "#1f78b4", "#35b779", "#e0b400", "#e97612", "#8f3a04")


@dataclass(frozen=True)
class Scale:
    """Classes of values, parted at `breaks`. The class `quiet` is drawn thin and beneath."""

    breaks: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]
    quiet: int = 0

    def classes(self, values: Floats) -> Indices:
        return np.searchsorted(self.breaks, values, side="right")


@dataclass(frozen=True)
class MapTheme:
    """Shows a `column`; or that less the column `against`; or, if `relative`, over it less 1.

    Attributes:
        legend: What the colours stand for, with its unit.
        reach: The value that is drawn widest. With 0, width shows flow.
    """

    name: str
    legend: str
    scale: Scale
    column: str
    against: str = ""
    relative: bool = False
    reach: float = 0.0

    def values(self, columns: Mapping[str, Floats]) -> Floats:
        return compared(columns, self.column, self.against, relative=self.relative)


def compared(
    columns: Mapping[str, Floats], column: str, against: str = "", *, relative: bool = False
) -> Floats:
    """By link. NaN for one that has no such value; roads.js does the same."""
    values = columns[column]
    if not against:
        return values
    other = columns[against]
    if relative:
        return np.asarray(np.divide(values, other, out=values * 0 + 1, where=other > 0) - 1)
    absent = np.isnan(values) & np.isnan(other)
    return np.where(absent, np.nan, np.nan_to_num(values) - np.nan_to_num(other))


DELAY = MapTheme(
    "Delay",
    "Delay on top of free-flow time",
    Scale(
        (0.1, 0.3, 1.0, 2.0),
        _HEAT,
        ("under 10 %", "10-30 %", "30-100 %", "100-200 %", "over 200 %"),
    ),
    "time",
    "free_flow_time",
    relative=True,
)
TIME_CHANGE = MapTheme(
    "Change in time",
    "Change in the time to drive a link",
    Scale(
        (-0.2, -0.05, -0.01, 0.01, 0.05, 0.2),
        _BLUE_TO_ORANGE,
        (
            *("over 20 % quicker", "5-20 % quicker", "1-5 % quicker", "within 1 %"),
            *("1-5 % slower", "5-20 % slower", "over 20 % slower"),
        ),
        quiet=3,
    ),
    "time",
    "time_before",
    relative=True,
    reach=0.3,
)
GEH = MapTheme(
    "Counts",
    "GEH of the model against the count",
    Scale(
        (0, 5, 10, 20),
        (QUIET, "#2f7fc1", "#f5c542", "#e97612", "#67001f"),
        ("no count", "under 5", "5-10", "10-20", "over 20"),
    ),
    "geh",
    reach=5.0,
)


def amount_theme(name: str, legend: str, column: str, values: Floats, *, sparse: bool) -> MapTheme:
    """For values from 0 up. If they are `sparse`, the links with none are a class of their own."""
    reach = _reach(values)
    breaks = sorted({round_below(reach * share) for share in (0.08, 0.2, 0.5, 1)})
    labels = [f"under {rounded(breaks[0])}", *_ranges(breaks)]
    if not sparse:
        return MapTheme(name, legend, Scale(breaks, _BLUES, labels), column)
    scale = Scale([reach * 1e-6, *breaks[1:]], (QUIET, *_BLUES[1:]), _sparse_labels(breaks[1:]))
    return MapTheme(name, legend, scale, column, reach=reach)


def signed_theme(
    name: str,
    legend: str,
    columns: tuple[str, str],
    values: Floats,
    words: tuple[str, str],
    *,
    more_is_blue: bool = False,
) -> MapTheme:
    """`words` are for values below 0 and above it."""
    reach = _reach(values)
    steps = [round_below(reach * share) for share in (0.04, 0.2, 0.8)]
    below, above = ([f"{span} {word}" for span in _ranges(steps)] for word in words)
    scale = Scale(
        [*(-step for step in steps[::-1]), *steps],
        _BLUE_TO_ORANGE[:: -1 if more_is_blue else 1],
        [*below[::-1], f"within {rounded(steps[0])}", *above],
        quiet=3,
    )
    return MapTheme(name, legend, scale, *columns, reach=reach)


def stage_colour(stage: int) -> str:
    return _OF_STAGES[stage % len(_OF_STAGES)]


def stage_theme(labels: Sequence[str]) -> MapTheme:
    """The column `stage` counts from 1, and is 0 for a link that no project touches."""
    colours = list(map(stage_colour, range(len(labels))))
    breaks = [stage + 0.5 for stage in range(len(labels))]
    scale = Scale(breaks, [QUIET, *colours], ["unchanged", *labels])
    return MapTheme(STAGES, "Funding stage", scale, "stage", reach=1.0)


def area_theme(
    name: str, legend: str, gains: Mapping[str, float], say: Callable[[float], str]
) -> tuple[MapTheme, Indices]:
    """For dots; with the class of each area. A few areas get a colour each, named in the legend."""
    values = np.array(list(gains.values()))
    if max((values >= 0).sum() - len(_GAINS), (values < 0).sum() - len(_LOSSES)) > 0:
        signed = signed_theme(name, legend, ("", ""), values, ("lost", "gained"), more_is_blue=True)
        return signed, signed.scale.classes(values)
    order = np.argsort(-values, kind="stable")
    gaining = int((values >= 0).sum())
    blues = [_GAINS[round(at)] for at in np.linspace(0, len(_GAINS) - 1, gaining)]
    colours = [*blues, *_LOSSES[len(_LOSSES) - (len(values) - gaining) :], QUIET]
    labels = [f"{area}: {say(gains[area])}" for area in np.array(list(gains))[order].tolist()]
    scale = Scale((), colours, labels, quiet=len(labels))
    return MapTheme(name, legend, scale, "", reach=1.0), np.argsort(order)


def _reach(values: Floats) -> float:
    """A few extreme links must not bleach all the others."""
    sizes = np.abs(values[np.isfinite(values)])
    sizes = sizes[sizes > 1e-3 * sizes.max(initial=0)]
    return float(np.quantile(sizes, 0.98, method="higher")) if len(sizes) else 1.0


def _ranges(breaks: Sequence[float]) -> list[str]:
    spans = [f"{rounded(low)}-{rounded(high)}" for low, high in pairwise(breaks)]
    return [*spans, f"over {rounded(breaks[-1])}"]


def _sparse_labels(breaks: Sequence[float]) -> list[str]:
    return ["none", f"under {rounded(breaks[0])}", *_ranges(breaks)]
