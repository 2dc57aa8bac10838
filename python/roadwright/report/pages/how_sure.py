"""The page of `how_sure`: which choices hold under other assumptions, and what changes them."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...problems.programme.problem import Programme
from ...studies import HowSure
from ..blocks import (
    Answer,
    Block,
    Fact,
    Facts,
    Note,
    Section,
    Table,
    measured_alike,
    numbers,
    words,
)
from ..charts.schedule import draw_cases
from ..page import page
from ..pictures import picture
from ..quantities import Measure, counted, names
from .trust import Trust

_VALUES = {"recommended": "Recommended programme", "best": "Best of the case", "loss": "Loss"}
_STATUSES = {
    "optimal": "proven the best",
    "feasible": "not proven",
    "interrupted": "interrupted",
    "infeasible": "no programme",
}


class HowSurePage:
    def __init__(self, problem: Programme, study: HowSure) -> None:
        self.problem, self.study, self.results = problem, study, study.results
        self.money = Measure.money(problem.model.units.currency)
        self.first_year = problem.stages[0].year

    def text(self) -> str:
        trust, answer = Trust(self.problem.model), self._answer()
        answer.blocks += trust.alerts()
        sections = [self._cases(), self._projects(), trust.section((), None, advises=False)]
        title = ": ".join(filter(None, (self.problem.model.title, "How sure is the programme?")))
        return page(title, answer, sections, None)

    def _answer(self) -> Answer:
        if not self.results:
            return Answer("The study ended before it had a programme.")
        (given, *others), cases, say = self.results.values(), self.study.cases, self.money.say
        same = sum(((other.design == 1) == (given.design == 1)).all() for other in others)
        sentence = (
            f"The first stage, in {self.first_year}, stays the same in {same} of "
            f"{counted(len(cases['case']) - 1, 'other case')}."
        )
        first = [name for name, year in given.plan.items() if year == self.first_year]
        facts = [Fact("Net present value", say(given.net_present_value), "as given")]
        for label, key, sign in (("At worst", "recommended", -1), ("Largest loss", "loss", 1)):
            values = np.nan_to_num(sign * cases[key], nan=-math.inf)
            if others and (sign < 0 or values.max() > 0):
                facts.append(
                    Fact(label, say(cases[key][values.argmax()]), cases["case"][values.argmax()])
                )
        always = f"of the {len(given.plan):,} recommended"
        facts.append(Fact("Always chosen", f"{len(self.study.always_chosen):,}", always))
        blocks: list[Block] = [
            Facts(facts),
            Note(f"The recommended first stage: {names(first, most=12) or 'nothing'}."),
            *self._switches(),
        ]
        return Answer(sentence, blocks)

    def _switches(self) -> Iterator[Block]:
        switches = self.study.switching_values
        is_found = np.isfinite(switches["value"])
        order = np.argsort(~is_found, kind="stable")
        columns = [
            words("With", switches["what"][order]),
            words("What changes, and from which value", switches["change"][order]),
        ]
        yield Table(columns, "What would change the first stage", marked=is_found[order].tolist())

    def _cases(self) -> Section:
        cases = self.study.cases
        if not self.results:
            return Section("The cases", [])
        columns = [
            words("Case", cases["case"]),
            *measured_alike(self.money, {heading: cases[key] for key, heading in _VALUES.items()}),
            words("That best is", (_STATUSES[status] for status in cases["status"])),
            words("Note", cases["note"]),
        ]
        text = (
            "Each case changes one assumption, and chooses the programme again. The figures are "
            "net present values. The loss is what it costs to keep the recommended programme if "
            "that case comes true."
        )
        size = (5.5, 0.5 + 0.26 * len(cases["case"]))
        drawn = picture("Net present value", lambda ax: draw_cases(ax, cases, self.money), size)
        return Section("The cases", [Note(text), drawn, Table(columns)])

    def _projects(self) -> Section:
        projects, cases = self.study.projects, list(self.results)
        rows = [at for at in np.argsort(-projects["cases"], kind="stable") if projects["cases"][at]]

        def differences(at: int) -> str:
            by_year: dict[int | None, list[str]] = {}
            for case in cases:
                if (year := projects[case][at]) != projects[cases[0]][at]:
                    by_year.setdefault(year, []).append(case)
            return "\n".join(
                f"{year or 'Left out'} with {'; '.join(listed)}" for year, listed in by_year.items()
            )

        columns = [
            words("Project", projects["project"][rows]),
            words("Recommended", (projects[cases[0]][at] or "left out" for at in rows)),
            numbers(f"Cases of {len(cases)} that build it", projects["cases"][rows], digits=9),
            words("Where a case differs", map(differences, rows)),
        ]
        blocks: list[Block] = [Table(columns)] if rows else []
        baseline = {project.name for project in self.problem.projects if project.baseline}
        if never := [name for name in self.study.never_chosen if name not in baseline]:
            blocks.append(Note(f"No case builds {names(never, most=40)}."))
        return Section("The projects", blocks)
