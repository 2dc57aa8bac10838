"""Plans side by side, and the files of plans."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from ...design.result import Result
from ...io.plans import write_plan
from ...problems.programme.result import ProgrammeResult
from ...problems.projects.plans import Plan, PlanResult
from ...studies.plans import PlanComparison
from ...support.messages import assume
from ...tables.writer import write_csv
from ..blocks import Block, Note, Section, Table, measured, numbers, words
from ..export.folder import PLAN_NAMES, Folder
from ..wording import saving_of
from .design import DesignPage


def write_plans(
    scratch: Path, out: Folder, result: Result, comparison: PlanComparison | None
) -> None:
    """plan.csv, under the name that the folder has free for it; and the differences."""
    if isinstance(result, PlanResult) and (result.plan or math.isfinite(result.objective)):
        written, usual = write_plan(scratch / out.plan_name, result.plan), out.path / PLAN_NAMES[0]
        if written.name != usual.name:
            if usual.is_file() and usual.read_bytes() == written.read_bytes():
                written.unlink()
            else:
                assume(
                    f"{usual.name} in the folder of the results is an input or a file of your own, "
                    f"and is left as it is. The plan of these results is in {written.name}"
                )
    if comparison is not None and comparison.differences:
        rows = [(name, one) for name, found in comparison.differences.items() for one in found]
        columns: dict[str, list[object]] = {
            "plan": [name for name, _ in rows],
            "in_first": [_listed(one.first) for _, one in rows],
            "in_plan": [_listed(one.other) for _, one in rows],
            "worth": [one.worth for _, one in rows],
        }
        write_csv(scratch / "plan_differences.csv", columns)


def standings(comparison: PlanComparison, page: DesignPage) -> Iterator[Block]:
    """For the first screen: a sentence for each other plan."""
    first = next(iter(comparison.results))
    for name, differences in comparison.differences.items():
        lead, other = comparison.lead(name), comparison.results[name]
        if not differences:
            text = f"{_quoted(name)} is the same plan as {_quoted(first)}"
        elif math.isinf(other.objective):
            text = f"{_quoted(name)} leaves some trips without a route"
        elif math.isinf(lead):
            text = f"Unlike {_quoted(first)}, {_quoted(name)} gives all trips a route"
        else:
            verb = "is worth" if isinstance(other, ProgrammeResult) else "saves"
            text = (
                f"{_quoted(name)} {verb} {page.measure.say(abs(lead))} "
                f"{'less' if lead > 0 else 'more'} than {_quoted(first)}"
            )
        yield Note(text + (", and it breaks a rule." if other.broken_rules else "."))


def side_by_side(comparison: PlanComparison, page: DesignPage) -> Section:
    names, results = list(comparison.results), list(comparison.results.values())
    if len(names) < 2:
        return Section("Plans side by side", [])
    is_money = isinstance(comparison.first, ProgrammeResult)
    columns = [
        words("Plan", names),
        numbers("Projects", (len(result.plan) for result in results), digits=9),
        measured("Cost", page.money, (result.cost for result in results), digits=6),
        measured(
            "Net present value" if is_money else "Saves", page.measure, map(saving_of, results)
        ),
        measured("Behind the first", page.measure, [None, *map(comparison.lead, names[1:])]),
        words("Status", map(standing, results)),
    ]
    text = (
        f"The rest of this page is about {_quoted(names[0])}. The worth of a difference is what "
        "that plan would lose if it did as the other does there, and only there, whatever the "
        "budget. So a worth below 0 favours the other plan."
    )
    blocks: list[Block] = [Table(columns, marked=[name == names[0] for name in names]), Note(text)]
    for name in names[1:]:
        blocks += [
            Note(f"{_quoted(name)} breaks a rule. {rule}", style="warning")
            for rule in comparison.results[name].broken_rules
        ]
        if comparison.differences[name]:
            blocks.append(_differences(comparison, names[0], name, page))
    return Section("Plans side by side", blocks)


def standing(result: PlanResult) -> str:
    """In a few words."""
    if math.isinf(result.objective):
        return "leaves some trips without a route"
    if count := len(result.broken_rules):
        return "breaks a rule" if count == 1 else f"breaks {count} rules"
    return "proven the best" if result.status == "optimal" else "keeps the rules"


def difference_rows(comparison: PlanComparison, name: str) -> list[tuple[str, str, str, float]]:
    """The kind of each difference, what the first plan and the other have, and its worth."""
    rows = []
    for one in comparison.differences[name]:
        if one.first.keys() == one.other.keys():
            kind = "Moves in time"
        elif one.first and one.other:
            kind = "Tied by a rule" if one.first.keys() & one.other.keys() else "In place of"
        else:
            kind = "Only in the first" if one.first else "Only in the other"
        rows.append((kind, _listed(one.first), _listed(one.other), one.worth))
    if len(rows) > 1 and math.isfinite(together := comparison.interaction(name)):
        rows += [("Their interaction", "", "", together), ("In all", "", "", comparison.lead(name))]
    return rows


def _differences(comparison: PlanComparison, first: str, name: str, page: DesignPage) -> Table:
    kinds, in_first, in_other, worths = zip(*difference_rows(comparison, name), strict=True)
    stranding = ["" if math.isfinite(worth) else "some trips have no route" for worth in worths]
    columns = [
        words("Difference", kinds),
        words(f"In {_quoted(first)}", in_first),
        words(f"In {_quoted(name)}", in_other),
        measured("Worth", page.measure, worths),
        words("Not valued", stranding),
    ]
    caption = f"{_quoted(first)} against {_quoted(name)}"
    return Table(columns, caption, marked=[kind == "In all" for kind in kinds])


def _listed(plan: Plan) -> str:
    return "; ".join(name if year is None else f"{name} ({year})" for name, year in plan.items())


def _quoted(name: str) -> str:
    return f"\u201c{name}\u201d"
