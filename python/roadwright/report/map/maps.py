"""Maps of traffic, designs and zones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...assignment.result import Equilibrium
from ...design.problem import Problem
from ...errors import InputError
from ...model.network import Network
from ...model.units import Units
from ...studies.before_after import BeforeAfter, before_after
from ...studies.traffic import Traffic
from ...support.arguments import require_type
from ...support.arrays import Floats
from ..style import BLUE, FAINT, GREY, add_legend, axes, line_key, outline_key
from .atlas import letter
from .drawing import Canvas, road_flows
from .labels import letter_roads, name_nodes, name_roads, name_zones
from .layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_A_KEY = 26


def plot_assignment(network: Network, equilibrium: Equilibrium, *, ax: Axes | None = None) -> Axes:
    """A map on which width shows flow, and colour the delay over free-flow time.

    >>> import roadwright as rw
    >>> from matplotlib.figure import Figure
    >>> network = rw.Network(from_node=[1, 2], to_node=[2, 3], capacity=900, free_flow_time=4)
    >>> found = rw.assign(network, rw.Demand(origin=[1], destination=[3], volume=[1000]))
    >>> ax = rw.report.plot_assignment(network, found, ax=Figure().subplots())
    """
    traffic = traffic_of(network, equilibrium)
    return draw_traffic(Canvas(axes(ax), Layout(network)), traffic)


def plot_design(problem: Problem, design: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The same map for a design, with its decisions marked and named. Solves its traffic."""
    change = before_after(problem, design)
    ax = draw_change(Canvas(axes(ax), Layout(change.full)), change, letters_of(change))
    name_projects(ax, change)
    return ax


def plot_zones(problem: Problem, design: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """A map of how a design changes the mean time of the trips from each zone."""
    change = before_after(problem, design)
    return draw_zones(Canvas(axes(ax), Layout(change.full)), change)


def traffic_of(network: Network, equilibrium: Equilibrium) -> Traffic:
    require_type("network", network, Network)
    require_type("equilibrium", equilibrium, Equilibrium)
    if len(equilibrium.flow) != network.num_links:
        raise InputError(
            f"the equilibrium has {len(equilibrium.flow):,} links but the network "
            f"{network.num_links:,}: give the network that was assigned"
        )
    return Traffic(network, equilibrium.flow, equilibrium.time)


def letters_of(change: BeforeAfter) -> list[str]:
    """Projects have names that need a key. Links and streets are named by their ends."""
    has_key = change.problem.wording.lettered and len(change.names) <= _MOST_IN_A_KEY
    return [letter(number) * has_key for number in range(len(change.names))]


def draw_traffic(canvas: Canvas, traffic: Traffic) -> Axes:
    canvas.traffic(traffic)
    canvas.arrows(traffic)
    return finished(canvas, traffic.network.units, flows_of(canvas, traffic))


def draw_change(canvas: Canvas, change: BeforeAfter, letters: Sequence[str]) -> Axes:
    """The traffic after, with the parts of the change outlined and lettered."""
    traffic = change.after
    roads, remaining = canvas.layout.roads(change.full), road_flows(canvas.layout, traffic)[0]
    by_decision = [np.unique(roads[links]) for links in change.links]
    chosen = np.concatenate([roads[:0], *by_decision])
    canvas.traffic(traffic, chosen=chosen)
    if len(chosen):
        key = outline_key() if traffic.is_congestible else line_key(BLUE)
        canvas.key.append((key, change.problem.wording.marked))
    if len(closed := np.setdiff1d(chosen, remaining)):
        canvas.lines(closed, BLUE, 1.5, 4, linestyles=":")
        canvas.key.append((line_key(BLUE, 1.5, linestyle=":"), "Closed"))
    existing = canvas.layout.roads(traffic.network)
    if len(unbuilt := np.setdiff1d(roads, np.union1d(existing, chosen))):
        canvas.lines(unbuilt, FAINT, 0.8, 1, linestyles="--")
        canvas.key.append((line_key(FAINT, 1.2, linestyle="--"), "Not built"))
    canvas.arrows(traffic, chosen)
    letter_roads(
        canvas, {letter: part for letter, part in zip(letters, by_decision, strict=True) if letter}
    )
    return finished(canvas, change.model.units, flows_of(canvas, traffic))


def name_projects(ax: Axes, change: BeforeAfter) -> None:
    pairs = zip(letters_of(change), change.names, strict=True)
    if names := [(line_key("none"), f"{letter}  {name}") for letter, name in pairs if letter]:
        add_legend(ax, names, loc="upper left", bbox_to_anchor=(1, 1), handlelength=0)


def zone_changes(change: BeforeAfter) -> Floats:
    """By zone: the change in mean trip time, in per cent; NaN where there is none to tell."""
    before, after = change.zone_means
    known = np.isfinite(before) & np.isfinite(after) & (before > 0)
    return np.asarray(
        100 * np.divide(after, before, out=np.full(len(known), np.nan), where=known) - 100
    )


def draw_zones(canvas: Canvas, change: BeforeAfter) -> Axes:
    canvas.lines(road_flows(canvas.layout, change.after)[0], FAINT, 0.25 * canvas.widest, 1)
    shifts, trips = zone_changes(change), change.pairs.trips_out
    shown = np.flatnonzero(~np.isnan(shifts))
    shown = shown[np.argsort(abs(shifts[shown]), kind="stable")]
    largest = float(np.clip(20_000 / (len(shown) + 1), 40, 420))
    # A few extreme zones must not bleach all the others.
    reach = max(
        float(np.quantile(abs(shifts[shown]), 0.96, method="higher")) if len(shown) else 0, 0.01
    )
    x, y = canvas.layout.of(change.pairs.nodes[shown]).T
    dots = canvas.ax.scatter(
        x,
        y,
        s=largest * (0.15 + 0.85 * trips[shown] / (trips.max(initial=0) or 1)),
        c=shifts[shown],
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        edgecolors=GREY,
        linewidths=0.5,
        zorder=2,
    )
    name_zones(canvas, change.pairs.zones[shown].tolist(), np.column_stack([x, y]))
    bar = canvas.ax.figure.colorbar(
        dots,
        cax=canvas.ax.inset_axes((0.15, -0.05, 0.7, 0.025)),
        orientation="horizontal",
        extend="both",
    )
    bar.set_label("Change in mean trip time, % (blue is quicker)", fontsize=9)
    bar.ax.tick_params(labelsize=9)
    return canvas.ax


def flows_of(canvas: Canvas, traffic: Traffic) -> Floats:
    """By link of the layout."""
    flow = np.zeros(canvas.layout.network.num_links)
    flow[canvas.layout.links(traffic.network)] = traffic.flow
    return flow


def finished(canvas: Canvas, units: Units, flow: Floats | None) -> Axes:
    """The roads with most `flow`, which is by link, are named."""
    name_roads(canvas, np.zeros(0, np.intp), flow, inset=0.07)
    canvas.scale_bar(units)
    name_nodes(canvas)
    if canvas.key:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "columnspacing": 1.2}
        is_wordy = max(len(text) for _, text in canvas.key) > 24
        columns = 2 if is_wordy else 4 if len(canvas.key) > 6 else 3
        add_legend(canvas.ax, canvas.key, ncols=columns, **below)
    return canvas.ax
