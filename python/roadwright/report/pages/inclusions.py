"""What it would take for each project that a programme leaves out to get in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...appraisal.table import Columns
from ..blocks import Block, Note, Table, measured, measured_alike, words
from ..quantities import Measure


def inclusion_blocks(
    table: Columns, money: Measure, places: Sequence[int | None]
) -> Iterator[Block]:
    """`table` is an appraisal's of the projects, and `places` are theirs on the map."""
    asked = np.flatnonzero(~np.isnan(table["loss_if_included"]))
    if not len(asked):
        return
    asked = asked[np.argsort(table["loss_if_included"][asked], kind="stable")]
    rows = {name: column[asked] for name, column in table.items()}
    losses, prices = rows["loss_if_included"], rows["break_even_cost"]
    loss = measured("Loss if it is included", money, losses)
    cost, price = measured_alike(money, {"Cost": rows["cost"], "It would get in at": prices})
    text = "The loss is that of the best programme with the project, against this one. "
    has_proofs = rows["loss_is_proven"][np.isfinite(losses)].any()
    if not has_proofs:
        text += "No loss is proven: it may be smaller. "
    loss.remarks = np.select(
        [np.isinf(losses), ~rows["loss_is_proven"] & has_proofs],
        ["no programme can have it", "not proven"],
        "",
    ).tolist()
    is_known, is_proven = ~np.isnan(prices), rows["break_even_is_proven"]
    has_proofs = (is_known & is_proven).any()
    if is_known.any() and not has_proofs:
        text += "A project may also get in at a higher cost than is shown. "
    price.remarks = np.select(
        [~is_known & is_proven, is_known & ~is_proven & has_proofs],
        ["not even for free", "perhaps higher"],
        "",
    ).tolist()
    naming = words("Project", rows["project"], leads=True)
    columns = [naming, loss, words("It pushes out", rows["pushes_out"]), cost, price]
    yield Table(columns, "Why is mine not in?", [places[at] for at in asked.tolist()])
    yield Note(f"{text}The option --include NAME gives such a programme in full.", style="detail")
