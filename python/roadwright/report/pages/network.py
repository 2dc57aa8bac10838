"""The page of a design that changes a network: maps, and who gains."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from ...design.problem import Problem
from ...design.result import Result
from ...studies.before_after import BeforeAfter, Decided
from ...support.arrays import Floats
from ..blocks import (
    Block,
    Column,
    Group,
    Note,
    Picture,
    Section,
    Table,
    measured,
    numbers,
    shares,
    words,
)
from ..export import tables
from ..map import stills
from ..map.atlas import FLOW_CHANGE, Atlas, View, letter
from ..map.layout import Layout
from ..map.maps import draw_change, draw_zones, zone_changes
from ..map.themes import TIME_CHANGE, MapTheme
from ..quantities import Measure, counted
from .counts import count_section
from .design import DesignPage, Settings
from .totals import distance_name, totals_table

# The worth of the single decisions may take as long as the search did, and at least this.
_LEAST_SECONDS = 60.0
_ZONES_LISTED = 5
# The loosest gap that is ever a default.
_ROUGH_GAP = 1e-8
# A zone's change, in per cent, that is within the accuracy of the equilibria.
_NO_CHANGE = 0.005


class ChangePage(DesignPage):
    """Attributes:
    close_theme: What the close-ups show.
    is_in_time: Whether links cost time, in the model's unit.
    places: By part of the change: its number in the atlas, if it has links.
    """

    close_theme = FLOW_CHANGE
    is_in_time = False
    change: BeforeAfter
    places: list[int | None]

    def take(self, change: BeforeAfter) -> None:
        self.change, self.model = change, self.model or change.model
        self.places = [None] * len(change.names)

    def write_known(self, folder: Path) -> None:
        tables.write_network(folder, self.change.model)

    def write_solved(self, folder: Path) -> None:
        with self.change.solving():
            self.write_traffic(folder)

    def write_traffic(self, folder: Path) -> None:
        change = self.change
        pairs = zip(change.befores, change.afters, strict=True)
        compared = [tables.compared_link_columns(change, pair) for pair in pairs]
        tables.write_links(folder, tables.stacked(compared, change.scenarios), change.full)
        tables.write_details(folder, change.afters)
        before, after = change.times
        tables.write_zones(folder, change.pairs, {"time": after, "time_before": before})
        self.traffics = list(dict.fromkeys([*change.befores, *change.afters]))
        self.atlas = Atlas(Layout(change.full), change.model.units, self.settings.rivers)
        self.atlas.marked = self.wording.marked
        self.counts = change.against_counts(self.model or change.model)
        self.fill(self.atlas)

    def fill(self, atlas: Atlas) -> None:
        self.add_views(atlas)
        atlas.add_usual_themes(congestible=self.change.after.is_congestible)
        parts = zip(self.change.names, self.change.links, self.letters, strict=True)
        self.places = [atlas.place(*part) for part in parts]

    def add_views(self, atlas: Atlas) -> None:
        change = self.change
        for before, after in zip(change.befores, change.afters, strict=True):
            atlas.add_view(after, before, period=change.period_of(after))

    @cached_property
    def letters(self) -> list[str]:
        """By part of the change."""
        return [letter(n) * self.wording.lettered for n in range(len(self.change.names))]

    @property
    def seconds(self) -> float:
        """For the solves that say what each decision is worth."""
        return max(_LEAST_SECONDS, self.result.seconds)

    def details(self) -> Iterator[Section]:
        if self.atlas:
            maps = stills.map_blocks(self.atlas, list(self.pictures(self.atlas)))
            yield Section("The map", [*maps, *self.map_notes(), *self._rough_note()])
            yield self.close_ups(self.atlas)
        yield from self.decisions()
        if self.atlas and self.change.names:
            yield Section("Who gains and who loses", list(self.gainers(self.atlas)))
            yield Section("Traffic before and after", list(self.totals()))
        yield from self.accounts_by_year()
        yield self.runners_up()
        if self.atlas and self.counts:
            yield count_section(self.counts, self.atlas)

    def main_view(self, atlas: Atlas) -> View:
        return atlas.views[0]

    def pictures(self, atlas: Atlas) -> Iterator[Picture]:
        view = self.main_view(atlas)
        caption = "Traffic after" if self.change.names else "Traffic, unchanged"
        yield stills.overview(
            atlas,
            f"{caption}: wider roads carry more{stills.when(view)}",
            lambda canvas: draw_change(canvas, self.change, self.letters),
        )
        if FLOW_CHANGE in atlas.themes and self.change.before.network.num_links:
            yield stills.theme_picture(atlas, FLOW_CHANGE, view)
            if self.change.after.is_congestible:
                yield stills.theme_picture(atlas, TIME_CHANGE.name, view)

    def map_notes(self) -> Iterator[Note]:
        yield from ()

    def _rough_note(self) -> Iterator[Note]:
        """A solve starts from the routes of the last, and at a loose gap may stop at once."""
        if self.change.names and (gap := self.change.problem.space.gap or 0) > _ROUGH_GAP:
            yield Note(f"At the gap of {gap:g}, small changes in flow may be missing or wrong.")

    def close_ups(self, atlas: Atlas) -> Section:
        if not (self.change.names and any(self.letters)):
            return Section("", [])
        theme, views = self.close_views(atlas)
        shown = [
            (place, views[part], self.caption(part))
            for part, place in enumerate(self.places)
            if place is not None and self.letters[part]
        ]
        shown.sort(key=lambda spot: (len(name := atlas.places[spot[0]].letter), name))
        blocks = [*self.close_notes(), *stills.close_ups(atlas, theme, shown)] if shown else []
        return Section(f"Each {self.wording.noun}, close up", blocks)

    def close_views(self, atlas: Atlas) -> tuple[MapTheme, list[View]]:
        """What the close-ups show, with a view for each part of the change."""
        return atlas.themes[self.close_theme], [self.main_view(atlas)] * len(self.change.names)

    def close_notes(self) -> Iterator[Note]:
        yield from ()

    def caption(self, part: int) -> str:
        """What stands above the close-up of a part of the change."""
        return ""

    def decisions(self) -> Iterator[Section]:
        yield from ()

    def accounts_by_year(self) -> Iterator[Section]:
        yield from ()

    def totals(self) -> Iterator[Block]:
        change = self.change
        if not (self.is_in_time and all(t.totals for t in (*change.befores, *change.afters))):
            return
        per_year = [change.model.periods[one.period].per_year for one in change.scenarios]

        def both(key: str) -> tuple[float, float]:
            before, after = (
                float(np.dot(per_year, [traffic.totals[key].sum() for traffic in traffics]))
                for traffics in (change.befores, change.afters)
            )
            return before, after

        rows = {
            "Vehicle-hours": both("vehicle_hours"),
            "Of which delay": both("delay_hours"),
            distance_name(change.model.units): both("vehicle_distance"),
        }
        if any(t.equilibrium and t.equilibrium.dropped_trips for t in change.befores):
            yield Note("Trips that had no route before are counted only after.")
        yield totals_table(rows, "In a year" * any(count != 1 for count in per_year))

    def gainers(self, atlas: Atlas) -> Iterator[Block]:
        change = self.change
        changes, (before, after) = zone_changes(change), change.zone_means
        if np.isnan(changes).all():
            return
        order = np.argsort(changes, kind="stable")
        gain, lose = order[changes[order] < -_NO_CHANGE], order[changes[order] > _NO_CHANGE][::-1]
        unit = f", {change.model.units.time}s" if self.is_in_time else ""
        listed = []
        for caption, zones in (("Gain most", gain), ("Lose most", lose)):
            top = zones[:_ZONES_LISTED]
            columns = [
                words("Zone", change.pairs.zones[top]),
                numbers("Trips", change.pairs.trips_out[top]),
                numbers(f"Mean time before{unit}", before[top]),
                numbers("After", after[top]),
                shares("Change", changes[top] / 100, signed=True),
            ]
            listed.append(Table(columns, caption))
        text = f"Trips get quicker from {counted(len(gain), 'zone')}, "
        text += f"and slower from {len(lose) or 'none'}{stills.when(self.main_view(atlas))}."
        links = change.after.case.links
        if links.surcharge[~links.barred].any():
            text += " Tolls and distance costs count as time here, as drivers weigh them."
        if joined := int(np.count_nonzero(np.isinf(before))):
            text += (
                f" Not shown: {counted(joined, 'zone')} from which some trips had no route before."
            )
        caption = "By zone of origin; larger dots send more trips"
        drawn = stills.overview(atlas, caption, lambda canvas: draw_zones(canvas, change))
        yield Note(text)
        yield Group("pair", [drawn, Group("stack", listed)])


class NetworkPage(ChangePage):
    """For a problem whose options set the states of links."""

    def __init__(self, problem: Problem, result: Result, settings: Settings) -> None:
        super().__init__(problem, result, settings)
        self.decided = Decided(problem, result.design, settings.resources)
        self.take(self.decided)
        self.losses = np.full(len(self.decided.taken), np.nan)

    def write_known(self, folder: Path) -> None:
        tables.write_decisions(folder, self.decided, self.losses)
        super().write_known(folder)

    def write_traffic(self, folder: Path) -> None:
        self.losses = self.solve_losses()
        tables.write_decisions(folder, self.decided, self.losses)
        super().write_traffic(folder)

    def solve_losses(self) -> Floats:
        return self.decided.losses(self.seconds)

    def choice(self) -> Iterator[Block]:
        yield from ()

    def chosen_table(self) -> Table:
        noun, losses = self.wording.noun, self.losses
        order = np.argsort(-losses, kind="stable")
        lost = measured("Lost without it", self.measure, losses[order])
        texts = [
            "some trips have no route" if math.isinf(loss) else text
            for loss, text in zip(losses[order], lost.texts, strict=True)
        ]
        costs = self.decided.costs[order] if self.wording.has_costs else ()
        columns = [
            words("", (self.letters[part] for part in order)),
            words(noun.capitalize(), (self.decided.names[part] for part in order), leads=True),
            measured("Cost", self.money, costs, digits=6),
            Column(lost.heading, texts, lost.keys),
            shares(f"Share of the {self.gain}", map(self.share, losses[order])),
        ]
        return Table(columns, places=[self.places[part] for part in order])

    def decisions(self) -> Iterator[Section]:
        noun = self.wording.noun
        text = f"What is lost is the rise in {self.wording.measure} if one {noun} alone is left out"
        text += ", with any that require it." if len(self.problem.decisions.requires) else "."
        text += " They affect one another, so the losses do not add up to the whole gain."
        blocks: list[Block] = [] if np.isnan(self.losses).all() else [Note(text)]
        if self.change.names:
            yield Section(f"The chosen {noun}s", [*blocks, self.chosen_table()])


class TravelTimePage(NetworkPage):
    """For one whose objective is total travel time."""

    is_in_time = True

    def __init__(self, problem: Problem, result: Result, settings: Settings) -> None:
        super().__init__(problem, result, settings)
        self.measure = Measure.hours(self.change.model, self.change.scenarios)
        self.money = Measure.money(self.change.model.units.currency)
