"""`how_sure`: the choice of a programme again, under other forecasts, prices and rates."""

from __future__ import annotations

import math
import os
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..design.result import finite_or_none
from ..errors import InputError, InputWarning, SearchFailed
from ..evaluation.checkpoint import opened
from ..evaluation.cluster import spread
from ..methods.catalogue import resolve
from ..problems.programme.problem import Programme
from ..problems.programme.result import ProgrammeResult
from ..problems.programme.variations import variations
from ..problems.projects.appraisal_table import Columns
from ..search.method import Method
from ..search.run import run
from ..search.search import Search
from ..support.arguments import require_type
from .runs import Performed, StudyProgress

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
        best = np.array([math.nan if own is None else own.net_present_value for own in found])
        recommended = np.array([case.recommended for case in self._cases])
        return {
            "case": np.array([case.name for case in self._cases], dtype=object),
            "best": best,
            "recommended": recommended,
            "loss": best - recommended,
            "fits": np.array([case.fits for case in self._cases]),
            "status": np.array([own.status if own else "infeasible" for own in found], object),
            "note": np.array([case.note for case in self._cases], dtype=object),
        }

    @property
    def projects(self) -> Columns:
        """A row for each project: in how many `cases` it is built, and for each case the year in
        which it is paid for, or `None`."""
        years = np.array([None, *self._problem.decisions.years.tolist()], dtype=object)
        own = {name: years[result.design] for name, result in self.results.items()}
        names = np.array(self._problem.decisions.names, dtype=object)
        built = sum((own.design != 0 for own in self.results.values()), np.zeros(len(names), int))
        return {"project": names, "cases": built, **own}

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
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: StudyProgress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
) -> HowSure:
    """Choose a programme, and choose again with each of four things lower and higher in turn.

    >>> import roadwright as rw
    >>> problem = rw.Programme(rw.read_model("data/demo/model.toml"))
    >>> rw.how_sure(problem, "ranking", growth=0, value_of_time=0, costs=0).cases["case"].tolist()
    ['as given', 'discount rate 1.5 %', 'discount rate 5.5 %']

    Args:
        growth: Taken off and added to the yearly growth of all trips, from the base year on.
        value_of_time, costs: The share by which these fall and rise. The budgets stay.
        discount_rate: Taken off and added to the rate. Any of the four may be 0, for no cases.
        time_limit: For each case, as is `max_evaluations`.
        progress: Called now and then, with the number of cases done and the number of all.
        checkpoint: As for `solve`. One file serves the problem and all its cases.

    Raises:
        StudyInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `study` so far.
    """
    require_type("problem", problem, Programme)
    name, chosen = resolve(method)
    amounts = {"value_of_time": value_of_time, "costs": costs, "discount_rate": discount_rate}
    model = problem.model.replace(projects=problem.projects)
    varied = [(AS_GIVEN, {}), *variations(model, growth=growth, **amounts)]
    cases: list[Case] = []
    design, ended_by = None, None

    def report(*_: object) -> None:
        if progress:
            progress(len(cases), len(varied))

    try:
        with opened(checkpoint, problem) as stored:
            for label, changes in varied:
                report()
                try:
                    own = _revised(problem, changes)
                except InputError as error:
                    cases.append(Case(label, None, math.nan, False, str(error)))
                    continue
                chosen.check(own)
                note = "" if design is None else own.decisions.complaint(design) or ""
                search = Search(
                    own,
                    seed=seed,
                    time_limit=time_limit,
                    max_evaluations=max_evaluations,
                    threads=threads,
                    progress=report,
                    start=None if note else design,
                )
                with spread(executor, own) as cluster:
                    search.evaluators.attach(stored, cluster)
                    best = run(search, name, chosen)
                del search  # Its routes may fill a gigabyte.
                assert isinstance(best, ProgrammeResult)
                design = best.design if design is None else design
                value = best.net_present_value
                if (design != best.design).any():
                    value = float(own.informed().net_present_value(design, threads=threads)[0])
                cases.append(Case(label, best, value, not note, note and f"the recommended {note}"))
    except (KeyboardInterrupt, SearchFailed) as cause:
        ended_by = cause
    return Performed([], ended_by).conclude(HowSure(problem, tuple(cases)))


def _revised(problem: Programme, changes: dict[str, Any]) -> Programme:
    """What is doubtful in the model was said when it was first built."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return problem.revised(**changes) if changes else problem
