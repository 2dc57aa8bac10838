"""The page of a widening: what is added where, by corridor."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from ...design.problem import Problem
from ...design.result import Result
from ...io.expansions import write_widening
from ...problems.widening.problem import Widening
from ...studies.before_after import Widened
from ..blocks import Block, Fact, Note, Picture, Section, Table, measured, numbers, words
from ..export.folder import INPUT_NAMES
from ..map import stills
from ..map.atlas import Atlas, letter
from ..map.themes import amount_theme
from ..quantities import Measure, counted, percent, rounded
from .design import Settings
from .network import ChangePage

_ADDED = "Capacity added"
_LETTERED = 8


class WideningPage(ChangePage):
    problem: Widening
    also = INPUT_NAMES
    close_theme = _ADDED
    is_in_time = True
    told_above = ("The money",)

    def __init__(self, problem: Problem, result: Result, settings: Settings) -> None:
        super().__init__(problem, result, settings)
        self.widened = Widened(self.problem, result.design, settings.resources)
        self.take(self.widened)
        self.measure = Measure.hours(self.change.model, self.change.scenarios)
        self.money = Measure.money(self.change.model.units.currency)
        self.factor = self.problem.cost_factor
        self.gain = "net gain" if self.factor else "saving"

    def write_known(self, folder: Path) -> None:
        write_widening(folder, self.problem, self.result.design)
        super().write_known(folder)

    @cached_property
    def letters(self) -> list[str]:
        return [letter(part) * (part < _LETTERED) for part in range(len(self.change.names))]

    def fill(self, atlas: Atlas) -> None:
        super().fill(atlas)
        atlas.marked = "Lettered corridor"
        added = self.problem.added_by_link(self.result.design)
        for view in atlas.views:
            view.columns["added"] = np.where(np.isnan(view.columns["flow"]), np.nan, added)
        if added.any():
            atlas.figures["added"] = atlas.opening = _ADDED
            atlas.add(amount_theme(_ADDED, _ADDED, "added", added, sparse=True))

    def sentence(self) -> str:
        if not self.result.chosen:
            return "Widen nothing: no addition was found that saves time" + (
                " enough to pay for itself." if self.factor else " within the budget."
            )
        links = counted(sum(map(len, self.change.links)), "link")
        action = f"Widen {links} in {counted(len(self.change.names), 'corridor')}"
        action += f" for {self.money.say(self.result.cost)}"
        return self.outcome(action, "total travel time", self._time)

    @property
    def _time(self) -> float:
        return self.result.objective - self.factor * self.result.cost

    def facts(self) -> Iterator[Fact]:
        result, hours = self.result, self.measure
        if not result.chosen:
            return
        yield self.cost_fact()
        if math.isfinite(saved := result.baseline - self._time):
            yield Fact("Saved", hours.number(saved), hours.unit)
            if self.factor:
                charged = hours.say(self.factor * result.cost)
                yield Fact("Net gain", hours.number(self.saving), f"with the cost as {charged}")
        share = len(result.chosen) / len(self.problem.expansions)
        yield Fact("Candidates widened", percent(share), f"of {len(self.problem.expansions):,}")

    def choice(self) -> Iterator[Block]:
        if len(self.change.names) > _LETTERED:
            yield self._table(_LETTERED, "The dearest corridors")
        elif self.change.names:
            yield self._table(_LETTERED)

    def pictures(self, atlas: Atlas) -> Iterator[Picture]:
        if _ADDED in atlas.themes:
            yield stills.theme_picture(atlas, _ADDED, self.main_view(atlas), dated=False)
        yield from super().pictures(atlas)

    def close_ups(self, atlas: Atlas) -> Section:
        return Section("Corridors, close up", super().close_ups(atlas).blocks)

    def caption(self, part: int) -> str:
        corridor = self.widened.corridors[part]
        added = rounded(corridor.most_added)
        return f"{self.money.say(corridor.cost)}, for up to {added} more capacity"

    def decisions(self) -> Iterator[Section]:
        if (count := len(self.change.names)) > _LETTERED:
            text = "projects.csv has each as a project, ready for a choice or a programme."
            yield Section("Every corridor", [Note(text), self._table(count)])

    def _table(self, count: int, caption: str = "") -> Table:
        corridors, unit = self.widened.corridors[:count], self.change.model.units.length
        columns = [
            words("", self.letters[:count]),
            words("Corridor", (corridor.name for corridor in corridors), leads=True),
            numbers("Links", (len(corridor.links) for corridor in corridors), digits=9),
            measured(
                "Length", Measure(unit or ""), (corridor.length or None for corridor in corridors)
            ),
            numbers("Most capacity added", (corridor.most_added for corridor in corridors)),
            measured("Cost", self.money, (corridor.cost for corridor in corridors)),
        ]
        if self.atlas:
            both = {"Worst flow over capacity": self.change.before, "After": self.change.after}
            for heading, traffic in both.items():
                loads = traffic.saturation
                worst = (np.fmax.reduce(loads[corridor.links]) for corridor in corridors)
                columns.append(numbers(heading, worst))
        return Table(columns, caption, self.places[:count])
