"""Benefits are measured against doing nothing, so that must give every trip a route."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...assignment.stranded import DROP, Stranded, stranded_error, stranded_in, without
from ...design.congested import CongestedSpace
from ...design.serving import served_space
from ...evaluation.link_states import LinkStates
from ...model.model import Model
from ...support.arrays import Flags
from ...support.text import listing
from ..projects.links import Layout, with_works
from ..projects.space import project_space
from .open_sets import distinct
from .timeline import Timeline

_ADVICE = "Benefits are measured against doing nothing, so all trips need a route then"
STRANDING_WORKS = (
    "the works of {} leave some trips without a route, so their delay has no price. Leave a lane "
    "open, or add a diversion to the works"
)


def served_doing_nothing(
    model: Model, layout: Layout, timeline: Timeline, gap: float | None, *, drop: bool
) -> tuple[Model, CongestedSpace]:
    """As `served_space`, but trips may depend on no project other than those of the baseline."""
    forecasts = timeline.calendar.forecasts
    scenarios = [scenario for year in forecasts for scenario in model.whole_year(year)]
    space, found = project_space(model, layout, scenarios, gap), []
    for states in space.states:
        forecast, by_class = forecasts.index(states.case.scenario.year), []
        for year, is_open in _baselines(timeline, forecast):
            stranded = stranded_in(states.case, _barred(states, is_open))
            if any(stranded):
                reasons = _reasons(layout, timeline, is_open, year)
                stranded = [replace(one, reasons=reasons) for one in stranded]
                if not drop:
                    advice = _advice(layout, states.case.scenario.year, year)
                    raise stranded_error(stranded, f"{advice}. {DROP}")
            by_class.append(stranded)
        found.append([_joined(stranded) for stranded in zip(*by_class, strict=True)])
    if any(map(any, found)):
        model = without([part.case for part in space.parts], found, model)
        space = project_space(model, layout, scenarios, gap)
    return served_space(model, lambda _: space, drop=False, advice=_ADVICE)


def stranding_works(space: CongestedSpace, timeline: Timeline) -> Iterator[str]:
    """The projects whose works, alone on some year's baseline, leave trips without a route."""
    forecasts, builders = timeline.calendar.forecasts, with_works(timeline.projects)[1]
    settings = [
        (states, is_open)
        for states in (space.states if builders else ())
        for _, is_open in _baselines(timeline, forecasts.index(states.case.scenario.year))
    ]
    for project, works in zip(builders, np.eye(len(builders), dtype=bool), strict=True):
        if not timeline.baseline[project] and any(
            any(stranded_in(states.case, _barred(states, np.append(is_open, works))))
            for states, is_open in settings
        ):
            yield timeline.projects[project].name


def _baselines(timeline: Timeline, forecast: int) -> list[tuple[int, Flags]]:
    """Each state of the baseline in which a forecast's trips count, with its first year."""
    calendar = timeline.calendar
    years = calendar.years[calendar.shares[:, forecast] > 0]
    if not len(years):
        return [(int(calendar.years[-1]), timeline.anchors[forecast])]
    nothing = np.zeros(len(timeline.baseline), dtype=np.uint8)
    sets = timeline.open_sets(nothing, years.astype(np.float64))
    return [(int(years[row]), sets[row]) for row in np.sort(distinct(np.packbits(sets, axis=1))[0])]


def _barred(states: LinkStates, is_open: Flags) -> Flags:
    """By link and class, with these projects open."""
    is_open = np.pad(is_open, (0, len(states.option_counts) - len(is_open)))
    barred, holds = states.part.links.barred.copy(), is_open[states.settings[:, 0]]
    barred[states.settings[holds, 2]] = states.part.states.barred[holds]
    if shared := states.shared:
        barred[shared.places] = shared.costs(states.case, is_open.astype(np.uint8)).barred
    return barred


def _reasons(layout: Layout, timeline: Timeline, is_open: Flags, year: int) -> dict[int, str]:
    """By link that a project keeps closed in that year: why."""
    reasons = {}
    for touch in (touch for touch in layout.touches if touch.project < len(is_open)):
        name, action = layout.projects[touch.project].name, touch.change.action
        if action == "add" and not is_open[touch.project]:
            reasons[touch.link] = f"the project {name} adds"
            if timeline.baseline[touch.project]:
                reasons[touch.link] += f" only in {timeline.opens[touch.project, 0]:g}"
        elif action == "close" and is_open[touch.project]:
            reasons[touch.link] = f"the baseline's project {name} has closed in {year}"
    return reasons


def _advice(layout: Layout, forecast: int | None, year: int) -> str:
    opening = [
        p.name for p in layout.projects if p.baseline and (p.year or 0) + p.build_years > year
    ]
    if not opening:
        return f"{_ADVICE}. If a project is sure to be built, write yes in its column baseline"
    trips = "These trips" if forecast is None else f"The trips of {forecast}"
    return (
        f"{_ADVICE}. {trips} count from {year} on, when the baseline still lacks "
        f"{listing(opening)}. Add a forecast without them for the last year before their road "
        "opens, or leave its year empty so that it is always there"
    )


def _joined(found: Sequence[Stranded]) -> Stranded:
    """The trips that have no route in any of the years."""
    first = next(filter(None, found), found[0])
    return replace(first, rows=np.any([stranded.rows for stranded in found], axis=0))
