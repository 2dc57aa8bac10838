"""The links that several projects edit, whose states the core works out for each design."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..assignment.cases import Case
from ..assignment.link_costs import LinkCosts
from ..model.curves import FUNCTIONS
from ..model.delays import Delays
from ..model.network import Network
from ..support.arrays import Designs, Floats, Indices
from .digests import digest
from .edit_table import CORE_COLUMNS, EditTable


@dataclass(frozen=True, eq=False)
class SharedLinks:
    """`places` has, for each link of the table, its place among the links and turns of a case."""

    table: EditTable
    places: Indices

    def among(self, places: ArrayLike) -> SharedLinks | None:
        links = np.flatnonzero(np.isin(self.places, places))
        return SharedLinks(self.table.of_links(links), self.places[links]) if len(links) else None

    def values(self, column: Callable[[Network], Floats], designs: Designs) -> Floats:
        """By design and shared link."""
        values = column(self.table.network(self.table.under(designs)))
        return values.reshape(len(designs), len(self.places), *values.shape[1:])

    def costs(self, case: Case, design: Designs) -> LinkCosts:
        """By shared link."""
        return case.costs(self.table.network(self.table.under(design[None])))

    def costs_if_reversed(
        self, case: Case, design: Designs, links: Indices, projects: Indices
    ) -> LinkCosts:
        """Of each of `links`, if the design decided otherwise on the project that is beside it."""
        order = np.argsort(self.places)
        rows = self.table.combined(
            order[np.searchsorted(self.places, links, sorter=order)],
            lambda at, project: (design[project] != 0) != (project == projects[at]),
        )
        return case.costs(self.table.network(rows))

    @property
    def tabled_delays(self) -> Delays:
        """A congestible link for each delay curve of the user's that a shared link may have."""
        functions = self._rows()[:, self.table.at("delay_function")]
        tabled = np.unique(functions[functions >= len(FUNCTIONS)]).astype(np.intp)
        curves = tuple(self.table.curves.values())
        return replace(Delays.bpr(*np.ones((4, len(tabled)))), function=tabled, curves=curves)

    def payments(self, case: Case) -> Floats:
        """With a column for each class. Classes with equal columns pay alike under any design."""
        weights, rows = case.cost_weights, self._rows()
        terms = [
            rows[:, [self.table.at("toll")]] * weights.toll_factors,
            rows[:, [self.table.at("length")]] * weights.distance_factors,
            self._bans(case),
        ]
        columns_of = self._toll_columns(case)
        for column in set().union(*columns_of):
            pays = [column in columns for columns in columns_of]
            tolls = np.nan_to_num(rows[:, [column]], posinf=math.nan) * weights.toll_factors
            terms.append(np.where(pays, tolls, math.nan))
        return np.nan_to_num(np.vstack(terms), nan=-1.0)

    def core(self, case: Case) -> _core.SharedLinks:
        """Its table has only the columns that steer traffic."""
        table, weights, rows = self.table, case.cost_weights, self._rows()
        columns = list(rows.T[: len(CORE_COLUMNS)])
        factor = table.at("capacity_factor")
        columns[factor] = columns[factor] * case.period.capacity_factor

        def appended(values: Floats) -> int:
            columns.append(values)
            return len(columns) - 1

        def toll_and_whether_given(tolls: Floats) -> tuple[int, int]:
            is_given = np.where(np.isnan(tolls), math.nan, np.isfinite(tolls))
            return appended(np.where(np.isinf(tolls), math.nan, tolls)), appended(is_given)

        bans, toll_columns = self._bans(case), self._toll_columns(case)
        pricings = [
            (
                weights.toll_factors[at],
                weights.distance_factors[at],
                [toll_and_whether_given(rows[:, column]) for column in toll_columns[at]],
                appended(bans[:, at]),
            )
            for at in map(case.layers.index, range(max(case.layers) + 1))
        ]
        today, edits = np.split(np.column_stack(columns), [len(table)])
        return _core.SharedLinks(
            _core.LinkEdits(today, edits, len(columns)),
            self.places.tolist(),
            list(zip(table.link.tolist(), table.project.tolist(), strict=True)),
            tuple(table.curves.values()),
            pricings,
        )

    def digest(self, case: Case) -> str:
        """Of all that the links' costs depend on."""
        return self._digest(self._rows()[:, : len(CORE_COLUMNS)], self.payments(case))

    @property
    def values_digest(self) -> str:
        """Of all that their `values` depend on."""
        return self._digest(self._rows())

    def _digest(self, rows: Floats, *more: Floats) -> str:
        is_gap, owners = np.isnan(rows), (self.places, self.table.link, self.table.project)
        return digest(*owners, is_gap, np.where(is_gap, 0, rows), *more)

    def _rows(self) -> Floats:
        """The links as they are today, and then the edits."""
        return np.vstack([self.table.today, self.table.edits])

    def _bans(self, case: Case) -> Floats:
        """By row and class: 1 if the row bans it, 0 if it allows it, and NaN if it does not say."""
        model, codes = case.model, self._rows()[:, self.table.at("allowed_uses")]
        cells = np.array(self.table.texts["allowed_uses"], dtype=object)
        bans = np.column_stack([~model.uses.allowed(cells, name) for name in model.classes])
        is_silent = np.isnan(codes)
        return np.where(is_silent[:, None], math.nan, bans[np.nan_to_num(codes).astype(np.intp)])

    def _toll_columns(self, case: Case) -> list[list[int]]:
        """By class: the columns of the tolls that are its own."""
        names = self.table.names
        payers = {
            at: case.cost_weights.payers(name.removeprefix("toll_"))
            for at, name in enumerate(names)
            if name.startswith("toll_")
        }
        return [[at for at in payers if kind in payers[at]] for kind in range(len(case.layers))]
