"""Charts of a search, a sweep and a comparison."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...design.result import Progress, Result
from ...studies import Comparison, Sweep
from ...support.arguments import one_of, require_type
from ..quantities import Measure
from ..style import BLUE, FAINT, GREY, RED, add_legend, axes, label, typeset

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_EFFORTS = {"evaluations": "Designs evaluated", "seconds": "Seconds"}
_MARKERS = "osD^vP*Xph<>"


def plot_progress(result: Result, *, effort: str = "evaluations", ax: Axes | None = None) -> Axes:
    """The best objective and the lower bound against `evaluations` or `seconds`."""
    require_type("result", result, Result)
    ax = chart(ax, _EFFORTS[one_of("effort", effort, _EFFORTS)], "Objective")
    end = Progress(result.evaluations, result.seconds, result.objective, result.lower_bound)
    states = [*result.history, end]
    spent = np.array([getattr(state, effort) for state in states], dtype=np.float64)
    key = []
    for name, words, colour in (
        ("objective", "Best design", BLUE),
        ("lower_bound", "Lower bound", RED),
    ):
        values = np.array([getattr(state, name) for state in states], dtype=np.float64)
        if (known := np.isfinite(values)).any():
            style: dict[str, Any] = {
                "color": colour,
                "marker": "o",
                "markersize": 4,
                "markevery": [0, -1],
            }
            key.append((ax.step(spent[known], values[known], where="post", **style)[0], words))
    if effort == "evaluations" and result.evaluations > 100:
        # Most of the gain comes early.
        ax.set_xscale("log")
        _plain_numbers(ax.xaxis)
    elif effort == "evaluations":
        ax.locator_params(axis="x", integer=True)
    if key:
        add_legend(ax, key, loc="upper right")
    return ax


def plot_sweep(study: Sweep, *, ax: Axes | None = None) -> Axes:
    """The best objective against the budget."""
    require_type("study", study, Sweep)
    ax = chart(ax, "Budget", "Objective")
    pairs = list(zip(study.budgets, study.results, strict=True))
    # An unlimited budget stands at what its design costs.
    budgets = [budget if math.isfinite(budget) else result.cost for budget, result in pairs]
    objectives = [result.objective for result in study.results]
    key = [(ax.plot(budgets, objectives, color=BLUE, marker="o")[0], "Best design found")]
    bounds = np.array([result.lower_bound for result in study.results], dtype=np.float64)
    if np.isfinite(bounds).any() and any(result.status != "optimal" for result in study.results):
        key.append((ax.plot(budgets, bounds, color=RED, marker="_", ls=":")[0], "Lower bound"))
    if study.results and math.isfinite(baseline := study.results[0].baseline):
        key.append((ax.axhline(baseline, color=GREY, linestyle="--"), "Doing nothing"))
    add_legend(ax, key, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def plot_comparison(
    study: Comparison, *, effort: str = "evaluations", ax: Axes | None = None
) -> Axes:
    """Each method's mean gap against its mean `evaluations` or `seconds`, over its single runs."""
    require_type("study", study, Comparison)
    ax = chart(ax, _EFFORTS[one_of("effort", effort, _EFFORTS)], "Gap to the best value, %")
    key, means = [], []
    for index, score in enumerate(study.scores):
        colour, marker = f"C{index % 10}", _MARKERS[index % len(_MARKERS)]
        runs = [run for run in study.results[score.method] if math.isfinite(run.objective)]
        gaps = [100 * (run.objective / study.best - 1) if study.best else 0 for run in runs]
        spent = [getattr(run, effort) for run in runs]
        ax.scatter(spent, gaps, s=16, color=colour, marker=marker, alpha=0.3, linewidths=0)
        means.append(getattr(score, f"mean_{effort}"))
        style: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markersize": 10,
            "fillstyle": "none",
            "markeredgewidth": 2,
        }
        key.append((ax.plot(means[-1], 100 * score.mean_gap, ls="", **style)[0], score.method))
    if means and max(means) > 20 * min(means) > 0:
        ax.set_xscale("log")
        _plain_numbers(ax.xaxis)
    if ax.get_ylim()[1] < 0.01:
        # All runs tie, and their rounding errors must not fill the chart.
        ax.set_ylim(-0.005, 0.1)
    if key:
        add_legend(ax, key, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def chart(ax: Axes | None, across: str, up: str) -> Axes:
    ax = axes(ax)
    ax.set(xlabel=across, ylabel=up, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=FAINT, linewidth=0.6)
    _plain_numbers(ax.xaxis)
    _plain_numbers(ax.yaxis)
    return ax


def _plain_numbers(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: f"{round(value, 10) + 0.0:,.12g}")


def in_units(axis: Axis, measure: Measure, words: str) -> None:
    """Marks an axis in round amounts of the measure's unit."""
    from matplotlib.ticker import FixedLocator, MaxNLocator

    low, high = np.array(axis.get_view_interval()) / measure.per
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
    size, unit = measure.scaled(max(abs(low), abs(high)))
    axis.set_major_locator(FixedLocator((ticks * measure.per).tolist()))
    axis.set_major_formatter(lambda value, _: f"{round(value / measure.per / size, 9) + 0.0:,.10g}")
    text = "\n".join(map(label, filter(None, (words, unit))))
    axis.set_label_text(text, **typeset(text))
