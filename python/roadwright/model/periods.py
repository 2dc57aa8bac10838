"""Changes a model's network in every period at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .link_finder import listed_turns
from .model import Model
from .network import Network, link_table, usual_value


def with_networks(model: Model, change: Callable[[Network], Network]) -> Model:
    """The `change` must give every period the same links."""
    network, periods = change(model.network), dict(model.periods)
    for name, period in model.periods.items():
        if period.columns:
            changed = change(model.network_in(name))
            periods[name] = replace(period, columns=differing_columns(changed, network))
    return model.replace(network=network, periods=periods)


def differing_columns(network: Network, usual: Network) -> dict[str, Any]:
    """What a period must say to turn the `usual` network into this one. Where the turns differ,
    it has all its turns under the name `turns`."""
    if network is usual:
        return {}
    columns, shared = link_table(network), link_table(usual)
    for name in shared.keys() - columns.keys():
        columns[name] = np.full(network.num_links, usual_value(name), dtype=shared[name].dtype)
    found = {
        name: values for name, values in columns.items() if not _same(values, shared.get(name))
    }
    turns, usual_turns = (one.turns.rows if one.turns else () for one in (network, usual))
    return found if turns == usual_turns else found | {"turns": network.turns}


def changing_turns(model: Model) -> set[tuple[int, int]]:
    """The pairs of links whose turn is not the same in all periods."""
    found: set[tuple[int, int]] = set()
    for name in (name for name, period in model.periods.items() if "turns" in period.columns):
        usual, special = map(listed_turns, (model.network, model.network_in(name)))
        found |= {pair for pair in usual.keys() | special if usual.get(pair) != special.get(pair)}
    return found


def _same(one: Any, other: Any) -> bool:
    return other is not None and np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
