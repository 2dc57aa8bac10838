"""`how_sure`: the choice of a programme again, under other forecasts, prices and rates."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..appraisal.table import Columns
from ..design.result import finite_or_none
from ..errors import InputError, InputWarning, SearchFailed
from ..evaluation.checkpoint import Checkpoint, opened
from ..evaluation.cluster import spread
from ..methods.catalogue import resolve
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.programme.variations import Assumption, Changes, assumptions
from ..search.method import Method
from ..search.run import run
from ..search.search import Search
from ..support.arguments import require_type
from ..support.arrays import Designs, Floats
from .runs import Performed, StudyProgress
from .switching import MOST_SEARCHES, Means, SwitchFinder, SwitchingValue

AS_GIVEN = "as given"


class Case(NamedTuple):
    """`best` is `None` where no programme keeps the rules, and `note` then says why."""

    name: str
    best: ProgrammeResult | None
    recommended: float
    fits: bool
    note: str = ""


@dataclass(frozen=True, eq=False)
class HowSure:
    """The best programme of each case. The first case is the model as given, whose best is the
    *recommended* programme."""

    _problem: Programme
    _cases: tuple[Case, ...]
    _switches: tuple[SwitchingValue, ...] = ()

    @property
    def results(self) -> dict[str, ProgrammeResult]:
        """By case, for each that has a programme."""
        return {case.name: case.best for case in self._cases if case.best is not None}

    @property
    def always_chosen(self) -> list[str]:
        """The projects that every case builds, in whichever stage."""
        return self._chosen_in(len(self.results)) if self.results else []

    @property
    def never_chosen(self) -> list[str]:
        return self._chosen_in(0) if self.results else []

    @property
    def cases(self) -> Columns:
        """A row for each case: the net present value of its `best` and of the `recommended`
        programme, and the `loss` between them. One that no longer `fits` the budgets may gain."""
        found = [case.best for case in self._cases]
        best = np.array([math.nan if one is None else one.net_present_value for one in found])
        recommended = np.array([case.recommended for case in self._cases])
        return {
            "case": np.array([case.name for case in self._cases], dtype=object),
            "best": best,
            "recommended": recommended,
            "loss": best - recommended,
            "fits": np.array([case.fits for case in self._cases]),
            "status": np.array([one.status if one else "infeasible" for one in found], object),
            "note": np.array([case.note for case in self._cases], dtype=object),
        }

    @property
    def projects(self) -> Columns:
        """A row for each project: in how many `cases` it is built, and for each case the year in
        which it is paid for, or `None`."""
        years = np.array([None, *self._problem.decisions.years.tolist()], dtype=object)
        paid = {name: years[result.design] for name, result in self.results.items()}
        names = np.array(self._problem.decisions.names, dtype=object)
        built = sum((one.design != 0 for one in self.results.values()), np.zeros(len(names), int))
        return {"project": names, "cases": built, **paid}

    @property
    def switching_values(self) -> Columns:
        """Two rows for each assumption, such as `lower costs` and `higher costs` under `what`: the
        nearest `value` at which the first stage of the best programme changes, and a sentence on
        that `change`. The value is the discount rate or an effect's value itself, a factor on costs
        or values of time, or an addition to yearly growth. It is NaN if no change was found."""
        return {
            "what": np.array([switch.what for switch in self._switches], dtype=object),
            "value": np.array([switch.value for switch in self._switches], dtype=float),
            "change": np.array([switch.change for switch in self._switches], dtype=object),
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        cases = [
            {
                "case": case.name,
                **(case.best.to_dict() if case.best else {"status": "infeasible"}),
                "recommended_net_present_value": finite_or_none(case.recommended),
                "recommended_fits": case.fits,
                "loss": finite_or_none(loss),
                "note": case.note,
            }
            for case, loss in zip(self._cases, self.cases["loss"].tolist(), strict=True)
        ]
        return {
            "always_chosen": self.always_chosen,
            "never_chosen": self.never_chosen,
            "cases": cases,
            "switching_values": [
                switch._asdict() | {"value": finite_or_none(switch.value)}
                for switch in self._switches
            ],
        }

    def _chosen_in(self, count: int) -> list[str]:
        return list(self.projects["project"][self.projects["cases"] == count])

    def __repr__(self) -> str:
        return f"<HowSure: {len(self._cases)} cases, {len(self.always_chosen)} always chosen>"


def how_sure(
    problem: Programme,
    method: str | Method = "auto",
    *,
    growth: float = 0.005,
    value_of_time: float = 0.25,
    costs: float = 0.25,
    discount_rate: float = 0.02,
    effects: float = 0.5,
    switching_values: bool = True,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: StudyProgress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
) -> HowSure:
    """Choose a programme, and choose again with each assumption lower and higher in turn.

    >>> import roadwright as rw
    >>> problem = rw.Programme(rw.read_model("data/demo/model.toml"))
    >>> study = rw.how_sure(problem, "ranking", growth=0, value_of_time=0, costs=0, effects=0)
    >>> study.cases["case"].tolist()
    ['as given', 'discount rate 1.5 %', 'discount rate 5.5 %']

    Args:
        growth: Taken off and added to the yearly growth of all trips, from the base year on.
        value_of_time, costs: The share by which these fall and rise. The budgets stay.
        discount_rate: Taken off and added to the rate.
        effects: The share by which the value of each effect falls and rises. Any of these five may
            be 0, which leaves out its cases and its switching values.
        switching_values: Whether to look for them. Each takes up to eight more searches.
        time_limit: For each case, and for the searches of each switching value together.
        max_evaluations: For each search.
        progress: Called now and then, with the number of cases and switching values that are done,
            and the number of all.
        checkpoint: As for `solve`. One file serves the problem and all its cases.

    Raises:
        StudyInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `study` so far.
    """
    require_type("problem", problem, Programme)
    require_type("switching_values", switching_values, bool)
    name, chosen = resolve(method)
    amounts = {"value_of_time": value_of_time, "costs": costs, "discount_rate": discount_rate}
    model = problem.model.replace(projects=problem.projects)
    varied = assumptions(model, growth=growth, effects=effects, **amounts)
    total = 1 + sum(len(one.shifts) + 2 * switching_values for one in varied)
    cases: list[Case] = []
    switches: list[SwitchingValue] = []
    ended_by = None

    def report(*_: object) -> None:
        if progress:
            progress(len(cases) + len(switches), total)

    try:
        with opened(checkpoint, problem) as stored:
            limits = time_limit, max_evaluations, threads
            chooser = _Chooser(problem, name, chosen, seed, *limits, report, stored, executor)
            cases.append(chooser.case(AS_GIVEN, {}, None))
            given = cases[0].best
            assert given is not None
            for assumption in varied:
                for shift in assumption.shifts:
                    changes = assumption.changes(shift)
                    cases.append(chooser.case(assumption.label(shift), changes, given.design))
            if switching_values and math.isfinite(given.objective):
                found = {case.name: case.best for case in cases}
                for assumption in varied:
                    for switch in chooser.switching_values(assumption, found):
                        switches.append(switch)
    except (KeyboardInterrupt, SearchFailed) as cause:
        ended_by = cause
    return Performed([], ended_by).conclude(HowSure(problem, tuple(cases), tuple(switches)))


@dataclass(frozen=True)
class _Chooser:
    """The searches of one study, which share its equilibria and its checkpoint."""

    problem: Programme
    name: str
    method: Method
    seed: int
    time_limit: float | None
    max_evaluations: int | None
    threads: int | None
    report: Callable[..., None]
    stored: Checkpoint | None
    executor: Any

    def case(self, label: str, changes: Changes, recommended: Designs | None) -> Case:
        try:
            problem = self._revised(changes)
        except InputError as error:
            return Case(label, None, math.nan, False, str(error))
        note = "" if recommended is None else problem.decisions.complaint(recommended) or ""
        best = self.best(problem, None if note else recommended)
        value = best.net_present_value
        if recommended is not None and (recommended != best.design).any():
            both = np.array([problem.decisions.nothing(), recommended])
            nothing, objective = self._objectives(problem.informed(), both).tolist()
            value = nothing - objective
        return Case(label, best, value, not note, note and f"the recommended {note}")

    def switching_values(
        self, assumption: Assumption, found: dict[str, ProgrammeResult | None]
    ) -> Iterator[SwitchingValue]:
        """`found` is by the name of each case."""
        brief = replace(self, time_limit=self.time_limit and self.time_limit / MOST_SEARCHES)
        means = Means(self._revised, self._objectives, brief.best)
        cases = {shift: found[assumption.label(shift)] for shift in assumption.shifts}
        for side in (-1, 1):
            finder = SwitchFinder(assumption, side, cases | {0: found[AS_GIVEN]}, means)
            yield finder.find(self.problem.decisions.names)

    def _revised(self, changes: Changes) -> Programme:
        """What is doubtful in the model was said when it was first built."""
        self.report()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return self.problem.revised(**changes) if changes else self.problem

    def best(self, problem: Programme, start: Designs | None) -> ProgrammeResult:
        self.method.check(problem)
        search = Search(
            problem,
            seed=self.seed,
            time_limit=self.time_limit,
            max_evaluations=self.max_evaluations,
            threads=self.threads,
            progress=self.report,
            start=start,
        )
        with spread(self.executor, problem) as cluster:
            search.evaluators.attach(self.stored, cluster)
            best = run(search, self.name, self.method)
        assert isinstance(best, ProgrammeResult)
        return best

    def _objectives(self, problem: Programme, designs: Designs) -> Floats:
        search = Search(problem, threads=self.threads, progress=self.report)
        search.evaluators.attach(self.stored, None)
        return search.evaluate(designs)
