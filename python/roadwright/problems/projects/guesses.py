"""What each project is likely to do, from a single equilibrium. These guide; nothing rests on them.

A change to an open link counts as its change in cost at today's flow, times the link's
sensitivity. A link that opens counts by what it saves the trips that would find it shorter.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ... import _core
from ...assignment.link_costs import LinkCosts
from ...assignment.routing import core_graph
from ...design.congested import CongestedSpace
from ...design.decisions import Designs
from ...evaluation.link_states import LinkStates
from ...support.arrays import Floats, Indices
from .shortcuts import Shortcuts

# Sensitivities need the right routes in use, but not their exact flows.
_GAP = 1e-5
_MOST_ROUNDS = 60


def first_order_savings(space: CongestedSpace, design: Designs, threads: int) -> Floats:
    """By project: about how the objective changes if it alone is built, or no longer built."""
    return Guesser(space.states, threads)(design)


class Guesser:
    """As `first_order_savings`, for one design after another: each starts from the last."""

    def __init__(self, periods: Sequence[LinkStates], threads: int) -> None:
        self._periods = [_Period(states, threads) for states in periods]

    def __call__(self, design: Designs, seconds: float = math.inf) -> Floats:
        each = seconds / len(self._periods)
        changes = (period.part.weight * period.changes(design, each) for period in self._periods)
        return np.asarray(sum(changes))


class _Period:
    def __init__(self, states: LinkStates, threads: int) -> None:
        self.part, self._states, self._threads = states.part, states, threads
        self._project, _, self._link = states.settings.T.astype(np.intp)
        self._solution: _core.Solution | None = None
        # By project: what its new links would have saved, when it was last not built.
        self._opening = np.zeros(len(states.option_counts))

    def changes(self, design: Designs, seconds: float) -> Floats:
        case, is_built = self.part.case, design[self._project] != 0
        costs, new = self._costs(design)
        with suppress(_core.Stranded):
            solution = self._solution = case.traffic.assign(
                case.by_layer(costs),
                algorithm="paths",
                system=False,
                gap=_GAP,
                max_iterations=_MOST_ROUNDS,
                seconds=seconds,
                start=self._solution,
                threads=self._threads,
                progress=None,
            )
            old = costs[self._link]
            opens = old.barred & ~new.barred
            by_touch = self._of_open_links(solution, old, new)
            # Giving up a new link costs what building it was expected to save.
            by_touch[is_built & (new.barred & ~old.barred).any(axis=1)] = 0
            self._opening[design == 0] = self._of_new_links(solution, costs, new, opens)[
                design == 0
            ]
            on_links = np.bincount(self._project, by_touch, len(design))
            return np.asarray(on_links + np.where(design, self._opening, -self._opening))
        return np.zeros(len(design))

    def _costs(self, design: Designs) -> tuple[LinkCosts, LinkCosts]:
        """Of all links under a design; and by touch, of its link if its project were reversed."""
        (case, links, states), shared = self.part, self._states.shared
        every, is_built = LinkCosts.joined(links, states), design[self._project] != 0
        rows, built = np.arange(len(links)), len(links) + np.arange(len(self._link))
        rows[self._link[is_built]] = built[is_built]
        reversed_rows = np.where(is_built, self._link, built)
        if shared is not None:
            touches = self._states.is_shared
            rows[shared.places] = len(every) + np.arange(len(shared.places))
            reversed_rows[touches] = len(every) + len(shared.places) + np.arange(touches.sum())
            pairs = self._link[touches], self._project[touches]
            more = shared.costs(case, design), shared.costs_if_reversed(case, design, *pairs)
            every = LinkCosts.joined(every, *more)
        return every[rows], every[reversed_rows]

    def _of_open_links(self, solution: _core.Solution, old: LinkCosts, new: LinkCosts) -> Floats:
        """By touch."""
        flow, classes = solution.flow()[self._link], old.surcharge.shape[1]
        rerouting = solution.sensitivity([1.0] * classes, self._threads)[2][self._link]
        before, after = old.delays.times(flow), new.delays.times(flow)
        with np.errstate(all="ignore"):
            delay, later = before - old.delays.empty_times, after - new.delays.empty_times
            # Traffic leaves a link that gets much worse, so its delay grows less than it would.
            growth = np.where(
                (later > delay) & (delay > 0), delay * np.log(later / delay), later - delay
            )
            time = new.delays.empty_times - old.delays.empty_times + growth
            # A detour is taken to be as long again as the link that closes.
            closing = (new.barred & ~old.barred).mean(axis=1) * before
            surcharge = np.nan_to_num(new.surcharge - old.surcharge, posinf=0, neginf=0).mean(
                axis=1
            )
            time = np.where(np.isfinite(time), time, 0) + np.where(closing > 0, closing, 0)
        vehicles = solution.vehicles()[self._link]
        return np.where(flow > 0, (vehicles + rerouting) * time + rerouting * surcharge, 0)

    def _of_new_links(
        self, solution: _core.Solution, costs: LinkCosts, new: LinkCosts, opens: np.ndarray
    ) -> Floats:
        """By project: the time saved. `opens` is by touch and class."""
        case, saved = self.part.case, np.zeros(len(self._opening))
        topology = case.roads.topology
        for layer in set(case.layers):
            members = [at for at, number in enumerate(case.layers) if number == layer]
            touches: Indices = np.flatnonzero(opens[:, members[0]])
            if not len(touches):
                continue
            shortcuts = Shortcuts(
                core_graph(topology),
                solution.time() + costs.surcharge[:, members[0]],
                [case.routings[at] for at in members],
                (topology.tail[self._link[touches]], topology.head[self._link[touches]]),
                self._threads,
            )
            for project in np.unique(self._project[touches]).tolist():
                links = np.flatnonzero(self._project[touches] == project)
                opened = new[touches[links]].of_classes(members[:1])
                saved[project] += shortcuts.saving(links, opened)
        return saved
