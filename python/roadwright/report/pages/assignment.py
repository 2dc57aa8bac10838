"""The page of an assignment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...assignment.counts import CountComparison
from ...assignment.result import Equilibrium, solved_of
from ...assignment.select_link import SelectedLink
from ...assignment.solved import spent
from ...model.model import Model
from ...studies.traffic import Traffic
from ...support.arrays import Floats
from ...support.ids import positions
from ...support.text import listing
from ..blocks import (
    Answer,
    Block,
    Fact,
    Facts,
    Group,
    Note,
    Section,
    Table,
    measured,
    numbers,
    shares,
    whole_numbers,
    words,
)
from ..map import stills
from ..map.atlas import VALUE, Atlas
from ..map.layout import Layout
from ..map.themes import amount_theme
from ..page import page
from ..quantities import Measure, percent, rounded
from .bottlenecks import bottlenecks
from .counts import count_section, fit_facts
from .links import corridor_table, largest, link_name, link_table
from .trust import Trust

_LISTED = 10
_SELECTED = "Selected link"
# A link that harms by less than this share of the best link's value is within the gap's noise.
_LEAST_HARM = 1e-3


class AssignmentPage:
    """`traffics` have the busiest first, and `selected` is empty or in their order."""

    def __init__(
        self,
        model: Model,
        traffics: Sequence[Traffic],
        selected: Sequence[SelectedLink],
        counts: CountComparison | None,
        rivers: Sequence[Floats],
    ) -> None:
        self.model, self.traffics, self.selected, self.counts = model, traffics, selected, counts
        self.main = traffics[0]
        self.hours = Measure.hours(model)
        self.when = f" in {self.main.scenario}" if len(traffics) > 1 else ""
        self.atlas = Atlas(Layout(model.network), model.units, rivers, marked="Most time lost")
        for traffic in traffics:
            self.atlas.add_view(traffic, period=str(traffic.scenario) if self.when else "")
        self.atlas.add_usual_themes(congestible=self.main.is_congestible)

    def text(self, trips: float) -> str:
        """`trips` are those between zones in the busiest period."""
        sections = [self._bottlenecks(), self._capacity()]
        sections += [count_section(self.counts, self.atlas)] if self.counts else []
        sections += [self._selection(), self._totals()]
        trust, answer = Trust(self.model), self._answer(trips)
        answer.blocks += trust.alerts()
        sections = [self._map(), *sections, trust.section(self.traffics, self.counts)]
        title = ": ".join(filter(None, (self.model.title, "Traffic assignment")))
        return page(title, answer, sections, self.atlas)

    def _answer(self, trips: float) -> Answer:
        found = _equilibrium(self.main)
        total = found.total_travel_time
        delay = _delay(self.main)
        sentence = (
            f"{rounded(trips - found.dropped_trips)} trips take {self.hours.say(total)}{self.when}"
        )
        sentence += f", of which {percent(delay / total)} is delay." if total else "."
        loaded, time = trips - found.dropped_trips, f"{self.model.units.time}s"
        left_out = {"within a zone": found.intrazonal_trips, "with no route": found.dropped_trips}
        overloaded = int((self.main.saturation > 1).sum())
        facts = [
            Fact("Mean trip", f"{rounded(total / loaded)} {time}" if loaded > 0 else ""),
            Fact("Delay", self.hours.number(delay), self.hours.unit),
            Fact("Links over capacity", f"{overloaded:,}", f"of {self.main.network.num_links:,}"),
            *(Fact("Left out", rounded(n), f"trips {why}") for why, n in left_out.items() if n),
            *(fit_facts(self.counts)[:1] if self.counts else []),
        ]
        blocks: list[Block] = [Facts(facts)]
        if (solved := solved_of(found)) and solved.is_system:
            text = "This is the system optimum: the routes that are best for all together, and "
            blocks.append(Note(text + "not those that drivers would choose."))
        if not all(_equilibrium(traffic).converged for traffic in self.traffics):
            text = "The assignment stopped short of the gap that was asked for."
            blocks.append(Note(text, style="warning"))
        return Answer(sentence, blocks)

    def _map(self) -> Section:
        atlas, view = self.atlas, self.atlas.views[0]
        caption = "Traffic: wider roads carry more" + stills.when(view)
        pictures = [stills.traffic_picture(atlas, caption, self.main)]
        pictures += [
            stills.theme_picture(atlas, name, view, marking=False)
            for name in (VALUE, _SELECTED)
            if name in atlas.themes and atlas.themes[name].column in view.columns
        ]
        return Section("The map", stills.map_blocks(atlas, pictures))

    def _bottlenecks(self) -> Section:
        main, lost = self.main, _time_lost(self.main)
        found = bottlenecks(self.atlas.layout, lost, main.delay, _LISTED)
        worst = [int(links[0]) for links in found]
        columns = [
            whole_numbers("Flow on its worst link", main.flow[worst]),
            numbers("Flow over capacity there", main.saturation[worst]),
            shares("Delay there", main.delay[worst]),
            measured("Lost on all its links", self.hours, (lost[links].sum() for links in found)),
        ]
        table = corridor_table(self.atlas, found, columns)
        return Section(f"Where most time is lost{self.when}", [table] if found else [])

    def _capacity(self) -> Section:
        heading = "Where a lane helps, and where it harms"
        if not self.main.sensitivity:
            return Section(heading, [])
        network, value = self.main.network, -self.main.sensitivity.capacity
        noise = _LEAST_HARM * np.abs(value).max(initial=0)
        text = (
            f"What all trips together gain or lose{self.when} from one more unit of capacity, once "
            "drivers have rerouted. The rate holds for a small addition: a whole lane usually "
            "does less, so test it as a project."
        )
        blocks: list[Block] = [Note(text)]
        for caption, verb, gains in (
            ("Helps most", "Saved", value),
            ("Harms most", "Lost", -value),
        ):
            links = largest(np.where(gains > noise, gains, 0), _LISTED)
            columns = [
                measured(
                    "Length",
                    Measure(self.model.units.length or ""),
                    np.where(network.length > 0, network.length, np.nan)[links],
                ),
                numbers("Flow over capacity", self.main.saturation[links]),
                numbers(f"{verb} for a unit, vehicle-{self.model.units.time}s", gains[links]),
                measured("For 10 % more", self.hours, gains[links] * network.capacity[links] / 10),
            ]
            if len(links):
                blocks.append(link_table(self.atlas, links, columns, caption))
            else:
                blocks.append(
                    Note(f"There is no link where capacity {caption.split()[0].lower()}.")
                )
        return Section(heading, blocks)

    def _selection(self) -> Section:
        if not self.selected:
            return Section(_SELECTED, [])
        atlas, selection, network = self.atlas, self.selected[0], self.model.network
        for view, traffic, each in zip(atlas.views, self.traffics, self.selected, strict=True):
            view.columns["selected"] = atlas.spread(traffic, each.flow)
        legend = atlas.figures["selected"] = "Vehicles that use the selected link"
        flows = atlas.everywhere("selected")
        atlas.add(amount_theme(_SELECTED, legend, "selected", flows, sparse=True))
        atlas.opening = _SELECTED
        links = positions(network.link_ids, selection.links)
        named = listing(link_name(network, link) for link in links.tolist())
        pairs = {name: column[:_LISTED] for name, column in selection.pairs.items()}
        columns = [
            words("Class", pairs["class"] if atlas.classes else ()),
            words("From zone", pairs["origin"]),
            words("To zone", pairs["destination"]),
            numbers("Trips", pairs["trips"]),
            shares("Share", pairs["trips"] / (selection.trips or 1)),
        ]
        text = f"{rounded(selection.trips)} trips use {named}{self.when}. "
        text += "The map shows their whole way."
        tables = [link_table(atlas, links, [whole_numbers("Vehicles", selection.flow[links])])]
        tables.append(Table(columns, "The pairs with most trips"))
        return Section(_SELECTED, [Note(text), Group("pair", tables)])

    def _totals(self) -> Section:
        tables = [self._by_period()] if self.when else []
        tables += self._by_kind()
        return Section("Totals", [Group("pair", tables)] if tables else [])

    def _by_period(self) -> Table:
        traffics = sorted(self.traffics, key=lambda one: _equilibrium(one).year or 0)
        totals = np.array([_equilibrium(traffic).total_travel_time for traffic in traffics])
        columns = [
            words("Period", (traffic.scenario for traffic in traffics)),
            numbers("Vehicle-hours", totals / self.hours.per),
            numbers("Of which delay", (_delay(traffic) / self.hours.per for traffic in traffics)),
        ]
        return Table(columns, "By period")

    def _by_kind(self) -> Iterator[Table]:
        totals = self.main.totals
        length = self.model.units.length
        measures = {
            "vehicle_hours": "Vehicle-hours",
            "delay_hours": "Of which delay",
            "vehicle_distance": "Distance driven" + (f", {length}" if length else ""),
        }
        for key, heading in (("class", "Class"), ("link_type", "Link type")):
            kinds = list(dict.fromkeys(totals[key].tolist())) if totals else []
            if len(kinds) > 1:
                sums = [
                    numbers(label, (totals[name][totals[key] == kind].sum() for kind in kinds))
                    for name, label in measures.items()
                ]
                named = words(heading, (kind or "none" for kind in kinds))
                yield Table([named, *sums], f"By {heading.lower()}{self.when}")


def _equilibrium(traffic: Traffic) -> Equilibrium:
    assert traffic.equilibrium
    return traffic.equilibrium


def _time_lost(traffic: Traffic) -> Floats:
    """By link, for all its vehicles."""
    vehicles = traffic.vehicles
    return spent(vehicles, traffic.time) - spent(vehicles, traffic.network.free_flow_time)


def _delay(traffic: Traffic) -> float:
    """On links, and at turns where they are known."""
    if traffic.totals and traffic.model:
        return float(traffic.totals["delay_hours"].sum() * traffic.model.units.per_hour)
    return float(_time_lost(traffic).sum())
