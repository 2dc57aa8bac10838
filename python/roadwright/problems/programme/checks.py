"""What a model must have before a programme can be drawn up for it."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...model.model import Model
from ...model.parts import Appraisal
from ...support.arrays import Flags
from ...support.messages import assume, warn
from ...support.text import listing
from .stages import StagedDecisions

_MOST_STAGES = 100


def checked_terms(model: Model) -> Appraisal:
    if (terms := model.appraisal) is None:
        raise InputError(
            "a programme needs [appraisal], with base_year, last_year and discount_rate "
            "(in Python, a Model with appraisal)"
        )
    if not 0 < len(model.stages) <= _MOST_STAGES:
        raise InputError(
            f"a programme needs 1 to {_MOST_STAGES} [[stages]], each with a year and a budget "
            "(in Python, a Model with stages)"
        )
    years = [stage.year for stage in model.stages]
    for year in years:
        if year > terms.last_year:
            raise InputError(f"the stage of {year} comes after last_year, {terms.last_year}")
        if year < terms.base_year:
            raise InputError(f"the stage of {year} comes before base_year, {terms.base_year}")
    for earlier, later in pairwise(years):
        if later <= earlier:
            raise InputError(f"the stages' years must rise, but {later} follows {earlier}")
    if unvalued := [name for name, kind in model.classes.items() if kind.value_of_time is None]:
        raise InputError(
            f"a programme weighs time against money, so the class {listing(unvalued)} needs a "
            "value_of_time"
        )
    return terms


def warn_of_thin_demand(model: Model) -> None:
    if all(period.per_year == 1 for period in model.periods.values()):
        assume("no period has a per_year above 1, so the trips are taken as those of a whole year")
    terms, years = checked_terms(model), sorted(model.years)
    if len(years) > 1 and (years[-1] < terms.base_year or years[0] > terms.last_year):
        nearest = years[0] if years[0] > terms.last_year else years[-1]
        warn(
            f"the forecast years {listing(years)} lie outside the appraisal's, {terms.base_year} "
            f"to {terms.last_year}, so only the trips of {nearest} count"
        )


def tell_of_inflated_limits(model: Model, terms: Appraisal) -> None:
    columns = dict.fromkeys(limit.sum for limit in model.limits if limit.money)
    if terms.inflation and (others := [column for column in columns if column != "cost"]):
        assume(
            f"limits take {listing(others)} as money, which inflation raises. For a column that "
            "is not money, give its limit money = false"
        )


def warn_of_idle_projects(decisions: StagedDecisions, terms: Appraisal) -> None:
    decisions.warn_of_doubtful_rules()
    names, permitted = np.array(decisions.names, dtype=object), decisions.permitted[:, 1:]
    soonest = np.where(permitted, decisions.opens[:, 1:], np.inf).min(axis=1)
    if len(late := names[permitted.any(axis=1) & (soonest > terms.last_year)]):
        warn(f"{listing(late)} cannot open by last_year, {terms.last_year}: check build_years")
    if len(late := names[decisions.baseline & (decisions.baseline_opens > terms.last_year)]):
        warn(f"{listing(late)} of the baseline cannot open by last_year, {terms.last_year}")
    room = decisions.sums.most[: len(decisions.budgets)]
    payable = permitted & (decisions.costs[:, 1:] * decisions.prices <= room)
    if len(dear := names[permitted.any(axis=1) & ~payable.any(axis=1)]):
        hint = "" if decisions.carry_over else ". With carry_over, stages can save up"
        warn(f"no stage can pay for {listing(dear)}{hint * (len(decisions.budgets) > 1)}")
    fits = (payable & decisions.affordable_options()[:, 1:]).any(axis=1)
    barred: dict[str, list[str]] = {}
    for project in np.flatnonzero(payable.any(axis=1) & ~fits).tolist():
        barred.setdefault(_caps_in_the_way(decisions, project), []).append(names[project])
    for rules, alike in barred.items():
        warn(
            f"{listing(alike)} can never be built, as {'each' if alike[1:] else 'it'} is too much "
            f"for every stage by itself: {rules}"
        )
    _warn_of_unmet_requirements(decisions, payable & decisions.affordable_options()[:, 1:])


def _warn_of_unmet_requirements(decisions: StagedDecisions, possible: Flags) -> None:
    """`possible` is by project and stage, as the project's own rules have it."""
    one, other = decisions.requires.T
    opens, names, by_itself = decisions.opens[:, 1:], decisions.names, possible.any(axis=1)
    while True:
        soonest = np.where(possible, opens, np.inf).min(axis=1)
        rules, stages = np.nonzero(possible[one] & (opens[one] < soonest[other, None]))
        if not len(rules):
            break
        possible[one[rules], stages] = False
    barred = np.flatnonzero(by_itself & ~possible.any(axis=1)).tolist()
    if barred:
        first, *others = barred
        needed = max(other[one == first].tolist(), key=soonest.__getitem__)
        why = (
            f"opens in {soonest[needed]:g} at the earliest, and that is too late for it"
            if soonest[needed] < np.inf
            else "cannot be built"
        )
        alike = f". The like holds for {listing(names[at] for at in others)}" * bool(others)
        warn(f"{names[first]} can never be built: it requires {names[needed]}, which {why}{alike}")


def _caps_in_the_way(decisions: StagedDecisions, project: int) -> str:
    """For each stage, the rule that keeps a project out of it."""
    sums, rules = decisions.sums, []
    is_over = sums.is_cap[:, None] & (
        sums.amounts[:, [project]] * sums.weights > sums.most[:, None]
    )
    for stage in range(1, len(decisions.budgets) + 1):
        windows = [r for r in decisions.restrictions if r.decision == project]
        rules += [
            *(window.rule for window in windows if not window.options[stage]),
            *(sums.rows[row].rule for row in np.flatnonzero(is_over[:, stage]).tolist()),
        ][:1]
    return ", and ".join(dict.fromkeys(rules))
