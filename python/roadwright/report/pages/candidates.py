"""The page of a choice among projects: what to build, and why each candidate is in or out."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...io.appraisal import write_appraisal
from ...problems.programme.problem import Programme
from ...problems.projects.appraisal_table import BASELINE, AppraisalTable, Columns
from ...problems.projects.problem import ProjectSelection
from ...support.arrays import Floats
from ..blocks import Block, Column, Fact, Group, Note, Section, Table, measured, numbers, words
from ..map.atlas import Atlas
from ..quantities import Measure, names, percent
from .network import TravelTimePage

_PAIRS_LISTED, _ON_FIRST_SCREEN = 6, 12
# Below this share of the saving, two designs are as good as each other.
_TIE = 1e-5


class CandidatesPage(TravelTimePage):
    """Attributes:
    appraisal: `None` in a quick report.
    spots: By candidate: its number in the atlas, if it has links.
    """

    problem: ProjectSelection | Programme
    told_above = ("The money",)
    appraisal: AppraisalTable | None = None
    spots: list[int | None]

    def write_solved(self, folder: Path) -> None:
        self.appraisal = self.decided.appraised(self.seconds, getattr(self.result, "plan", None))
        write_appraisal(folder, self.appraisal)
        super().write_solved(folder)

    def solve_losses(self) -> Floats:
        """The appraisal has them, unless leaving one project out takes others with it."""
        assert self.appraisal
        taken, (one, other) = self.decided.taken, self.problem.decisions.requires.T
        gains = self.gains(self.appraisal.projects)[taken]
        is_needed = np.isin(taken, other[self.result.design[one] != 0])
        return np.where(is_needed, super().solve_losses(), gains) if is_needed.any() else gains

    def gains(self, table: Columns) -> Floats:
        """By candidate: what it takes off the objective, given the rest."""
        return np.asarray(table["hours_saved_given_rest"] * self.measure.per)

    def fill(self, atlas: Atlas) -> None:
        super().fill(atlas)
        chosen = dict(zip(self.decided.taken.tolist(), self.places, strict=True))
        notes = np.where(self.problem.decisions.baseline, "baseline", "not chosen")
        self.spots = [
            chosen[at]
            if at in chosen
            else atlas.place(
                f"{name} ({notes[at]})",
                self.decided.links_of(at, 1),
            )
            for at, name in enumerate(self.problem.decisions.names)
        ]

    def facts(self) -> Iterator[Fact]:
        yield from super().facts()
        yield from self.against_ranking()

    def lead_over_ranking(self) -> float:
        """In the objective's unit; NaN if that is not known."""
        ranking = self.appraisal and self.appraisal.ranking
        return ranking.objective - self.result.objective if ranking else math.nan

    def against_ranking(self) -> Iterator[Fact]:
        lead, label = self.lead_over_ranking(), "Gain over ranking"
        if self.result.method == "ranking" or not math.isfinite(lead + self.saving):
            return
        if abs(lead) <= _TIE * abs(self.saving):
            yield Fact(label, "none", "ranking by benefit over cost does as well")
        elif lead < 0:
            advice = ": search for longer" * self.is_searched
            yield Fact(label, self.measure.say(lead), f"ranking does better{advice}")
        else:
            ranked = self.saving - lead
            more = f"{percent(lead / ranked)} more" if ranked > 0 else "more"
            detail = ", ".join(
                filter(None, (self.measure.unit, f"{more} than by benefit over cost"))
            )
            yield Fact(label, self.measure.number(lead), detail)

    def choice(self) -> Iterator[Block]:
        if self.change.names:
            yield replace(self.chosen_table(), most_shown=_ON_FIRST_SCREEN)
        if np.isfinite(self.losses).sum() > 1:
            text = (
                "Projects affect one another: what each adds to the rest does not sum to the whole."
            )
            yield Note(text, style="detail")
        if self.appraisal:
            table = self.appraisal.projects
            missed = [why.startswith("overlooked") for why in table["reason"]]
            if any(missed):
                text = "Search for longer: the search missed"
                text = text if self.is_searched else "The plan leaves out"
                listed = names(table["project"][missed].tolist(), most=3)
                yield Note(
                    f"{text} projects that fit and are worth it ({listed}).", style="warning"
                )

    def caption(self, part: int) -> str:
        return self.money.say(self.decided.costs[part])

    def decisions(self) -> Iterator[Section]:
        if self.appraisal:
            yield self._candidates(self.appraisal.projects)
            yield self._pairs(self.appraisal.pairs)

    def worth(self, table: Columns) -> list[Column]:
        """What each candidate does."""
        hours, costs = Measure(self.measure.unit), table["cost"][table["cost"] > 0]
        each = 10.0 ** math.floor(math.log10(np.median(costs))) if len(costs) else 1
        return [
            measured("Saves alone", hours, table["hours_saved_alone"]),
            measured("Saves given the rest", hours, table["hours_saved_given_rest"]),
            numbers(
                f"That for each {self.money.say(each)} of cost", table["ratio_given_rest"] * each
            ),
        ]

    def why_in(self) -> str:
        return "saves time, and fits"

    def _candidates(self, table: Columns) -> Section:
        chosen, gains = table["chosen"], self.gains(table)
        order = np.lexsort((-np.nan_to_num(table["ratio_given_rest"], nan=-math.inf), ~chosen))
        lettered = dict(zip(self.decided.taken.tolist(), self.letters, strict=True))
        verdicts = [
            f"In: {self._why(at, gains[at])}" if chosen[at] else _why_out(table["reason"][at])
            for at in order.tolist()
        ]
        rows = {name: column[order] for name, column in table.items()}
        columns = [
            words("", (lettered.get(at) for at in order.tolist())),
            words("Project", rows["project"], leads=True),
            words("In or out", verdicts),
            measured("Cost", self.money, rows["cost"], digits=6),
            *self.worth(rows),
        ]
        text = (
            "\u201cAlone\u201d is with nothing else built but what a project requires. \u201cGiven "
            "the rest\u201d is what it adds to the other chosen projects, in place of any rival. "
            "Click a heading to sort."
        )
        blocks: list[Block] = [Note(text)]
        if np.isnan([table["hours_saved_alone"], gains]).any():
            blocks.append(Note("An empty cell is one that the time for this report did not allow."))
        places = [self.spots[at] for at in order]
        blocks.append(Table(columns, places=places, marked=rows["chosen"].tolist()))
        return Section("Every candidate", blocks if len(order) else [])

    def _why(self, project: int, gain: float) -> str:
        decisions = self.problem.decisions
        if self.problem.projects[project].committed:
            return "committed"
        if decisions.names[project] in decisions.included:
            return "included on request"
        if gain > 0:
            return self.why_in()
        needing = [
            decisions.names[one]
            for one, other in decisions.requires.tolist()
            if other == project and self.result.design[one]
        ]
        if needing:
            return f"required by {names(needing, most=3)}"
        without = self.result.design * (np.arange(len(decisions)) != project)
        if rule := decisions.limit_in_the_way(without):
            return f"needed for a limit: {rule}"
        return (
            "not appraised in the time" if math.isnan(gain) else "but it adds nothing to the rest"
        )

    def _pairs(self, pairs: Columns) -> Section:
        tables = []
        for effect, heading in (("help", "More together"), ("hurt", "Less together")):
            rows = np.flatnonzero(pairs["effect"] == effect)[:_PAIRS_LISTED]
            sizes = abs(pairs["interaction"][rows]) * self.measure.per
            columns = [
                words("Project", pairs["project"][rows]),
                words("With", pairs["other"][rows]),
                measured(heading, self.measure, sizes),
            ]
            if len(rows):
                tables.append(Table(columns, f"They {effect} each other"))
        text = "What two projects do together, against the sum of what each does alone."
        return Section("Pairs", [Note(text), Group("pair", tables)] if tables else [])


def _why_out(reason: str) -> str:
    return "In the baseline" if reason == BASELINE else f"Out: {reason}"
