"""What can be said of the result of any problem. The other pages of designs build on this."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...assignment.counts import CountComparison
from ...design.decisions import Designs
from ...design.problem import Problem
from ...design.result import Result
from ...design.wording import no_design_note
from ...evaluation.resources import Resources
from ...model.model import Model
from ...problems.projects.plans import PLAN
from ...studies.traffic import Traffic
from ...support.arrays import Floats
from ..blocks import Answer, Block, Fact, Facts, Note, Section, Table, measured, shares, words
from ..charts.searches import in_units, plot_progress
from ..map.atlas import Atlas
from ..pictures import CHART_SIZE, picture
from ..quantities import Measure, counted, names, percent, rounded
from ..wording import certainty, saving_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Settings:
    """Those of `write`."""

    quick: bool
    rivers: Sequence[Floats]
    resources: Resources


class DesignPage:
    """Its methods are called in the order in which they stand.

    Attributes:
        measure, money: How the objective and the costs are told.
        inputs: The files that the report must not replace.
        gain: What a fall in the objective is called.
        also: As for `Folder`.
        is_searched: Whether a search found the design. Otherwise the user brought it.
        told_above: The problem's own sections that the first screen makes needless.
    """

    gain = "saving"
    also: Sequence[str] = ()
    told_above: Sequence[str] = ()

    def __init__(self, problem: Problem, result: Result, settings: Settings) -> None:
        self.problem, self.result, self.settings = problem, result, settings
        self.is_searched = result.method != PLAN
        self.wording, self.saving = problem.wording, saving_of(result)
        self.measure = self.money = Measure()
        model = getattr(problem, "model", None)
        self.model = model if isinstance(model, Model) else None
        network = self.model.network if self.model else getattr(problem, "network", None)
        self.inputs: Sequence[Path] = getattr(network, "source_files", ())
        self.atlas: Atlas | None = None
        self.traffics: Sequence[Traffic] = ()
        self.counts: CountComparison | None = None

    def write_known(self, folder: Path) -> None:
        """The files that need no solving."""

    def write_solved(self, folder: Path) -> None:
        """The other files. Not called for a quick report."""

    def answer(self) -> Answer:
        if math.isinf(self.result.objective):
            return Answer(f"{no_design_note(self.result).capitalize()}.", [*self.verdict()])
        return Answer(self.sentence(), [Facts([*self.facts()]), *self.verdict(), *self.choice()])

    def verdict(self) -> Iterator[Block]:
        """How good the design is known to be or, of the user's own plan, which rules it breaks."""
        broken = getattr(self.result, "broken_rules", ())
        if self.is_searched:
            yield Note(certainty(self.result, self.measure, self.gain))
        elif not broken and math.isfinite(self.result.objective):
            yield Note("The plan keeps every rule.")
        yield from (Note(rule, style="warning") for rule in broken)

    def sections(self) -> Iterator[Section]:
        if math.isfinite(self.result.objective):
            yield from self.details()
            yield from self.problem_facts()
        if self.is_searched:
            yield self.search()

    def problem_facts(self) -> Iterator[Section]:
        for heading, told in self.problem.report_sections(self.result).items():
            if heading not in self.told_above:
                yield Section(heading, [Facts([Fact(*pair) for pair in told.items()])])

    def sentence(self) -> str:
        result, measure, say = self.result, self.wording.measure, self.measure.say
        if not (result.chosen or self.is_searched):
            return f"The plan builds nothing: {measure} is {say(result.objective)}."
        if not result.chosen:
            below = say(result.objective)
            return f"Change nothing: no design was found that brings {measure} below {below}."
        return self.outcome(self.action(), measure, result.objective)

    def outcome(self, action: str, measure: str, after: float) -> str:
        before, say = self.result.baseline, self.measure.say
        if not 0 < before < math.inf:
            routed = "all trips then have a route, and " * (before == math.inf)
            return f"{action}: {routed}{measure} is {say(after)}."
        verb, size = "falls" if before >= after else "rises", abs(before - after)
        return f"{action}: {measure} {verb} by {say(size)}, or {percent(size / before)}."

    def action(self) -> str:
        action = self.wording.action if self.is_searched else "The plan builds {}"
        action = action.format(counted(len(self.result.chosen), self.wording.noun))
        if self.wording.has_costs:
            action += f" for {self.money.say(self.result.cost)}"
        return action

    def cost_fact(self) -> Fact:
        budget, say = self.problem.budget, self.money.say
        within = f"of a budget of {say(budget)}" if budget < math.inf else ""
        return Fact("Cost", say(self.result.cost), within)

    def facts(self) -> Iterator[Fact]:
        result = self.result
        if self.wording.has_costs and result.chosen:
            yield self.cost_fact()
        if result.chosen and math.isfinite(self.saving):
            yield Fact("Saved", self.measure.number(self.saving), self.measure.unit)
            before = f"from {self.measure.say(result.baseline)}"
            yield Fact(
                self.wording.measure.capitalize(), self.measure.number(result.objective), before
            )

    def choice(self) -> Iterator[Block]:
        """What to do, for the first screen."""
        if self.result.chosen:
            yield Table([words(self.wording.noun.capitalize(), self.result.chosen)])

    def details(self) -> Iterator[Section]:
        yield self.runners_up()

    def runners_up(self) -> Section:
        problem, result = self.problem, self.result
        if not result.runners_up:
            return Section("Runners-up", [])
        designs = [design for design, _ in result.runners_up]
        behind = [objective - result.objective for _, objective in result.runners_up]

        def differences(design: Designs, other: Designs) -> str:
            return names(problem.chosen(design * (design != other)), most=6)

        costs = (float(problem.decisions.cost(design)) for design in designs)
        columns = [
            words("With", (differences(design, result.design) for design in designs)),
            words("Without", (differences(result.design, design) for design in designs)),
            measured("Cost", self.money, costs if self.wording.has_costs else (), digits=6),
            measured("Worse by", self.measure, behind),
            shares(f"Share of the {self.gain} lost", map(self.share, behind)),
        ]
        text = "The next-best designs that the search met, by how they differ from the best."
        return Section("Runners-up", [Note(text), Table(columns)])

    def gained(self, saving: float) -> str:
        """For a study, as is `reached`."""
        return f"saves {self.measure.say(saving) if saving else 'nothing'}"

    def reached(self, objective: float) -> str:
        return self.measure.say(objective)

    def share(self, amount: float) -> float:
        """Of the saving, if there is one."""
        return amount / self.saving if self.saving > 0 else math.nan

    def search(self) -> Section:
        result, bound = self.result, self.result.lower_bound
        is_bounded = bound is not None and math.isfinite(bound)
        stored = f"{result.recalled:,} of them from the checkpoint" * bool(result.recalled)
        facts = [
            Fact("Method", result.method),
            Fact("Seed", str(result.seed)),
            Fact("Designs evaluated", f"{result.evaluations + result.recalled:,}", stored),
            Fact("Seconds", rounded(result.seconds), "of this run" * bool(stored)),
            Fact("Lower bound", self.measure.number(bound or 0) * is_bounded, self.measure.unit),
        ]
        blocks: list[Block] = [Facts(facts)]
        if math.isfinite(result.objective) and not self.settings.quick:
            blocks.append(picture("Progress", self._draw_progress, CHART_SIZE))
        return Section("The search", blocks)

    def _draw_progress(self, ax: Axes) -> None:
        plot_progress(self.result, ax=ax)
        in_units(ax.yaxis, self.measure, self.wording.measure.capitalize())
