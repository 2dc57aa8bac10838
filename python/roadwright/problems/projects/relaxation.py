"""Lower bounds on all the designs that complete a partial one.

In the relaxed network every undecided project is available: an added link is open, a link to be
closed stays open, and a changed link stands beside the old one, or replaces it if it is better at
every flow. Any completion's flows fit that network, so its system optimum is a bound.

A link that several projects share has too many possible states to list. It stands once, as the best
that it can still become: each of its values is the best that any completion gives it.

Two things tighten it. The solve's link prices show how much the bound must rise without each link,
which gives a cut that is linear in the decisions. And while the undecided projects only improve
links, no completion has a higher Beckmann value than building none of them, with each shared link
as the worst that it can still become. With that `ceiling`, for any weight `w` from 0 to 1 and the
minimum taken over the relaxed network's flows,

    w * travel time >= min(w * travel time + (1 - w) * Beckmann value) - (1 - w) * ceiling

Periods add up. With classes of different size the least travel time is no convex problem, so every
vehicle counts as the smallest. That only lowers times, but the ceilings are then another model's
and are not used. A curve that flattens as it rises leaves no bound but zero.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ... import _core
from ...assignment.link_costs import LinkCosts
from ...design.congested import CongestedSpace, Part
from ...design.decisions import Designs
from ...design.partial import UNDECIDED, built
from ...evaluation.evaluator import Batch
from ...evaluation.link_states import LinkStates
from ...support.arrays import Floats, Indices

Overseer = Callable[[list[bytes], Callable[[Indices, Batch], Floats]], Floats]

# A looser solve costs its excess in the bound, so this is about the share that is given away.
_GAP = 1e-4
# The most that it may be as a share of the saving, which is what a proof is about.
_GAP_OF_SAVING = 1e-2
_KINDS = ("user", "system", "mixed")
# The core reads UNDECIDED as "at its best" on a shared link, and this option as "at its worst".
_AT_WORST = 3


class Cuts(NamedTuple):
    """For each partial design: a completion takes at least `base + Σ loss[project, option]`."""

    base: Floats
    loss: Floats  # by partial design, project and option
    beckmann: Floats  # of the flows that gave the cut


class Relaxation:
    """Solves partial designs, which hold 0, 1 or `UNDECIDED` for each project.

    `overseer` has the solves made, and may count them, limit them or answer from a checkpoint.
    """

    def __init__(self, space: CongestedSpace, overseer: Overseer) -> None:
        self._overseer, self._gap, self._least_gap = overseer, _GAP, space.accuracy.close
        is_shared = space.states[0].is_shared
        # By touch, which is one project's change to a link that it does not share.
        self._project = space.settings[~is_shared, 0].astype(np.intp)
        self._projects = len(space.option_counts)
        self._shares_links = np.isin(np.arange(self._projects), space.settings[is_shared, 0])
        self._periods = [_Period(states) for states in space.states]
        replaces = np.all([period.touches.replaces for period in self._periods], axis=0)
        # By project: whether building it keeps the Beckmann value below the ceiling.
        self.improves = np.bincount(self._project, ~replaces, self._projects) == 0
        # By project: whether building it leaves the relaxed network as it is.
        self.is_assumed = self.improves.copy()
        for shared in (period.shared for period in self._periods if period.shared):
            self.is_assumed &= ~np.array(shared.narrowing(self._projects))
        every = [costs.delays for part in space.parts for costs in (part.links, part.states)]
        every += [states.shared.tabled_delays for states in space.states if states.shared]
        self.has_bounds = all(delays.has_convex_total.all() for delays in every)
        self.has_ceilings = self.has_bounds and len(set(space.parts[0].case.pces)) == 1

    def match_saving(self, before: float, after: float) -> None:
        """From now on, solves closely enough to tell apart designs that save about this much."""
        if 0 < after < before < math.inf:
            share = _GAP_OF_SAVING * (before - after) / after
            self._gap = min(max(share, self._least_gap), _GAP)

    def least(self, partial: Designs) -> Designs:
        """Their Beckmann values are the ceilings, if all that is undecided `improves`."""
        at_worst = (partial == UNDECIDED) & self._shares_links
        return np.where(at_worst, np.uint8(_AT_WORST), built(partial))

    def equilibria(self, partial: Designs) -> tuple[Floats, Floats]:
        """Travel time and Beckmann value near equilibrium. The latter is never too low."""
        solved = self._solve("user", partial, 0, self._gap, math.nan)
        return solved[:, 1], solved[:, 2]

    def cuts(self, partial: Designs, cutoff: float = math.nan) -> Cuts:
        """Cuts from the system optimum; rough ones if it is clearly above or below `cutoff`."""
        if not self.has_bounds:
            nothing = np.zeros(len(partial))
            return Cuts(nothing, np.zeros((len(partial), self._projects, 2)), nothing.copy())
        solved = self._solve("system", partial, 1, self._gap, cutoff)
        losses = self._losses(partial, solved, np.ones(len(partial)))
        return Cuts(solved[:, 0], losses, solved[:, 2])

    def beckmann_cuts(
        self, partial: Designs, cutoff: float, weights: Floats, ceilings: Floats
    ) -> Cuts:
        """Cuts for completions whose Beckmann value is at most their `ceilings`."""
        rest = (1 - weights) * ceilings
        gaps = self._gap * weights
        solved = self._solve("mixed", partial, weights, gaps, weights * cutoff + rest)
        losses = self._losses(partial, solved, weights) / weights[:, None, None]
        return Cuts((solved[:, 0] - rest) / weights, losses, solved[:, 2])

    def _solve(self, kind: str, partial: Designs, *question: Floats | float) -> Floats:
        questions = np.column_stack([np.full(len(partial), q, dtype=np.float64) for q in question])
        # No period can tell alone whether the sum reaches the cutoff.
        questions[:, 2] /= self._periods[0].weight if len(self._periods) == 1 else math.nan

        def solve(rows: Indices, batch: Batch) -> Floats:
            """Three totals, and then the flows of each period."""
            deadline, totals, flows = (
                time.perf_counter() + batch.seconds,
                np.zeros((len(rows), 3)),
                [],
            )
            for period in self._periods:
                limits = deadline - time.perf_counter(), batch.threads
                solved = period.solvers[kind].solve(partial[rows], questions[rows], *limits)
                totals += period.weight * solved[:, :3]
                flows.append(solved[:, 3:])
            return np.hstack([totals, *flows])

        # An answer holds at any gap and cutoff, so design and time weight are all its name.
        names = np.hstack([partial, questions[:, :1].astype("<f8").view(np.uint8)])
        return self._overseer([name.tobytes() for name in names], solve)

    def _losses(self, partial: Designs, solved: Floats, weights: Floats) -> Floats:
        losses, touches = np.zeros((len(partial), self._projects, 2)), len(self._project)
        by_period = np.split(solved[:, 3:], len(self._periods), axis=1)
        by_touch = np.zeros((len(partial), touches, 2))
        for period, flows in zip(self._periods, by_period, strict=True):
            old, new, on_shared = np.split(flows, [touches, 2 * touches], axis=1)
            by_touch += period.weight * period.touches.losses(weights, old, new)
            if period.shared:
                losses += period.weight * period.shared.losses(partial, weights, on_shared)
        np.add.at(losses.swapaxes(0, 1), self._project, by_touch.swapaxes(0, 1))
        return np.where((partial == UNDECIDED)[..., None], losses, 0)


class _Period:
    """The relaxed network of one period. Each touch gets a link of its own, beside the old one."""

    def __init__(self, given: LinkStates) -> None:
        part, is_touch = given.part, ~given.is_shared
        case, links, states = part.case, part.links, part.states[is_touch]
        project, old_link = (given.settings[is_touch, at].astype(np.intp) for at in (0, 2))
        self.shared = given.shared and given.shared.core(case)
        self.touches = _core.Touches(case.by_layer(links[old_link]), case.by_layer(states))
        # The core counts car equivalents.
        self.weight = part.weight / min(case.pces)
        replaces, new_link = self.touches.replaces, len(links) + np.arange(len(old_link))
        settings = [(project, 1, old_link), (project, 1, new_link)]
        settings += [
            (project[replaces], UNDECIDED, old_link[replaces]),
            (project, UNDECIDED, new_link),
        ]
        closing = states.closed()
        relaxed = Part(
            case.changed(
                roads=case.roads.with_twins(old_link), pces=[min(case.pces)] * len(case.pces)
            ),
            LinkCosts.joined(links, closing),
            LinkCosts.joined(closing, states, closing[replaces], states),
        )
        rows = np.vstack([np.column_stack(np.broadcast_arrays(*setting)) for setting in settings])
        options = np.full(len(given.option_counts), _AT_WORST + 1, dtype=np.uint8)
        core = LinkStates(relaxed, options, rows.astype(np.uint32), shared=given.shared).core
        on_shared = given.shared.places if given.shared else old_link[:0]
        watched = np.concatenate([old_link, new_link, on_shared]).astype(np.uint32)
        # Apart, because a system optimum is a poor start for an equilibrium.
        self.solvers = {kind: _core.Relaxer(core, watched) for kind in _KINDS}
