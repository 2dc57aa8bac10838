"""Problems whose options set the states of links, and which the core evaluates."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..assignment.routing import Routing
from ..evaluation.evaluator import Evaluator
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..support.arrays import Indices
from .decisions import Designs
from .problem import Problem


class DesignSpace(ABC):
    """A network with every link that could exist, and the link states that options set.

    Attributes:
        settings: A row (decision, option, link) for each state that an option gives a link. Links
            beyond the network's are turns.
        size: The work of one evaluation, as links times origins.
        gap: That of its tightest equilibria; `None` if traffic takes shortest paths.
    """

    size: int
    gap: float | None = None

    def __init__(self, network: Network, option_counts: Designs, settings: ArrayLike) -> None:
        self.network = network
        self.option_counts = option_counts
        self.settings: NDArray[np.uint32] = np.asarray(settings, dtype=np.uint32).reshape(-1, 3)

    @abstractmethod
    def new_evaluator(self) -> Evaluator: ...

    @abstractmethod
    def fingerprint(self) -> dict[str, str]: ...

    def links_of(self, decision: int, option: int) -> Indices:
        rows = (self.settings[:, :2] == (decision, option)).all(axis=1)
        return np.asarray(self.settings[rows, 2], dtype=np.intp)

    def as_routed(self, model: Model) -> Model:
        """A designed model such that assigning it gives the flows that the objective counts."""
        return model

    def _fingerprint(
        self,
        routing: Routing,
        links: ArrayLike,
        states: ArrayLike,
        costs: ArrayLike,
        tolerance: str,
    ) -> dict[str, str]:
        """Part of the checkpoint format: after any change, stored files look like another's."""
        topology = self.network.topology
        return {
            "network": digest(topology.tail, topology.head, topology.through, links),
            "demand": digest(*sorted_trips(routing)),
            "decisions": digest(self.option_counts, self.settings, states, costs),
            "tolerance": tolerance,
        }

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in self.__dict__.items() if k not in ("core", "cores")}


class NetworkProblem(Problem):
    """A problem that has a design space, and so checkpoints and maps."""

    space: DesignSpace
    demand: Demand
    year: int | None = None

    @property
    def accuracy(self) -> float:
        # Travel time is off by about the root of the gap, at worst.
        return float(np.sqrt(self.space.gap or 0))

    @abstractmethod
    def designed_network(self, design: ArrayLike) -> Network: ...

    def designed_model(self, design: ArrayLike) -> Model:
        """The model under a design, with all its classes and periods."""
        return Model(self.designed_network(design), self.demand)

    def links_of(self, decision: int, option: int) -> Indices:
        """Those of the space's network that an option changes."""
        return self.space.links_of(decision, option)

    def new_evaluator(self) -> Evaluator:
        return self.space.new_evaluator()

    def fingerprint(self) -> dict[str, str]:
        return self.space.fingerprint()


def sorted_trips(routing: Routing) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
    order = np.lexsort((routing.volume, routing.destination, routing.origin))
    return routing.origin[order], routing.destination[order], routing.volume[order]


def digest(*arrays: ArrayLike) -> str:
    hashed = hashlib.sha256()
    for array in arrays:
        # Adding zero turns -0.0 into 0.0.
        numbers = (np.asarray(array, dtype=np.float64) + 0.0).astype("<f8")
        hashed.update(numbers.size.to_bytes(8, "little"))
        hashed.update(numbers.tobytes())
    return hashed.hexdigest()
