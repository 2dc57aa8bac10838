"""The amount of an effect, such as crashes or CO2, from the vehicles and speeds on the links."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..errors import InputError
from ..model.effects import Rate, rates_by_class
from ..model.network import Network
from ..model.units import time_per_unit
from ..support.arrays import Designs, Floats
from ..support.messages import and_more
from ..tables.sheet import nearest
from .digests import digest, joint_digest
from .edit_table import effect_multipliers
from .link_states import LinkStates, LinkValues


class EffectRates:
    """One effect in one period.

    Attributes:
        rates: By class.
        outcome: The name under which its amount is stored. It changes with any rate.
    """

    def __init__(self, name: str, states: LinkStates, lengths: LinkValues) -> None:
        model, self._name, self._lengths = states.case.model, name, lengths
        self.rates = rates_by_class(name, model.effects[name], list(model.classes))
        self._multipliers = states.values(partial(effect_multipliers, effect=name))
        self._columns = {
            rate: self._column(states, rate) for rate in self.rates if isinstance(rate, str)
        }
        self.has_curves = any(isinstance(rate, tuple) for rate in self.rates)
        self._speed_factor = self._speed_unit(states) if self.has_curves else 1.0
        if not lengths.any():
            raise InputError(
                f"effects.{name}: a rate is for each unit of length, but the links have no lengths"
            )
        parts = (self._columns[r].digest if isinstance(r, str) else digest(r) for r in self.rates)
        whole = joint_digest(self._multipliers.digest, digest(self._speed_factor), *parts)
        self.outcome = f"effect {name} {whole[:12]}"

    def amounts(
        self, designs: Designs, vehicles: Floats, members: list[int], times: Floats | None
    ) -> Floats:
        """By design. `vehicles` is by design, by the classes that are `members`, and by link."""
        lengths, rates = self._lengths.under(designs), [self.rates[at] for at in members]
        weights, totals = lengths * self._multipliers.under(designs), np.zeros(len(designs))
        for rate in dict.fromkeys(rates):
            alike = vehicles[:, [other == rate for other in rates]].sum(axis=1)
            totals += (alike * weights * self._rate(rate, designs, lengths, times)).sum(axis=1)
        return totals

    def _rate(
        self, rate: Rate, designs: Designs, lengths: Floats, times: Floats | None
    ) -> Floats | float:
        if isinstance(rate, str):
            return np.nan_to_num(self._columns[rate].under(designs))
        if not isinstance(rate, tuple):
            return rate
        assert times is not None
        speeds = self._speed_factor * lengths / np.maximum(times, np.finfo(np.float32).tiny)
        return np.asarray(np.interp(speeds, *np.transpose(rate)))

    def _column(self, states: LinkStates, column: str) -> LinkValues:
        """A link that no vehicle can drive any way on needs no rate."""
        network, place = states.case.network, f"effects.{self._name}"
        if column not in network.attributes:
            raise InputError(
                f"{place}: the rate is the column {column}, which neither the links nor the lookup "
                f"have{nearest(column, [*network.attributes, *network.spare_columns])}"
            )
        is_open = ~states.part.links.barred[: network.num_links].all(axis=1)
        lacking = np.isnan(_attribute(network, column)) & (network.length > 0) & is_open
        if (built := states.built) is not None:
            is_driven = (built.length > 0) & np.isfinite(built.free_flow_time)
            lacking[
                states.settings[: built.num_links, 2][
                    np.isnan(_attribute(built, column)) & is_driven
                ]
            ] = True
        if lacking.any():
            raise InputError(
                f"{place}: {network.describe_link(int(lacking.argmax()))}{and_more(lacking.sum())} "
                f"has no {column}. Give one in the links, the lookup or the project, or 0 for none"
            )
        for links in (network, states.built or network):
            if (_attribute(links, column) < 0).any():
                raise InputError(f"{place}: the column {column} has a rate below 0")
        return states.values(partial(_attribute, column=column))

    def _speed_unit(self, states: LinkStates) -> float:
        """What turns a length over a time into the model's unit of speed."""
        units = states.case.model.units
        if units.length is None or units.speed is None:
            raise InputError(
                f"effects.{self._name}: its rate depends on speed, so the model's units must give "
                "length and speed"
            )
        return time_per_unit(units.time, units.length, units.speed)


def _attribute(network: Network, column: str) -> Floats:
    return np.asarray(network.attributes.get(column, np.full(network.num_links, np.nan)))
