"""Plans: what is built, by the projects' names, and what a result says of them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...design.result import Result
from ...errors import InputError
from ...tables.sheet import nearest

# By project's name: the year in which it is paid for, where that matters.
Plan = Mapping[str, int | None]
# The method of a result that no search found.
PLAN = "plan"


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanResult(Result):
    """A `Result` of a choice among projects.

    Attributes:
        plan: By the name of each project that is built: the year in which it is paid for, or
            `None` where there are no stages.
        broken_rules: A sentence for each. Only a plan that the user brings can break one.
    """

    plan: Plan = field(default_factory=dict)
    broken_rules: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "plan": dict(self.plan),
            "broken_rules": list(self.broken_rules),
        }


def plans_in(given: object) -> list[Plan] | None:
    """One plan or a list of them, as a list; `None` for anything else, such as option numbers."""
    if (plan := _as_plan(given)) is not None:
        return [plan]
    if not (isinstance(given, list | tuple) and given and _as_plan(given[0]) is not None):
        return None
    return [one_plan(entry) for entry in given]


def one_plan(given: object) -> Plan:
    plan = {} if isinstance(given, list | tuple) and not given else _as_plan(given)
    if plan is None:
        raise InputError(
            "a plan must be a dict of years by the projects' names, or a list of names, not "
            f"{type(given).__name__}"
        )
    return plan


def places_in(names: Sequence[str], plan: Plan) -> dict[int, int | None]:
    """The plan by the places of its projects among the `names`."""
    places = {name: at for at, name in enumerate(names)}
    for name in plan:
        if name not in places:
            raise InputError(
                f"the plan has {name!r}, which is no project{nearest(str(name), places)}"
            )
    return {places[name]: year for name, year in plan.items()}


def _as_plan(given: object) -> Plan | None:
    if isinstance(given, Mapping):
        return given
    if isinstance(given, set | frozenset) or (isinstance(given, list | tuple) and given):
        names: Collection[Any] = given
        if all(isinstance(name, str) for name in names):
            return dict.fromkeys(names)
    return None
