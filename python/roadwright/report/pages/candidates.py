"""The page of a choice among projects: what to build, and why each candidate is in or out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...appraisal.table import BASELINE, AppraisalTable, Columns
from ...io.appraisal import write_appraisal
from ...problems.programme.problem import Programme
from ...problems.projects.problem import ProjectSelection
from ...support.arrays import Floats
from ..blocks import Block, Column, Fact, Group, Note, Section, Table, measured, numbers, words
from ..map import stills
from ..map.atlas import FLOW_CHANGE, Atlas, View
from ..map.themes import MapTheme
from ..quantities import Measure, names, percent
from .accounts import spending_section
from .counts import RoadFit, road_fits, warn_of_poor_fits
from .network import TravelTimePage

_PAIRS_LISTED, _ON_FIRST_SCREEN = 6, 12
# Below this share of the saving, two designs are as good as each other.
_TIE = 1e-5


class CandidatesPage(TravelTimePage):
    """Attributes:
    appraisal: `None` in a quick report.
    spots: By candidate: its number in the atlas, if it has links.
    fits: By candidate: the model against the counts on its links, if they have any.
    flows_without: As `Decided` gives them.
    """

    problem: ProjectSelection | Programme
    told_above = ("The money",)
    appraisal: AppraisalTable | None = None
    spots: list[int | None]
    fits: Sequence[RoadFit | None] = ()
    flows_without: Floats

    def write_solved(self, folder: Path) -> None:
        self.appraisal = self.decided.appraised(self.seconds, getattr(self.result, "plan", None))
        write_appraisal(folder, self.appraisal)
        super().write_solved(folder)

    def write_traffic(self, folder: Path) -> None:
        super().write_traffic(folder)
        self.flows_without = self.decided.flows_without(self.seconds)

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
        if self.counts:
            ids, everyone = self.change.full.link_ids, range(len(self.spots))
            roads = [ids[self.decided.links_of(at, 1)] for at in everyone]
            self.fits = road_fits(self.counts, roads)
            is_choice = ~self.problem.decisions.baseline
            fits = [
                fit if judged else None for fit, judged in zip(self.fits, is_choice, strict=True)
            ]
            warn_of_poor_fits(self.problem.decisions.names, fits)
        assert self.appraisal
        verdicts, worth = self._candidate_tables
        if_included = self.appraisal.projects.get("if_included", np.full(len(self.spots), ""))
        for row, spot in enumerate(verdicts.places):
            if spot is not None:
                (_, verdict), (_, why), *facts = verdicts.row(row)
                about = f"{verdict}. {why} {if_included[self.spots.index(spot)]}".strip()
                atlas.places[spot].about, atlas.places[spot].facts = about, facts + worth.row(row)

    def close_views(self, atlas: Atlas) -> tuple[MapTheme, list[View]]:
        """Each shows what its own project changes, or else what all do."""
        whole = self.main_view(atlas)
        after, views = whole.columns["flow"], []
        for without in self.flows_without:
            before = np.where(np.isnan(after) & (without == 0), np.nan, without)
            columns = {"flow": after, "flow_before": before}
            views.append(whole if np.isnan(without).all() else replace(whole, columns=columns))
        legend = FLOW_CHANGE + stills.when(replace(whole, stage=""))
        return replace(atlas.themes[FLOW_CHANGE], legend=legend), views

    def close_notes(self) -> Iterator[Note]:
        needs = ", and those that require it" * bool(len(self.problem.decisions.requires))
        yield Note(
            f"Each picture compares all that is chosen with the same without that project{needs}."
        )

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
            yield Fact(label, "none", "ranking does as well")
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
            chosen = replace(self.chosen_table(), most_shown=_ON_FIRST_SCREEN)
            yield Group("aside", [chosen, *self.beside_chosen()])
        decisions = self.problem.decisions
        if baseline := np.array(decisions.names, dtype=object)[decisions.baseline].tolist():
            text = (
                f"Built in any case, and so part of \u201cbefore\u201d: {names(baseline, most=4)}."
            )
            yield Note(text, style="detail")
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

    def chosen_table(self) -> Table:
        table, order = super().chosen_table(), np.argsort(-self.losses, kind="stable")
        naming = next(column for column in table.columns if column.leads)
        naming.remarks = list(map(self.remarks, self.decided.taken[order].tolist()))
        return table

    def beside_chosen(self) -> Iterator[Block]:
        yield from ()

    def remarks(self, project: int) -> str:
        """What a reader of the first screen must know of a chosen project."""
        fit, decisions = self.fits[project] if self.fits else None, self.problem.decisions
        marks = {
            "committed": self.problem.projects[project].committed,
            "included on request": decisions.names[project] in decisions.included,
            "model far from the counts": bool(fit and fit.is_far),
        }
        return "; ".join(mark for mark, holds in marks.items() if holds)

    def caption(self, part: int) -> str:
        is_whole = np.isnan(self.flows_without[part]).all()
        other = ". Its own change is not known: this is that of all projects" * bool(is_whole)
        return self.money.say(self.decided.costs[part]) + other

    def decisions(self) -> Iterator[Section]:
        if self.appraisal:
            yield self._candidates(self.appraisal.projects)
            yield spending_section(self.appraisal.spending, self.money)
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

    def inclusions(self, table: Columns) -> Iterator[Block]:
        """What it would take for each project that is left out to get in."""
        yield from ()

    @cached_property
    def _candidate_tables(self) -> list[Table]:
        """The verdicts, and then the figures behind them. All have the same rows."""
        assert self.appraisal
        table = self.appraisal.projects
        chosen = table["chosen"]
        order = np.lexsort((-np.nan_to_num(table["ratio_given_rest"], nan=-math.inf), ~chosen))
        lettered = dict(zip(self.decided.taken.tolist(), self.letters, strict=True))
        verdicts = np.where(chosen, "In", np.where(table["reason"] == BASELINE, "Baseline", "Out"))
        rows = {name: column[order] for name, column in table.items()}
        naming = [
            words("", (lettered.get(at) for at in order.tolist())),
            words("Project", rows["project"], leads=True),
        ]
        fits = [self.fits[at] for at in order.tolist() if self.fits]
        against_counts = words(
            "Modelled traffic on its links", (fit or "no counts" for fit in fits)
        )
        against_counts.remarks = ["far from the counts" * bool(fit and fit.is_far) for fit in fits]
        judged = [
            words("In or out", verdicts[order]),
            words("Why", rows["explanation"]),
            measured("Cost", self.money, rows["cost"], digits=6),
            replace(against_counts, style="whole"),
        ]
        places, marked = [self.spots[at] for at in order], rows["chosen"].tolist()
        return [
            Table([*naming, *columns], caption, places, marked)
            for caption, columns in (("", judged), ("What each is worth", self.worth(rows)))
        ]

    def _candidates(self, table: Columns) -> Section:
        verdicts, worth = self._candidate_tables
        text = (
            "\u201cAlone\u201d is with nothing else built but what a project requires. \u201cGiven "
            "the rest\u201d is what it adds to the other chosen projects, in place of any rival. "
            "Click a heading to sort."
        )
        blocks: list[Block] = [Note(text), verdicts, worth]
        if np.isnan([table["hours_saved_alone"], self.gains(table)]).any():
            blocks.append(Note("Some figures are missing, as the time for this report ran out."))
        blocks += self.inclusions(table)
        return Section("Every candidate", blocks if len(table["project"]) else [])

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
