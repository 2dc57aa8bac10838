"""Tabu search after Drezner and Salhi, for the decisions of any problem."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np

from ..design.decisions import Designs
from ..design.moves import Moves
from ..design.result import shifted
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search
from ..support.arguments import one_of, whole_number
from ..support.arrays import Floats
from .neighbourhood import Neighbourhood
from .starts import starting_design
from .tabu_list import TabuList

# The moves after a best design, or after a return to it, that go on the forbidden list.
_FORBIDDEN_PER_VISIT = 2
# A descent may end after two iterations, which says nothing of how hard the problem is.
_PUBLISHED_FLOOR = 200


@dataclass(frozen=True, kw_only=True)
class Tabu(Method):
    """Descends greedily, then takes the best move that does not undo a recent one.

    Moves are scanned in a circle from a random decision, and the first that beats the best
    design is taken at once, tabu or not.

    Args:
        tenure: How long a move stays tabu. `fixed`: `max_tenure`. `alternating`: the two limits
            in turn. `varying`: one less after a step up, one more after a step down.
            `diversifying`: as `varying`, and at `min_tenure` the search returns to its best
            design and must leave it by another way.
        min_tenure: By default 5 % of the single moves, and at least 3.
        max_tenure: By default 10 % of the single moves, and at least 10; with fewer than 40
            moves, a quarter of them and at least 6.
        starts: The number of greedy descents.
        start_from: Search on from `each` descent, or from the `best` for `starts` times as long.
        iterations: For each start. By default as many as the descent took.
        min_iterations: The least that this default may be.
        patience: Go on beyond that until this many iterations in a row bring no new best.
        keep_list: Keep the tabu list at a new best design, and from the descent.
    """

    tenure: Literal["fixed", "alternating", "varying", "diversifying"] = "alternating"
    min_tenure: int | None = None
    max_tenure: int | None = None
    starts: int = 1
    start_from: Literal["each", "best"] = "each"
    iterations: int | None = None
    min_iterations: int = 0
    patience: int = 100
    keep_list: bool = False

    def __post_init__(self) -> None:
        one_of("tenure", self.tenure, ("fixed", "alternating", "varying", "diversifying"))
        one_of("start_from", self.start_from, ("each", "best"))
        whole_number("starts", self.starts, at_least=1)
        whole_number("min_iterations", self.min_iterations)
        whole_number("patience", self.patience)
        if not isinstance(self.keep_list, bool):
            raise InputError(f"keep_list must be True or False, not {self.keep_list!r}")
        if self.iterations is not None:
            whole_number("iterations", self.iterations)
        if self.min_tenure is not None:
            whole_number("min_tenure", self.min_tenure, at_least=1)
            if self.tenure == "fixed":
                raise InputError("a fixed tenure is set by max_tenure alone, not by min_tenure")
        if self.max_tenure is not None:
            least = 1 if self.tenure == "fixed" else (self.min_tenure or 1) + 1
            whole_number("max_tenure", self.max_tenure, at_least=least)

    def run(self, search: Search) -> None:
        start = starting_design(search)
        tallies: list[_Tally] = []

        def descended() -> _Trajectory:
            trajectory = _Trajectory(self, search, start)
            tallies.append(trajectory.tally)
            return trajectory.descend()

        try:
            descents = (descended() for _ in range(self.starts))
            if self.start_from == "best":
                min(descents, key=lambda descent: descent.value).explore(self.starts)
            else:
                for descent in descents:
                    descent.explore(1)
        finally:
            for number, tally in enumerate(tallies, 1):
                search.record("starts", start=number, **asdict(tally))

    def _tenures(self, moves: int) -> tuple[int, int]:
        # A tenth of few moves is too short to leave a valley, and ten of very few is most of them.
        floor = min(max(6, moves // 4), 10)
        longest = self.max_tenure or max(floor, round(0.1 * moves), (self.min_tenure or 0) + 1)
        return self.min_tenure or min(max(3, round(0.05 * moves)), longest - 1), longest


def published(tenure: Literal["fixed", "alternating", "varying", "diversifying"]) -> Tabu:
    """A run of the paper's tables: a descent, then as many tabu iterations, but with a floor."""
    return Tabu(tenure=tenure, min_iterations=_PUBLISHED_FLOOR, patience=0)


@dataclass
class _Tally:
    """The measures of the paper's table 1, for one start."""

    descent_objective: float
    objective: float
    descent_iterations: int = 0
    tabu_iterations: int = 0


class _Trajectory:
    """The search from one start."""

    def __init__(self, settings: Tabu, search: Search, start: Designs) -> None:
        self.settings = settings
        self.search = search
        self.neighbourhood = Neighbourhood(search)
        self.shortest, self.longest = settings._tenures(self.neighbourhood.size)
        self.tabu = TabuList(search.problem)
        self.design, self.value = start, search.value(start)
        self.tally = _Tally(self.value, self.value)
        self._note_best()

    def descend(self) -> _Trajectory:
        """The greedy heuristic (section 2)."""
        while True:
            improved = self._improve(*self._scan())
            self.tally.descent_iterations += 1
            self.tally.descent_objective = self.value
            if not improved:
                return self

    def explore(self, times: int) -> None:
        """The tabu iterations (section 3.1.3)."""
        given = self.settings.iterations
        usual = max(self.tally.descent_iterations, self.settings.min_iterations)
        planned = times * (usual if given is None else given)
        iteration = fruitless = 0
        while iteration < planned or fruitless < self.settings.patience:
            iteration, fruitless = iteration + 1, fruitless + 1
            if self.settings.tenure == "alternating":
                self.tenure = self.shortest if iteration % 2 else self.longest
            moves, values = self._scan()
            self.tally.tabu_iterations += 1
            if self._improve(moves, values):
                fruitless = 0
            elif (row := self._best_admissible(moves, values)) is not None:
                self._step_aside(moves.made(self.design, row), float(values[row]))
            else:
                return

    def _scan(self) -> tuple[Moves, Floats]:
        moves = self.neighbourhood.around(self.design)
        return moves, self.search.evaluate_moves(self.design, moves, stop_below=self.to_beat)

    def _improve(self, moves: Moves, values: Floats) -> bool:
        """Takes the move at which the scan stopped, if it gives a new best design."""
        if not len(values) or values[-1] >= self.to_beat:
            return False
        self._step(moves.made(self.design, len(values) - 1), float(values[-1]))
        self._note_best()
        return True

    def _note_best(self) -> None:
        self.best, self.to_beat = (
            (self.design, self.value),
            shifted(self.value, -self.search.resolution),
        )
        self.tally.objective = self.value
        self.tenure, self.to_forbid = self.longest, _FORBIDDEN_PER_VISIT
        self.tabu.forbid_nothing()
        if not self.settings.keep_list:
            self.tabu.empty()

    def _best_admissible(self, moves: Moves, values: Floats) -> int | None:
        # A design that strands demand is only ever entered from another such design.
        usable = np.isfinite(values) | math.isinf(self.value)
        if not usable.any():
            return None
        if (permitted := usable & ~self.tabu.forbids(moves)).any():
            usable = permitted
        else:
            self.tabu.forbid_nothing()
        # Where every move is tabu, the one that has been so for longest is freed.
        ages = np.where(usable, self.tabu.ages(self.design, moves), -1)
        rows = np.flatnonzero(ages >= min(self.tenure + 1, ages.max()))
        return int(rows[values[rows].argmin()])

    def _step_aside(self, design: Designs, value: float) -> None:
        """A step that gives no new best design (sections 4.4.2 and 4.5)."""
        diversifying = self.settings.tenure == "diversifying"
        if diversifying and self.to_forbid:
            self.to_forbid -= 1
            self.tabu.forbid(self.design, design)
        if diversifying or self.settings.tenure == "varying":
            margin = self.search.resolution
            fell, rose = value < shifted(self.value, -margin), value > shifted(self.value, margin)
            self.tenure = min(max(self.tenure + fell - rose, self.shortest), self.longest)
        self._step(design, value)
        if diversifying and self.tenure == self.shortest:
            self.design, self.value = self.best
            self.tenure, self.to_forbid = self.longest, _FORBIDDEN_PER_VISIT
            self.tabu.empty()

    def _step(self, design: Designs, value: float) -> None:
        self.tabu.record(self.design, design)
        self.design, self.value = design, value
