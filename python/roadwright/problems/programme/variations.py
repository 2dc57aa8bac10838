"""The same programme under other growth, values of time and of effects, costs and discount rate."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...errors import InputError
from ...model.model import Model, Scenario
from ...support.arguments import number
from .checks import checked_terms

Changes = dict[str, Any]  # arguments of `Model.replace`


@dataclass(frozen=True)
class Assumption:
    """Something that can be taken lower or higher by a *shift*, which is 0 as given.

    Attributes:
        shifts: Those of its cases.
        reach: The least and the greatest shift at which a switching value is looked for.
        step: The precision of a switching value.
        changes: What a shift does to the model.
        value: The figure that stands for a shift in a table.
        label: The same in words, which name a case.
    """

    name: str
    shifts: tuple[float, ...]
    reach: tuple[float, float]
    step: float
    changes: Callable[[float], Changes]
    value: Callable[[float], float]
    label: Callable[[float], str]


def assumptions(
    model: Model,
    *,
    growth: float,
    value_of_time: float,
    costs: float,
    discount_rate: float,
    effects: float,
) -> list[Assumption]:
    """Each amount is taken off and added in turn. One of 0 leaves its assumption out."""
    found = [
        Assumption(
            "growth",
            _both_ways("growth", growth, 0.1),
            (-0.02, 0.02),
            0.0005,
            lambda shift: {"demand": _grown(model, 1 + shift)},
            float,
            lambda shift: f"growth {100 * shift:+g} % a year",
        ),
        _scaled("value of time", _both_ways("value_of_time", value_of_time, 1), model, _time_times),
        _scaled("costs", _both_ways("costs", costs, 1), model, _costs_times),
        _discount_rate(model, _both_ways("discount_rate", discount_rate, 0.5)),
        *_effects(model, _both_ways("effects", effects, 1)),
    ]
    return [assumption for assumption in found if assumption.shifts]


def _scaled(
    name: str, shifts: tuple[float, ...], model: Model, times: Callable[[Model, float], Changes]
) -> Assumption:
    return Assumption(
        name,
        shifts,
        (-0.75, 2.0),
        0.01,
        lambda shift: times(model, 1 + shift),
        lambda shift: 1 + shift,
        lambda shift: f"{name} {100 * shift:+g} %",
    )


def _time_times(model: Model, factor: float) -> Changes:
    classes = {
        name: replace(kind, value_of_time=factor * (kind.value_of_time or 0))
        for name, kind in model.classes.items()
    }
    return {"classes": classes}


def _costs_times(model: Model, factor: float) -> Changes:
    return {"projects": [replace(one, cost=factor * one.cost) for one in model.projects]}


def _effect_times(name: str, model: Model, factor: float) -> Changes:
    effect = model.effects[name]
    return {"effects": model.effects | {name: replace(effect, value=factor * effect.value)}}


def _effects(model: Model, shifts: tuple[float, ...]) -> Iterator[Assumption]:
    """One that has no value is only counted, and no factor changes that."""
    for name, effect in model.effects.items():
        if effect.value:
            scaled = _scaled(f"value of {name}", shifts, model, partial(_effect_times, name))
            yield replace(scaled, reach=(-1.0, 9.0), value=partial(_shifted, effect.value))


def _shifted(value: float, shift: float) -> float:
    return value * (1 + shift)


def _discount_rate(model: Model, shifts: tuple[float, ...]) -> Assumption:
    terms = checked_terms(model)

    def rate(shift: float) -> float:
        return max(round(terms.discount_rate + shift, 12), 0.0)

    return Assumption(
        "discount rate",
        tuple(max(shift, -terms.discount_rate) for shift in shifts if shift > 0 or rate(0)),
        (-terms.discount_rate, min(0.1, (1 - terms.discount_rate) / 2)),
        0.001,
        lambda shift: {"appraisal": replace(terms, discount_rate=rate(shift))},
        rate,
        lambda shift: f"discount rate {100 * rate(shift):g} %",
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
