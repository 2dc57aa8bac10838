"""The totals of all traffic, before and after."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ...model.units import Units
from ..blocks import Column, Table, numbers, shares, words
from ..quantities import amounts, rounded


def distance_name(units: Units) -> str:
    return "Vehicle-distance" + (f", {units.length}" if units.length else "")


def totals_table(rows: Mapping[str, tuple[float, float]], caption: str) -> Table:
    """`rows` are by label: before, and after. Those that are 0 in both are left out."""
    pairs = {label: pair for label, pair in rows.items() if any(pair)}
    changes = [float(after - before) for before, after in pairs.values()]

    def column(heading: str, side: int) -> Column:
        values = [pair[side] for pair in pairs.values()]
        # To five digits, as a project changes a region's totals little.
        return Column(heading, [amounts([v], 5)[0] for v in values], numbers("", values).keys)

    relative = (after / before - 1 if before else math.nan for before, after in pairs.values())
    texts = ["+" * (change > 0) + rounded(change) for change in changes]
    columns = [
        words("Total", pairs),
        column("Before", 0),
        column("After", 1),
        Column("Change", texts, numbers("", changes).keys),
        shares("Change, %", relative, signed=True),
    ]
    return Table(columns, caption)
