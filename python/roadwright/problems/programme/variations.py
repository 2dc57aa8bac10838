"""The same programme under lower and higher growth, value of time, costs and discount rate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...model.model import Model, Scenario
from ...support.arguments import number
from .checks import checked_terms

# A case's name, and the arguments of the model that it changes.
Variation = tuple[str, dict[str, Any]]


def variations(
    model: Model, *, growth: float, value_of_time: float, costs: float, discount_rate: float
) -> Iterator[Variation]:
    """Each amount is taken off and added in turn. One of 0 gives no cases."""
    terms = checked_terms(model)
    for step in _both_ways("growth", growth, 0.1):
        yield f"growth {100 * step:+g} % a year", {"demand": _grown(model, 1 + step)}
    for step in _both_ways("value_of_time", value_of_time, 1):
        classes = {
            name: replace(kind, value_of_time=(1 + step) * (kind.value_of_time or 0))
            for name, kind in model.classes.items()
        }
        yield f"value of time {100 * step:+g} %", {"classes": classes}
    for step in _both_ways("costs", costs, 1):
        projects = [replace(project, cost=(1 + step) * project.cost) for project in model.projects]
        yield f"costs {100 * step:+g} %", {"projects": projects}
    for step in _both_ways("discount_rate", discount_rate, 0.5):
        if (rate := max(terms.discount_rate + step, 0.0)) != terms.discount_rate:
            yield (
                f"discount rate {100 * rate:g} %",
                {"appraisal": replace(terms, discount_rate=rate)},
            )


def _both_ways(name: str, step: float, limit: float) -> tuple[float, ...]:
    if number(f"the change in {name}", step) >= limit:
        raise InputError(
            f"the change in {name} is a share below {limit:g}: for {step:g} %, write {step / 100:g}"
        )
    return (-step, step) if step else ()


def _grown(model: Model, factor: float) -> dict[tuple[str, str, int], Any]:
    """Trips grow by a `factor` more in each year from the base year. Where the model has no two
    forecast years to grow between, it gets the first and the last year that count."""
    terms, sources = checked_terms(model), {year: year for year in model.years}
    only = model.years[0] if model.years else None
    years = sources if len(sources) > 1 else dict.fromkeys((terms.base_year, terms.last_year), only)
    return {
        (name, period, year): trips.scaled(factor ** (year - terms.base_year))
        for year, source in years.items()
        for period in model.periods
        for name, trips in model.demand_in(Scenario(period, source)).items()
        if len(trips.volume)
    }
