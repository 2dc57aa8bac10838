"""What drivers weigh on each link: its delay, and by class a surcharge for toll and length."""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..model.delays import Delays
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..support.arrays import Flags, Floats, Indices
from ..support.messages import warn
from ..support.text import listing
from ..tables.columns import keyword


@dataclass(frozen=True, eq=False)
class LinkCosts:
    """`surcharge` is by link and class, in units of time; infinite where the class is banned."""

    delays: Delays
    surcharge: Floats

    @classmethod
    def joined(cls, *parts: LinkCosts) -> LinkCosts:
        """The first has the curves of all."""
        return cls(
            parts[0].delays.with_each(
                lambda n: np.concatenate([getattr(p.delays, n) for p in parts])
            ),
            np.concatenate([part.surcharge for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.surcharge)

    def __getitem__(self, links: Indices | Flags | slice) -> LinkCosts:
        delays = self.delays.with_each(lambda name: getattr(self.delays, name)[links])
        return LinkCosts(delays, self.surcharge[links])

    @property
    def barred(self) -> Flags:
        """By link and class."""
        return np.asarray(self.delays.closed[:, None] | np.isinf(self.surcharge))

    def of_classes(self, classes: Sequence[int]) -> LinkCosts:
        return LinkCosts(self.delays, self.surcharge[:, classes])

    def with_delays(self, **columns: Floats) -> LinkCosts:
        return replace(self, delays=replace(self.delays, **columns))  # type: ignore[arg-type]

    def closed(self, links: Flags | bool = True) -> LinkCosts:
        """A copy in which these links are closed."""
        times = np.where(links, math.inf, self.delays.free_flow_time)
        return self.with_delays(free_flow_time=times)


class CostWeights:
    """What each class of a model pays, and what time that is worth to it.

    A factor is the model's if it has one, else that of the class's value of time, else its
    demand's, else the network's.
    """

    def __init__(self, model: Model, demand: Mapping[str, Demand]) -> None:
        self.model = model
        self.toll_factors: list[float] = []
        self.distance_factors: list[float] = []
        for name, kind in model.classes.items():
            per_money = kind.value_of_time and model.units.per_hour / kind.value_of_time
            per_length = (per_money and per_money * kind.cost_per_length) or None
            for factor, of_class in (("toll_factor", per_money), ("distance_factor", per_length)):
                others = (getattr(source, factor) for source in (demand[name], model.network))
                given = (getattr(model, factor), of_class, *others)
                getattr(self, f"{factor}s").append(float(next(x for x in given if x is not None)))

    def tolls(self, network: Network) -> Floats:
        """By link and class."""
        tolls = network.toll[:, None].repeat(len(self.toll_factors), axis=1)
        for name, of_class in network.class_tolls.items():
            for at in self.payers(name):
                tolls[:, at] = np.where(np.isnan(of_class), tolls[:, at], of_class)
        return tolls

    def payers(self, name: str) -> list[int]:
        """The classes that pay the toll `toll_<name>`."""
        aliases = self.model.uses.aliases.values()
        return [at for at, known in enumerate(aliases) if name in known or keyword(name) in known]

    def costs(self, network: Network, capacity_factor: float = 1.0) -> LinkCosts:
        tolls = self.tolls(network)
        self._require_values_of_time(tolls)
        with np.errstate(over="ignore"):
            surcharge = tolls * self.toll_factors + network.length[:, None] * self.distance_factors
        # An overflow must not pass for a ban.
        surcharge = np.minimum(surcharge, sys.float_info.max)
        if "allowed_uses" in network.columns:
            uses = self.model.uses
            for at, name in enumerate(self.model.classes):
                surcharge[~uses.allowed(network.allowed_uses, name), at] = math.inf
        return LinkCosts(Delays.of(network, capacity_factor), surcharge)

    def _require_values_of_time(self, tolls: Floats) -> None:
        model = self.model
        if model.toll_factor is None and (len(model.classes) > 1 or not model.is_plain):
            for name, factor, paid in zip(model.classes, self.toll_factors, tolls.T, strict=True):
                if not factor and paid.any():
                    raise InputError(
                        f"there are tolls, so the class {name} needs a value_of_time. To leave "
                        "tolls out, give --toll-factor 0 (in Python, toll_factor=0)"
                    )

    def baked(self, network: Network, demand: Demand) -> tuple[Network, Demand]:
        """A plain model's network and demand, which now carry these factors themselves."""
        factors = {"toll_factor": self.toll_factors[0], "distance_factor": self.distance_factors[0]}
        network, demand = copy.copy(network), copy.copy(demand)
        for name, factor in factors.items():
            setattr(network, name, factor)
            setattr(demand, name, None if getattr(demand, name) is None else factor)
        return network, demand


def warn_of_unknown_uses(model: Model, network: Network) -> None:
    if "allowed_uses" in network.columns:
        model.uses.warn_of_unknown(network.allowed_uses, told=model.network.journal.warnings)
    claimed = set().union(*model.uses.aliases.values()) if network.class_tolls else set()
    if unpaid := [f"toll_{c}" for c in network.class_tolls if not {c, keyword(c)} & claimed]:
        warn(
            f"{listing(unpaid)}: no class of that name pays it; "
            f"the classes are {listing(model.classes)}"
        )
