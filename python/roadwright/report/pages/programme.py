"""The page of a programme: what it is worth, when each project comes, and the money by year."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...appraisal.project_costs import ProjectCosts
from ...appraisal.table import Columns, ratios
from ...design.problem import Problem
from ...design.result import Result
from ...problems.programme.plans import paid_years
from ...problems.programme.problem import Programme
from ...problems.programme.result import ProgrammeResult
from ...support.arrays import Floats, Indices
from ..blocks import (
    Block,
    Column,
    Fact,
    Group,
    Note,
    Picture,
    Section,
    Table,
    measured,
    measured_alike,
    numbers,
    words,
)
from ..charts.schedule import Works, draw_timeline
from ..map import stills
from ..map.atlas import Atlas, View, letter
from ..map.themes import STAGES, stage_theme
from ..pictures import picture
from ..quantities import Measure, counted, rounded
from . import accounts as ledger
from .candidates import CandidatesPage
from .design import Settings
from .inclusions import inclusion_blocks

_HOURS = Measure("vehicle-hours a year")


class ProgrammePage(CandidatesPage):
    """Attributes:
    paid: By project: the year in which it is paid for, which need not be a stage's, or `inf`.
    years: Those in which a project is paid for.
    steps: By chosen project: the place of its year among those.
    """

    problem: Programme
    result: ProgrammeResult
    gain = "net value"

    def __init__(self, problem: Problem, result: Result, settings: Settings) -> None:
        is_whole = isinstance(result, ProgrammeResult)
        super().__init__(problem, result if is_whole else problem.concluded(result), settings)
        self.measure, self.accounts = self.money, self.result.accounts
        self.paid = paid_years(self.problem.timeline, self.result.plan)
        years, self.steps = np.unique(self.paid[self.decided.taken], return_inverse=True)
        self.years: list[int] = years.astype(np.intp).tolist()

    def gains(self, table: Columns) -> Floats:
        return table["net_value_given_rest"]

    @cached_property
    def order(self) -> Indices:
        """The chosen projects, stage by stage."""
        return np.argsort(self.steps, kind="stable")

    @cached_property
    def letters(self) -> list[str]:
        return [letter(place) for place in np.argsort(self.order).tolist()]

    @cached_property
    def works(self) -> list[Works]:
        """In that order."""
        taken, opens = self.decided.taken, self.problem.timeline.opening_years(self.paid)
        return [
            Works(
                self.letters[part],
                self.problem.decisions.names[taken[part]],
                int(self.steps[part]),
                self.years[self.steps[part]],
                int(opens[taken[part]]),
            )
            for part in self.order.tolist()
        ]

    def add_views(self, atlas: Atlas) -> None:
        """Every stage is shown under the last forecast, so that only the roads differ."""
        decided, design = self.decided, self.result.design
        if len(self.years) < 2:
            super().add_views(atlas)
            return
        paid = np.zeros(decided.full.num_links)
        for links, step in zip(decided.links, self.steps.tolist(), strict=True):
            paid[links] = step + 1
        for number, year in enumerate(self.years, start=1):
            afters = decided.afters
            if year != self.years[-1]:
                afters = decided.traffic_under(design * (self.paid <= year))
                self.traffics = [*self.traffics, *afters]
            for before, after in zip(decided.befores, afters, strict=True):
                view = atlas.add_view(
                    after, before, period=decided.period_of(after), stage=f"up to the {year} stage"
                )
                drawn = np.isfinite(view.columns["flow"]) | (paid > 0) & (paid <= number)
                view.columns["stage"] = np.where(drawn, paid * (paid <= number), np.nan)
        atlas.add(stage_theme(list(map(str, self.years))))

    def fill(self, atlas: Atlas) -> None:
        super().fill(atlas)
        for place, step in zip(self.places, self.steps.tolist(), strict=True):
            if place is not None:
                atlas.places[place].stage = step
        if self.accounts and self.result.chosen and (zones := self.problem.model.zones):
            ledger.add_area_themes(atlas, self.accounts, zones, self.change.pairs, self.money)
        atlas.opening = STAGES if STAGES in atlas.themes else atlas.opening

    def main_view(self, atlas: Atlas) -> View:
        return atlas.views[-len(self.change.scenarios)]

    def sentence(self) -> str:
        if not (self.result.chosen or self.is_searched):
            return "The plan builds nothing."
        if not self.result.chosen:
            return (
                "Build nothing: no programme was found that fits the budget and is worth its cost."
            )
        action = "Build" if self.is_searched else "The plan builds"
        action += f" {counted(len(self.result.chosen), 'project')} for "
        action += self.money.say(self.result.cost)
        if len(self.years) > 1:
            action += f" in {len(self.years)} stages"
        else:
            action += f" in {self.works[0].paid}"
        if math.isnan(self.saving):
            return f"{action}."
        return f"{action}: the net present value is {self.money.say(self.saving)}."

    def facts(self) -> Iterator[Fact]:
        if not self.result.chosen:
            yield from self.against_ranking()
            return
        terms, say = self.problem.terms, self.money.say
        costs = ProjectCosts(self.problem.timeline.calendar, self.problem.projects)
        spent = float(costs.present(self.paid)[0].sum())
        cost = self.cost_fact()
        # The budgets are then in other money.
        yield replace(cost, detail="at constant prices") if terms.inflation else cost
        if math.isfinite(self.saving):
            rate = f"{100 * terms.discount_rate:.6g}\u00a0%"
            span = f"{terms.base_year} to {terms.last_year}, at {rate}"
            yield Fact("Net present value", say(self.saving), span)
            benefit = self.saving + spent
            ratio = f"{benefit / spent:,.2f}" if spent else ""
            yield Fact("Benefit over cost", ratio, f"{say(benefit)} over {say(spent)}")
        if accounts := self.accounts:
            yield from ledger.return_facts(accounts)
            hours = accounts.before["hours"][-1] - accounts.after["hours"][-1]
            yield Fact("Time saved", rounded(hours), f"vehicle-hours in {terms.last_year}")
        yield from self.against_ranking()

    def gained(self, saving: float) -> str:
        return f"gives a net present value of {self.money.say(saving)}"

    def reached(self, objective: float) -> str:
        return f"a net present value of {self.money.say(self.result.baseline - objective)}"

    def lead_over_ranking(self) -> float:
        ranked = getattr(self.result, "ranking_net_present_value", None)
        return super().lead_over_ranking() if ranked is None else self.saving - ranked

    def chosen_table(self) -> Table:
        works, order = self.works, self.order
        waits = any(work.opens != work.paid for work in works)
        columns = [
            words("", (work.letter for work in works)),
            words("Project", (work.name for work in works), leads=True),
            words("Stage", (work.paid for work in works)),
            words("Opens", (work.opens for work in works if waits)),
            measured("Cost", self.money, self.decided.costs[order], digits=6),
        ]
        if self.appraisal:
            rows = {
                name: column[self.decided.taken[order]]
                for name, column in self.appraisal.projects.items()
            }
            columns += [
                measured("Saves", _HOURS, rows["hours_saved_given_rest"]),
                measured("Net value it adds", self.money, rows["net_value_given_rest"]),
                _ratios("Benefit over cost", rows["ratio_given_rest"]),
            ]
        columns[1].remarks = list(map(self.remarks, self.decided.taken[order].tolist()))
        return Table(columns, places=[self.places[part] for part in order])

    def beside_chosen(self) -> Iterator[Block]:
        if self.accounts:
            yield ledger.kinds_table(self.accounts, self.money)

    def remarks(self, project: int) -> str:
        typed = self.problem.projects[project].yearly_benefit
        text = f"typed-in benefit of {self.money.say(typed)} a year" if typed else ""
        return "; ".join(filter(None, (super().remarks(project), text)))

    def pictures(self, atlas: Atlas) -> Iterator[Picture]:
        if STAGES in atlas.themes:
            yield stills.theme_picture(atlas, STAGES, self.main_view(atlas), dated=False)
        yield from super().pictures(atlas)

    def map_notes(self) -> Iterator[Note]:
        if self.problem.year is not None:
            yield Note(f"Traffic is that of the forecast for {self.problem.year} at every stage.")
        if any(kind.elasticity for kind in self.problem.model.classes.values()):
            yield Note(
                "The maps and the figures by link include the traffic that the projects induce. "
                "The tables of zones weigh the times by the trips as they were given."
            )

    def decisions(self) -> Iterator[Section]:
        yield self._timeline()
        yield from super().decisions()

    def gainers(self, atlas: Atlas) -> Iterator[Block]:
        if self.accounts:
            yield from ledger.gain_blocks(
                self.accounts, atlas, self.problem.model.zones, self.change.pairs, self.money
            )
        yield from super().gainers(atlas)

    def totals(self) -> Iterator[Block]:
        if self.accounts:
            yield ledger.yearly_totals(self.accounts, self.problem.model)
        else:
            yield from super().totals()

    def accounts_by_year(self) -> Iterator[Section]:
        if self.accounts and self.result.chosen:
            yield ledger.years_section(self.accounts, self.money)

    def worth(self, table: Columns) -> list[Column]:
        years = [stage.year for stage in self.problem.stages] * (len(self.problem.stages) > 1)
        values = {f"Net value if paid in {year}": table[f"net_value_{year}"] for year in years}
        by_stage = measured_alike(self.money, values)
        judged = {
            "Net value alone": "net_value_alone",
            "Net value given the rest": "net_value_given_rest",
        }
        return [
            *by_stage,
            words("Judged in", table["year"] if years else ()),
            *measured_alike(self.money, {heading: table[key] for heading, key in judged.items()}),
            _ratios("Benefit over cost alone", table["ratio_alone"]),
            _ratios("Benefit over cost given the rest", table["ratio_given_rest"]),
            measured("Saves given the rest", _HOURS, table["hours_saved_given_rest"]),
        ]

    def inclusions(self, table: Columns) -> Iterator[Block]:
        return inclusion_blocks(table, self.money, self.spots)

    def _timeline(self) -> Section:
        if not self.result.chosen:
            return Section("Timeline", [])
        stages, terms = self.problem.stages, self.problem.terms
        taken = self.decided.taken
        drawn_on = self.result.design[taken].astype(np.intp) - 1
        prices = (1 + terms.inflation) ** (self.paid[taken] - terms.base_year)
        spent = np.bincount(drawn_on, self.decided.costs * prices, len(stages)).astype(np.float64)
        budgets = np.array([stage.budget for stage in stages])
        carried = np.append(
            0, np.cumsum(budgets - spent)[:-1] if terms.carry_over else np.zeros(len(stages) - 1)
        )
        columns = [
            words("Stage", (stage.year for stage in stages)),
            numbers("Projects", np.bincount(drawn_on, minlength=len(stages)), digits=9),
            measured("Budget", self.money, budgets, digits=6),
            measured("Carried over to it", self.money, carried if carried.any() else (), digits=6),
            measured("Spent", self.money, spent, digits=6),
            numbers(
                "Share spent, %", 100 * ratios(spent, np.nan_to_num(budgets + carried, posinf=0)), 2
            ),
        ]
        blocks: list[Block] = [Table(columns)]
        if terms.inflation:
            blocks.append(Note("Spending and budgets are in the money of their year."))
        if set(self.years) - {stage.year for stage in stages}:
            blocks.append(Note("A project between two stages draws on the budget of the earlier."))
        if terms.carry_over:
            blocks.append(Note("A stage may spend what earlier ones left."))
        if not self.settings.quick:
            size = (6.0, 0.5 + 0.26 * len(self.works))
            caption = "When each project is paid for, and when it is open"
            blocks.insert(
                0, picture(caption, lambda ax: draw_timeline(ax, self.works, terms), size)
            )
        return Section("Timeline", [Group("short", blocks)])


def _ratios(heading: str, values: Floats) -> Column:
    """To two decimals whatever their size, as they are read against 1."""
    texts = [f"{round(value, 2) + 0.0:,.2f}" if math.isfinite(value) else "" for value in values]
    return Column(heading, texts, numbers(heading, values).keys)
