"""Problems whose options set the states of links, and which the core evaluates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..assignment.routing import Routing
from ..errors import InputError
from ..evaluation.digests import digest, sorted_trips
from ..evaluation.evaluator import Batch, Evaluator
from ..evaluation.objectives import OutcomeEvaluator
from ..evaluation.outcomes import Outcomes, outcomes_of
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..support.arguments import thread_count
from ..support.arrays import Indices
from ..support.pickling import HoldsCore
from ..support.text import listing
from .decisions import Designs, DesignsLike
from .problem import Problem, lasting_evaluator


class DesignSpace(HoldsCore, ABC):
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


class NetworkProblem(Problem):
    """A problem that has a design space, and so checkpoints and maps."""

    space: DesignSpace
    demand: Demand
    year: int | None = None

    @property
    def accuracy(self) -> float:
        # Travel time is off by about the root of the gap, at worst.
        return float(np.sqrt(self.space.gap or 0))

    def outcomes(
        self,
        designs: DesignsLike,
        *,
        keep: Iterable[str] = (),
        period: str | None = None,
        year: int | None = None,
        threads: int | None = None,
    ) -> Outcomes:
        """What traffic does under each row of `designs`, in one period, from one solve for each.

        >>> import roadwright as rw
        >>> roads = rw.Network(from_node=[1], to_node=[2], capacity=900, free_flow_time=6, b=0)
        >>> trips = rw.Demand(origin=[1], destination=[2], volume=[100])
        >>> short = rw.LinkChange("add", 1, 2, capacity=900, free_flow_time=4, b=0)
        >>> problem = rw.ProjectSelection(roads, trips, [rw.Project("Shortcut", 1, [short])])
        >>> out = problem.outcomes([[0], [1]], keep=["flow"])
        >>> out.total_travel_time.tolist(), out.flow.tolist()
        ([600.0, 400.0], [[100.0, 0.0], [0.0, 100.0]])

        Args:
            keep: Any of `flow`, `time`, `class_flow` and `zone_cost`, beside the totals.
            period: Needed if the model has several.
            year: For a programme: the year whose trips and open projects count.
        """
        (states, forecast), batch = self._as_of(designs, year), Batch(thread_count(threads))
        with lasting_evaluator(self) as evaluator:
            if not isinstance(evaluator, OutcomeEvaluator):
                raise InputError(
                    f"outcomes are of traffic under congestion, and in this {type(self).__name__} "
                    "all trips take shortest paths: use evaluate"
                )
            measures = evaluator.equilibria.measures
            asked = measures[0].case.model.scenarios(period=period, year=forecast)
            have = [one.case.scenario for one in measures]
            if not (asked := [scenario for scenario in asked if scenario in have]):
                raise InputError(f"this problem is of the year {self.year}, not of {year}")
            if len(asked) > 1:
                raise InputError(
                    f"the model has {listing(asked, most=12)}: choose with period and year"
                )
            return outcomes_of(evaluator.equilibria, have.index(asked[0]), states, keep, batch)

    def _as_of(self, designs: DesignsLike, year: int | None) -> tuple[Designs, int | None]:
        """The designs of the space that hold in a year, and the forecast year of its trips."""
        return self.decisions.checked(designs), year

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


def once_built(problem: NetworkProblem, designs: Designs) -> Designs:
    """The designs of the problem's space that hold when all that these decide is open."""
    return problem._as_of(designs, None)[0]
