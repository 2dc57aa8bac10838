"""A table of turns: ours, or GMNS movements."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..model.network import Network
from ..model.turns import TURN_COLUMNS, Turns, turns_in
from ..model.units import warn_of_other_units
from ..tables.opening import open_sheet
from ..tables.source import Source
from .foreign import refuse_cube_penalties, refuse_foreign
from .gmns.movements import with_movements
from .kinds import TURNS
from .options import NetworkOptions


def with_turns(network: Network, source: Source, options: NetworkOptions) -> Network:
    naming = replace(options.naming, columns={})
    columns = [column.optional() for column in TURN_COLUMNS]
    try:
        sheet = open_sheet(source, columns, naming, lambda _: True, kind=TURNS)
        is_gmns = sheet.has("mvmt_id", "ib_link_id")
        table = None if is_gmns else sheet.table(TURN_COLUMNS, naming, lambda _: True)
    except InputError:
        refuse_foreign(source)
        refuse_cube_penalties(source)
        raise
    if table is None:
        return with_movements(network, source, options)
    warn_of_other_units(table.headings.values(), time=network.units.time)
    return network.replace(turns=Turns.of(turns_in(table)))
