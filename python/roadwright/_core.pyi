# The Rust core. Nodes and links are positions from zero. Zero threads means all cores.

from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from .assignment.cases import ClassTrips
from .assignment.link_costs import LinkCosts
from .assignment.warm_start import Start
from .model.delays import Delays

_Floats: TypeAlias = NDArray[np.float64]
_Positions: TypeAlias = NDArray[np.uint32]
_Options: TypeAlias = NDArray[np.uint8]

__all__ = [
    "ChargeModel",
    "CongestedEvaluator",
    "CongestedModel",
    "Dual",
    "Graph",
    "LinkEdits",
    "Overflow",
    "Relaxer",
    "SharedLinks",
    "ShortestPathEvaluator",
    "ShortestPathModel",
    "Solution",
    "Stopped",
    "Stranded",
    "Topology",
    "Touches",
    "Traffic",
    "__version__",
    "by_capacity",
    "closed",
    "congestible",
    "convex_total",
    "read_columns",
    "times",
]

__version__: str

class Overflow(Exception): ...
class Stopped(Exception): ...
class Stranded(Exception): ...

def closed(delays: Delays) -> NDArray[np.bool_]: ...
def congestible(delays: Delays) -> NDArray[np.bool_]: ...
def convex_total(delays: Delays) -> NDArray[np.bool_]: ...
def times(delays: Delays, flows: _Floats) -> _Floats: ...
def by_capacity(delays: Delays, flows: _Floats) -> _Floats: ...

@final
class Graph:
    def __new__(cls, tail: _Positions, head: _Positions, through: NDArray[np.bool_]) -> Self: ...
    def distances(
        self, costs: _Floats, origins: _Positions, destinations: _Positions, threads: int
    ) -> _Floats: ...
    def route(self, costs: _Floats, origin: int, destination: int) -> _Positions | None: ...

@final
class Topology:
    def __new__(cls, graph: Graph, zones: _Positions, threads: int) -> Self: ...

@final
class Solution:
    def flow(self) -> _Floats: ...
    def vehicles(self) -> _Floats: ...
    def time(self) -> _Floats: ...
    @property
    def total_travel_time(self) -> float: ...
    @property
    def beckmann(self) -> float: ...
    @property
    def relative_gap(self) -> float: ...
    @property
    def excess(self) -> float: ...
    @property
    def iterations(self) -> int: ...
    @property
    def has_routes(self) -> bool: ...
    # Vehicles by class and link, and how far they had to be scaled to meet the links' flows.
    def class_flows(self, threads: int) -> tuple[_Floats, float]: ...
    # By class: its trips between zones, and their least costs in all.
    def class_totals(self, threads: int) -> list[tuple[float, float]]: ...
    # By class: origins, destinations and trips of those that use a chosen link, and their flows.
    def select(
        self, chosen: NDArray[np.bool_], threads: int
    ) -> list[tuple[_Positions, _Positions, _Floats, _Floats]]: ...
    # By origin, column and destination.
    def skims(
        self, layer: int, zones: _Positions, columns: list[_Floats], threads: int
    ) -> _Floats: ...
    # By capacity, free-flow time and toll.
    def sensitivity(
        self, toll_weights: list[float], threads: int
    ) -> tuple[_Floats, _Floats, _Floats]: ...

@final
class Traffic:
    # `turns` is the range of the links that stand for turns.
    def __new__(
        cls, topology: Topology, classes: list[ClassTrips], turns: tuple[int, int]
    ) -> Self: ...
    def stranded(self, layer: int, costs: _Floats) -> list[tuple[int, int]]: ...
    def assign(
        self,
        links: LinkCosts,
        *,
        algorithm: str,
        system: bool,
        gap: float,
        max_iterations: int,
        seconds: float,
        start: Solution | Start | None,
        threads: int,
        progress: Callable[[float], object] | None,
    ) -> Solution: ...

@final
class CongestedModel:
    # `settings` has a row (decision, option, link) for each row of `states`.
    def __new__(
        cls,
        traffic: Traffic,
        links: LinkCosts,
        option_counts: _Options,
        settings: _Positions,
        states: LinkCosts,
        shared: SharedLinks | None = None,
    ) -> Self: ...

@final
class LinkEdits:
    COLUMNS: ClassVar[list[str]]
    # Both tables are by row and column. An edit has NaN where it leaves a value alone.
    def __new__(cls, today: _Floats, edits: _Floats, first_multiplied: int) -> Self: ...
    # A row for each of `links`, after the next `counts[row]` of `edits`.
    def combined(self, links: _Positions, counts: _Positions, edits: _Positions) -> _Floats: ...

@final
class SharedLinks:
    # `owners` has (link, decision) for each edit. `pricings` has for each layer its toll factor,
    # its distance factor, the columns (toll, is given) of its own tolls, and that of its ban.
    def __new__(
        cls,
        table: LinkEdits,
        places: list[int],
        owners: list[tuple[int, int]],
        curves: tuple[tuple[tuple[float, float], ...], ...],
        pricings: list[tuple[float, float, list[tuple[int, int]], int]],
    ) -> Self: ...
    # By solve, decision and option. The flows are by solve and shared link.
    def losses(self, partial: _Options, weights: _Floats, flows: _Floats) -> _Floats: ...
    def narrowing(self, decisions: int) -> list[bool]: ...

@final
class Touches:
    def __new__(cls, old: LinkCosts, new: LinkCosts) -> Self: ...
    @property
    def replaces(self) -> NDArray[np.bool_]: ...
    # By solve, touch and option. The flows are by solve and touch, the time weights by solve.
    def losses(self, weights: _Floats, old_flows: _Floats, new_flows: _Floats) -> _Floats: ...

@final
class Relaxer:
    def __new__(cls, model: CongestedModel, watched: _Positions) -> Self: ...
    # `questions` has a row (time weight, gap, cutoff) for each design.
    # A row comes back for each: lower bound, travel time, Beckmann value, watched flows.
    def solve(
        self, designs: _Options, questions: _Floats, seconds: float, threads: int
    ) -> _Floats: ...

@final
class CongestedEvaluator:
    # `zones` are nodes in rising order, and `toll_weights` by class.
    def __new__(
        cls, model: CongestedModel, zones: list[int], toll_weights: list[float]
    ) -> Self: ...
    # As designs are finished, fills their rows of `out`, which begin as NaN: the travel time, a
    # floor under it, the gap, and then the details. Links in place of options are one design.
    # The terms are the gap, the gap of close calls, the best travel time and the ceiling.
    def evaluate(
        self,
        designs: _Options | LinkCosts,
        out: _Floats,
        terms: tuple[float, float, float, float],
        details: list[str],
        seconds: float,
        threads: int,
        poll: Callable[[], object] | None,
    ) -> None: ...
    # The same traffic, whose elastic trips grow or shrink from their costs under this design.
    def anchored(self, design: list[int], gap: float, seconds: float, threads: int) -> Traffic: ...

@final
class ShortestPathModel:
    # `settings` has a row (decision, option, link) for each of `states`, which are link weights.
    def __new__(
        cls,
        graph: Graph,
        origin: _Positions,
        destination: _Positions,
        volume: _Floats,
        weights: _Floats,
        option_counts: _Options,
        settings: _Positions,
        states: _Floats,
        costs: _Floats,
        charged: bool,
    ) -> Self: ...
    @property
    def size(self) -> int: ...
    def evaluate(self, designs: _Options, out: _Floats, seconds: float, threads: int) -> None: ...

@final
class ShortestPathEvaluator:
    def __new__(cls, model: ShortestPathModel) -> Self: ...
    def go_to(self, design: _Options, threads: int) -> float: ...
    def evaluate_moves(
        self,
        design: _Options,
        decisions: NDArray[np.intp],
        options: _Options,
        out: _Floats,
        stop_below: float,
        seconds: float,
        threads: int,
    ) -> None: ...
    def walk(
        self,
        design: _Options,
        decisions: NDArray[np.intp],
        options: _Options,
        slack: _Floats,
        budget: float,
        max_evaluations: int,
        seconds: float,
        threads: int,
    ) -> None: ...
    # The latest walk: last design and value, best design and value, moves done, evaluations.
    def walked(self) -> tuple[_Options, float, _Options, float, int, int]: ...

@final
class Dual:
    @property
    def bound(self) -> float: ...
    @property
    def iterations(self) -> int: ...
    @property
    def reduced(self) -> _Floats: ...
    @property
    def usage(self) -> _Floats: ...

@final
class ChargeModel:
    # Links: tail, head, directed, unit cost, fixed cost. Commodities: origin, destination, volume.
    # States, by link: 0 closed, 1 open, 2 free.
    def __new__(
        cls,
        nodes: int,
        links: _Floats,
        commodities: _Floats,
        budget: float,
        threads: int,
        seconds: float,
    ) -> Self: ...
    @property
    def commodities(self) -> int: ...
    @property
    def fewest_links(self) -> int: ...
    def both_ways(self, seconds: float) -> ChargeModel: ...
    def ascend(
        self, states: _Options, order: _Positions, seconds: float, *, shared: bool = False
    ) -> Dual: ...
    def climb(
        self,
        states: _Options,
        start: Dual,
        goal: float,
        iterations: int,
        least_gain: float,
        seconds: float,
    ) -> Dual: ...
    def usable(
        self, states: _Options, dual: Dual, room: float, seconds: float
    ) -> tuple[_Positions, _Positions]: ...
    # By commodity: level and whether it was routed. By term: commodity, link and weight.
    def cuts(
        self, built: _Floats, seconds: float
    ) -> tuple[_Floats, NDArray[np.bool_], _Positions, _Positions, _Floats]: ...

# By column: numbers, or the distinct cells and the place of each row's among them. Then the rows
# that do not follow the line of the row before, each with its line.
def read_columns(
    text: str, skipped: int, delimiter: int, kinds: str
) -> tuple[list[Any], list[tuple[int, int]]] | None: ...
