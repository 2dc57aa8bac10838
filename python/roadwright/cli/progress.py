"""Progress: a bar on a terminal, and elsewhere a line now and then."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..design.result import Progress
from ..support.text import amount

Update = Callable[[float | None, str], None]
FIRST_LINE_SECONDS = 10.0
_LONGEST_SILENCE = 60.0


@contextmanager
def bar(title: str) -> Iterator[Update]:
    """Yields a function that takes the share done, or `None` if unknown, and a line of text."""
    if not sys.stderr.isatty():
        with _lines(title) as note:
            yield note
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn(title),
        progress.BarColumn(bar_width=20),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console.Console(stderr=True),
        transient=True,
    ) as display:
        task = display.add_task("", total=None)

        def update(share: float | None, text: str) -> None:
            total = None if share is None else 1.0
            display.update(task, total=total, completed=share, description=text)

        yield update


@contextmanager
def _lines(title: str) -> Iterator[Update]:
    """A thread prints them, so that a log also shows life during one long step."""
    began, done, latest = time.perf_counter(), threading.Event(), [""]

    def tell() -> None:
        wait = FIRST_LINE_SECONDS
        while not done.wait(wait):
            print(
                f"{title}, {time.perf_counter() - began:.0f} s{latest[0]}",
                file=sys.stderr,
                flush=True,
            )
            wait = min(2 * wait, _LONGEST_SILENCE)

    def note(_: float | None, text: str) -> None:
        latest[0] = f": {text}"

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield note
    finally:
        done.set()
        teller.join()


@contextmanager
def gap_bar(target: float) -> Iterator[Callable[[float], None]]:
    with bar("Assigning") as update:

        def show(gap: float) -> None:
            if gap > 0:
                share = math.log(gap) / math.log(target) if 0 < target < 1 else None
                update(share, f"gap {gap:.1e}")

        yield show


@contextmanager
def solves_bar(title: str) -> Iterator[Callable[[int], None]]:
    with bar(title) as update:
        yield lambda solved: update(None, f"{solved:,} equilibria")


@contextmanager
def search_bar(
    time_limit: float | None, max_evaluations: int | None
) -> Iterator[Callable[[Progress], None]]:
    with bar("Searching") as update:

        def show(state: Progress) -> None:
            spent = ((state.seconds, time_limit), (state.evaluations, max_evaluations))
            share = max((used / limit for used, limit in spent if limit), default=None)
            text = f"{state.evaluations:,} designs, best {amount(state.objective)}"
            if state.lower_bound is not None:
                text += f", bound {amount(state.lower_bound)}"
            update(share, text)

        yield show
