"""Designs scored by demand-weighted shortest distance."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from numpy.typing import ArrayLike

from .. import _core
from ..assignment.routing import Routing
from ..evaluation.evaluator import Batch
from ..model.delays import open_times
from ..model.model import Model
from ..support.arrays import Floats
from .decisions import Decisions, Designs
from .move_evaluator import MoveEvaluator, Walked
from .moves import Moves
from .space import DesignSpace


class ShortestPathSpace(DesignSpace):
    """`weights` holds each link's weight where no option sets it, `inf` if it is closed, and
    `states` a weight for each setting. With `charged`, the objective includes the design's cost.
    """

    def __init__(
        self,
        routing: Routing,
        decisions: Decisions,
        weights: Floats,
        settings: ArrayLike,
        states: Floats,
        *,
        charged: bool = False,
    ) -> None:
        super().__init__(routing.network, decisions.option_counts, settings)
        self.routing = routing
        self.costs = decisions.costs
        self.weights = weights
        self.states = states
        self.charged = charged
        self.size = self.core.size

    @cached_property
    def core(self) -> _core.ShortestPathModel:
        return _core.ShortestPathModel(
            self.routing.graph(),
            self.routing.origin,
            self.routing.destination,
            self.routing.volume,
            self.weights,
            self.option_counts,
            self.settings,
            self.states,
            self.costs,
            self.charged,
        )

    def new_evaluator(self) -> ShortestPathEvaluator:
        return ShortestPathEvaluator(self)

    def fingerprint(self) -> dict[str, str]:
        costs = self.costs if self.charged else ()
        return self._fingerprint(self.routing, self.weights, self.states, costs, "exact")

    def as_routed(self, model: Model) -> Model:
        network = model.network
        fixed = {"free_flow_time": open_times(network), "b": 0, "delay_function": "", "turns": None}
        return model.replace(network=network.replace(**fixed), toll_factor=0, distance_factor=0)


class ShortestPathEvaluator(MoveEvaluator):
    """Keeps the shortest-path trees of the last design, and repairs them for the next."""

    def __init__(self, space: ShortestPathSpace) -> None:
        self.space = space
        self.core = _core.ShortestPathEvaluator(space.core)

    def evaluate(self, designs: Designs, values: Floats, batch: Batch) -> None:
        with suppress(_core.Stopped):
            self.space.core.evaluate(designs, values, batch.seconds, batch.threads)

    def go_to(self, design: Designs, batch: Batch) -> float:
        return self.core.go_to(design, batch.threads)

    def evaluate_moves(
        self, design: Designs, moves: Moves, values: Floats, stop_below: float, batch: Batch
    ) -> None:
        with suppress(_core.Stopped):
            self.core.evaluate_moves(
                design,
                moves.decisions,
                moves.options,
                values,
                stop_below,
                batch.seconds,
                batch.threads,
            )

    def walk(
        self, design: Designs, moves: Moves, slack: Floats, max_evaluations: int, batch: Batch
    ) -> None:
        limits = (max_evaluations, batch.seconds, batch.threads)
        with suppress(_core.Stopped):
            self.core.walk(design, moves.decisions, moves.options, slack, batch.budget, *limits)

    def walked(self) -> Walked:
        return Walked(*self.core.walked())
