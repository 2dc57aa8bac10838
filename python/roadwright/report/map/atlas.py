"""All that the maps of one page show: the traffic in each view, the themes, and named places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase

import numpy as np

from ...model.units import Units
from ...studies.traffic import Traffic
from ...support.arrays import Floats, Indices
from .layout import Frame, Layout
from .themes import DELAY, TIME_CHANGE, MapTheme, amount_theme, compared, signed_theme

FLOW, FLOW_CHANGE, VALUE = "Flow", "Change in flow", "Value of capacity"
_SHORT = {"minute": "min", "hour": "h", "second": "s"}


@dataclass
class View:
    """One period, at one stage. Columns are by link of the layout, and NaN where it is not open."""

    period: str
    stage: str
    columns: dict[str, Floats]


@dataclass
class Place:
    """Links that a row of a table leads to. One with a `letter` is always marked.

    Its pop-up has the sentence `about` it, and the `facts`, each a label and a text.
    """

    name: str
    links: Indices
    letter: str = ""
    stage: int = 0
    about: str = ""
    facts: Sequence[tuple[str, str]] = ()


@dataclass
class Dots:
    """Zones on a map. By zone: its point, its class on a theme's scale, and its size up to 1."""

    points: Floats
    levels: Indices
    sizes: Floats


@dataclass
class Atlas:
    """Attributes:
    figures: By column: what it is called when a link is clicked.
    dots: By the name of each theme that shows zones in place of links.
    opening: The name of the theme that shows first.
    """

    layout: Layout
    units: Units
    rivers: Sequence[Floats] = ()
    views: list[View] = field(default_factory=list)
    themes: dict[str, MapTheme] = field(default_factory=dict)
    places: list[Place] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)
    dots: dict[str, Dots] = field(default_factory=dict)
    classes: list[str] = field(default_factory=list)
    opening: str = FLOW
    marked: str = ""

    def add_view(
        self, after: Traffic, before: Traffic | None = None, *, period: str = "", stage: str = ""
    ) -> View:
        columns = self._columns(after)
        if (slopes := after.capacity_slopes) is not None:
            columns["value"] = self.spread(after, -slopes)
        if before is not None and before is not after:
            columns |= {f"{name}_before": values for name, values in self._columns(before).items()}
        self.classes = list(after.class_flows) or self.classes
        self.views.append(View(period, stage, columns))
        return self.views[-1]

    def add_usual_themes(self, *, congestible: bool) -> None:
        """Once all views are there, so that a colour means the same in each."""
        flow = "Flow, car equivalents" if self.classes else "Flow"
        time = _SHORT[self.units.time]
        self.figures |= {"flow": flow}
        self.figures |= {f"class {n}": f"{name}, vehicles" for n, name in enumerate(self.classes)}
        self.add(amount_theme(FLOW, "Flow", "flow", self.everywhere("flow"), sparse=False))
        if congestible:
            self.figures |= {"time": f"Time, {time}", "free_flow_time": f"At free flow, {time}"}
            self.figures |= self._capacity_figures()
            self.add(DELAY)
            noticed = 1 + DELAY.scale.breaks[0]
            if (self.everywhere("time") > noticed * self.everywhere("free_flow_time")).any():
                self.opening = DELAY.name
        else:
            self.figures["time"] = "Time or cost"
        if len(changes := self.everywhere("flow", "flow_before")):
            pair = "flow", "flow_before"
            self.add(signed_theme(FLOW_CHANGE, FLOW_CHANGE, pair, changes, ("less", "more")))
            self.add(TIME_CHANGE)
            self.opening = FLOW_CHANGE
        if len(values := self.everywhere("value")):
            legend = f"Vehicle-{self.units.time}s for one more unit of capacity"
            self.figures["value"] = f"Value of capacity, vehicle-{time}"
            words = "lost", "saved"
            self.add(signed_theme(VALUE, legend, ("value", ""), values, words, more_is_blue=True))

    def add(self, theme: MapTheme) -> None:
        self.themes[theme.name] = theme

    def place(self, name: str, links: Indices, letter: str = "", stage: int = 0) -> int | None:
        """Its number; `None` if it has no link to show."""
        if not len(links):
            return None
        self.places.append(Place(name, np.asarray(links), letter, stage))
        return len(self.places) - 1

    @property
    def lettered(self) -> list[Place]:
        return [place for place in self.places if place.letter]

    @property
    def frame(self) -> Frame:
        """What a map opens on."""
        return self.layout.core([link for place in self.lettered for link in place.links.tolist()])

    @property
    def busiest(self) -> float:
        return float(np.nanmax(self.everywhere("flow"), initial=0)) or 1.0

    def everywhere(self, column: str, against: str = "") -> Floats:
        """The values of all views that have these columns."""
        having = (v.columns for v in self.views if {column, against} - {""} <= v.columns.keys())
        return np.concatenate(
            [np.zeros(0), *(compared(columns, column, against) for columns in having)]
        )

    def spread(self, traffic: Traffic, values: Floats) -> Floats:
        """Values by link of the traffic's network, as a column."""
        column = np.full(self.layout.network.num_links, np.nan)
        column[self.layout.links(traffic.network)[traffic.is_open]] = values[traffic.is_open]
        return np.where(np.isfinite(column), column, np.nan)

    def _capacity_figures(self) -> dict[str, str]:
        """All that the ratio of flow to capacity is made of."""
        given, counted = self.everywhere("capacity"), self.everywhere("period_capacity")
        figures = {"capacity": "Capacity"}
        if (abs(counted - given) > 1e-6 * given).any():
            figures = {"capacity": "Capacity as given", "period_capacity": "Capacity in the period"}
        if np.nansum(self.everywhere("preload")):
            figures["preload"] = "Preload"
        return figures | {"saturation": "Flow over capacity"}

    def _columns(self, traffic: Traffic) -> dict[str, Floats]:
        by_name = {
            "flow": traffic.flow,
            "time": traffic.time,
            "free_flow_time": traffic.network.free_flow_time,
            "capacity": traffic.network.capacity,
            "period_capacity": traffic.delays.capacity,
            "preload": np.broadcast_to(traffic.delays.preload, traffic.flow.shape),
            "saturation": traffic.saturation,
            **{f"class {n}": flow for n, flow in enumerate(traffic.class_flows.values())},
        }
        return {name: self.spread(traffic, values) for name, values in by_name.items()}


def letter(number: int) -> str:
    """A to Z from 0, and then AA, AB and so on."""
    before, last = divmod(number, len(ascii_uppercase))
    return (letter(before - 1) if before else "") + ascii_uppercase[last]
