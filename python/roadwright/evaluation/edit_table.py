"""The edits that projects make to links in one period, and the links that result."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from ..model.curves import Curves
from ..model.lookup import PACE
from ..model.network import ATTRIBUTE, Network, is_prefixed, keywords_of
from ..support.arrays import Designs, Flags, Floats, Indices
from ..support.pickling import HoldsCore
from ..tables.columns import keyword

# Whether each project is open, for the question with that number.
IsOpen = Callable[[Indices, Indices], Flags]

CORE_COLUMNS: tuple[str, ...] = tuple(_core.LinkEdits.COLUMNS)
# 1 once the number of lanes is known. Until then the core counts one lane.
HAS_LANES = "has_lanes"
# Before an effect's name: the attribute that holds the product of its multipliers.
MULTIPLIER = f"{ATTRIBUTE}_multiplier:"
_STEPS = ("pace", "lanes_added", "capacity_multiplier", "absent", "closed", HAS_LANES)


@dataclass(frozen=True, eq=False)
class EditTable(HoldsCore):
    """Links and edits as rows of numbers. A turn counts as a link whose time is its penalty.

    A text is its place in `texts`. A class's toll or an attribute that a link lacks is infinite.

    Attributes:
        names: Of the columns: the core's, then any of a `link_table`, and last the multipliers.
        today: By link.
        edits: By edit; NaN where it leaves a value alone. Those of one link are together, in their
            order of precedence.
        link, project: By edit.
        has_alternatives: By link: whether its projects are of one group, so that only the last
            one that is open holds.
    """

    names: Sequence[str]
    today: Floats
    edits: Floats
    link: Indices
    project: Indices
    has_alternatives: Flags
    texts: Mapping[str, Sequence[str]]
    curves: Curves

    def __len__(self) -> int:
        return len(self.today)

    def at(self, name: str) -> int:
        return self.names.index(name)

    @cached_property
    def core(self) -> _core.LinkEdits:
        plain = sum(not name.startswith(MULTIPLIER) for name in self.names)
        return _core.LinkEdits(self.today, self.edits, plain)

    def of_links(self, links: Indices) -> EditTable:
        """The table of some links, which are given in rising order."""
        kept = np.isin(self.link, links)
        return replace(
            self,
            today=self.today[links],
            edits=self.edits[kept],
            link=np.searchsorted(links, self.link[kept]),
            project=self.project[kept],
            has_alternatives=self.has_alternatives[links],
        )

    def combined(self, links: Indices, is_open: IsOpen) -> Floats:
        """A row for each of `links`, which may repeat: each is a question of its own."""
        first, end = (np.searchsorted(self.link, links, side) for side in ("left", "right"))
        counts = end - first
        question = np.repeat(np.arange(len(links)), counts)
        edit = np.arange(len(question)) + (end - np.cumsum(counts))[question]
        holds = is_open(question, self.project[edit])
        question, edit = question[holds], edit[holds]
        if self.has_alternatives.any():
            last = np.full(len(links), -1)
            np.maximum.at(last, question, self.project[edit])
            holds = ~self.has_alternatives[self.link[edit]] | (self.project[edit] == last[question])
            question, edit = question[holds], edit[holds]
        arrays = links, np.bincount(question, minlength=len(links)), edit
        return self.core.combined(*(array.astype(np.uint32) for array in arrays))

    def under(self, designs: Designs) -> Floats:
        """A row for each design and link."""
        links = np.tile(np.arange(len(self)), len(designs))
        return self.combined(links, lambda at, project: designs[at // len(self), project] != 0)

    def columns(self, rows: Floats) -> dict[str, Any]:
        """Combined rows as the columns of a `link_table`. A closed link's time is infinite."""
        numbers = dict(zip(self.names, rows.T, strict=True))
        columns: dict[str, Any] = {}
        for name, values in numbers.items():
            if name in self.texts:
                columns[name] = np.array(self.texts[name], dtype=object)[values.astype(np.intp)]
            elif name not in _STEPS:
                is_gap = np.isinf(values) & is_prefixed(name)
                columns[name] = np.where(is_gap, math.nan, values)
        is_closed = numbers["closed"] > 0
        columns["free_flow_time"][is_closed] = math.inf
        columns["lanes"][numbers[HAS_LANES] == 0] = math.nan
        columns[ATTRIBUTE + PACE] = numbers["pace"]
        return columns

    def network(self, rows: Floats) -> Network:
        """Combined rows as links that lead nowhere, to be priced like those of any network."""
        nodes = np.zeros(len(rows), dtype=np.int64)
        keywords = keywords_of(self.columns(rows))
        return Network(from_node=nodes, to_node=nodes, **keywords, curves=self.curves)


def effect_multipliers(network: Network, effect: str) -> Floats:
    """By link: what projects have multiplied the rate of an effect by."""
    product, prefix = np.ones(network.num_links), MULTIPLIER.removeprefix(ATTRIBUTE)
    for name, found in network.attributes.items():
        if name.startswith(prefix) and keyword(name.removeprefix(prefix)) == keyword(effect):
            product *= np.nan_to_num(found, nan=1.0)
    return product
