"""Linear and mixed-integer programs, built from arrays and minimised by HiGHS.

model = Model()
x = model.add_columns([1.0, 2.0], upper=1, integer=True)
model.add_entries(model.add_rows(1, lower=1), x, 1.0)
solution = solve(model, seconds=10)

HiGHS looks at no clock and takes no interruption through much of presolve and the root LP. So
all but quick solves run in a child process, which streams its progress and can be ended at once.
"""

from __future__ import annotations

import math
import queue
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..arrays import Floats
from .child import running_in_child
from .model import Model, Solution
from .running import Options, run

__all__ = ["Model", "Options", "Solution", "solve"]

# A model of at most this many entries is first tried in this process, for this long.
_QUICK_ENTRIES = 50_000
_QUICK_SECONDS = 0.5
_POLL_INTERVAL = 0.05


def solve(
    model: Model,
    *,
    seconds: float = math.inf,
    start: Floats | None = None,
    gap: float = 0.0,
    threads: int = 0,
    poll: Callable[[Solution], object] | None = None,
    options: Options | None = None,
) -> Solution:
    """Minimise a model that is bounded below.

    Args:
        start: A feasible point, by column.
        gap: The relative gap at which a MIP counts as solved.
        threads: 0 leaves the number to HiGHS, which takes half of the cores.
        poll: Called often during a long solve. An exception from it ends the solve.
        options: Further HiGHS options, by name.
    """
    deadline = time.perf_counter() + seconds
    options = {"mip_rel_gap": gap, "threads": threads, **(options or {})}
    latest = Solution()
    if model.num_entries <= _QUICK_ENTRIES and seconds > 0:
        latest = run(model, start, {**options, "time_limit": min(seconds, _QUICK_SECONDS)})
    if latest.status != "stopped" or time.perf_counter() >= deadline:
        return latest
    # The child starts afresh, so that the outcome does not depend on how far the first try came.
    with running_in_child(model, start, options) as messages:
        while (left := deadline - time.perf_counter()) > 0:
            with suppress(queue.Empty):
                message = messages.get(timeout=min(left, _POLL_INTERVAL))
                if isinstance(message, Exception):
                    raise message
                finished, news = message
                if finished and news.status != "stopped":
                    return news
                better = news if news.objective < latest.objective else latest
                latest = replace(better, bound=max(news.bound, latest.bound))
                if finished:
                    break
            if poll is not None:
                poll(latest)
    return latest
