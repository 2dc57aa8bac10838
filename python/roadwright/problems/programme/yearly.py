"""Yearly figures of traffic under sets of open projects, from the equilibria of all periods."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...appraisal.calendar import Calendar, weighted
from ...appraisal.valuation import Known, Valuation
from ...errors import InputError
from ...evaluation.cache import Cache, keys_of
from ...evaluation.equilibria import Equilibria
from ...evaluation.evaluator import Batch
from ...support.arrays import Designs, Flags, Floats
from .doing_nothing import STRANDING_WORKS
from .open_sets import distinct, distinct_requests
from .timeline import Timeline

Figure = Callable[[Valuation, Known], Floats]  # by set and rate of growth, and maybe by more


class YearlyFigures:
    """A *set* says by project whether it is open. After the projects it may go on to say whose
    works are under way: the space has a further decision for each project that has works."""

    def __init__(
        self, calendar: Calendar, valuations: Sequence[Valuation], equilibria: Equilibria
    ) -> None:
        self.calendar, self.valuations, self.equilibria = calendar, valuations, equilibria
        forecasts = [one.measures.case.scenario.year for one in valuations]
        self.forecast_of = [calendar.forecasts.index(year) for year in forecasts]
        states = valuations[0].measures.states
        self._has_links = np.isin(np.arange(len(states.option_counts)), states.settings[:, 0])

    def designs(self, sets: Flags) -> Designs:
        """Those of the space. A project without links changes no equilibrium."""
        designs = np.zeros((len(sets), len(self._has_links)), dtype=np.uint8)
        designs[:, : sets.shape[1]] = sets & self._has_links[: sets.shape[1]]
        return designs

    def known(
        self,
        sets: Flags,
        wanted: Flags,
        figure: Figure = Valuation.cost,
        caches: list[Cache] | None = None,
    ) -> Floats:
        """By set and strand: the sum over its periods, or NaN if it is not `wanted` or known."""
        firsts, inverse = distinct(np.packbits(sets, axis=1))
        keys = keys_of(self.designs(sets[firsts]))
        found = [self._figure(at, keys, figure, caches) for at in range(len(self.valuations))]
        totals = np.zeros((len(keys), len(self.calendar.forecasts), *found[0].shape[1:]))
        for forecast, figures in zip(self.forecast_of, found, strict=True):
            totals[:, forecast] += figures
        by_strand = totals.reshape(len(keys), wanted.shape[1], *totals.shape[3:])[inverse]
        by_strand[~wanted] = math.nan
        return by_strand

    def solve(
        self, sets: Flags, wanted: Flags, batch: Batch, figure: Figure = Valuation.cost
    ) -> None:
        """Gets to know a figure of the sets in the strands `wanted`, if the time allows."""
        firsts, _, asked = distinct_requests(sets, wanted)
        designs, requests = self.designs(sets[firsts]), []
        keys = keys_of(designs)
        for scenario, forecast in enumerate(self.forecast_of):
            is_new = asked[:, self.calendar.forecast_of == forecast].any(axis=1)
            if is_new.any() and not self.equilibria.caches[scenario].rows.keys().isdisjoint(keys):
                unknown = np.isnan(self._figure(scenario, keys, figure))
                is_new &= unknown.any(axis=tuple(range(1, unknown.ndim)))
            if is_new.any():
                valuation, is_whole = self.valuations[scenario], figure is Valuation.breakdown
                names = valuation.names_of_breakdown if is_whole else valuation.names
                requests.append((scenario, designs[is_new], names))
        self.equilibria.fill([], requests, batch)

    def in_years(self, sets: Flags, batch: Batch | None, figure: Figure = Valuation.cost) -> Floats:
        """A figure in each year that counts, for sets that are by row and by that year. Without a
        `batch`, nothing is solved."""
        factors = np.tile(self.calendar.factors, (len(sets), 1))
        listed = sets.reshape(len(factors), sets.shape[2])
        if batch is not None:
            self.solve(listed, factors > 0, batch, figure)
        found = np.moveaxis(self.known(listed, factors > 0, figure), (0, 1), (-2, -1))
        totals = np.moveaxis(weighted(found, factors), -1, 0)
        return totals.reshape(*sets.shape[:2], *totals.shape[1:])

    def works(self, timeline: Timeline, built: Flags, batch: Batch | None) -> Floats:
        """By project and year: what its works would cost traffic, alone on that year's baseline.
        It is 0 for a project that is not `built`."""
        projects, years = timeline.projects, self.calendar.years
        builders = np.flatnonzero([any(change.during for change in p.changes) for p in projects])
        asked = np.flatnonzero(built[builders] & ~timeline.baseline[builders])
        costs = np.zeros((len(projects), len(years)))
        if not len(asked):
            return costs
        sets = np.zeros((len(asked) + 1, len(years), len(self._has_links)), dtype=bool)
        sets[..., : len(projects)] = timeline.opens[:, 0] <= years[:, None]
        sets[1 + np.arange(len(asked)), :, len(projects) + asked] = True
        found = self.in_years(sets, batch, Valuation.travel_cost)
        for project, during in zip(builders[asked].tolist(), found[1:], strict=True):
            if np.isinf(during).any() and np.isfinite(found[0]).all():
                raise InputError(STRANDING_WORKS.format(projects[project].name))
            with np.errstate(invalid="ignore"):
                costs[project] = projects[project].works_share * (during - found[0])
        return costs

    def _figure(
        self, scenario: int, keys: list[bytes], figure: Figure, caches: list[Cache] | None = None
    ) -> Floats:
        cache, valuation = (caches or self.equilibria.caches)[scenario], self.valuations[scenario]
        rows = cache.find(keys)
        fetched: dict[str, Floats] = {}

        def known(name: str) -> Floats:
            if name not in fetched:
                fetched[name] = cache.get(name, rows, valuation.width(name))
            return fetched[name]

        return figure(valuation, known)
